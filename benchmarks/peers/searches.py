"""The two searches that every peer needs: for the peak on a root, and for a control radius."""

import math
from collections.abc import Callable

import numpy as np
from numpy.polynomial import Polynomial

from benchmarks.peers.jobs import Calibration

_WINDOW = 0.3  # radians on each side of the largest sample
_MOST_STEPS = 12


def peak_turn(turns: np.ndarray, strains: np.ndarray) -> float:
    """Where the strain along a root arc peaks, by a fit that smooths the jumps between elements."""
    near = abs(turns - turns[strains.argmax()]) <= _WINDOW
    angles, values = Polynomial.fit(turns[near], strains[near], 3).linspace(2000)
    return float(angles[values.argmax()])


def calibrated_radius(job: Calibration, sed: Callable[[float], float]) -> float:
    """Secant steps on log-log axes, where the curve is so straight that a small step ends it."""
    x, slope = math.log(job.radius), -1.0
    excess = math.log(sed(job.radius) / job.critical_sed)
    for _ in range(_MOST_STEPS):
        step = -excess / slope
        x += step
        if abs(step) < 5e-3:
            return math.exp(x)
        before, excess = excess, math.log(sed(math.exp(x)) / job.critical_sed)
        slope = (excess - before) / step
    raise RuntimeError("the search for the control radius did not converge")
