"""How plain Python functions become callable from compiled code, and pointers to call them with."""

import inspect
from collections.abc import Callable
from typing import Any, TypeVar

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, overload

from fastmpl._kernels.jit.callees import CalleeCompiler

F = TypeVar("F", bound=Callable[..., Any])

# No fastmath: it would make `x == -inf` false. No run-time library: nothing here allocates.
OPTIONS = {
    "_nrt": False,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "no_rewrites": True,
    "fastmath": False,
    "pipeline_class": CalleeCompiler,
}


def _shaped_like(function: Any, model: Callable[..., Any], *leading: str) -> Any:
    """Numba reads how many arguments there are from a typing function's signature."""
    names = [*leading, *inspect.signature(model).parameters]
    kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
    function.__signature__ = inspect.Signature([inspect.Parameter(name, kind) for name in names])
    function.__name__ = model.__name__
    return function


def compilable(function: F) -> F:
    """Compiled code may call this function."""
    choose = _shaped_like(lambda *kinds: function, function)
    overload(function, jit_options=OPTIONS, strict=False)(choose)
    return function


def for_floats(function: F) -> F:
    """As `compilable`, if the first argument points to floats. Otherwise a call gives False."""

    def choose(pointer: Any, *kinds: Any) -> Any:
        return function if isinstance(pointer.dtype, types.Float) else lambda *given: False

    overload(function, jit_options=OPTIONS, strict=False)(_shaped_like(choose, function))
    return function


def instruction(function: Callable[..., Any]) -> Any:
    """Define an intrinsic: a function from argument types to (result type, code generator).

    The generator takes the target context, the IR builder and the argument values.
    """

    def typer(context: Any, *arguments: Any) -> Any:
        plain = [types.unliteral(argument) for argument in arguments]
        result, emit = function(*plain)

        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            value = emit(context, builder, *values)
            return context.get_dummy_value() if result is types.void else value

        return result(*plain), generate

    return intrinsic(_shaped_like(typer, function, "context"))


@instruction
def address(array: Any) -> Any:
    """A pointer to an array's first element."""

    def emit(context: Any, builder: Any, value: Any) -> Any:
        return context.make_array(array)(context, builder, value).data

    return types.CPointer(array.dtype), emit


@instruction
def aligned(pointer: Any) -> Any:
    """The first address from `pointer` on that starts a cache line."""

    def emit(context: Any, builder: Any, value: Any) -> Any:
        word = ir.IntType(64)
        gap = builder.and_(builder.neg(builder.ptrtoint(value, word)), word(63))
        raw = builder.bitcast(value, ir.IntType(8).as_pointer())
        return builder.bitcast(builder.gep(raw, [gap]), value.type)

    return pointer, emit


@instruction
def at(pointer: Any, offset: Any) -> Any:
    """The pointer `offset` elements further on."""
    return pointer, lambda context, builder, base, index: builder.gep(base, [index])


@instruction
def pointer_like(pointer: Any, number: Any) -> Any:
    """The address `number`, as a pointer of the same type."""
    return pointer, lambda context, builder, model, value: builder.inttoptr(value, model.type)


@instruction
def number_of(pointer: Any) -> Any:
    """Undo `pointer_like`."""
    return types.int64, lambda context, builder, value: builder.ptrtoint(value, ir.IntType(64))


@instruction
def keep_alive(array: Any) -> Any:
    """Numba frees an array after its last use by name. This is that use, once its pointers' end."""
    return types.void, lambda context, builder, value: None
