import dask.callbacks
import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture
def no_computing():
    """Fails the test if dask runs anything."""

    def refuse(_graph):
        raise AssertionError("something was computed")

    with dask.callbacks.Callback(start=refuse):
        yield


@pytest.fixture
def computed_points(monkeypatch):
    """The size of every block that the engine computes."""
    from drainsweep._engine.plan import Plan

    sizes, compute = [], Plan.compute_block

    def counting(*arguments):
        block = compute(*arguments)
        sizes.append(block["status"].size)
        return block

    monkeypatch.setattr(Plan, "compute_block", counting)
    return sizes
