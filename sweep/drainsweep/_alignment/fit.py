"""Fits three Chebyshev curves, so that the points of u, v and w(u, v) lie on one line.

The parameters u, v and w run from -1 to 1. The ends of the two input curves are pinned to the corners
of the unit square, which takes up the eight degrees of freedom of a projective map.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev
from scipy.optimize import least_squares

from .scales import Floats, cross

Curves = list[Floats]  # the coefficients of the curves of u, v and w, each of shape (degree + 1, 2)
_PIN = 10.0  # the weight that holds the ends in place
_RULER_SLIP = 2e-4  # of the chart's height. Counting it keeps a ruler from grazing the answer's scale.
_STIFFNESS = 2e-4  # against bends that buy no accuracy
_STATIONS = np.linspace(-1.03, 1.03, 13)  # along the answer's scale, where a second crossing is looked for
_MOST_STEPS = 150


@dataclass(frozen=True)
class Samples:
    """The points to fit. An error of 1 in `w` is a reading error of `error_per_unit`."""

    u: Floats
    v: Floats
    w: Floats
    error_per_unit: float

    def bases(self, degrees: list[int]) -> list[Floats]:
        parameters = (self.u, self.v, self.w)
        return [np.asarray(chebyshev.chebvander(t, n)) for t, n in zip(parameters, degrees, strict=True)]


def parallel_curves(samples: Samples, degrees: list[int]) -> Curves:
    """The classic chart of three upright lines, for f(u) + g(v) = h(w). It is a linear problem."""
    of_u, of_v, of_w = samples.bases(degrees)
    # h is w plus higher terms, which are held back a little so that h keeps rising.
    terms = np.column_stack([of_u, of_v[:, 1:], -of_w[:, 2:]])
    damping = np.diag(
        [0.0] * (terms.shape[1] - degrees[2] + 1) + [1e-4 * len(terms) ** 0.5] * (degrees[2] - 1)
    )
    wanted = np.concatenate([samples.w, np.zeros(len(damping))])
    found = np.linalg.lstsq(np.vstack([terms, damping]), wanted)[0]
    f, g, h = np.split(found, np.cumsum([degrees[0] + 1, degrees[1]]))
    g, h = np.concatenate([[0], g]), np.concatenate([[0, 1], h])
    (f_low, f_span), (g_low, g_span) = _extent(f), _extent(g)
    span = f_span + g_span
    return [
        _upright(0, f, f_low, f_span),
        _upright(1, g, g_low, g_span),
        _upright(g_span / span, h, f_low + g_low, span),
    ]


def _extent(series: Floats) -> tuple[float, float]:
    values = chebyshev.chebval(np.linspace(-1, 1, 50), series)
    return float(values.min()), max(float(np.ptp(values)), 1e-9)


def _upright(across: float, series: Floats, low: float, span: float) -> Floats:
    curve = np.column_stack([np.zeros_like(series), series / span])
    curve[0] += across, -low / span
    return curve


def bent_curves(samples: Samples, start: Curves, degrees: list[int]) -> Curves:
    """Bend the curves until the reading errors, to first order, have the least sum of squares."""
    start = [
        np.pad(curve, ((0, n + 1 - len(curve)), (0, 0))) for curve, n in zip(start, degrees, strict=True)
    ]
    bases = samples.bases(degrees)
    slope_basis = chebyshev.chebvander(samples.w, degrees[2] - 1) @ chebyshev.chebder(np.eye(degrees[2] + 1))
    station_basis = chebyshev.chebvander(_STATIONS, degrees[2])
    weight = samples.error_per_unit / np.sqrt(samples.w.size)
    pinned = _ends(start)
    orders = np.concatenate([np.arange(len(curve)) for curve in start])[:, None]

    def unpacked(flat: Floats) -> Curves:
        return np.split(flat.reshape(-1, 2), np.cumsum([len(curve) for curve in start[:2]]))

    def residuals(flat: Floats) -> Floats:
        curves = unpacked(flat)
        first, second, answer = (basis @ curve for basis, curve in zip(bases, curves, strict=True))
        ruler = second - first
        rate = cross(ruler, slope_basis @ curves[2])
        misread = cross(ruler, answer - first) / rate
        slip = _RULER_SLIP * np.hypot(*ruler.T) / rate
        bends = _STIFFNESS * orders * flat.reshape(-1, 2)
        recrossed = _recrossing(first[::7], ruler[::7], samples.w[::7], station_basis @ curves[2])
        moved = _PIN * (_ends(curves) - pinned)
        return np.concatenate([weight * misread, weight * slip, recrossed, moved, bends.ravel()])

    with np.errstate(all="ignore"):
        flat = np.concatenate(start).ravel()
        if not np.isfinite(residuals(flat)).all():
            return start
        return unpacked(least_squares(residuals, flat, ftol=1e-4, max_nfev=_MOST_STEPS).x)


def _recrossing(first: Floats, ruler: Floats, w: Floats, stations: Floats) -> Floats:
    """Zero while the answer's scale keeps above each ruler past its crossing, and below it before."""
    above = cross(ruler[:, None], stations - first[:, None]) / np.hypot(*ruler.T)[:, None]
    ahead = _STATIONS - w[:, None]
    clearance = above * np.sign(ahead) - 0.02 * np.abs(ahead)
    return np.ravel(0.3 * np.minimum(clearance, 0))


def _ends(curves: Curves) -> Floats:
    """A Chebyshev series is the sum of its terms at 1, and their alternating sum at -1."""
    ends = [(curve.sum(axis=0), curve[::2].sum(axis=0) - curve[1::2].sum(axis=0)) for curve in curves[:2]]
    return np.ravel(ends)
