"""The linear algebra against numpy's, on every layout that an array can have."""

import threading
import time

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from krigbox.engine.support import linear, parallel
from krigbox.engine.support.whitening import SingularError, Whitener

LAYOUTS = {
    "rows": lambda a: a,
    "columns": lambda a: np.ascontiguousarray(a.swapaxes(-1, -2)).swapaxes(-1, -2),
    "part": lambda a: np.concatenate([a, a], axis=-1)[..., : a.shape[-1]],
    "every other": lambda a: np.repeat(a, 2, axis=-1)[..., ::2],
    "backwards": lambda a: a[..., ::-1, ::-1],
    "repeated row": lambda a: np.broadcast_to(a[..., :1, :], a.shape),
    "repeated column": lambda a: np.broadcast_to(a[..., :1], a.shape),
    "whole numbers": lambda a: (10 * a).astype(np.int32),
}
layouts = st.sampled_from(sorted(LAYOUTS))
sizes = st.sampled_from([1, 2, 70, 90])
STACKS = [((), ()), ((3,), (3,)), ((3,), ()), ((1,), (3,)), ((2, 1), (3,)), ((0,), ())]


@pytest.mark.parametrize("stacks", STACKS)
@given(sizes, st.sampled_from([0, 1, 80, 5001]), sizes, layouts, layouts)
def test_products(stacks, rows, depth, columns, first, second):
    rng, rows = np.random.default_rng(0), rows if depth < 100 else min(rows, 2)
    left = LAYOUTS[first](rng.random((*stacks[0], rows, depth)))
    right = LAYOUTS[second](rng.random((*stacks[1], depth, columns)))
    assert_allclose(linear.product(left, right), left @ right, 1e-12)
    if not stacks[0]:
        assert_allclose(linear.product(left[0], right), left[0] @ right, 1e-12)
    if not stacks[1]:
        assert_allclose(linear.product(left, right[:, 0]), left @ right[:, 0], 1e-12)


def test_shapes_that_do_not_match_never_reach_fortran():
    with pytest.raises(ValueError, match="match"):
        linear.product(np.ones((90, 90)), np.ones((80, 90)))
    with pytest.raises(ValueError, match="match"):
        Whitener(np.eye(90)[None], np.ones((1, 80, 90)))


def positive_definite(*shape):
    roots = np.random.default_rng(0).standard_normal((*shape, 5))
    return np.einsum("...ik,...jk->...ij", roots, roots) + np.eye(shape[-1])


@pytest.mark.parametrize(
    "shape", [(1, 1), (3, 40), (70, 9), (70, 30), (2, 200), (1, 200), (1, 1300)]
)
def test_whitening(shape):
    matrices = positive_definite(*shape)
    inverse, narrow = np.linalg.inv(np.linalg.cholesky(matrices)), matrices[..., :3]
    whitener = Whitener(matrices.copy(), narrow.copy())
    assert_allclose(whitener.white, inverse @ narrow, atol=1e-10)
    assert_allclose(whitener.matrices(), inverse, atol=1e-10)
    assert_allclose(whitener.diagonal(), linear.diagonals(inverse))
    for right in (narrow, matrices[..., :20]):
        assert_allclose(whitener.times(right.copy()), inverse @ right, atol=1e-10)
        turned = linear.transposed(inverse) @ right
        assert_allclose(whitener.times(right.copy(), turned=True), turned, atol=1e-10)


def test_an_orthonormal_basis_leaves_out_a_dependent_column():
    columns = np.random.default_rng(0).random((2, 30, 4)) + 1000
    columns[1, :, 2] = columns[1, :, 0] - 3 * columns[1, :, 1]
    basis, mixes = linear.orthonormal(columns)
    assert_allclose(
        linear.transposed(basis) @ basis, [np.eye(4), np.diag([1, 1, 0, 1])], atol=1e-12
    )
    assert_allclose(columns @ mixes, basis, atol=1e-9)


@pytest.mark.parametrize("fault", [-1.0, np.nan])
@pytest.mark.parametrize("shape", [(4, 30), (70, 30), (70, 10)])
def test_one_bad_matrix_in_a_stack_is_named(shape, fault):
    matrices = positive_definite(*shape)
    matrices[2, 9, 9] = fault
    with pytest.raises(SingularError) as error:
        Whitener(matrices, np.ones((*shape, 1)))
    assert np.flatnonzero(error.value.failed).tolist() == [2]


def test_other_threads_run_during_a_product(monkeypatch):
    matrix, call, ticks = np.ones((1500, 1500)), linear.call, []

    def watched(*arguments):
        ticks.clear()
        call(*arguments)
        during.append(len(ticks))

    monkeypatch.setattr(linear, "call", watched)
    during, worker = [], threading.Thread(target=linear.product, args=(matrix, matrix))
    with parallel.serial_blas:
        worker.start()
        while worker.is_alive():
            ticks.append(time.sleep(0))
    assert during[0] > 10


@pytest.mark.parametrize(
    ("built_on", "held", "system", "settings", "free"),
    [
        ("scipy-openblas", {"openblas"}, "win32", {}, False),
        ("blas", set(), "linux", {}, False),
        ("blas", {"openblas"}, "darwin", {}, False),
        ("Accelerate", set(), "darwin", {}, True),
        ("Accelerate", {"openblas", "openmp"}, "darwin", {}, True),
        ("", {"openmp"}, "darwin", {}, True),
        ("Accelerate", set(), "darwin", {"VECLIB_MAXIMUM_THREADS": "1"}, False),
        ("scipy-openblas", set(), "win32", {}, True),
        ("", None, "linux", {}, True),
    ],
)
def test_which_blas_has_threads_that_cannot_be_limited(built_on, held, system, settings, free):
    assert parallel.runs_free(built_on, held, system, settings) == free


def test_beside_such_a_blas_the_engine_takes_one_thread(monkeypatch):
    monkeypatch.setattr(parallel, "_blas_runs_free", lambda: True)
    with parallel.use_threads(4):
        assert parallel.thread_count() == 1
