"""How much freed memory the C library keeps. Only glibc needs telling."""

from __future__ import annotations

import ctypes
from contextlib import suppress
from functools import cache

import numpy as np


@cache
def keep_working_memory() -> None:
    """Stop glibc from returning each step's arrays to the system, which doubles the time.

    It keeps blocks up to the size of the largest one that it has seen freed, 32 MB at most.
    """
    np.empty(30_000_000, dtype=np.uint8)


def release_freed_memory() -> None:
    """Before a large step: what one thread has freed, glibc does not give to another."""
    with suppress(AttributeError, OSError, TypeError):
        ctypes.CDLL(None).malloc_trim(0)
