"""The core's matrix products and solutions, against NumPy's on the full matrices."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

import ohmstrata as oh
from ohmstrata import _core
from ohmstrata.forward._matrices import folded, invert_blocks, narrow_times, weigh_terms
from ohmstrata.inverse._banded import BandedMatrix, Factored
from ohmstrata.inverse._dense import DenseMatrix
from ohmstrata.inverse._rows import Bordered


def ragged_rows(rng, rows, columns, width):
    """In no order, with repeated columns and empty rows."""
    counts = rng.integers(0, 2 * width, rows)
    first = rng.integers(0, columns - width + 1, rows).repeat(counts)
    entries = rng.normal(size=first.size), first + rng.integers(0, width, first.size)
    return sparse.csr_array((*entries, np.r_[0, counts.cumsum()]), shape=(rows, columns))


@pytest.mark.usefixtures("restore_runtime")
@pytest.mark.parametrize("level", _core.simd_levels())
@pytest.mark.parametrize("shared", [0, 2, 19])
@pytest.mark.parametrize("width", [1, 2, 3, 6, 7, 20, 30, 33, 90, 150])
def test_normal_equations(width, shared, level):
    _core.set_simd_level(level)
    rng = np.random.default_rng(width)
    jacobian = Bordered(ragged_rows(rng, 900, 150, width), rng.normal(size=(900, shared)))
    weight, vector = rng.random((1, 900)), rng.normal(size=(1, 150 + shared))
    rows = np.c_[jacobian.local.toarray(), jacobian.shared]
    full = rows.T * weight @ rows + np.eye(150 + shared)
    matrix = BandedMatrix.gram(jacobian, weight).plus_diagonal(np.ones_like(vector))
    assert_allclose(matrix.dense()[0], full, atol=1e-11)
    assert_allclose(matrix.times(vector), vector @ full, atol=1e-10)
    assert_allclose(matrix.solve(vector) @ full, vector, atol=1e-10)
    assert_allclose(Factored(matrix).solve(vector[0]) @ full, vector[0], atol=1e-9)
    inverse = matrix.inverse()
    known = BandedMatrix(*(np.ones_like(part) for part in vars(inverse).values())).dense()[0]
    assert_allclose(inverse.dense()[0], known * np.linalg.inv(full), atol=1e-11)
    indefinite = matrix.plus_diagonal(np.full_like(vector, -1e3))
    assert np.isnan(indefinite.solve(vector)).all()
    assert np.isnan(Factored(indefinite).solve(vector[0])).all()
    assert np.isnan(indefinite.inverse().diagonal()).all()


@pytest.mark.usefixtures("restore_runtime")
@pytest.mark.parametrize("level", _core.simd_levels())
def test_normal_matrix_is_the_same_on_any_threads(level):
    rng = np.random.default_rng(0)
    rows, weight = ragged_rows(rng, 8000, 400, 100), rng.random((1, 8000))
    _core.set_simd_level(level)
    found = []
    for count in (1, 3):
        oh.set_threads(count)
        found.append(BandedMatrix.gram(Bordered(rows, np.zeros((8000, 0))), weight).dense()[0])
    assert_array_equal(*found)
    assert_allclose(found[0], rows.toarray().T * weight @ rows.toarray(), atol=1e-10)


def test_narrow_product_is_the_product():
    rng = np.random.default_rng(0)
    full = sparse.csr_array(np.triu(np.tril(rng.normal(size=(50, 60)), 8)))
    rows = sparse.vstack([ragged_rows(rng, 50, 60, 9), full], "csr")
    narrow = ragged_rows(rng, 300, 100, 3)
    narrow.data[::7] = 0
    product = narrow_times(narrow, [rows[:30], rows[30:]])
    assert_allclose(product.toarray(), (narrow @ rows).toarray(), atol=1e-14)


def test_folded_columns_are_sums_of_columns():
    rng = np.random.default_rng(0)
    rows, target = ragged_rows(rng, 200, 60, 9), np.arange(60) // 2
    target[::5] = -1
    factor = rng.normal(size=60)
    expected = rows @ (factor[:, None] * (target[:, None] == np.arange(30)))
    assert_allclose(folded(rows, target, factor, 30).toarray(), expected, atol=1e-14)


@pytest.mark.parametrize("order", [1, 3, 9, 20])
def test_one_bad_matrix_spoils_no_other(order):
    rng = np.random.default_rng(order)
    root, right = rng.normal(size=(120, order + 3, order)), rng.normal(size=(120, order))
    values = root.swapaxes(1, 2) @ root
    values[0], values[1] = 0, -values[1]
    solved = DenseMatrix(values).solve(right)
    assert np.isnan(solved[0]).all()
    assert_allclose(np.einsum("bij,bj->bi", values, solved)[1:], right[1:], atol=1e-9)
    assert_allclose(DenseMatrix(values).inverse().values[2:], np.linalg.inv(values[2:]), atol=1e-9)


@pytest.mark.parametrize("column", [-1, 40])
def test_jacobian_with_a_column_out_of_range_is_refused(column):
    jacobian = sparse.eye_array(40, format="csr")
    jacobian.indices[-1] = column
    with pytest.raises(oh.InputError, match="beyond its columns"):
        BandedMatrix.gram(Bordered(jacobian, np.zeros((40, 0))), np.ones((1, 40)))


def test_blocks_of_a_band_are_inverted_also_past_its_ends():
    rng = np.random.default_rng(4)
    jacobian = Bordered(ragged_rows(rng, 300, 30, 7), np.zeros((300, 0)))
    matrix, padded = BandedMatrix.gram(jacobian, np.ones((1, 300))), np.eye(40)
    padded[5:35, 5:35] = matrix.dense()[0]
    firsts = np.arange(-5, 31)
    expected = [np.linalg.inv(padded[k : k + 5, k : k + 5]) for k in firsts + 5]
    assert_allclose(invert_blocks(matrix.band, firsts, 5), expected, atol=1e-12)


def test_terms_are_weighed_as_the_whole_quadratic_would_be():
    rng = np.random.default_rng(5)
    roots, mean, rows = (
        rng.normal(size=(4, 40, 11)),
        rng.normal(size=(4, 11)),
        rng.normal(size=(6, 11)),
    )
    precision, index = roots.swapaxes(1, 2) @ roots, rng.integers(0, 6, (3, 4, 5))
    weight, target = rng.uniform(-0.1, 2, index.shape), rng.normal(size=index.shape)
    found = weigh_terms(precision, mean, rows, index, weight, target, 7)
    for option, group in np.ndindex(3, 4):
        own, w, t = rows[index[option, group]], weight[option, group], target[option, group]
        matrix = precision[group] + own.T * w @ own
        best = np.linalg.solve(matrix, precision[group] @ mean[group] + own.T @ (w * t))
        step = best - mean[group]
        least = step @ precision[group] @ step + w @ (own @ best - t) ** 2
        expected = least + np.linalg.slogdet(matrix)[1], best[7], np.linalg.inv(matrix)[7, 7]
        assert_allclose(found[option, group], expected, rtol=1e-10)
    with pytest.raises(oh.InputError, match="row that is not there"):
        weigh_terms(precision, mean, rows, index + 1, weight, target, 7)
