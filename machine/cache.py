"""A disk cache for results that take long to derive. Losing it only costs time."""

import os
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from machine.files import write_atomically

_CHECKSUM_SIZE = 4


def cached(name: str, key: bytes, derive: Callable[[], bytes]) -> bytes:
    """Return what `derive` gives, from disk if it was last stored under the same `key`.

    `key` must hold everything that the result depends on.
    """
    path = _cache_folder() / f"{name}-{zlib.crc32(key):08x}"
    header = len(key).to_bytes(4, "little") + key
    with suppress(OSError):
        stored = path.read_bytes()
        checksum, entry = stored[:_CHECKSUM_SIZE], stored[_CHECKSUM_SIZE:]
        if checksum == _checksum(entry) and entry.startswith(header):
            return entry[len(header) :]
    result = derive()
    with suppress(OSError):
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        write_atomically(path, _checksum(header + result) + header + result)
    return result


def _cache_folder() -> Path:
    base = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    return Path(base, "minibasic")


def _checksum(data: bytes) -> bytes:
    return zlib.crc32(data).to_bytes(_CHECKSUM_SIZE, "little")
