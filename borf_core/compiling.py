"""The one way in which this project compiles a kernel."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use, free of the GIL, and cached on disk where that is possible.

    A kernel works in arrays that its caller allocates. That lets numba drop reference counting,
    which would cost more than the arithmetic on short series, and halves the time to compile.
    There is no `parallel`, which can abort when entered from two threads, and no `fastmath`,
    which may drop NaN checks.
    """
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # nowhere to write the cache
        return cast(Function, numba.njit(**options)(function))
