"""Each vector width in turn, and the ways in which compiling can go wrong or be avoided."""

import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from llvmlite import binding

import fastmpl
from fastmpl._kernels import _native

TESTS = Path(__file__).parents[1]
PRODUCT = "import numpy as np, fastmpl as m; print(m.matmul(*np.ones((2, 400, 400), 'f'))[0, 0])"


def python(*arguments, **variables):
    done = subprocess.run(
        [sys.executable, *arguments],
        env=os.environ | {"FASTMPL_KERNELS": "auto"} | variables,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.strip()


@pytest.mark.parametrize(
    ("target", "variables"),
    [
        ("avx512", {"_FASTMPL_TARGET": "avx512"}),
        ("avx2", {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": ""}),
        ("portable", {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}),
    ],
)
def test_the_kernels_for_another_cpu(target, variables):
    if target == "avx2" and not (
        platform.machine() == "x86_64" and binding.get_host_cpu_features().get("avx2")
    ):
        pytest.skip("this CPU cannot run AVX2")
    show = "from fastmpl._kernels.jit.target import TARGET; print(TARGET.name)"
    assert python("-c", show, **variables) == target
    if target == "avx512" and binding.get_host_cpu_features().get("avx512bw"):
        return  # The other tests run this one.
    names = "test_product.py", "test_pipeline.py", "test_number_types.py"
    files = [str(TESTS / "kernels" / name) for name in names]
    chosen = ["-k", "compiled and not first_level", "-p", "no:cacheprovider"]
    variables = variables | {"_FASTMPL_TARGET": target}  # The extension's passes follow this.
    assert " passed" in python("-m", "pytest", "-q", *chosen, *files, **variables)


def test_import_loads_no_heavy_package():
    heavy = "z3 matplotlib pyarrow dask distributed numba scipy pandas loky"
    code = (
        f"import sys; from fastmpl import *; print(sorted({set(heavy.split())} & set(sys.modules)))"
    )
    assert python("-c", code) == "[]"


def test_a_small_job_does_not_load_the_compiler():
    code = (
        "import sys, fastmpl as m; r = m.transient([[2, 8, m.EPS], [10, 5, m.EPS], [3, m.EPS, 9]]);"
        "print(r.transient, len(r.witness), 'numba' in sys.modules)"
    )
    assert python("-c", code, FASTMPL_KERNELS="auto") == "2 3 False"


def test_a_loop_of_small_calls_comes_to_use_the_compiled_kernels():
    code = (
        "import sys, numpy as np, fastmpl as m; A = np.ones((40, 40), 'f'); seen = set()\n"
        "for _ in range(2000): seen.add((m.matmul(A, A)[0, 0].item(), 'numba' in sys.modules))\n"
        "print(sorted(seen))"
    )
    assert python("-c", code) == "[(2.0, False), (2.0, True)]"


def test_a_time_limit_is_not_spent_on_compiling():
    code = (
        "import sys, fastmpl as m; A = m.random_irreducible(300, 300, 1, seed=0)[0];"
        "print(m.transient(A, timeout=600).status, 'numba' in sys.modules)"
    )
    assert python("-c", code) == "finite False"


def test_with_the_compiler_switched_off():
    assert python("-c", PRODUCT, NUMBA_DISABLE_JIT="1") == "2.0"


def test_a_damaged_cache_is_survived_and_mended(tmp_path):
    assert python("-c", PRODUCT, NUMBA_CACHE_DIR=str(tmp_path)) == "2.0"
    code = max(tmp_path.rglob("*.nbc"), key=lambda path: path.stat().st_size)
    whole = code.read_bytes()
    for damaged in whole[: len(whole) // 2], whole[:4096] + bytes(4096) + whole[8192:]:
        code.write_bytes(damaged)
        assert python("-c", PRODUCT, NUMBA_CACHE_DIR=str(tmp_path)) == "2.0"
        assert code.stat().st_size > 0.9 * len(whole)
        assert bytes(4096) not in code.read_bytes()


def test_an_install_with_no_writable_cache_folder(tmp_path):
    # A file in the place of each folder stops every user, root too.
    package = tmp_path / "fastmpl"
    for part in fastmpl.__path__:
        shutil.copytree(
            part, package, ignore=shutil.ignore_patterns("__pycache__"), dirs_exist_ok=True
        )
    shutil.copy(_native.__file__, package / "_kernels")
    blocker = package / "_kernels" / "jit" / "__pycache__"
    blocker.touch()
    # Without `site`, an editable install cannot redirect the import to the checkout.
    variables = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(blocker))
    path = os.pathsep.join([str(tmp_path), *sys.path])
    output = python("-S", "-c", PRODUCT + "; print(m.__file__)", PYTHONPATH=path, **variables)
    assert output.split() == ["2.0", str(package / "__init__.py")]
