"""Compile each entry point for its one signature, or load it from the disk cache."""

import contextlib
import pickle
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
from numba import boolean, float32, float64, int16, int64, types, void
from numba.core import event

from fastmpl._kernels.cache_files import seems_cached, stem
from fastmpl._kernels.jit import draws, graphs, product, stack, stepping
from fastmpl._kernels.stack import LOOPS


def _array(dtype: Any, dimensions: int, layout: str = "C", readonly: bool = False) -> Any:
    return types.Array(dtype, dimensions, layout, readonly=readonly)


_INTS, _TABLE, _FLOATS = _array(int64, 1), _array(int64, 2), _array(float64, 1)
_ENTRIES: dict[str, tuple[Any, Any]] = {
    "components": (graphs.label_components, int64(_INTS, _INTS, _TABLE)),
    "policy": (graphs.solve_policy, int64(_INTS, _INTS, _FLOATS, int64, int64, _TABLE)),
    "draws": (draws.fill, void(_array(float64, 3), int64, int64, int64, _FLOATS, _INTS)),
}
for _dtype in (int16, float32, float64):
    _operand = _array(_dtype, 2, "A", readonly=True)
    _signature = boolean(_operand, _operand, _array(_dtype, 2, "A"), int64, int64, int64)
    _ENTRIES[f"product {_dtype}"] = product.product, _signature
for _dtype in (float32, float64):
    _signature = types.UniTuple(int64, 2)(_array(_dtype, 3), *[int64] * 5, _INTS)
    _ENTRIES[f"stepping {_dtype}"] = stepping.take_steps, _signature
for _name, _dtypes in LOOPS.items():
    _spaces = [_array(numba.from_dtype(dtype), 1) for dtype in _dtypes]
    _matrices = _array(float64, 3, readonly=True)
    _ENTRIES[_name] = (
        stack.analyse_stack,
        void(_matrices, boolean, _TABLE, _INTS, _FLOATS, *_spaces),
    )


class _Announcer(event.Listener):  # type: ignore[misc]
    """Says once, on a terminal, why the program has paused. A cache hit fires no event."""

    def __init__(self, name: str) -> None:
        self._message = f"fastmpl: compiling the {name} kernel for this CPU (once, then cached)\n"

    def on_start(self, _: Any) -> None:
        if self._message and sys.stderr is not None and sys.stderr.isatty():
            sys.stderr.write(self._message)
            sys.stderr.flush()
        self._message = ""

    def on_end(self, _: Any) -> None:
        pass


@contextlib.contextmanager
def _alone(folder: str, name: str) -> Iterator[None]:
    """Let one process compile while the others wait for its cache. Without a lock, go ahead."""
    from filelock import FileLock

    with contextlib.ExitStack() as held:
        with contextlib.suppress(OSError, NotImplementedError):
            held.enter_context(FileLock(Path(folder, f"{name}.lock"), timeout=120))
        yield


def load(name: str) -> Callable[..., Any]:
    """The entry point `name`, compiled. It releases the GIL."""
    source, signature = _ENTRIES[name]
    function = FunctionType(source.__code__, source.__globals__)
    function.__qualname__ = stem(name)

    def build(cache: bool) -> Any:
        options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
        return numba.njit(cache=cache, **options)(function)

    try:
        kernel = build(cache=True)
        must_wait = not seems_cached(name)
    except RuntimeError:  # No cache folder can be written.
        kernel, must_wait = build(cache=False), False
    lock = _alone(kernel.stats.cache_path, stem(name)) if must_wait else contextlib.nullcontext()
    with lock, event.install_listener("numba:compile", _Announcer(name)):
        try:
            kernel.compile(signature)
        except (OSError, EOFError, pickle.UnpicklingError):  # A full disk, or a damaged cache.
            for path in Path(kernel.stats.cache_path).glob(f"*.{stem(name)}-*.nb?"):
                with contextlib.suppress(OSError):
                    path.unlink()
            if not kernel.signatures:
                with contextlib.suppress(OSError):
                    kernel.compile(signature)
            if not kernel.signatures:
                kernel = build(cache=False)
                kernel.compile(signature)
    kernel.disable_compile()
    # A product takes any layout, and its callers choose it by dtype: it can skip the dispatcher,
    # which would cost a small product a quarter of its time.
    return kernel.get_overload(signature) if source is product.product else kernel  # type: ignore[no-any-return]
