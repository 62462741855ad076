"""Runs one step on a tile's points in the order of their effort.

Lanes wait for the slowest of them, so an iterating kernel is quickest on points that are alike. No
answer changes, since a point never depends on its neighbours.

The row's first operand is the effort, and its other operands are the step's own. Their sorted copies
have the slots from `TRIAL` on, in the same order; the effort's holds the order itself. Then come the
step's status and the tallies.
"""

from .addresses import Floats, Words, bytes_at, call_loop, floats_at, words_at
from .compile import inline, routine
from .rows import EXTRA, INPUTS, LOOP, OPERANDS, OUTPUTS, STATUS, TRIAL

GRADES = 128  # an effort counts as a whole number from 0 to just below this


@inline
def _grade(effort: float) -> int:
    return int(effort) if 0 < effort < GRADES else GRADES - 1 if effort > 0 else 0


@inline
def _sort(count: int, efforts: Floats, order: Words, tallies: Words) -> None:
    """A counting sort."""
    for grade in range(GRADES + 1):
        tallies[grade] = 0
    for i in range(count):
        tallies[_grade(efforts[i]) + 1] += 1
    for grade in range(GRADES):
        tallies[grade + 1] += tallies[grade]
    for i in range(count):
        grade = _grade(efforts[i])
        order[tallies[grade]] = i
        tallies[grade] += 1


@routine
def run_sorted(first: int, count: int, slots_at: int, row_at: int) -> None:
    """Only the walker calls this, so `first` is 0."""
    slots, row = words_at(slots_at), words_at(row_at)
    copies, inputs, operands = row[TRIAL], row[INPUTS], row[INPUTS] + row[OUTPUTS]
    order, own_flags = words_at(slots[2 * copies]), bytes_at(slots[2 * (copies + operands)])
    _sort(count, floats_at(slots[2 * row[OPERANDS]]), order, words_at(slots[2 * (copies + operands + 1)]))
    for k in range(1, inputs):
        source, step = slots[2 * row[OPERANDS + k]], slots[2 * row[OPERANDS + k] + 1]
        copy = floats_at(slots[2 * (copies + k)])
        for i in range(count):
            copy[i] = floats_at(source + order[i] * step)[0]
    flags = bytes_at(slots[2 * row[STATUS]])
    for i in range(count):
        own_flags[i] = flags[order[i]]

    call_loop(row[row[EXTRA] + LOOP], 0, count, slots_at, row_at + 8 * row[EXTRA])

    for k in range(inputs, operands):
        target, copy = floats_at(slots[2 * row[OPERANDS + k]]), floats_at(slots[2 * (copies + k)])
        for i in range(count):
            target[order[i]] = copy[i]
    for i in range(count):
        flags[order[i]] = own_flags[i]
