"""Measure how long the commands take to start, before and after the kernels are cached."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

EXAMPLE = Path(__file__).parents[1] / "examples" / "paper2.txt"


def seconds(cache, *arguments):
    began = time.perf_counter()
    variables = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    subprocess.run(
        [sys.executable, *map(str, arguments)], env=variables, check=True, capture_output=True
    )
    return time.perf_counter() - began


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        imports = min(seconds(folder / "none", "-c", "import numpy, numba") for _ in range(5))
        analyze = min(
            seconds(folder / f"cache{i}", "-m", "fastmpl", "analyze", EXAMPLE) for i in range(5)
        )
        sweep = ["-m", "fastmpl", "sweep", "-n", 40, "-m", 30, "--count", 2000, "--out"]
        first, *later = (seconds(folder / "cache", *sweep, folder / f"out{i}") for i in range(4))
    print("| Command | Time | Beside importing NumPy and Numba |\n|---|---|---|")
    for name, value in [
        ("`import numpy, numba`", imports),
        ("`fastmpl analyze`, 3 × 3, nothing cached", analyze),
        ("A whole sweep of 2000 matrices, n = 40, nothing cached", first),
        ("The same, kernels cached", min(later)),
    ]:
        print(f"| {name} | {value:.2f} s | {value / imports:.1f}× |")


if __name__ == "__main__":
    main()
