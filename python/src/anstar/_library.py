"""Loads the Go library at first use, and calls it."""

import ctypes
import os
import sys
import threading
import weakref
from collections.abc import Callable
from concurrent.futures import Future
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import DTypeLike

from anstar import _abi
from anstar._arrays import Array
from anstar._errors import RowError

T = TypeVar("T")

PATH = Path(__file__).with_name(
    {"win32": "libanstar.dll", "darwin": "libanstar.dylib"}.get(sys.platform, "libanstar.so")
)

_TYPES: dict[np.dtype[Any], int] = {
    np.dtype(np.float32): _abi.F32,
    np.dtype(np.float64): _abi.F64,
    np.dtype(np.int64): _abi.I64,
    np.dtype(np.uint64): _abi.U64,
    np.dtype(np.uint8): _abi.U8,
    np.dtype(np.bool_): _abi.U8,
}

_functions: dict[str, Callable[..., int]] = {}
_loading = threading.RLock()
if hasattr(os, "register_at_fork"):
    # A child must not inherit the lock from a thread that it does not have.
    def _new_lock() -> None:
        global _loading
        _loading = threading.RLock()

    os.register_at_fork(
        before=lambda: _loading.acquire(), after_in_parent=lambda: _loading.release(), after_in_child=_new_lock
    )


def function(name: str) -> Callable[..., int]:
    """Return a function of the library, which releases the GIL while it runs."""
    if name not in _functions:
        with _loading:
            if not PATH.exists():
                raise ImportError(f"{PATH} is missing; install the package with pip, which builds it")
            library = ctypes.CDLL(str(PATH))
            for each, parameters in _abi.PARAMETERS.items():
                found = library["anstar_" + each]
                found.argtypes = (*parameters, ctypes.POINTER(_abi.Error))
                _functions[each] = found
    return _functions[name]


def buffer(array: Array) -> _abi.Buffer:
    """Point at a contiguous array, which the caller must keep alive."""
    return _abi.Buffer(array.ctypes.data, array.size, _TYPES[array.dtype])


def options(kind: Callable[..., ctypes.Structure], **fields: Any) -> ctypes.Structure:
    """Fill an options struct. A field that is None keeps its default."""
    struct = kind(**{k: buffer(v) if isinstance(v, np.ndarray) else v for k, v in fields.items() if v is not None})
    struct.size = ctypes.sizeof(struct)
    struct.arrays = fields  # to keep them alive
    return struct


def call(name: str, *arguments: Any) -> None:
    """Call the library, with arrays as buffers, and raise what it reports."""
    error = _abi.Error()
    status = function(name)(*[buffer(a) if isinstance(a, np.ndarray) else a for a in arguments], error)
    if status == 0:
        return
    message = error.message.decode()
    if status == _abi.ERR_FORKED:
        raise RuntimeError(
            f"anstar cannot run here: {message}. Start processes by the 'spawn' method, as in "
            "multiprocessing.get_context('spawn'), or fork before the first use of anstar"
        )
    if status in (_abi.ERR_ARGUMENT, _abi.ERR_INTERNAL):
        raise RuntimeError(message)
    if error.row >= 0:
        raise RowError(error.row, error.column if error.column >= 0 else None, message)
    raise ValueError(message)


def interruptibly(work: Callable[[], T], slow: bool = True) -> T:
    """Run work that cannot be split. After Ctrl-C, slow work goes on in the background, and is dropped."""
    if not slow or threading.current_thread() is not threading.main_thread():
        return work()  # only the main thread is interrupted
    outcome: Future[T] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    thread = threading.Thread(target=run, daemon=True)
    try:
        thread.start()
    except RuntimeError:  # no more threads are to be had, as while Python exits
        return work()
    while thread.is_alive():
        thread.join(0.1)  # a signal that another thread took does not end a wait
    return outcome.result()


class Handle:
    """An object in the library, which is freed with this one."""

    def __init__(self, constructor: str, *arguments: Any) -> None:
        self._as_parameter_ = _abi.Handle()
        self._arguments = arguments  # a decompressor goes on reading its file
        # In a forked child this fails, harmlessly.
        self.free = weakref.finalize(self, function("free"), self._as_parameter_, None)
        call(constructor, self._as_parameter_, *arguments)

    def get(self, what: int, dtype: DTypeLike, shape: tuple[int, ...] = ()) -> Array:
        value = np.empty(shape, dtype)
        call("get", self, what, value)
        return value


class Opened:
    """A base for objects that stand on a handle, and can be copied and pickled.

    A copy makes its own handle at first use. It could not do so while it is
    unpickled: multiprocessing hangs if that raises, as it would in a forked child.
    """

    _opened: Handle | None = None

    def _open(self) -> Handle:
        raise NotImplementedError

    def _handle(self) -> Handle:
        if self._opened is None:
            self._opened = self._open()
        return self._opened

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_opened": None}
