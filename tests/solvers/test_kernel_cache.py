"""The kernel cache, as separate processes see it."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

import paretoplan
from paretoplan.solvers.compiled.jit import lean_kernel

CALLER = """
from paretoplan.solvers.compiled.jit import kernel
from paretoplan.solvers.nested import step

@kernel
def call():
    return step()
"""
CALLEE = """
from paretoplan.solvers.compiled.jit import kernel

@kernel
def step():
    return {}
"""
SCRIPT = """
from paretoplan.solvers.caller import call
from paretoplan.solvers.compiled.clock import COMPILER
print(call(), "compiled" if COMPILER.compilations else "loaded")
"""
# Permissions do not bind root, so a read-only file system is played by refusing each write as it would.
READ_ONLY = """
import errno, os, sys
def refuse(event, arguments):
    if event == "os.mkdir" or (event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)):
        raise OSError(errno.EROFS, "Read-only file system")
import numba, filelock
sys.addaudithook(refuse)
"""


@pytest.fixture
def package(tmp_path):
    """A small package with the real `compiled/`, and a kernel that calls another through a package's `__init__`."""
    solvers = tmp_path / "site" / "paretoplan" / "solvers"
    shutil.copytree(Path(paretoplan.__file__).parent / "solvers" / "compiled", solvers / "compiled")
    (solvers / "nested").mkdir()
    for folder in (solvers, solvers.parent):
        (folder / "__init__.py").touch()
    (solvers / "caller.py").write_text(CALLER)
    (solvers / "nested" / "__init__.py").write_text("from paretoplan.solvers.nested.callee import step\n")
    (solvers / "nested" / "callee.py").write_text(CALLEE.format(1))
    return solvers


def call(site, cache, prelude=""):
    env = os.environ | {"PARETOPLAN_CACHE_DIR": str(cache), "PYTHONPATH": str(site)}
    return subprocess.check_output([sys.executable, "-B", "-c", prelude + SCRIPT], env=env, text=True).split()


def test_changing_a_callee_in_another_file_recompiles_its_caller(package, tmp_path):
    site, cache = tmp_path / "site", tmp_path / "cache"
    assert [call(site, cache), call(site, cache)] == [["1", "compiled"], ["1", "loaded"]]
    (package / "nested" / "callee.py").write_text(CALLEE.format(2))
    assert call(site, cache) == ["2", "compiled"]


def test_a_copied_read_only_cache_is_read_and_what_it_lacks_is_compiled_in_memory(package, tmp_path):
    call(tmp_path / "site", tmp_path / "cache")
    site = shutil.copytree(tmp_path / "site", tmp_path / "elsewhere", copy_function=shutil.copy)
    assert call(site, tmp_path / "cache", READ_ONLY) == ["1", "loaded"]
    assert call(site, tmp_path / "absent", READ_ONLY) == ["1", "compiled"]


class Inner(NamedTuple):
    weights: np.ndarray
    offset: int


class Outer(NamedTuple):
    inner: Inner
    values: np.ndarray


@lean_kernel
def weighted(inner, value, position):
    return inner.weights[position] * value + inner.offset


@lean_kernel
def weigh_in_place(outer):
    for position in range(len(outer.values)):
        outer.values[position] = weighted(outer.inner, outer.values[position], position)
    return weighted(Inner(outer.values, 1), 1, 0)


def test_a_callee_borrows_given_and_new_tuples_and_compiles_once_for_any_constants():
    outer = Outer(Inner(np.array([2, 3]), 100), np.array([10, 20]))
    assert (weigh_in_place(outer), outer.values.tolist()) == (121, [120, 160])
    assert (len(weighted.signatures), weighted(outer.inner, 5, 1)) == (0, 115)
    assert len(weighted._callee.signatures) <= 1
