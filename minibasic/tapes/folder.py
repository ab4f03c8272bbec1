"""Which files of a folder a BASIC program may reach."""

import os
from pathlib import Path


def files_in(folder: Path) -> list[Path]:
    """The plain files of `folder`, by name: no hidden file, device, pipe or link that leads out."""
    try:
        with os.scandir(folder) as entries:
            names = [entry.name for entry in entries if _is_reachable(entry, folder)]
    except OSError:
        return []
    return [folder / name for name in sorted(names, key=lambda name: (name.lower(), name))]


def _is_reachable(entry: os.DirEntry[str], folder: Path) -> bool:
    if entry.name.startswith("."):
        return False
    if not entry.is_symlink():
        return entry.is_file()
    target = Path(os.path.realpath(entry))
    return target.parent == folder.resolve() and target.name[0] != "." and os.path.isfile(target)  # noqa: PTH113
