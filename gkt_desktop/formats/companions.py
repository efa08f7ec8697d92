"""Finding the files that belong with another."""

from collections.abc import Iterable
from pathlib import Path, PureWindowsPath

from gkt_desktop.formats.errors import reading
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import label_key


def file_beside(path: Path, names: Iterable[str]) -> Path | None:
    """The first of `names` in the folder of `path`, in any letter case. A folder within a name is ignored."""
    with reading(path.parent):
        present = {file.name: file for file in path.parent.iterdir()}
        folded = {label_key(name): file for name, file in present.items()}
        for name in (PureWindowsPath(name).name for name in names):
            file = present.get(name) or folded.get(label_key(name))
            if file is not None and file.is_file():
                return file
    return None


def find_companion(path: Path, named: str, suffixes: Iterable[str], notes: list[Finding]) -> Path | None:
    """The file that the header at `path` names, or the one with the header's own stem.

    The stem wins: a copied and renamed header still names the original's files, which may be another examinee's.
    """
    named = PureWindowsPath(named).name
    own = [path.stem + suffix for suffix in (PureWindowsPath(named).suffix, *suffixes) if suffix]
    by_name = file_beside(path, [named]) if named else None
    found = file_beside(path, own[:1] if by_name else own) or by_name
    if found is not None and named and label_key(found.name) != label_key(named):
        notes.append(Finding("reading.renamed_companion", header=path.name, named=named, found=found.name))
    return found
