"""Have the C library keep the memory that numpy frees, for the next array."""

import contextlib
import sys

# From glibc's malloc.h.
_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3

KEPT_BYTES = 64 << 20
LARGEST_KEPT_BLOCK = 16 << 20


def keep_freed_memory() -> None:
    """glibc hands each larger array back to the system, and every page of the next one faults.

    This holds for the whole process, so it is for our own. Elsewhere it does nothing.
    """
    if sys.platform == "linux":
        import ctypes

        with contextlib.suppress(AttributeError, OSError):
            set_option = ctypes.CDLL(None).mallopt
            set_option(_TRIM_THRESHOLD, KEPT_BYTES)
            set_option(_MMAP_THRESHOLD, LARGEST_KEPT_BLOCK)
