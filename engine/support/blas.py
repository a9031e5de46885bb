"""scipy's BLAS and LAPACK, called without the interpreter lock.

numpy's own cannot be relied on. In QGIS on Debian it binds to GSL's plain-C routines, which are
fourteen times slower, and some Windows builds have none. scipy's wrappers hold the lock, so the
routines are called here by the addresses that scipy publishes for Cython.
"""

from __future__ import annotations

import ctypes
from functools import cache
from itertools import repeat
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
    for pointers in zip(*(_pointers(one, count) for one in arguments)):
        routine(*pointers)


def _pointers(argument: Any, count: int) -> Any:
    if isinstance(argument, np.ndarray):
        first, step = argument.ctypes.data, argument.strides[0]
        if step and len(argument) > 1:
            return map(ctypes.c_void_p, range(first, first + step * count, step))
        return repeat(ctypes.c_void_p(first), count)
    if isinstance(argument, str):
        return repeat(argument.encode(), count)
    kind: Any = ctypes.c_double if isinstance(argument, float) else ctypes.c_int64
    return repeat(ctypes.byref(kind(argument)), count)
