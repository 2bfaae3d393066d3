"""The peers of the speed race solve the same problem as we do, and are chosen fairly."""

import pytest

from benchmarks.peers.cases import CASES, answer
from benchmarks.peers.ladders import PEERS, Absent, Ladder

STRIP = CASES["blunt"]


@pytest.mark.parametrize("peer", PEERS)
def test_a_peer_gets_the_reference_sed(peer):
    try:
        ladder = PEERS[peer](STRIP.job)
    except Absent as reason:
        pytest.skip(str(reason))
    assert ladder.solve(ladder.rungs[-1]) == pytest.approx(STRIP.reference, rel=2e-4)
    # femnotch shares gmsh with the peers, and must find it as it left it.
    assert answer(STRIP.job) == pytest.approx(STRIP.reference, rel=STRIP.target)


@pytest.mark.parametrize(
    ("errors", "chosen"),
    [([0.5, 0.02, 0.005, -0.001], 2), ([0.001, -0.05, 0.005, 0], 2), ([0, 0], 0), ([0, 0.5], 1)],
)
def test_a_lucky_coarse_rung_is_not_chosen(errors, chosen):
    ladder = Ladder(lambda rung: 1 + errors[rung], range(len(errors)), None)
    assert ladder.cheapest(reference=1, target=0.01) == chosen
