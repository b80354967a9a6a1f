"""Measure how long the commands take to start, before and after the kernels are cached."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

ROOT = Path(__file__).parents[1]
EXAMPLE = ROOT / "examples" / "paper2.txt"
IMPORTS = "`import numpy, numba`"


def seconds(cache, *arguments, until=lambda: False):
    """The time until the command ends, or until `until()` holds. It is left to finish."""
    began = time.perf_counter()
    variables = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    command = [sys.executable, *map(str, arguments)]
    with subprocess.Popen(command, env=variables, cwd=ROOT, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None and not until():
            time.sleep(0.01)
        elapsed = time.perf_counter() - began
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return elapsed


def readme_example():
    lines = (ROOT / "README.md").read_text(encoding="utf-8").splitlines()
    return "\n".join(line[4:] for line in lines if line.startswith((">>> ", "... ")))


def first_part(cache, out):
    sweep = ["-m", "fastmpl", "sweep", "-n", 40, "-m", 30, "--count", 2000, "--no-progress"]
    return seconds(cache, *sweep, "--out", out, until=lambda: any(out.glob("*.parquet")))


def one_round():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        cache = folder / "cache"
        return {
            IMPORTS: seconds(cache, "-c", "import numpy, numba"),
            "The README's Python example, nothing cached": seconds(cache, "-c", readme_example()),
            "`fastmpl analyze`, 3 × 3, nothing cached": seconds(
                cache, "-m", "fastmpl", "analyze", EXAMPLE
            ),
            "`fastmpl sweep`, to its first part, nothing cached": first_part(cache, folder / "a"),
            "The same, kernels cached": first_part(cache, folder / "b"),
        }


def main():
    rounds = [one_round() for _ in range(5)]
    imports = median(times[IMPORTS] for times in rounds)
    print("| Command | Median of 5 | Range | Beside the imports |\n|---|---|---|---|")
    for name in rounds[0]:
        values = [times[name] for times in rounds]
        spread = f"{min(values):.2f} to {max(values):.2f} s"
        print(f"| {name} | {median(values):.2f} s | {spread} | {median(values) / imports:.1f}× |")


if __name__ == "__main__":
    main()
