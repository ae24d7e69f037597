"""Writes one native network for each part in the published files of a set.

python -m benchmarks.convert SET FOLDER FILE...
"""

import argparse
import sys
from collections.abc import Callable, Iterable
from pathlib import Path

import ppplugin

from . import fpp, kim, tsplib

READERS: dict[str, Callable[[Path], Iterable[ppplugin.Network]]] = {
    "kim": kim.read,
    "fpp": fpp.read,
    "sop": tsplib.read_sop,
    "soplib": tsplib.read_soplib,
    "pcgtsp": tsplib.read_pcgtsp,
}


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description="Convert published benchmark files.")
    parser.add_argument("set", choices=READERS)
    parser.add_argument("folder", type=Path, help="where the networks are written")
    parser.add_argument("files", nargs="+", type=Path)
    given = parser.parse_args(arguments)
    written: set[Path] = set()
    for source in given.files:
        try:
            for network in READERS[given.set](source):
                target = given.folder / f"{network.part.id}.json"
                if target in written:
                    raise ValueError(f"an earlier file gave {target} too; use another folder")
                given.folder.mkdir(parents=True, exist_ok=True)
                ppplugin.write(network, target)
                written.add(target)
                print(target, flush=True)
        except (OSError, ValueError, SyntaxError, ppplugin.PppluginError) as error:
            sys.exit(f"Cannot convert {source} as a {given.set} file: {error}")


if __name__ == "__main__":
    main()
