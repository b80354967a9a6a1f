"""Fast, exact analysis of max-plus linear systems x(k+1) = A ⊗ x(k).

Conventions
-----------
- ``A[i][j]`` is the weight of the arc j → i. ε, "no arc", is ``-inf``; a zero is a weight.
- Arrays count states from 0. Text for people names them x1 … xn, or by their labels.
- Every analysis is exact: rates are Fractions, and counts are integers of any size.
- A float is read as its author meant it: 0.1 is 1/10, and ``100 / 3`` is 100/3.
- No function changes its arguments. Bad input raises `InputError`.

The public interface is the names in ``__all__`` and the module `fastmpl.plot`.
"""

import lazy_loader

__version__ = "0.1.0"

# The names are listed in __init__.pyi, and each is imported when first used. That lets a command
# or a worker start with only the layers that it needs.
_load, __dir__, _names = lazy_loader.attach_stub(__name__, __file__)
__all__ = [name for name in _names if name != "plot"]


def __getattr__(name: str) -> object:
    # Kept, because a lookup through the loader would cost as much as a small product.
    value = globals()[name] = _load(name)
    return value
