"""The benchmark at its tiny size: answers are checked here, and never times."""

import dataclasses

import numpy as np
import pytest

from drainsweep._bench import measure, peers_numpy
from drainsweep._bench.cases import CASES
from drainsweep._bench.problems import OURS
from helpers import cli, stored


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_every_installed_peer_gets_the_right_answers(name, tmp_path):
    process = cli("bench", name, "--size", "tiny", cwd=tmp_path)
    assert process.returncode == 0, process.stderr
    figures = stored(tmp_path / "results" / "bench.nc").sel(case=name)
    assert OURS in figures.solver
    assert np.isfinite(figures.ratio).all(), process.stdout
    assert figures.worst_error.max() <= CASES[name].check.tolerance
    assert (tmp_path / "results" / "bench.png").exists()


@pytest.mark.slow
def test_the_bracketed_jax_peer_converges_all_over_the_grid():
    peers = pytest.importorskip("drainsweep._bench.peers_jax")
    inputs = CASES["typed_eq19"].inputs(300**2)
    expected = peers_numpy.transit_limit(1)(inputs).outputs[0]
    np.testing.assert_allclose(peers.bracketed_limit(1)(inputs).outputs[0], expected, rtol=1e-12)


def test_a_wrong_answer_is_not_timed(monkeypatch):
    wrong = dataclasses.replace(CASES["eq19"].check, reference=lambda **_: (1.0,))
    monkeypatch.setitem(CASES, "eq19", dataclasses.replace(CASES["eq19"], check=wrong))
    session = measure._Session("eq19", "NumPy", "tiny", 1)
    session.time_round(0)
    assert np.isnan(session.finish().seconds)
