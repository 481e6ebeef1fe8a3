"""The product in bfloat16, against numpy's."""

import numpy as np
import pytest

from smallvoice.base import bfloat


@pytest.mark.parametrize(("rows", "depth", "columns"), [(1, 2, 1), (6, 8, 64), (13, 34, 130), (7, 5, 3), (70, 200, 63)])
@pytest.mark.parametrize("orders", ["CC", "FC", "CF"])
def test_small_whole_numbers_are_multiplied_exactly_in_any_shape_and_order(rows, depth, columns, orders, rng):
    shapes = (rows, depth), (depth, columns)
    left, right = (rng.integers(-99, 99, s).astype(np.float32, order=o) for s, o in zip(shapes, orders, strict=True))
    np.testing.assert_allclose(bfloat.product(left, right), left @ right, atol=0.01)
    np.testing.assert_allclose(bfloat.product(left[::2], right[:, ::2]), left[::2] @ right[:, ::2], atol=0.01)


@pytest.mark.skipif(not bfloat.is_supported(), reason="the processor has no AVX-512 BF16")
def test_the_factors_are_rounded_to_the_nearest_of_8_bits(rng):
    numbers = rng.uniform(1, 2, (50, 2)).astype(np.float32) * [1, -1]
    rounded = bfloat.product(numbers.astype(np.float32), np.eye(2, dtype=np.float32))
    np.testing.assert_allclose(rounded, np.round(numbers * 128) / 128, atol=1e-6)
