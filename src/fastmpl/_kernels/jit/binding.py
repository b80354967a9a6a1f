"""How plain Python functions become callable from compiled code, and pointers to call them with."""

import inspect
from collections.abc import Callable
from typing import Any, TypeVar

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, overload, overload_method

from fastmpl._kernels.jit.callees import CalleeCompiler

F = TypeVar("F", bound=Callable[..., Any])

# No fastmath: it would make `x == -inf` false. No run-time library: nothing here allocates.
OPTIONS = {
    "_nrt": False,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "no_rewrites": True,
    "pipeline_class": CalleeCompiler,
}


def _shaped_like(function: Any, model: Callable[..., Any], *leading: str) -> Any:
    """Numba reads how many arguments there are from a typing function's signature."""
    names = [*leading, *inspect.signature(model).parameters]
    kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
    function.__signature__ = inspect.Signature([inspect.Parameter(name, kind) for name in names])
    function.__name__ = model.__name__
    return function


def implements(primitive: Callable[..., Any]) -> Callable[[F], F]:
    """Compiled code that calls `primitive` gets the decorated function."""

    def register(function: F) -> F:
        choose = _shaped_like(lambda *types: function, function)
        overload(primitive, jit_options=OPTIONS, strict=False)(choose)
        return function

    return register


def compilable(function: F) -> F:
    """Compiled code may call this function."""
    return implements(function)(function)


def method_of(owner: type) -> Callable[[F], F]:
    """Compiled code may call the decorated function as a method of the named tuple `owner`."""

    def register(function: F) -> F:
        def choose(self: Any, *types: Any) -> F | None:
            return function if self.instance_class is owner else None

        attach = overload_method(
            types.BaseNamedTuple, function.__name__, jit_options=OPTIONS, strict=False
        )
        attach(_shaped_like(choose, function))
        return function

    return register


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
def keep_alive(array: Any) -> Any:
    """Numba frees an array after its last use by name. This is that use, once its pointers' end."""
    return types.void, lambda context, builder, value: None
