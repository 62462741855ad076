__version__ = "0.1.0"

# Of stored results. A change to it needs a migration in `_storage.read` and a new test fixture.
FORMAT_VERSION = 1

# In the metadata of every chart and page: `run` replaces no other.
MARK = "made by drainsweep"
