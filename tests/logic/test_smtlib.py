import random
from fractions import Fraction

import pytest
import random_regions
import z3

from fastmpl import InputError, Region

x1, x2, x3, y, w = z3.Reals("x1 x2 x3 y w")


@pytest.mark.parametrize(
    ("script", "text"),
    [
        (
            """; a comment with ( and "
            (set-info :source |two
            lines|) (set-option :produce-models true) (set-logic QF_LRA)
            (declare-fun x1 () Real) (declare-const |x2| Real)
            (assert (let ((.def_0 (- x1 x2))) (let ((.def_1 (<= .def_0 (/ 7 2)))) .def_1)))
            (assert (! (> x2 (- 1.5)) :named low))
            (check-sat) (get-model) (exit) (assert false)""",
            "x1 - x2 <= 7/2 and x2 > -3/2",
        ),
        ("(let ((x1 x2) (x2 x1)) (< x1 x2))", "x2 < x1"),
        ("(and (let ((x1 1)) (< x1 x2)) (< x1 0))", "x2 > 1 and x1 < 0"),
        ("(< 0 x1 x2 -1)", "false"),
        ("(=> (> x1 0) (> x2 0) (> x3 0))", "x1 <= 0 or x2 <= 0 or x3 > 0"),
        ("(xor (> x1 0) (> x1 1))", "0 < x1 <= 1"),
        ("(= (> x1 0) (> x1 1))", "not 0 < x1 <= 1"),
        ("(distinct x1 x2 0)", "x1 != x2 and x1 != 0 and x2 != 0"),
        ("(<= (* 2 (ite (> x1 x2) x1 x2)) (to_real 4))", "x1 <= 2 and x2 <= 2"),
        ("(define-fun gap ((a Real) (b Real)) Real (- a b)) (assert (< (gap x2 x1) 1))", "x2<x1+1"),
        ("(assert (> x1 0)) (push 1) (assert (> x1 5)) (pop 1)", "x1 > 0"),
        ("(exists ((t Real)) (and (< x1 t) (< t x2)))", "x1 < x2"),
        ("(forall ((p Bool)) (ite p (> x1 0) (> x2 0)))", "x1 > 0 and x2 > 0"),
    ],
)
def test_scripts(script, text):
    assert Region.from_smtlib(script) == Region(text)


def test_a_let_for_each_subterm():
    lets = "".join(f"(let ((d{k + 1} (and d{k} (< x1 {k + 1})))) " for k in range(3000))
    region = Region.from_smtlib(f"(let ((d0 (> x1 0))) {lets} d3000{')' * 3001}")
    assert [Fraction(1, 2)] in region
    assert [1] not in region


def test_a_script_reads_and_writes_no_file(tmp_path):
    target, source = tmp_path / "written.txt", tmp_path / "other.smt2"
    source.write_text("(assert false)")
    script = f'(set-option :regular-output-channel "{target}") (echo "hello") (assert (> x1 0))'
    assert not Region.from_smtlib(script).is_empty()
    with pytest.raises(InputError, match="include"):
        Region.from_smtlib(f'(include "{source}")')
    assert list(tmp_path.iterdir()) == [source]


@pytest.mark.parametrize(
    ("script", "words"),
    [
        ("(assert (> x1 0)", "column 1: this . is never closed"),
        ("(assert (> x1 0)))", "column 18"),
        ("(assert\n (> (* x1 x2) 0))", "line 2, column 5: .*non-linear"),
        ("(declare-const x1 Int) (assert (> x1 0))", "sort Real"),
        ("(declare-const x1 Real) (assert (> x2 0))", "declared"),
        ("(assert (+ x1 1))", "condition"),
        ("(assert (> (mod x1 2) 0))", "not part of linear real arithmetic"),
        ("(assert ())", "expected"),
        ("(pop 1)", "pop"),
        ("; nothing", "no command"),
        ("(not " * 100_000, "limit"),
        ("(and " + "(> x1 0)" * 100_001 + ")", "limit"),
        ("(let ((a (> x1 0))) " + "(let ((a (or (and a a) a))) " * 60 + "a" + ")" * 61, "limit"),
        ("(let ((a 9)) " + "(let ((a (* a a))) " * 60 + "(> x1 a)" + ")" * 61, "limit"),
        ("(define-fun f ((a Real)) Real (f a)) (assert (> (f x1) 0))", "limit"),
    ],
    ids=lambda value: value[:30],
)
def test_bad_scripts(script, words):
    with pytest.raises(InputError, match=words):
        Region.from_smtlib(script)


def test_exports_mean_the_same_to_z3_and_read_back():
    rng = random.Random(4)
    for _ in range(25):
        text, test = random_regions.formula(rng, 3)
        region = Region(text)
        script, formula = region.to_smtlib(), region.to_z3()
        copies = Region.from_smtlib(script), Region.from_z3(formula)
        for _ in range(4):
            x = random_regions.point(rng, 3, 3)
            values = [(v, z3.RealVal(str(a))) for v, a in zip((x1, x2, x3), x, strict=True)]
            for parsed in formula, z3.And(*z3.parse_smt2_string(script)):
                assert z3.is_true(z3.simplify(z3.substitute(parsed, *values))) == test(x)
            assert all((x in copy) == test(x) for copy in copies)


@pytest.mark.parametrize(
    ("formula", "text"),
    [
        (z3.And(x1 - x2 <= z3.Q(1, 3), z3.Not(x3 == 0)), "x1 - x2 <= 1/3 and x3 != 0"),
        (z3.If(x1 > 0, x1, -x1) / 2 < 1, "-2 < x1 < 2"),
        (z3.BoolVal(True), "true"),
        (z3.Exists([y], z3.And(x1 == 2 * y, y > 1, x2 <= y)), "x1 > 2 and 2*x2 <= x1"),
        (z3.ForAll([y], z3.Implies(y > x1, y > x2)), "x2 <= x1"),
        (z3.ForAll([y], z3.Exists([w], z3.And(y + x1 < w, w < y + x2))), "x1 < x2"),
        (z3.And(x1 > 5, z3.Exists([x1], z3.And(x1 < 0, x2 < x1))), "x1 > 5 and x2 < 0"),
        (z3.Real("Den Haag") > z3.Real("a|b"), "'Den Haag' > 'a|b'"),
        (z3.Real("x1", z3.Context()) > 0, "x1 > 0"),
    ],
    ids=range(9),
)
def test_z3_formulas(formula, text):
    assert Region.from_z3(formula) == Region(text)


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        (x1 * x2 > 0, "non-linear"),
        (x1**2 > 0, "non-linear"),
        (z3.Int("x1") > 0, "sort Real"),
        (z3.Exists([z3.Int("k")], x1 == z3.Int("k")), "sort Real"),
        (z3.Function("f", z3.RealSort(), z3.RealSort())(x1) > 0, "linear real arithmetic|cannot"),
        (x1 + 1, "Boolean"),
        ("x1 > 0", "Z3 formula"),
    ],
    ids=range(7),
)
def test_bad_z3_formulas(formula, words):
    with pytest.raises(InputError, match=words):
        Region.from_z3(formula)
