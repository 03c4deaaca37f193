"""Keeping the server's memory level over many trainings.

glibc gives threads up to eight pools a core. Once a large array has been freed, each pool keeps up
to 64 MB for the next. Every click and training has a new thread, so in time all the pools fill.
Their number cannot be limited from here: the web server has made too many before the app starts.
"""

from __future__ import annotations

import ctypes
import platform
from functools import cache

M_TRIM_THRESHOLD, M_MMAP_THRESHOLD = -1, -3  # from glibc's malloc.h
OWN_PAGES_FROM = 2**22  # bytes; from here on NumPy asks for huge pages, which are quick to map
KEPT_BY_A_POOL = 2 * OWN_PAGES_FROM


@cache
def give_back_freed_memory() -> None:
    if platform.libc_ver()[0] == "glibc":
        set_option = ctypes.CDLL(None).mallopt
        set_option(M_MMAP_THRESHOLD, OWN_PAGES_FROM)
        set_option(M_TRIM_THRESHOLD, KEPT_BY_A_POOL)
