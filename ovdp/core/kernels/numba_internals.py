"""All that the kernels use of Numba beyond its documented interface, and of the code generator under it.

Any release may move these parts, so each is tried before it is relied on. If one fails, the log says once
what is lost, and the results stay the same.
"""

import ctypes
import logging
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba import njit, types
from numba.extending import overload

from ovdp.core.kernels.cache import SealedFiles

_NOT_KEPT = "Kernels are compiled anew in every run."
#: The name under which compiled code finds the system's call to sleep.
_SLEEP = "ovdp_sleep"


@cache
def _report(loss: str) -> None:
    logging.getLogger(__name__).warning(
        "Numba %s has changed a part that OVDP uses. %s", numba.__version__, loss
    )


def quicker_options() -> dict[str, bool]:
    """Leaves out an entry for callers in C, which only adds to the time of compiling."""
    with suppress(Exception):
        from numba.core.cpu import CPUTargetOptions

        if hasattr(CPUTargetOptions, "no_cfunc_wrapper"):
            return {"no_cfunc_wrapper": True}
    return {}


def keep_on_disk(compiled: Any, function: Callable[..., Any]) -> None:
    """Has what `njit` made of the function use `SealedFiles`, if any folder can be written."""
    try:
        with suppress(RuntimeError, OSError):  # no folder, or no source
            _replace(compiled, "_cache", _cache_type()(function))
    except Exception:
        _report(_NOT_KEPT)


def _replace(owner: Any, name: str, value: Any) -> None:
    getattr(owner, name)  # setting a name that has gone would go unnoticed
    setattr(owner, name, value)


@cache
def _cache_type() -> type:
    from numba.core.caching import FunctionCache
    from numba.core.serialize import dumps

    class KernelCache(FunctionCache):
        def __init__(self, function: Callable[..., Any]) -> None:
            super().__init__(function)
            _replace(self, "_cache_file", SealedFiles(Path(self.cache_path), function, dumps))

        def load_overload(self, *arguments: Any, **keywords: Any) -> Any:
            try:
                return super().load_overload(*arguments, **keywords)
            except Exception:
                return _report(_NOT_KEPT)

        def save_overload(self, *arguments: Any, **keywords: Any) -> None:
            try:
                with suppress(OSError):  # a full disk only costs the next run its time
                    super().save_overload(*arguments, **keywords)
            except Exception:
                _report(_NOT_KEPT)

    return KernelCache


@cache
def counter_type() -> type:
    """int64 if threads can share such counters. Else uint64, for which the three below stay plain.

    As the type tells them apart, a kernel that was compiled for one thread is never loaded for several.
    """
    with suppress(Exception):
        from llvmlite.binding import add_symbol

        add_symbol(_SLEEP, ctypes.cast(_system_sleep(), ctypes.c_void_p).value)
        keep_on_disk(trial := njit(_use_counters), _use_counters)
        if trial(np.array([0, 7], np.int64)) == (7, 8):
            return np.int64
    _report("Unmixing iterates on one core.")
    return np.uint64


def _use_counters(counters: np.ndarray) -> tuple[int, int]:
    sleep(counters, 0)
    return increment(counters, 1), read(counters, 1)


def _system_sleep() -> Any:
    """Both take one unsigned number of 32 bits."""
    if sys.platform == "win32":
        return ctypes.CDLL("kernel32").Sleep
    return ctypes.CDLL(None).usleep


def increment(counters: np.ndarray, index: int) -> int:
    """Atomically; gives the value before."""
    counters[index] += np.uint8(1)
    return int(np.int64(counters[index])) - 1


def read(counters: np.ndarray, index: int) -> int:
    """Atomically."""
    return int(np.int64(counters[index]))


def sleep(counters: np.ndarray, length: int) -> None:
    """For milliseconds on Windows, where 0 only offers the core to other threads, and else microseconds."""


def _for_shared_counters(plain: Callable[..., Any], result: Any) -> Callable[[Callable[..., Any]], None]:
    """Has the decorated function generate the code of `plain`, whose first argument is the counters."""

    def register(generate: Callable[..., Any]) -> None:
        @overload(plain, strict=False)
        def choose(counters: Any, number: Any) -> Any:
            if counters.dtype != types.int64:
                return plain
            from numba.extending import intrinsic

            generated: Any = intrinsic(lambda _, counters, number: (result(counters, types.intp), generate))
            return lambda counters, number: generated(counters, number)

    return register


def _place(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.gep(array.data, [arguments[1]])


@_for_shared_counters(increment, types.int64)
def _increment(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    one = context.get_constant(types.int64, 1)
    return builder.atomic_rmw("add", _place(context, builder, signature, arguments), one, "seq_cst")


@_for_shared_counters(read, types.int64)
def _read(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.load_atomic(_place(context, builder, signature, arguments), "seq_cst", 8)


@_for_shared_counters(sleep, types.void)
def _sleep(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    from llvmlite import ir

    length = ir.IntType(32)
    function = builder.module.globals.get(_SLEEP) or ir.Function(
        builder.module, ir.FunctionType(ir.VoidType(), [length]), _SLEEP
    )
    builder.call(function, [builder.trunc(arguments[1], length)])
    return context.get_dummy_value()
