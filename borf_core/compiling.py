"""The one way in which this project compiles a kernel."""

from __future__ import annotations

import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import entrypoints
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

KERNEL_ROOMS = ("transform", "models")  # where those lie that kernels in other files call
OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "_nrt": False,
    "no_cfunc_wrapper": True,
}

# numba loads other packages' extensions at its first compile, outside its lock. A second thread
# that compiles meanwhile can fail with a KeyError.
entrypoints.init_all()


def kernel(function: Function) -> Function:
    """Compile on first use, free of the GIL, and cached on disk where that is possible.

    A kernel works in arrays that its caller allocates. That lets numba drop reference counting,
    which would cost more than the arithmetic on short series, and halves the time to compile.
    There is no `parallel`, which can abort when entered from two threads, and no `fastmath`,
    which may drop NaN checks.
    """
    # numba's cache notices a change to a kernel's own file, but not to a kernel that it calls.
    function.__qualname__ += f"_{_kernels_version()}"
    try:
        return cast(Function, numba.njit(cache=True, **OPTIONS)(function))
    except RuntimeError:  # nowhere to write the cache
        return cast(Function, numba.njit(**OPTIONS)(function))


def subkernel(function: Function) -> Function:
    """A kernel that only kernels call. It needs no entry from Python, so it compiles sooner."""
    return cast(Function, register_jitable(**OPTIONS)(function))


@cache
def _kernels_version() -> str:
    home = Path(__file__).parent
    paths = sorted(path for room in KERNEL_ROOMS for path in (home / room).glob("*.py"))
    sources = (source for source in map(Path.read_bytes, paths) if __name__.encode() in source)
    return f"{zlib.crc32(b''.join(sources)):08x}"
