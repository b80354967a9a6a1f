import numpy as np
from numpy.typing import NDArray

def product(a: NDArray[np.int64], b: NDArray[np.int64], out: NDArray[np.int64]) -> None: ...
