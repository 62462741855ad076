"""The layout of a program: a row of 64-bit integers for each step, which compiled code reads.

Every value has a numbered slot, which says where its lanes are in the current tile.
"""

LOOP = 0  # the address of the kernel's loop
LENGTH = 1  # of this row
EXTRA = 2  # where the operands end. A search's own stages follow as rows; so does a lookup's table
INPUTS = 3  # how many inputs there are
OUTPUTS = 4
STATUS = 5  # the slot of the status
TRIAL = 6  # in a search, the slot of the unknown
RESIDUAL = 7  # and that of the value which it brings to zero
OPERANDS = 8  # the slots of the inputs, of the outputs, and of what a search's stages read

TILE = 512  # points; a multiple of every kernel's width
WIDEST = 64
TILE_BYTES = 8 * TILE + 64  # the spare line keeps tiles from sharing the same few sets of the cache
