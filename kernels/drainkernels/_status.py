"""Status codes. They are stored in result files, so their values never change."""

OK = 0
INVALID_INPUT = 1
NO_SOLUTION = 2
BACKFLOW = 3
NOT_CONVERGED = 4
EXTRAPOLATED = 5

MEANINGS = ("ok", "invalid_input", "no_solution", "backflow", "not_converged", "extrapolated")
