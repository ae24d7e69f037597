"""Where a load plan goes: files with the whole plan, or a folder with each lot's routing sheet."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from ppplugin.formats import registry
from ppplugin.formats.base import Format
from ppplugin.formats.studies import study_writer
from ppplugin.io import files
from ppplugin.io.files import PathLike
from ppplugin.model.load_plan import LoadPlan, PlannedLots
from ppplugin.model.phrases import count, printable, some_names
from ppplugin.pipeline.part_names import part_file_stems
from ppplugin.pipeline.targets import names_folder, refuse_file_as_folder


class LoadTargets:
    """Each target is a name, and a format unless its extension tells. No input is replaced.

    What is wrong with the names is refused at once, before any plan is made.
    """

    def __init__(
        self, targets: Sequence[tuple[PathLike, str | None]], inputs: Sequence[PathLike | None]
    ) -> None:
        self._inputs = inputs
        self._folders: dict[Path, Format] = {}
        whole = []
        for name, format in targets:
            if names_folder(os.fspath(name), has_several=True):
                self._folders[Path(name)] = _format_of_sheets(name, format)
            else:
                whole.append((name, study_writer(name, format)))
        files.check_targets([name for name, _ in whole], inputs)
        self._writers = dict(whole)

    @property
    def takes_standard_output(self) -> bool:
        """Whether a document goes there, so that nothing else may."""
        return any(map(files.is_stream, self._writers))

    def publish(self, plan: LoadPlan) -> list[str]:
        """Write all the documents or none, and return a warning for each folder with older ones."""
        documents = {name: write(plan) for name, write in self._writers.items()}
        sheets = {folder: _sheets(plan, folder, format) for folder, format in self._folders.items()}
        for folder in sheets:
            with files.reporting(folder, "cannot be made"):
                folder.mkdir(exist_ok=True)
        files.check_targets(
            [*documents, *(n for own in sheets.values() for n in own)], self._inputs
        )
        for own in sheets.values():
            documents |= own
        files.save_all(documents)
        return [note for folder in sheets for note in self._older_sheets(folder, documents)]

    def _older_sheets(self, folder: Path, written: Mapping[PathLike, bytes]) -> list[str]:
        """Return a warning if the folder holds sheets that a planner could take for this plan's."""
        own = {Path(each).name for each in written}
        there = (each.name for each in folder.glob(f"*{self._folders[folder].extension}"))
        if not (older := sorted(set(there) - own)):
            return []
        found = f"{folder} also holds {count(len(older), 'file')} that this plan did not write"
        return [f"{found} ({some_names(older)}); remove any sheet of an earlier plan"]


def _format_of_sheets(name: PathLike, format: str | None) -> Format:
    """Return the format of a folder's sheets. Refuse one or a folder that cannot be written."""
    sheets, folder = registry.by_name(format or "html"), Path(name)
    refuse_file_as_folder(folder)
    if not folder.is_dir():
        files.check_targets([folder], ())
    sheets.writer(None, name)  # This raises for a format that holds no routing.
    return sheets


def _sheets(plan: LoadPlan, folder: Path, format: Format) -> dict[PathLike, bytes]:
    """Return the routing of each entry of the plan, under the name of its order and its part."""
    names = (dict.fromkeys((each.order, each.routing.part.id)) for each in plan.lots)
    sheets: dict[PathLike, bytes] = {}
    for stem, lots in zip(part_file_stems(map(" ".join, names)), plan.lots, strict=True):
        path, routing = folder / f"{stem}{format.extension}", lots.routing
        steered = replace(routing, restrictions=(*routing.restrictions, _purpose(lots)))
        sheets[path] = format.writer(routing.network, path)(steered)
    return sheets


def _purpose(lots: PlannedLots) -> str:
    made = f"{count(lots.count, 'lot')} of {lots.routing.lot_size}"
    return f"the machines' hours, in the load plan for {printable(lots.order)} ({made})"
