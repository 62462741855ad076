"""The loop of `program.ROUND_UP`. Lanes cannot index a table, so it is scalar code."""

import math

from ..status import NO_SOLUTION
from .addresses import bytes_at, floats_at, words_at
from .compile import routine
from .rows import EXTRA, LENGTH, OPERANDS, STATUS

_CLOSE_ENOUGH = 1 - 1e-10  # an entry that equals the value to a solver's accuracy is large enough


@routine
def round_up(first: int, stop: int, slots_at: int, row_at: int) -> None:
    slots, row = words_at(slots_at), words_at(row_at)
    table, entries = floats_at(row_at + 8 * row[EXTRA]), row[LENGTH] - row[EXTRA]
    source, target, flags = 2 * row[OPERANDS], 2 * row[OPERANDS + 1], bytes_at(slots[2 * row[STATUS]])
    for i in range(first, stop):
        value = floats_at(slots[source] + i * slots[source + 1])[0] * _CLOSE_ENOUGH
        low, left = 0, entries
        while left > 1:
            half = left >> 1
            low += half if table[low + half - 1] < value else 0
            left -= half
        floats_at(slots[target] + i * slots[target + 1])[0] = table[low] if table[low] >= value else math.nan
        if table[low] < value and not 0 < flags[i] < NO_SOLUTION:
            flags[i] = NO_SOLUTION
