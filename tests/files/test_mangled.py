"""Whatever is done to a file, reading it gives a matrix or an InputError."""

import datetime
import gzip
import io
import random
import re
import zipfile

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from made_files import saved, tarred, workbook, zipped

import fastmpl as mpl
from fastmpl._files import read_bytes

TEXTS = {
    "a.txt": "Title 1\n# c\n3 7.5 -inf\n2 1/3 ε\n1e2 . 0\n",
    "saved.txt": "1.000000000000000056e-01 -inf\n2.000000000000000000e+00 -inf\n",
    "a.csv": 'Title,,\n,a,"b c"\na,3,\n"b c",-2,4.5\n',
    "b.csv": "a;b\n3;7,5\n;\n-2;\n",
    "a.tsv": "\t0\t1\n0\t3\t-inf\n1\t2\t4\n",
    "a.m": "e = -Inf; % c\nA = [3 7 ...\n e; 2 1/3 0]';\n",
    "a.py": "A = np.array([[3., -np.inf],\n [Fraction(1, 3), float('2')]], dtype=float)\n",
    "a.json": '{"labels": ["a", "b"], "A": [[3, null], ["1/3", 2.5e0]]}',
    "frame.json": '{"columns": ["a", "b"], "index": ["b", "a"], "data": [[1, 2], [3, 4]]}',
    "a.mpm": "max-plus model M:\nmatrices\nA (a b) = [[1 -inf] [2 3]]\nevent sequences\nh = [0]",
    "a.teg": "TimedEventGraph 2 3\n\n0 1: 1.5 0\n1 0: 2 2\n1 1: 1 1\n",
    "a.mtx": "%%MatrixMarket matrix coordinate real symmetric\n"
    '% fastmpl: {"labels": ["a", "b"], "exact": {"0.3": "1/3"}}\n2 2 2\n1 1 0.3\n2 1 -4\n',
    "b.mtx": "%%MatrixMarket matrix array real skew-symmetric\n3 3\n1\n2.5\n3\n",
    "set.m": "n = 2; e = -Inf;\nA = e * ones(n, n);\nA(1, :) = [3 7];\nif n, [l, v] = f(A); end\n"
    "A(end, 1) = 2;\nfunction r = f(A)\nr = A;\nend\n",
    "set.py": "import numpy as np\nM = np.full((2, 2), -np.inf)\nM[0, 1:] = 7\nA = np.array(M)\n"
    "for row in M:\n    print(row)\nA[-1][0] = 2\n",
    "sparse.jl": "I = [1, 2]\nA = sparse(I, [2, 1], MP([7, 2]), 2, 2)\nA[1, 1] = 0\n",
    "printed.txt": ">> A\nA =\n\n Columns 1 through 2\n1 2\n3 4\n Column 3\n5\n6\n\nn =\n 2\n",
    "clock.csv": "'state,'=a,b\n'=a,0:20,-\nb,1:05:30,2\n",
    "a.mat": "# name: A\n# type: matrix\n# rows: 1\n# columns: 2\n 1 -Inf\n",
}
PIECES = [
    *"[](){};,:=\"'#%/\\.-+eE019 \t\n\r\0|!aε−²٣\x1f\x85\ufeff",
    *["...", "nan", "-inf", "1e999", "9" * 30, "null", "//", "\n\n", ",,", "[[", "]]", '""'],
    *["A", "A =", "end", "if ", "for ", "sparse(", "zeros(2)", "*", "'''", "1:", "999999", "[]"],
]
OPTIONS = [{}] * 8 + [{"decimal": ","}, {"decimal": "."}, {"name": "A"}, {"max_denominator": 3}]
OPTIONS += [{"labels": labels} for labels in ("none", "rows", "columns", "both")]


def mangle(text, rng):
    for _ in range(rng.choice([1, 1, 2, 3, 8])):
        parts = rng.choice([list, re.compile(r"(\W)").split, re.compile("(\n)").split])(text) or [
            ""
        ]
        start = rng.randrange(len(parts))
        stop = start + rng.choice([0, 1, 1, 1, 2, 5, 100])
        parts[start:stop] = rng.choice(
            [[], [rng.choice(PIECES)], [rng.choice(parts)], parts[start:stop] * 2]
        )
        text = "".join(parts)
    return text


def is_read(data, file, **options):
    try:
        matrix = read_bytes(data, file, **options)
    except mpl.InputError as error:
        message = str(error)
    else:
        assert len(matrix.shape) == 2
        assert matrix == mpl.Matrix(matrix.tolist())
        return True
    assert message.startswith(file)
    return False


@pytest.mark.parametrize("file", TEXTS)
def test_mangled_text(file):
    assert is_read(TEXTS[file].encode(), file)
    rng, outcomes = random.Random(file), set()
    for _ in range(400):
        encoding = rng.choice(["utf-8"] * 6 + ["utf-16", "cp1252"])
        data = mangle(TEXTS[file], rng).encode(encoding, "replace")
        outcomes.add(is_read(data, rng.choice([file, "-"]), **rng.choice(OPTIONS)))
    assert outcomes == {True, False}


SPARSE = scipy.sparse.eye_array(2).tocsc()
MADE = {
    "sparse.mat": saved(scipy.io.savemat, {"A": SPARSE}),
    "packed.mat": saved(scipy.io.savemat, {"A": np.eye(2), "n": 2}, do_compression=True),
    "old.mat": saved(scipy.io.savemat, {"A": np.eye(2)}, format="4"),
    "sparse.npz": saved(scipy.sparse.save_npz, SPARSE, compressed=False),
    "a.tar": gzip.decompress(tarred({"a.txt": b"1 2"}))[:1536],
    "a.zip": zipped({"a.txt": b"1 2"}),
}


@pytest.mark.parametrize(
    "file", ["a.npy", "a.npz", "a.xlsx", "a.mat", "a.gz", "a.bz2", "a.xz", *MADE]
)
def test_mangled_bytes(file, tmp_path):
    if file not in MADE:
        mpl.write_matrix(tmp_path / file, mpl.Matrix([[1, 0.5], [-np.inf, 2]], labels=["a", "b"]))
    whole = MADE.get(file) or (tmp_path / file).read_bytes()
    assert is_read(whole, file)
    rng, outcomes = random.Random(file), set()
    for _ in range(150):
        data = bytearray(whole)
        for _ in range(rng.randint(1, 3)):
            data[rng.randrange(len(data))] = rng.choice([0, 1, 255, rng.randrange(256)])
        outcomes.add(is_read(bytes(data[: rng.choice([None] * 5 + [len(data) // 2])]), file))
    assert False in outcomes


def test_mangled_sheet():
    """Damage inside the archive, which its checksums would otherwise catch."""
    rows = [
        [None, "a", "b"],
        ["a", 7 / 3, "=1/3"],
        ["b", datetime.time(1, 5), datetime.timedelta(2)],
    ]
    archive = zipfile.ZipFile(io.BytesIO(workbook(S=rows)))
    members = {name: archive.read(name) for name in archive.namelist()}
    rng, outcomes, sheet = random.Random(0), set(), "xl/worksheets/sheet2.xml"
    values = list(
        re.finditer(r'(?<=<[vft]>)[^<]*|(?<= [rts]=")[^"]*', text := members[sheet].decode())
    )
    for _ in range(100):
        value = rng.choice(values)
        changed = text[: value.start()] + mangle(value[0], rng) + text[value.end() :]
        outcomes.add(is_read(zipped(members | {sheet: changed}), "a.xlsx"))
    assert outcomes == {True, False}
