"""The papers' formulas as the peers compute them. `xp` is NumPy, jax.numpy or anything with a `cbrt`."""

from types import ModuleType
from typing import Any, TypeAlias

Maths: TypeAlias = ModuleType
Values: TypeAlias = Any  # floats, or arrays of NumPy or JAX

TOLERANCE = 1e-7  # of a Newton step: what is left after it is about its square


def drain(xp: Maths, zeta: Values, A: Values, V_tr: Values) -> tuple[Values, Values, Values]:
    """V_inf, V_end and z_start."""
    x_k, cube = 0.5 / A, V_tr * V_tr * V_tr
    W = xp.cbrt(3 * x_k / zeta + cube)
    span = x_k + zeta * (cube / 3)
    inverse_b = W / (W + 0.5 * span)
    return W, 0.5 * span * inverse_b * (1 + inverse_b), inverse_b * inverse_b * inverse_b


def limit_guess(xp: Maths, zeta: Values, x_k: Values) -> Values:
    """The same first guess as the kernel's."""
    W = xp.cbrt(3 * x_k / zeta)
    y = W / (W + 0.5 * x_k)
    s = 1 - y * y
    t = x_k * s * s
    fitted = t * (25.74 + s * (84.2 * s - 67.86) + t * (16.67 + y * (7.657 + 30.13 * y)))
    s = s / xp.sqrt(xp.sqrt(xp.sqrt(1 - 2.087 * s * s * s + fitted)))
    return W * s * (1 + 0.42 * s * s * s)


def limit_residual(xp: Maths, V: Values, zeta: Values, x_k: Values) -> Values:
    """Eq. 19, left side minus right side."""
    cube = V * V * V
    delta, W = zeta * cube / 3, xp.cbrt(3 * x_k / zeta + cube)
    a, b = 1 + delta, 1 + (x_k + delta) / (2 * W)
    return V - W * (1 / (a * a) - 1 / (b * b))


def limit_step(xp: Maths, V: Values, zeta: Values, x_k: Values, W3_no_transit: Values) -> Values:
    """Newton's step on eq. 19, with its exact slope."""
    square = V * V
    cube, delta_slope = square * V, zeta * square
    W3 = W3_no_transit + cube
    W, delta = xp.cbrt(W3), delta_slope * V * (1 / 3)
    inverse_a, inverse_b = 1 / (1 + delta), W / (W + 0.5 * (x_k + delta))
    a2, b2 = inverse_a * inverse_a, inverse_b * inverse_b
    right = W * (a2 - b2)
    slope = 1 - right * square / W3 + delta_slope * (2 * W * a2 * inverse_a - (2 / 3) * b2 * inverse_b)
    return (V - right) / slope


def start_head_guess(xp: Maths, zeta: Values, A: Values) -> Values:
    """The kernel's first guess of the exact z_start, without transit."""
    x_k = 0.5 / A
    cubed = zeta * x_k * x_k / 3
    span = xp.cbrt(cubed)
    friction = cubed * (1 + span * (0.4611 + 0.07437 * span)) / (2 + span * (0.2671 + 1.6406 * span))
    return 1 / (1 + friction + x_k * x_k * (1.216 + 0.405 * x_k) / (1.216 + x_k))


def pipe_margin(
    xp: Maths,
    diameter: Values,
    length: Values,
    head_end: Values,
    resistance: Values,
    friction_factor: Values,
    load: Values,
) -> Values:
    """By `paper`, without transit; `load` is q_m times E."""
    zeta = friction_factor * length / diameter
    x_k = length * xp.sqrt(head_end / 9.81) / (0.25 * xp.pi * diameter * diameter * resistance)
    b = 1 + 0.5 * xp.cbrt(x_k * x_k * zeta / 3)
    return head_end / (b * b * b * load * resistance)
