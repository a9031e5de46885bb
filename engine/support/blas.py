"""scipy's BLAS and LAPACK, called without the interpreter lock.

numpy's own cannot be relied on. In QGIS on Debian it binds to GSL's plain-C routines, which are
fourteen times slower, and some Windows builds have none. scipy's wrappers hold the lock, so the
routines are called here by the addresses that scipy publishes for Cython.
"""

from __future__ import annotations

import ctypes
from functools import cache, lru_cache
from typing import Any

import numpy as np

from .arrays import Array
from .packages import cython_blas, cython_lapack

_name_of = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(
    ("PyCapsule_GetName", ctypes.pythonapi)
)
_address_in = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
    ("PyCapsule_GetPointer", ctypes.pythonapi)
)


@cache
def _routine(name: str) -> Any:
    capsule = {**cython_blas.require().__pyx_capi__, **cython_lapack.require().__pyx_capi__}[name]
    return ctypes.CFUNCTYPE(None)(_address_in(capsule, _name_of(capsule)))


def call(name: str, count: int, *arguments: str | int | float | Array) -> None:
    """Call a routine `count` times: on each item along the first axis of every array.

    Fortran takes everything by reference, and checks no bounds: only `linear` and `whitening`
    call this. An integer has 64 bits, which on a little-endian machine reads the same as 32.
    """
    routine = _routine(name)
    pointers = [None if isinstance(one, np.ndarray) else _constant(one) for one in arguments]
    moving = []
    for place, one in enumerate(arguments):
        if isinstance(one, np.ndarray):
            pointers[place] = pointer = ctypes.c_void_p(one.ctypes.data)
            if len(one) > 1:
                moving.append((pointer, one.strides[0]))
    for _ in range(count):
        routine(*pointers)
        for pointer, step in moving:
            pointer.value = (pointer.value or 0) + step


@lru_cache(maxsize=4096, typed=True)
def _constant(value: str | int | float) -> Any:
    """Shared by all calls, so never for an argument that the routine sets."""
    if isinstance(value, str):
        return value.encode()
    return ctypes.byref(
        ctypes.c_double(value) if isinstance(value, float) else ctypes.c_int64(value)
    )
