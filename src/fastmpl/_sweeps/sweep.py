"""`sweep`: check the arguments, and run."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Sequence
from typing import Any

from fastmpl._algebra.scalars import as_count
from fastmpl._errors import InputError
from fastmpl._files.options import Options
from fastmpl._sweeps.answers import Analysis
from fastmpl._sweeps.distributions import Irreducible
from fastmpl._sweeps.generated import Generated, every_pair
from fastmpl._sweeps.inputs import PathLike, find_files
from fastmpl._sweeps.own_generator import MatrixGenerator, OwnGenerator
from fastmpl._sweeps.plan import Plan
from fastmpl._sweeps.results import Sweep, as_folder
from fastmpl._sweeps.run import run
from fastmpl._sweeps.supplied import Supplied

DEFAULT_COUNT = 1000


def sweep(
    files: PathLike | Iterable[PathLike] | None = None,
    *,
    out: PathLike,
    n: int | Iterable[int] | None = None,
    m: int | Iterable[int] | None = None,
    pairs: Iterable[tuple[int, int]] | None = None,
    count: int | None = None,
    seed: int | None = None,
    weights: str | None = None,
    generator: MatrixGenerator | None = None,
    method: str | Sequence[str] = "auto",
    max_steps: int | None = None,
    timeout: float | None = None,
    workers: int | None = None,
    scheduler: object = None,
    chunk_size: int | None = None,
    progress: bool | None = None,
    **read_options: Any,
) -> Sweep:
    """Find the transient and cyclicity of many matrices, and keep the results in a folder.

    The same call on the same folder resumes, however the last one ended. The rows do not depend
    on `workers`, `scheduler` or `chunk_size`, which may differ from one call to the next.

    Parameters
    ----------
    files
        Matrix files, folders of them, and .npy stacks of shape (count, n, n).
    out
        The result folder: new, empty, or this sweep's own.
    n, m
        Instead of `files`: `random_irreducible` matrices, for each n with each m up to it. Without
        m they are dense.
    pairs
        Instead of `n` and `m`: the pairs (n, m) themselves.
    count, seed
        How many matrices for each pair (1000), and their seed (0).
    weights
        Other weights than the paper's, on the same graphs: "normal(mean, sd)", "uniform(a, b)",
        "integers(a, b)" or "exponential(mean)". As in NumPy, b itself is never drawn.
    generator
        With `n` alone: ``generator(rng, n)`` gives each n × n matrix, from a NumPy Generator that
        depends only on the seed, n and the matrix's index. It must use no other randomness.
    method
        As for `transient`. Given several, or "all", each is timed and their answers are compared.
    max_steps, timeout
        As for `transient`, for each matrix. One that reaches a limit gets a row that says so.
    workers
        How many processes; by default, one for each CPU that this process may use.
    scheduler
        Instead of local workers: the address of a Dask scheduler, or a `distributed.Client`.
    chunk_size
        The most matrices in one part.
    progress
        Whether to show a progress bar; by default, if standard error is a terminal.
    **read_options
        Keywords of `read_matrix`, such as `max_denominator`, for `files`.

    Raises
    ------
    InputError
        Also when `out` holds another sweep or unrelated files, or a sweep is running on it.
    """
    folder = as_folder(out, "out")
    source: dict[str, Any] = {
        "files": files,
        "n": n,
        "m": m,
        "pairs": pairs,
        "count": count,
        "seed": seed,
    }
    source |= {"weights": weights, "generator": generator}
    plan = Plan(make_source(read_options, **source), Analysis.checked(method, max_steps, timeout))
    run(plan, folder, workers, scheduler, chunk_size, progress)
    return Sweep(folder, generator=generator)


def make_source(
    read_options: dict[str, Any],
    *,
    files: Any,
    n: Any,
    m: Any,
    pairs: Any,
    count: Any,
    seed: Any,
    weights: object,
    generator: object = None,
) -> Generated | Supplied:
    """The matrices that the arguments of `sweep` ask for."""
    options = _checked_read_options(read_options)
    if files is not None:
        _refuse_beside("files", n=n, m=m, pairs=pairs, count=count, seed=seed)
        _refuse_beside("files", weights=weights, generator=generator)
        return Supplied(find_files(files), options)
    if n is None and pairs is None:
        raise InputError("a sweep needs files, or n for generated matrices")
    _refuse_beside("generated matrices", **options)
    if generator is not None:
        _refuse_beside("a generator", m=m, pairs=pairs, weights=weights)
    if pairs is None:
        pairs = every_pair(n, m)
    else:
        _refuse_beside("pairs", n=n, m=m)
    source = Generated.checked(
        pairs, DEFAULT_COUNT if count is None else count, 0 if seed is None else seed
    )
    if generator is None:
        return source.drawn_by(Irreducible.checked(weights))
    return source.drawn_by(OwnGenerator.checked(generator, *source.probe))


def _refuse_beside(choice: str, /, **others: object) -> None:
    if given := [name for name, value in others.items() if value is not None]:
        raise InputError(f"{' and '.join(given)} cannot go with {choice}")


def _checked_read_options(given: dict[str, Any]) -> dict[str, Any]:
    """Those that are set. A bad one must be refused now, or every row would say "malformed"."""
    options = {name: value for name, value in sorted(given.items()) if value is not None}
    if "max_denominator" in options:
        options["max_denominator"] = as_count(options["max_denominator"], "max_denominator", 1)
    known = {field.name for field in dataclasses.fields(Options)}
    if unknown := sorted(given.keys() - known - {"max_denominator"}):
        raise TypeError(f"sweep() got an unexpected keyword argument {unknown[0]!r}")
    Options(**{name: options.get(name) for name in known})
    return options
