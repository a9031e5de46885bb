"""A short memory for what the candidates of one fit all work out from the same places."""

from __future__ import annotations

import hashlib
import threading
from collections import OrderedDict
from copy import deepcopy
from functools import wraps
from typing import Any, Callable, TypeVar, cast

import numpy as np

F = TypeVar("F", bound=Callable[..., Any])

_MOST = 12


def _key(item: Any) -> Any:
    if not isinstance(item, np.ndarray):
        return item
    return item.shape, item.dtype.str, hashlib.sha256(np.ascontiguousarray(item).data).digest()


def remembered(function: F) -> F:
    """For a pure function of arrays and numbers, given by position. Each caller gets a copy."""
    known: OrderedDict[Any, Any] = OrderedDict()
    lock = threading.Lock()

    @wraps(function)
    def recall(*arguments: Any) -> Any:
        key = tuple(map(_key, arguments))
        found = known.get(key)
        if found is None:
            found = function(*arguments)
            with lock:
                known[key] = found
                if len(known) > _MOST:
                    known.popitem(last=False)
        return deepcopy(found)

    return cast(F, recall)
