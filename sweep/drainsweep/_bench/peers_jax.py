"""JAX, and diffrax under `vmap`, in float64 on the CPU."""

import jax
import jax.numpy as jnp
import numpy as np

from . import formulas
from .formulas import Values
from .peers_numpy import in_blocks
from .problems import Answer, Arrays, Floats, Solver

jax.config.update("jax_enable_x64", True)
jax.config.update("jax_platforms", "cpu")
_BATCH = 512  # under vmap, a batch takes as many steps as its slowest point


def drain(_threads: int) -> Solver:
    """XLA fuses the formula and spreads it over the cores itself."""
    compiled = jax.jit(lambda *inputs: formulas.drain(jnp, *inputs))

    def solve(inputs: Arrays) -> Answer:
        return Answer(tuple(map(np.asarray, compiled(*inputs.values()))))

    return solve


def transit_limit(threads: int) -> Solver:
    def newton(zeta: Values, A: Values) -> Values:
        x_k = 0.5 / A

        def advance(state: Values) -> Values:
            V = state[0] - formulas.limit_step(jnp, state[0], zeta, x_k, 3 * x_k / zeta)
            return V, jnp.abs(state[0] / V - 1).max(), state[2] + 1

        start = (formulas.limit_guess(jnp, zeta, x_k), jnp.inf, 0)
        return jax.lax.while_loop(
            lambda state: (state[1] > formulas.TOLERANCE) & (state[2] < 50), advance, start
        )

    compiled = jax.jit(newton)

    def block(zeta: Values, A: Values) -> Answer:
        V, _, count = compiled(zeta, A)
        return Answer((np.asarray(V),), int(count))

    return in_blocks(threads, 1, block, 2**17)


def bracketed_limit(threads: int) -> Solver:
    """Newton's method with JAX's own derivative. It bisects where a step would not halve the one before."""

    def newton(zeta: Values, A: Values) -> Values:
        x_k = jnp.broadcast_to(0.5 / A, (zeta * A).shape)

        def residual(V: Values) -> Values:
            return formulas.limit_residual(jnp, V, zeta, x_k)

        def advance(state: Values) -> Values:
            V, low, high, last_move, _, count = state
            value, slope = jax.jvp(residual, (V,), (jnp.ones_like(V),))
            low, high = jnp.where(value < 0, V, low), jnp.where(value < 0, high, V)
            step = value / slope
            settled = jnp.abs(step) < formulas.TOLERANCE * V
            gains = (V - step > low) & (V - step < high) & (jnp.abs(step) < 0.5 * last_move)
            moved = jnp.where(settled | gains, V - step, 0.5 * (low + high))
            return moved, low, high, jnp.abs(moved - V), settled.all(), count + 1

        start = (0 * x_k, 0 * x_k, x_k, 2 * x_k, False, 0)
        return jax.lax.while_loop(lambda state: ~state[4] & (state[5] < 99), advance, start)

    compiled = jax.jit(newton)

    def block(zeta: Floats, A: Floats) -> Answer:
        V, *_, count = compiled(zeta, A)
        return Answer((np.asarray(V),), int(count))

    return in_blocks(threads, 1, block, 2**17)


def drain_diffrax(threads: int) -> Solver:
    """Shooting with Dopri8, and the kernel's own first guess and Newton's method on z^(−1/3)."""
    import diffrax

    def slopes(_: Values, y: Values, k: Values) -> Values:
        V, z, dV, dz = y
        V = jnp.minimum(V, 3.0)  # an overshoot must not reach the pole; solutions have V below 1
        return z, (2 * z + k * V) * V, dz, 2 * (z + k * V) * dV + 2 * V * dz

    def solve(zeta: Values, A: Values, V_tr: Values) -> Values:
        def advance(state: Values) -> Values:
            z_start = state[0]
            path = diffrax.diffeqsolve(
                diffrax.ODETerm(slopes), diffrax.Dopri8(), 0.0, 0.5 / A, None,
                (V_tr, z_start, 0.0, 1.0), zeta * A,
                stepsize_controller=diffrax.PIDController(rtol=1e-10, atol=1e-13),
                adjoint=diffrax.ForwardMode(), max_steps=500, throw=False,
            )  # fmt: skip
            V, z, dV, dz = (values[0] for values in path.ys)
            stretch = jnp.maximum(z * (jnp.cbrt(z) - 1) / (z_start * dz), -0.8)
            return z_start / (1 + stretch) ** 3, V - (z - 1) * dV / dz, jnp.abs(z - 1), state[3] + 1

        start = (formulas.start_head_guess(jnp, zeta, A), 0.0, jnp.inf, 0)
        return jax.lax.while_loop(lambda state: (state[2] > 1e-5) & (state[3] < 30), advance, start)

    compiled = jax.jit(jax.vmap(solve))

    def block(*inputs: Values) -> Answer:
        size = len(inputs[0])
        z_start, V_end, _, count = map(
            np.asarray, compiled(*(np.resize(values, _BATCH) for values in inputs))
        )
        return Answer((V_end[:size], z_start[:size]), float(count.mean()))

    return in_blocks(threads, 2, block, _BATCH)
