"""Sobol's design, and the estimators of Saltelli et al. (2010), doi:10.1016/j.cpc.2009.09.018."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri
from scipy.stats import qmc

Floats = NDArray[np.float64]


def base_shares(parameters: int, samples: int, seed: int) -> Floats:
    """Shares in (0, 1), by parameter, matrix (A and B) and sample."""
    points = qmc.Sobol(2 * parameters, bits=30, rng=seed).random_base2(samples.bit_length() - 1).T
    points += 2.0**-31  # the middle of its cell: a share of exactly 0 has no normal quantile
    return np.stack([points[:parameters], points[parameters:]], axis=1)


def design(base: Floats) -> Floats:
    """From the matrices A and B to all of them: A, B, then A with each column of B."""
    matrices = np.repeat(base[:, :1], len(base) + 2, axis=1)
    matrices[:, 1] = base[:, 1]
    for column in range(len(base)):
        matrices[column, 2 + column] = base[column, 1]
    return matrices


@dataclass
class Indices:
    """By case and parameter. `*_error` is half the width of the confidence interval."""

    first_order: Floats
    first_order_error: Floats
    total_order: Floats
    total_order_error: Floats
    constant: NDArray[np.bool_]


def sobol_indices(values: Floats, confidence: float) -> Indices:
    """`values` is by case, matrix and sample. A NaN makes its case's indices NaN, never zero.

    Each index is a ratio of two means, so the delta method gives its interval without resampling.
    Like a bootstrap it takes the samples as independent, which is cautious for Sobol points.
    """
    samples = values.shape[-1]
    mean = values[:, :2].mean(axis=(1, 2))
    a, b = values[:, 0] - mean[:, None], values[:, 1] - mean[:, None]
    spread = 0.5 * (a * a + b * b)
    variance = spread.mean(axis=-1)
    # Variation below the exact solvers' own error is none.
    constant = variance <= (1e-10 * mean) ** 2
    variance = np.where(constant, np.nan, variance)[:, None]
    spread_squared = np.vecdot(spread, spread)[:, None]

    change = values[:, 2:] - values[:, :1]
    first = np.vecdot(change, b[:, None])
    first_by_spread = np.vecdot(change, (b * spread)[:, None])
    change *= change
    first_squared = np.vecdot(change, (b * b)[:, None])
    total = 0.5 * change.sum(axis=-1)
    total_by_spread = 0.5 * np.vecdot(change, spread[:, None])
    total_squared = 0.25 * np.vecdot(change, change)

    def estimate(terms: Floats, squared: Floats, by_spread: Floats) -> tuple[Floats, Floats]:
        index = terms / samples / variance
        scatter = np.maximum(squared - 2 * index * by_spread + index**2 * spread_squared, 0)
        return index, ndtri(0.5 + confidence / 2) * np.sqrt(scatter) / samples / variance

    return Indices(
        *estimate(first, first_squared, first_by_spread),
        *estimate(total, total_squared, total_by_spread),
        constant,
    )


def quantiles(values: Floats, levels: Floats) -> Floats:
    """By case and level, among the samples of A and B that have a value; linear between ranks."""
    ordered = np.sort(values[:, :2].reshape(len(values), -1), axis=-1)  # NaN goes last
    known = np.count_nonzero(~np.isnan(ordered), axis=-1)[:, None]
    rank = levels * np.maximum(known - 1, 0)
    below, above = (np.take_along_axis(ordered, way(rank).astype(int), -1) for way in (np.floor, np.ceil))
    return np.asarray(below + (above - below) * (rank % 1))


def unranked(total_order: Floats, total_error: Floats, first_error: Floats) -> NDArray[np.bool_]:
    """Cases whose two leading parameters cannot be told apart, or with any interval wider than ±0.15."""
    wide = np.asarray((np.maximum(total_error, first_error) > 0.15).any(axis=-1))
    if total_order.shape[-1] == 1:
        return wide
    order = np.argsort(-total_order, axis=-1)[..., :2]
    leading, errors = np.take_along_axis(total_order, order, -1), np.take_along_axis(total_error, order, -1)
    tied = leading[..., 0] - leading[..., 1] < np.hypot(errors[..., 0], errors[..., 1])
    return np.asarray(tied | wide)
