"""Telling formats apart: compressed files, lists of arcs, and formats that are refused by name."""

import bz2
import gzip
import lzma
import math
import tracemalloc
from fractions import Fraction as F

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from made_files import saved, tarred, zipped

import fastmpl as mpl
from fastmpl._files import is_matrix_file, limits

E = -math.inf
RING = [[E, 7], [2, E]]
MARKET = b"%%MatrixMarket matrix coordinate real general\n2 2 2\n1 2 7\n2 1 2\n"
CODECS = {".gz": gzip, ".bz2": bz2, ".xz": lzma}


@pytest.mark.parametrize("suffix", CODECS)
def test_compressed_files(read, refusal, tmp_path, suffix):
    codec = CODECS[suffix]
    assert read(codec.compress(MARKET), f"ring.mtx{suffix}").tolist() == RING
    assert read(codec.compress(b"-inf 7\n") + codec.compress(b"2 -inf\n")).tolist() == RING
    assert read(codec.compress(b"-inf 7\n" + b" " * 2**21 + b"2 -inf\n")).tolist() == RING
    assert "damaged" in refusal(codec.compress(MARKET)[:-5])
    assert "twice" in refusal(codec.compress(codec.compress(MARKET)))
    mpl.write_matrix(path := tmp_path / f"out.mtx{suffix}", RING)
    assert codec.decompress(path.read_bytes()) == MARKET
    assert is_matrix_file(path.name)
    assert not is_matrix_file(f"notes.pdf{suffix}")


@pytest.mark.parametrize("codec", [gzip, bz2])
def test_the_unpacked_size_is_measured_before_it_is_kept(refusal, monkeypatch, codec):
    monkeypatch.setattr(limits, "MAX_BYTES", 2**25)
    data = codec.compress(bytes(2**20)) * 40
    tracemalloc.start()
    try:
        assert "unpacked file is past the limit" in refusal(data)
        assert tracemalloc.get_traced_memory()[1] < 2**24
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("pack", [tarred, zipped])
def test_archives_of_one_matrix(read, refusal, pack):
    assert read(pack({"ring/ring.mtx": MARKET, "ring/ring_b.mtx": b""})).tolist() == RING
    assert read(pack({"a.csv": b",7\n2,\n", "README": b"", "._a.csv": b""})).tolist() == RING
    assert "['a.csv', 'b.csv']" in refusal(pack({"a.csv": b"1", "b.csv": b"2"}))


LEGS = pd.DataFrame(
    [[1, 2, 5, 1], [2, 3, 4, 0], [3, 1, 6, 1], [2, 2, 3, 1]],
    columns=["source", "target", "time", "tokens"],
)


@pytest.mark.parametrize("index", [False, True])
def test_a_list_of_arcs_is_no_matrix(read, refusal, index):
    for content in (
        LEGS.to_csv(index=index),
        LEGS.to_csv(index=index, sep=";"),
        LEGS.to_string(index=False),
        saved(LEGS.to_excel, index=index),
    ):
        assert mpl.eigenvalue(read(content)) == F(15, 2)
    assert "lists arcs" in refusal(LEGS.to_json(orient="split", index=index))
    assert "lists arcs" in refusal(LEGS.T.to_csv(header=False))


GRAPH = nx.DiGraph([("a", "b", {"weight": 7}), ("b", "a", {"weight": 2})])
OTHERS = {
    "DOT": "// c\ndigraph G {\n  a -> b [weight=7];\n}\n",
    "Graphviz": 'strict graph "a b" {\n a -- b\n}',
    "GML": "\n".join(nx.generate_gml(GRAPH)),
    "GraphML": saved(lambda stream: nx.write_graphml(GRAPH, stream)),
    "Pajek": "\n".join(nx.generate_pajek(GRAPH)),
    "node-link": '{"nodes": [{"id": 1}], "links": []}',
    "Petri net in JSON": '{"places": [{"id": 0}], "transitions": [], "arcs": [[0, 1], [1, 0]]}',
    "Petri net": '{"revision": 3, "type": "Timed event graph", "nets": [{"places": []}]}',
    "PNML": '<?xml version="1.0"?>\n<pnml><net id="n"/></pnml>',
    "cmlib's .sdf": "dataflow graph Model {\n A[1] ---> B\n B - initial tokens: 1 --> A\n}",
    "XML": '<?xml version="1.0"?>\n<matrix/>',
    "HTML": LEGS.to_html(),
    "LaTeX": "\\[\nA = \\begin{pmatrix} 3 & 7 \\\\ 2 & 4 \\end{pmatrix}\n\\]",
    "SMT-LIB": "(declare-const x1 Real)",
    "Jupyter": '{"cells": [], "nbformat": 4}',
    "Harwell-Boeing": lambda path: scipy.io.hb_write(path, scipy.sparse.csc_array(np.eye(2))),
    "Parquet": LEGS.to_parquet,
    "Feather": LEGS.to_feather,
    "OpenDocument": zipped({"mimetype": b"", "content.xml": b""}),
    "Word": zipped({"[Content_Types].xml": b"", "word/document.xml": b""}),
    "Zstandard": b"\x28\xb5\x2f\xfd\0\0",
}


@pytest.mark.parametrize("kind", OTHERS)
def test_other_formats_are_refused_by_name(refusal, tmp_path, kind):
    content = OTHERS[kind]
    if callable(content):
        content(str(tmp_path / "made"))
        content = (tmp_path / "made").read_bytes()
    what, _, advice = refusal(content).partition("a.txt")[2].partition("which is not read: ")
    assert kind in what
    assert advice


def test_a_variable_that_cannot_be_read_lets_no_other_pass(refusal):
    hops = np.array([[0.0, 1], [1, 0]])
    octave = "# name: hops\n# type: matrix\n# rows: 1\n# columns: 1\n1\n".replace("1\n", "2\n")
    for content in (
        saved(scipy.io.savemat, {"hops": hops, "M": hops * 1j}),
        saved(scipy.io.savemat, {"hops": hops, "M": scipy.sparse.csc_array(hops)}, format="4"),
        octave + "# name: M\n# type: sparse matrix\n# nnz: 0\n",
        '{"hops": [[0, 1], [1, 0]], "M": [[1], [3, 4]]}',
    ):
        assert "--name" in refusal(content, "a.mat")


@pytest.mark.parametrize("suffix", [".txt", ".csv", ".json", ".m", ".mtx", ".mpm", ".xlsx", ".gz"])
def test_reading_keeps_to_a_time_limit(tmp_path, suffix):
    mpl.write_matrix(path := tmp_path / f"a{suffix}", mpl.Matrix(RING, labels=["a", "b"]))
    with pytest.raises(mpl.LimitReached), mpl.time_limit(0):
        mpl.read_matrix(path)
