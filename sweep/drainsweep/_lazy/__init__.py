"""A plan's outputs as ordinary dask arrays, and quick ways to select, compute and fold them."""
