"""The one way in which hot loops are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compile on first use, keep the result on disk, and leave the GIL free for the window."""
    return cast(F, njit(nogil=True, cache=True, error_model="numpy")(function))


def inlined(function: F) -> F:
    """Like `kernel`, for a small piece that other kernels call in their innermost loop."""
    return cast(F, njit(nogil=True, cache=True, error_model="numpy", inline="always")(function))
