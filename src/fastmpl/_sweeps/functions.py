"""A caller's function: how it is named, recognised again, and sent to a worker."""

import contextlib
import dis
import functools
import hashlib
import inspect
import numbers
import site
import sys
import sysconfig
import threading
from collections.abc import Iterator
from types import CodeType, FunctionType, MethodType
from typing import Any

import numpy as np

_registry = threading.Lock()  # Cloudpickle's list of the modules that travel whole is global.


def name_of(function: object) -> str:
    while isinstance(function, functools.partial):
        function = function.func
    named = function if hasattr(function, "__qualname__") else type(function)
    return f"{getattr(named, '__module__', None)}:{named.__qualname__}"


def find_loaded(name: str, digest: str) -> Any:
    """The plain function of this name and code, if it is loaded already. Nothing is imported."""
    module, _, attribute = name.partition(":")
    function = vars(sys.modules[module]).get(attribute) if sys.modules.get(module) else None
    is_own = isinstance(function, FunctionType) and not _is_installed(function.__module__)
    return function if is_own and digest_of(function) == digest else None


def digest_of(function: object) -> str:
    """Tells apart functions whose code or constants differ, wherever they are written.

    Bytecode changes with Python's version, so that comes first: see `may_be_same`.
    """
    text = "\n".join(_contents(function, set()))
    return f"{sys.implementation.cache_tag}:{hashlib.sha256(text.encode()).hexdigest()}"


def may_be_same(digest: str, other: str) -> bool:
    return digest == other or digest.partition(":")[0] != other.partition(":")[0]


def pickled(function: object) -> bytes:
    """With its module's code if that is the caller's own, which a worker may be unable to find."""
    import cloudpickle

    name = name_of(function).partition(":")[0]
    with _registry:
        if not _is_installed(name) and name not in cloudpickle.list_registry_pickle_by_value():
            cloudpickle.register_pickle_by_value(sys.modules[name])
            try:
                return bytes(cloudpickle.dumps(function))
            except Exception:  # The module holds something that cannot travel. Its name can.
                pass
            finally:
                cloudpickle.unregister_pickle_by_value(sys.modules[name])
        return bytes(cloudpickle.dumps(function))


def _is_installed(module: str) -> bool:
    if module == "__main__" or not sys.modules.get(module):
        return module != "__main__"
    libraries = sysconfig.get_path("stdlib"), site.getusersitepackages(), *site.getsitepackages()
    path = getattr(sys.modules[module], "__file__", None)
    return path is None or path.startswith(libraries)


def _contents(value: object, seen: set[int]) -> Iterator[str]:
    """Lists and dicts are passed over, as they may be a function's caches and logs."""
    if isinstance(value, numbers.Number | str | bytes | None):
        yield ascii(value)
    elif isinstance(value, np.ndarray) and value.dtype != object:
        yield f"{value.shape} {hashlib.sha256(value.tobytes()).hexdigest()}"
    elif isinstance(value, tuple):
        for item in value:
            yield from _contents(item, seen)
    elif isinstance(value, CodeType):
        yield f"{value.co_code.hex()} {value.co_names!a}"
        yield from _contents(value.co_consts, seen)
    elif callable(value) and id(value) not in seen:
        seen.add(id(value))
        yield from _contents(_parts(value), seen)


def _parts(function: Any) -> tuple[object, ...]:
    if isinstance(function, functools.partial):
        return function.func, function.args, *sorted(function.keywords.items())
    if isinstance(function, MethodType):
        return function.__func__, *sorted(getattr(function.__self__, "__dict__", {}).items())
    if not isinstance(function, FunctionType):
        is_own = not inspect.isclass(function) and not _is_installed(type(function).__module__)
        return (function.__call__,) if is_own else (getattr(function, "__wrapped__", None),)
    code, cells = function.__code__, function.__closure__ or ()
    around = {}
    for name, cell in zip(code.co_freevars, cells, strict=True):
        with contextlib.suppress(ValueError):  # A cell may not be filled yet.
            around[name] = cell.cell_contents
    if _is_installed(function.__module__):  # A library may be updated while a sweep rests.
        return name_of(function), *around.items()
    steps = list(_instructions(code))
    read = [step.argval for step in steps if step.opname == "LOAD_GLOBAL"]
    around |= {name: function.__globals__.get(name) for name in read}
    changed = {step.argval for step in steps if step.opname in ("STORE_GLOBAL", "STORE_DEREF")}
    constants = [item for item in around.items() if item[0] not in changed]
    return code, function.__defaults__, *(function.__kwdefaults__ or {}).items(), *constants


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _instructions(inner)
