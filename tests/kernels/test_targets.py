"""Each vector width in turn, and the ways in which compiling can go wrong or be avoided."""

import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import psutil
import pytest
from llvmlite import binding

import fastmpl
from fastmpl._kernels import _int128, tiers

TESTS = Path(__file__).parents[1]
PRODUCT = "import numpy as np, fastmpl as m; print(m.matmul(*np.ones((2, 30, 30)))[0, 0])"


def python(*arguments, **variables):
    done = subprocess.run(
        [sys.executable, *arguments], env=os.environ | variables, capture_output=True, text=True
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
    files = [str(TESTS / "kernels" / name) for name in ("test_product.py", "test_stack_loop.py")]
    chosen = ["-k", "(compiled or loop) and not numpy and not wide", "-p", "no:cacheprovider"]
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


def test_random_floats_do_not_compile_a_loop_that_cannot_read_them(monkeypatch):
    monkeypatch.setattr(tiers, "loaded", {})
    monkeypatch.setenv("FASTMPL_KERNELS", "compiled")
    assert fastmpl.transient(np.random.default_rng(0).random((4, 4))).status == "finite"
    assert "stack" not in tiers.loaded


def test_a_damaged_cache_is_survived_and_mended(tmp_path):
    assert python("-c", PRODUCT, NUMBA_CACHE_DIR=str(tmp_path)) == "2.0"
    (code,) = tmp_path.rglob("*.nbc")
    size = code.stat().st_size
    code.write_bytes(code.read_bytes()[: size // 2])
    assert python("-c", PRODUCT, NUMBA_CACHE_DIR=str(tmp_path)) == "2.0"
    assert max(path.stat().st_size for path in tmp_path.rglob("*.nbc")) > 0.9 * size


@pytest.mark.parametrize("python_path", [sys.executable, "/no/such/python"])
def test_a_shared_warm_up_needs_no_second_process_and_leaves_none(monkeypatch, python_path):
    before = set(psutil.Process().children())
    monkeypatch.setattr(sys, "executable", python_path)
    monkeypatch.setattr(tiers, "loaded", {})
    monkeypatch.setenv("FASTMPL_KERNELS", "auto")
    tiers.warm_up_on_two_cores()
    assert set(tiers.loaded) == {"stack", "draws"}
    assert set(psutil.Process().children()) <= before


def test_an_install_with_no_writable_cache_folder(tmp_path):
    # A file in the place of each folder stops every user, root too.
    package = tmp_path / "fastmpl"
    for part in fastmpl.__path__:
        shutil.copytree(
            part, package, ignore=shutil.ignore_patterns("__pycache__"), dirs_exist_ok=True
        )
    shutil.copy(_int128.__file__, package / "_kernels")
    blocker = package / "_kernels" / "jit" / "__pycache__"
    blocker.touch()
    # Without `site`, an editable install cannot redirect the import to the checkout.
    variables = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(blocker))
    path = os.pathsep.join([str(tmp_path), *sys.path])
    output = python("-S", "-c", PRODUCT + "; print(m.__file__)", PYTHONPATH=path, **variables)
    assert output.split() == ["2.0", str(package / "__init__.py")]
