import random
import re
from collections import Counter
from fractions import Fraction

import pytest
import random_regions
import z3

from fastmpl import InputError, Region

x1, x2, x3 = z3.Reals("x1 x2 x3")


SCRIPTS = [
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
    (
        "(declare-const x1 Real)(push 1)(define-fun x2 () Real 5.0)(pop 1)"
        "(declare-const x2 Real)(assert (<= x1 x2))",
        "x1 <= x2",
    ),
    ("(push)(declare-const x1 Int)(pop)(declare-const x1 Real)(assert (> x1 0))", "x1 > 0"),
    ("(push 2)(define-const c Real 1)(pop 1)(define-const c Real 2)(> x1 c)", "x1 > 2"),
    ("(push)(assert (! (> x1 0) :named p))(pop)(define-const p Bool (< x1 0)) p", "x1 < 0"),
    ("(push)(define-fun abs ((t Real)) Real t)(pop)(assert (< (abs x1) 1))", "-1 < x1 < 1"),
    ("(set-option :global-declarations true)(push)(define-const c Real 5)(pop)(> x1 c)", "x1>5"),
    ("(declare-const x1 Real)(declare-const x1 Real)(assert (> x1 0))", "x1 > 0"),
    ("(define-const c Real 1)(> x1 c)(reset)(define-const c Real 2)(< x1 c)", "x1 < 2"),
    ("(assert (> x1 0))(push)(reset-assertions)(declare-const x1 Real)(< x1 0)", "x1 < 0"),
    ("(assert (! (> x1 0) :weight 2 :named p))(assert (or (not p) (> x2 0)))", "x1>0 & x2>0"),
    ("(assert (and (> x1 0) and (not or)))", "x1 > 0"),
    (
        "(declare-const late Bool)(declare-const x1 Real)(declare-const x2 Real)"
        "(assert (ite late (> x1 x2) (= x1 x2)))",
        "x1 >= x2",
    ),
    ("(declare-const p Bool)(declare-const x1 Real)(= p (> x1 0))(= p (< x1 1))", "0 < x1 < 1"),
    ("((_ at-most 1) (> x1 0) (> x2 0))", "x1 <= 0 or x2 <= 0"),
    ("(exists ((t Real)) (and (< x1 t) (< t x2)))", "x1 < x2"),
    ("(forall ((p Bool)) (ite p (> x1 0) (> x2 0)))", "x1 > 0 and x2 > 0"),
]


@pytest.mark.parametrize(("script", "text"), SCRIPTS)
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
        ("(assert (> (mod 3 2.5) x1))", "not part of linear real arithmetic"),
        ("(assert ())", "expected"),
        ("(pop 1)", "pop"),
        ("(push)(define-const c Real 5)(pop)(assert (< x1 c))", "'c' is out of scope"),
        ("(push)(declare-const x1 Real)(pop)(assert (< x1 0))", "'x1' is out of scope"),
        ("(define-const x2 Real 5)(declare-const x2 Real)", "column 25: 'x2' already has"),
        ("(assert (> x2 0))(define-const x2 Real 5)", "'x2' already has"),
        ("(let ((a 1) (a 2)) (> x1 a))", "twice"),
        ("(declare-const x1 Bool)(assert x1)", "sort Real"),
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


def test_a_popped_state_is_no_state():
    script = "(declare-const x1 Real)(push)(declare-const x9 Real)(pop)(assert (> x1 0))"
    assert Region.from_smtlib(script).states == ("x1",)


def test_mangled_scripts_give_a_region_or_an_input_error():
    rng, outcomes = random.Random(11), Counter()
    scripts = [re.findall(r"[()]|[^\s()]+", script) for script, _ in SCRIPTS]
    words = [word for script in scripts for word in script]
    words += ["()", "||", '""', "_", "as", "^", "div", "mod", "pbeq", "0", "1/0", "#x1", "\0", "²"]
    for _ in range(1500):
        script = list(rng.choice(scripts))
        for _ in range(rng.randint(1, 2)):
            place = rng.choice([at for at, word in enumerate(script) if word not in "()"] or [0])
            new = rng.choices([word for word in words if word not in "()"], k=rng.randint(0, 2))
            script[place : place + 1] = ["(", *new, ")"] if rng.random() < 0.2 else new
        try:
            outcomes[type(Region.from_smtlib(" ".join(script)))] += 1
        except InputError:
            outcomes[InputError] += 1
    assert min(outcomes[Region], outcomes[InputError]) > 50
