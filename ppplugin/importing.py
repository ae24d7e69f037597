"""From an input in any format to native networks, without solving them."""

from collections.abc import Sequence
from pathlib import Path

from ppplugin.formats import files, registry
from ppplugin.formats.files import PathLike
from ppplugin.formats.reading import networks_from, only_network
from ppplugin.formats.writing import network_bytes, output_format
from ppplugin.model.network import Network
from ppplugin.part_folder import check_folder, files_in, is_bare_name, is_folder, make_folder
from ppplugin.settings import ReadSettings


def import_file(
    source: PathLike,
    target: PathLike,
    reading: ReadSettings,
    *,
    to_format: str | None = None,
    protected: Sequence[PathLike | None] = (),
) -> list[Network]:
    """Save the file's part to a file, or each of its parts into a folder: all of them or none."""
    inputs = [source, reading.schema, reading.rules, *protected]
    files.check_targets([] if is_folder(target) else [target], inputs)
    networks = networks_from(files.load(source, reading.encoding), reading)
    if not (is_folder(target) or (len(networks) > 1 and is_bare_name(target))):
        network = only_network(networks)
        files.save(target, network_bytes(network, output_format(target, to_format, None)))
        return networks
    outputs = files_in(Path(target), networks, registry.by_name(to_format or "json"))
    check_folder(Path(target), [path for path, _ in outputs], (), inputs)
    documents = {
        path: network_bytes(network, format)
        for network, (path, format) in zip(networks, outputs, strict=True)
    }
    make_folder(Path(target))
    files.save_all(documents)
    return networks
