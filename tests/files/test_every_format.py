"""One model, in every format and by every writer: the same exact matrix, or a refusal."""

import gzip
import json
import math
import random
from fractions import Fraction as F
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from made_files import saved, workbook

import fastmpl as mpl
from fastmpl._files import MATRIX_SUFFIXES

E = -math.inf
STATIONS = ["Mill", "Den Haag", "Zürich", "=1+1", "'s Gravendeel", "08:00", "a,b", "-", "7"]
WEIGHTS = {
    "whole": lambda rng: F(rng.randint(-9, 99)),
    "decimal": lambda rng: F(rng.randint(-9999, 9999), 100),
    "sixtieths": lambda rng: F(rng.randint(0, 99_999), 60),
    "fraction": lambda rng: F(rng.randint(-999, 999), rng.randint(1, 30)),
    "long": lambda rng: F(rng.randint(10**24, 10**25), rng.choice([1, 7, 10**20])),
}


def model(kind, seed):
    """The last state has a loop, so that no format has to guess the size."""
    rng = random.Random(f"{kind} {seed}")
    size = rng.randint(2, 5)
    rows = [
        [WEIGHTS[kind](rng) if rng.random() < 0.7 else E for _ in range(size)] for _ in range(size)
    ]
    rows[0][0], rows[-1][-1] = WEIGHTS[kind](rng), WEIGHTS[kind](rng)
    return rows, tuple(rng.sample(STATIONS, size))


def by_other_writers(rows, kind):
    """Each file that can hold such weights exactly, written without the package."""
    size = len(rows)
    arcs = [(i, j, x) for i, row in enumerate(rows) for j, x in enumerate(row) if x != E]
    i, j, weights = zip(*arcs, strict=True)
    names = [f"s{state}" for state in range(size)]

    def table(eps, gap, end, spell=str):
        return end.join(gap.join(eps if x == E else spell(x) for x in row) for row in rows)

    yield "dashes.txt", table("-", "  ", "\n")
    yield "empty.csv.gz", gzip.compress(table("", ",", "\r\n").encode("utf-16"))
    yield "printed.txt", f"n =\n\n  {size}\n\nM =\n\n{table('-Inf', '   ', chr(10))}\n"
    yield "literal.m", f"M = [{table('-Inf', ' ', '; ')}];\n[rate, v] = eigmp(M)"
    yield (
        "set.m",
        f"M = -inf({size});\n" + "".join(f"M({r + 1},{c + 1}) = {x};\n" for r, c, x in arcs),
    )
    yield (
        "set.py",
        f"M = np.full(({size}, {size}), -np.inf)\n"
        + "".join(f"M[{r}, {c}] = {x}\n" for r, c, x in arcs),
    )
    stored = ", ".join(f"{x.numerator}//{x.denominator}" for x in weights)
    yield "sparse.jl", f"M = sparse({[r + 1 for r in i]}, {[c + 1 for c in j]}, MP([{stored}]))"
    yield "repr.py", repr(rows)
    yield "text.json", json.dumps([[None if x == E else str(x) for x in row] for row in rows])
    yield "model.mpm", f"max-plus model M:\nmatrices\nA = [[{table('-inf', ' ', '] [')}]]"
    yield "text.xlsx", workbook(S=[["ε" if x == E else str(x) for x in row] for row in rows])
    if kind == "sixtieths":
        seconds = lambda x: "{}:{:02}:{:02}".format(*divmod(int(x), 60), int(x * 60) % 60)  # noqa: E731
        yield "clock.tsv", table("", "\t", "\n", seconds)
    if kind == "long":
        return
    floats = np.array(rows, dtype=float)
    sparse = scipy.sparse.coo_array((list(map(float, weights)), (i, j)), shape=(size, size))
    frame = pd.DataFrame(floats, index=names, columns=names).iloc[:, ::-1]
    yield "a.npy", saved(np.save, floats)
    yield "a.npz", saved(np.savez, M=floats)
    yield "sparse.npz", saved(scipy.sparse.save_npz, sparse)
    yield "a.mat", saved(scipy.io.savemat, {"M": floats}, do_compression=True)
    yield "4.mat", saved(scipy.io.savemat, {"M": floats}, format="4")
    yield "frame.xlsx", saved(frame.to_excel)
    if kind in ("whole", "decimal"):
        yield "frame.csv", frame.to_csv(sep=";", decimal=",")
        yield "frame.json", frame.to_json(orient="split")
        yield "frame.txt", frame.to_string()
        yield "savetxt.txt", saved(np.savetxt, floats, fmt="%.2f")
        yield "a.mtx", saved(scipy.io.mmwrite, sparse, precision=6)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", WEIGHTS)
def test_as_others_write_it(read, kind, seed):
    rows, _ = model(kind, seed)
    for file, content in by_other_writers(rows, kind):
        assert read(content, file).tolist() == rows, file


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", WEIGHTS)
def test_from_each_format_to_the_next(tmp_path, kind, seed):
    rows, labels = model(kind, seed)
    matrix = mpl.Matrix(rows, labels=labels)
    for suffix in [*sorted(MATRIX_SUFFIXES), ".csv.gz"]:
        path = tmp_path / f"a{suffix}"
        if kind == "long" and suffix in (".npy", ".npz", ".mat"):
            with pytest.raises(mpl.InputError, match="would round"):
                mpl.write_matrix(path, matrix)
            continue
        mpl.write_matrix(path, matrix)
        copy = mpl.read_matrix(path)
        assert copy.tolist() == rows, suffix
        assert copy.labels == (None if suffix in (".npy", ".mat") else labels), suffix
        matrix = copy if copy.labels else matrix


RELEASED = Path(__file__).with_name("written-by-0.1.0")
ROWS = [[F(7, 3), E, 0], [F(1, 10), -2, E], [E, 5, F(100, 3)]]
MODELS = {
    "plain": (ROWS, None),
    "labelled": (ROWS, ("=1+1", "'=1+1", "Zürich HB")),
    "legs": (ROWS, ("source", "target", "time")),
    "clock": (ROWS, ("08:00", "08:30", "-")),
    "code": (ROWS, ("A = zeros(2)", "%1 = Mill", "graph {")),
    "long": ([[F("2.333333333333333"), 10**25 + 1]], ("y",)),
}


@pytest.mark.parametrize("path", sorted(RELEASED.glob("[a-z]*")), ids=lambda path: path.name)
def test_files_of_the_first_release_read_the_same(path):
    rows, labels = MODELS[path.stem]
    matrix = mpl.read_matrix(path)
    assert matrix.tolist() == rows
    assert matrix.labels == (None if path.suffix in (".npy", ".mat") else labels)


def test_those_files_cover_every_format():
    assert {path.suffix for path in RELEASED.glob("labelled.*")} == MATRIX_SUFFIXES
