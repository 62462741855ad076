"""Made-up sloping drains, for the tests of their flow and of their design."""

import numpy as np

import sloping_oracle
from helpers import points

ENDS = ("discharge_end", "head_start", "head_min", "pressure_max", "length_pressurised")
FIELD = {
    "diameter": 0.1,
    "length": 600.0,
    "water_table": 0.8,
    "resistance": 120_000.0,
    "manning_n": 0.015,
    "slope": 0.001,
}


def given(row, *left_out):
    """The cells of a reference row that are not empty."""
    return {name: value for name, value in row.items() if name not in left_out and value == value}


def random_pipes(count, seed, two_sizes=False):
    """The whole stated domain: flat fields, steep water tables, transit flows and submerged outlets."""
    random = np.random.default_rng(seed)

    def between(low, high):
        return np.exp(random.uniform(np.log(low), np.log(high), count))

    def sometimes(chance, values):
        return np.where(random.random(count) < chance, values, 0.0)

    diameter, length, water_table = between(0.03, 0.6), between(5, 5000), between(0.1, 3)
    slope, manning_n = sometimes(0.9, between(1e-5, 0.05)), between(0.009, 0.025)
    table_slopes = [slope, 0 * slope, slope * random.random(count), between(1e-5, 0.05)]
    table_slope = np.choose(random.integers(4, size=count), table_slopes)
    steepest = table_slope + water_table / length * random.random(count)
    slope = np.where((slope - table_slope) * length < water_table, slope, steepest)
    gradient = table_slope + water_table / length
    capacity = np.pi * diameter**2 / 4 * (diameter / 4) ** (2 / 3) * np.sqrt(gradient) / manning_n
    inputs = {
        "diameter": diameter,
        "length": length,
        "water_table": water_table,
        "outlet_head": sometimes(0.4, 0.99 * water_table * random.random(count)),
        "resistance": between(1e3, 1e8),
        "manning_n": manning_n,
        "transit": sometimes(0.4, np.minimum(between(1e-3, 2) * capacity, 0.45)),
        "slope": slope,
        "water_table_slope": table_slope,
    }
    if two_sizes:
        inputs["diameter_start"] = np.maximum(diameter * random.uniform(0.4, 1, count), 0.03)
        inputs["length_start"] = length * np.clip(random.uniform(-0.02, 1.02, count), 0, 1)
    return {name: points(values) for name, values in inputs.items()}


def oracle_pipe(inputs, point, method):
    values = {name: float(array[point]) for name, array in inputs.items()}
    return sloping_oracle.Pipe(**values, momentum=float(method == "full"))
