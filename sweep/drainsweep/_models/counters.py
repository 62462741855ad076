"""Twins of two kernels that count their iterations, for the benchmark."""

from drainkernels.hydraulics.drain_exact import full_iterations
from drainkernels.hydraulics.transit_paper import transit_limit_iterations

STEP_COUNTERS = {"transit_limit": transit_limit_iterations, "drain": full_iterations}
