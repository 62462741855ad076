__version__ = "0.2.0"

# Of stored results. Raising it needs new samples in tests/stored, and the older ones must still open.
FORMAT_VERSION = 2

# In the metadata of every chart and page: `run` replaces no other.
MARK = "made by drainsweep"
