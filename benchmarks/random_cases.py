"""Seeded random specimens of every family, over the whole range of valid dimensions."""

import math
from typing import Any

import numpy as np

import femnotch as fn

FAMILIES = ("strip", "hole", "periodic", "row", "disk", "bar", "custom")


class _Draw:
    def __init__(self, seed: int) -> None:
        self.random = np.random.default_rng(seed)
        self.unit = self.spread(1e-3, 1e3)

    def even(self, low: float, high: float) -> float:
        return float(self.random.uniform(low, high))

    def spread(self, low: float, high: float) -> float:
        return math.exp(self.even(math.log(low), math.log(high)))

    def one_of(self, *options: Any) -> Any:
        return options[self.random.integers(len(options))]

    def cut_share(self) -> float:
        """How much of the section the notches take: the ligament is at least 2 % of it."""
        return self.one_of(self.spread(0.01, 0.98), 1 - self.spread(0.02, 0.9))

    def opening(self) -> float:
        return self.one_of(0.0, 170.0, *(self.even(0, 170) for _ in range(5)))

    def root(self, largest: float) -> float:
        return largest * self.one_of(0.0, 0.0, 1e-4, 1.0, *(self.spread(1e-4, 1) for _ in range(4)))

    def notch(self, depth: float) -> tuple[fn.VNotch, float]:
        """A notch, and a length that exceeds its mouth."""
        notch = fn.VNotch(depth=depth, angle=self.opening(), radius=self.root(depth))
        return notch, 2.02 * (notch.radius + depth * math.tan(math.radians(notch.angle / 2)))

    def material(self) -> fn.Isotropic | fn.Orthotropic:
        if self.even(0, 1) < 0.6:
            return fn.Isotropic(E=self.spread(1e3, 2e11), nu=self.even(0, 0.45))
        e2, angle = self.spread(1e3, 1e4), self.one_of(0, 90, self.even(-90, 90))
        moduli = {
            "E1": e2 * self.spread(1, 12),
            "E2": e2,
            "E3": e2,
            "G12": e2 * self.even(0.2, 0.6),
        }
        return fn.Orthotropic(**moduli, nu12=0.3, nu13=0.3, nu23=0.35, angle=angle)

    def strip_load(self) -> fn.Tension | fn.Bending:
        kind = self.one_of(fn.Tension, fn.Tension, fn.Bending)
        return kind(gross_stress=self.one_of(100, -30), jaws=self.one_of(None, fn.Jaws()))


def random_case(seed: int) -> tuple[dict[str, Any], float]:
    """The arguments of a solve, and a control radius."""
    draw, family = _Draw(seed), FAMILIES[seed % len(FAMILIES)]
    width, material, load = draw.unit, draw.material(), draw.strip_load()
    model = draw.one_of("plane_stress", "plane_strain")
    sides = draw.one_of(1, 2) if family in ("strip", "row", "custom") else 2
    share = draw.cut_share()
    depth, ligament = share * width / sides, (1 - share) * width / sides
    notch, mouth = draw.notch(depth)
    length = mouth + width * draw.spread(0.5, 8)
    if family == "strip":
        specimen = fn.NotchedStrip(width=width, length=length, notch=notch, sides=sides)
    elif family == "hole":
        specimen = fn.HoledStrip(
            width=width, length=width * draw.spread(1.5, 8), diameter=2 * depth
        )
    elif family == "periodic":
        land = depth * draw.one_of(0.0 if notch.angle > 5 else 0.1, *[draw.spread(0.01, 1000)] * 3)
        specimen = fn.PeriodicStrip(width=width, land=land, notch=notch)
        load = fn.Tension(gross_stress=100)
    elif family == "row":
        count, land = draw.one_of(2, 3, 4), depth * draw.spread(0.05, 10)
        size = {"width": width, "length": length + count * (mouth + land), "sides": sides}
        specimen = fn.NotchRow(notch=notch, count=count, land=land, **size)
    elif family == "disk":
        # The side corners must leave a ligament too.
        half = math.radians(notch.angle / 2)
        height = notch.radius / math.cos(half) + (depth - notch.radius) * math.tan(half)
        size = {"diameter": width * max(1, height / depth), "slit": 2 * depth}
        specimen = fn.BrazilianDisk(angle=notch.angle, radius=notch.radius, **size)
        load = fn.DiametralCompression(force=1, angle=draw.even(0, 90))
    elif family == "bar":
        specimen, model = fn.RoundBar(diameter=width, length=length, notch=notch), None
        material = fn.Isotropic(E=206000, nu=draw.even(0, 0.45))
        kinds = draw.one_of([fn.Tension], [fn.Torsion], [fn.Bending], [fn.Tension, fn.Torsion])
        load = [kind(net_stress=100) for kind in kinds]
    else:
        specimen, load = _shoulder(draw, width, share * width, notch)
        depth, ligament = share * width, (1 - share) * width
    arguments = {"specimen": specimen, "material": material, "load": load, "model": model}
    return arguments, min(depth, ligament) * draw.spread(0.005, 0.5)


def _shoulder(draw: _Draw, width: float, step: float, notch: fn.VNotch) -> tuple[Any, Any]:
    """A plate that steps down to a thinner one, clamped at its thick end."""
    slope = math.radians(min(180 - notch.angle, 90))
    run, low = step / math.tan(slope), width - step
    edges = [
        fn.Line(to=(3 * width, 0)),
        fn.Line(to=(3 * width, low), name="end"),
        fn.Line(to=(0, low), fillet=0.9 * notch.radius),
        fn.Line(to=(-run, width)),
        fn.Line(to=(-run - 2 * width, width)),
        fn.Line(to=(-run - 2 * width, 0), name="wall"),
    ]
    shape = fn.CustomShape(outline=fn.Outline(start=edges[-1].to, edges=edges))
    pull = fn.Traction(on="end", x=1, y=draw.one_of(0, -0.05))
    return shape, fn.EdgeLoads(tractions=[pull], supports=[fn.Support(on="wall", x=0, y=0)])


def main_values(result: fn.Result, radius: float) -> dict[str, fn.Estimate]:
    """The SED, and the peak stress or the factors that the notch has."""
    values = {"SED": result.sed(radius)}
    if result.notch().radius:
        return values | {"peak stress": result.peak_stress}
    for name in ("k1", "k2", "k3"):
        try:
            values[name.upper()] = getattr(result.nsif, name)
        except fn.NotDefinedError:
            continue
    return values
