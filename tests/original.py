"""Sharp's own BASIC as an oracle, for the tests and tools that run where its images are at hand."""

import importlib.util
import os
from functools import cache
from pathlib import Path

import pytest

SHARED = Path(os.environ.get("MZ_SHARED", Path(__file__).parents[2] / "shared"))
RUNNER = SHARED / "sp5025" / "original.py"

needs_original = pytest.mark.skipif(
    not (os.environ.get("MZ_ROM") and os.environ.get("MZ_BASIC") and RUNNER.is_file()),
    reason="needs Sharp's images in MZ_ROM and MZ_BASIC, and their runner in MZ_SHARED",
)


@cache
def _runner():
    spec = importlib.util.spec_from_file_location("sp5025_original", RUNNER)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def boot_original():
    """A fresh MZ-80K with SP-5025 at READY."""
    return _runner().Original()
