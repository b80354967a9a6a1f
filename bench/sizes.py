"""Look for a step in the cost of `transients` between one size and the next, from 2 to 300."""

import sys
import time
from statistics import median

import fastmpl as mpl
from fastmpl._kernels.compiling import prefer_compiled


def stack_of(n):
    return mpl.random_irreducible(n, -(-3 * n // 4), max(24, 400_000 // (n * n + 200)), seed=0)


def seconds_each(stack):
    began = time.perf_counter()
    mpl.transients(stack)
    return (time.perf_counter() - began) / len(stack)


def main(last=300):
    steps, before = {}, stack_of(2)
    for n in range(3, int(last) + 1):
        stack = stack_of(n)
        seconds_each(stack)
        steps[n] = median(seconds_each(stack) / seconds_each(before) for _ in range(3))
        before = stack
    print("| From | To | Cost |\n|--:|--:|--:|")
    for n in sorted(steps, key=steps.get, reverse=True)[:5]:
        print(f"| {n - 1} | {n} | {steps[n]:.2f}× |")


if __name__ == "__main__":
    with prefer_compiled():
        main(*sys.argv[1:])
