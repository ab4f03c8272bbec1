"""Reading users' files within a size limit, and replacing them without ever half-writing one."""

import os
import stat
from contextlib import suppress
from pathlib import Path

from machine.errors import UserError

MAX_FILE_SIZE = 4 * 1024 * 1024


class FileError(UserError):
    """A file cannot be read, or is not what it should be."""


def read_file(path: Path) -> bytes:
    """The bytes of a user's file, or a FileError that says why not."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_SIZE + 1)
    except OSError as error:
        raise FileError(f"cannot read {path}: {error.strerror}") from None
    if len(data) > MAX_FILE_SIZE:
        raise FileError(f"{path} is larger than the limit of {MAX_FILE_SIZE >> 20} MB")
    return data


def write_atomically(path: Path, data: bytes) -> None:
    """Replace `path` with `data`; after an OSError or a kill, the old file is still whole."""
    draft = path.with_name(f".minibasic-{os.urandom(6).hex()}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with suppress(FileNotFoundError):
            draft.chmod(stat.S_IMODE(path.stat().st_mode))
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
