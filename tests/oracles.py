"""The equations as printed, solved by mpmath and SciPy. Nothing here imports drainsweep."""

import math

import mpmath as mp
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

mp.mp.dps = 40


def published(zeta, A, V_tr):
    zeta, A, V_tr = map(mp.mpf, (zeta, A, V_tr))
    W, delta = mp.cbrt(3 / (2 * zeta * A) + V_tr**3), zeta * V_tr**3 / 3
    return W, delta, 1 + (1 / (2 * A) + delta) / (2 * W)


def drain_paper(zeta, A, V_tr, x):
    W, _, b = published(zeta, A, V_tr)
    c = 1 + (1 - mp.mpf(x)) / (4 * A * W)
    return {"V_inf": W, "V_end": W * (1 - b**-2), "z_start": b**-3, "V": W * (c**-2 - b**-2), "z": c**-3}


def eq19(zeta, A, V, rescaled):
    """Left side minus right side."""
    W, delta, b = published(zeta, A, V)
    return V - W * ((1 + (delta / (2 * W) if rescaled else delta)) ** -2 - b**-2)


def shoot(method, k, V, z, distance=1e12):
    """Integrate until the head is 1, or over `distance`: how far that was, then V and z."""

    def at_outlet(_, y):
        return y[1] - 1

    at_outlet.terminal = True
    momentum = {"friction": 0, "full": 2}[method]
    path = solve_ivp(
        lambda _, y: (y[1], (momentum * y[1] + k * y[0]) * y[0]),
        (0, distance),
        (V, z),
        "DOP853",
        rtol=3e-14,
        atol=1e-25,
        events=at_outlet,
        first_step=1e-9,
    )
    return path.t[-1], *path.y[:, -1]


def drain_exact(method, zeta, A, V_tr, x):
    def head(logit):
        return 1 / (1 + math.exp(-logit))

    def excess(logit):
        return shoot(method, zeta * A, V_tr, head(logit))[0] * 2 * A - 1

    z_start = head(brentq(excess, -45, 30, xtol=1e-13))
    _, V, z = shoot(method, zeta * A, V_tr, z_start, x / (2 * A))
    # A short pipe's head is too flat to locate the outlet, and a long one's too steep to aim at it.
    V_end = shoot(method, zeta * A, V_tr, z_start, 0.5 / A if z_start > 0.5 else 1e12)
    return {"z_start": z_start, "V_end": V_end[1] + (0.5 / A - V_end[0]) * (z_start > 0.5), "V": V, "z": z}


def backflow_limit(method, zeta, A):
    def excess(log_V):
        return shoot(method, zeta * A, math.exp(log_V), 0.0)[0] * 2 * A - 1

    return math.exp(brentq(excess, -16, 3, xtol=1e-14))


def infinite_full(k):
    """V_end of the endless pipe. Going along ln z forgets the start, where V³ = 1.5 z² / k."""

    def slope(log_z, log_V):
        z, V = math.exp(log_z), math.exp(log_V[0])
        return z * z / (V * V * (2 * z + k * V))

    path = solve_ivp(slope, (-60, 0), [(math.log(1.5 / k) - 120) / 3], "DOP853", rtol=1e-13, atol=1e-13)
    return math.exp(path.y[0, -1])


def perforated_integral(zeta, r, x):
    cuts = [0, *(cut for cut in (r * 10**power for power in range(0, 40, 2)) if cut < x), x]
    return mp.quad(lambda s: 1 / mp.sqrt(mp.mpf(r) ** 2 + 2 * s**2 + zeta * s**3 / 3), cuts)


def equivalent_depth(E, barrier_depth, radius):
    y = 2 * mp.pi * barrier_depth / E
    F = mp.fsum(4 * mp.exp(-2 * n * y) / (n * (1 - mp.exp(-2 * n * y))) for n in range(1, int(25 / y) + 5, 2))
    return mp.pi * E / 8 / (mp.log(E / (mp.pi * radius)) + F)
