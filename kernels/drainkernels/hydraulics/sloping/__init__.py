"""The drain on a slope, in one size or two.

reach.py      the equations of a length of one size, and those of its flow that have a closed form
series.py     integrates them along the pipe, by Taylor series
marching.py   the places where such a march stops
anchor.py     finds the flow in a reach, outward from its point of least head
flow.py       the kernels for one size, and for profiles
two_sizes.py  the kernels for two
effective.py  how far friction leaves a pipe from a margin of 1
limits.py     what else limits a design
inputs.py, outputs.py   the small formulas before and after
"""
