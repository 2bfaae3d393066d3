"""Seeded random solids and plastic specimens, in the ranges that users solve them in."""

import femnotch as fn
from benchmarks.families.draw import Case, Draw


def _specimen(draw: Draw, thickness: float) -> tuple[fn.NotchedStrip | fn.HoledStrip, float]:
    """A strip 25 wide, and a control radius."""
    depth, size = draw.spread(1, 7), {"width": 25, "length": 80, "thickness": thickness}
    radius = depth * draw.spread(0.03, 0.3)
    if draw.even(0, 1) < 0.15:
        return fn.HoledStrip(diameter=2 * depth, **size), radius
    root = depth * draw.one_of(0.0, *[draw.spread(0.03, 1)] * 3)
    notch = fn.VNotch(depth=depth, angle=draw.one_of(0.0, *[draw.even(0, 135)] * 3), radius=root)
    return fn.NotchedStrip(notch=notch, sides=draw.one_of(1, 2, 2), **size), radius


def solid_case(seed: int) -> Case:
    """A linear solid, from a thin sheet to a square bar."""
    draw = Draw(seed)
    specimen, radius = _specimen(draw, draw.spread(0.5, 25))
    material = fn.Isotropic(E=206000, nu=draw.even(0.1, 0.42))
    load = draw.one_of(fn.Tension, fn.Tension, fn.Bending)(gross_stress=100)
    return {"specimen": specimen, "material": material, "load": load, "model": "solid"}, radius


def plastic_case(seed: int) -> Case:
    """A plane model, from small-scale yield to a net section that has yielded."""
    draw = Draw(seed)
    specimen, radius = _specimen(draw, 1)
    n = draw.even(0.08, 0.3)
    hardening = draw.one_of(
        fn.RambergOsgood(K=300 / 0.002**n, n=n),
        fn.Bilinear(yield_stress=300, tangent_modulus=draw.spread(1000, 40000)),
    )
    elastic = fn.Isotropic(E=draw.one_of(70000, 206000), nu=0.3)
    arguments = {
        "specimen": specimen,
        "material": fn.ElastoPlastic(elastic=elastic, hardening=hardening),
        "load": fn.Tension(net_stress=300 * draw.even(0.25, 1.05)),
        "model": draw.one_of("plane_stress", "plane_strain"),
    }
    if getattr(specimen, "sides", 2) == 1:  # one notch bends the strip too
        arguments["load"] = fn.Tension(net_stress=300 * draw.even(0.15, 0.55))
    return arguments, radius


def collapse_case(seed: int) -> Case:
    """A plane model with little or no hardening, stretched to its limit load or well past it."""
    draw = Draw(seed)
    specimen, radius = _specimen(draw, 1)
    slope = draw.one_of(0, draw.spread(50, 3000), draw.spread(50, 3000))
    hardening = fn.Bilinear(yield_stress=300, tangent_modulus=slope)
    arguments = {
        "specimen": specimen,
        "material": fn.ElastoPlastic(elastic=fn.Isotropic(E=206000, nu=0.3), hardening=hardening),
        "model": draw.one_of("plane_stress", "plane_strain"),
        "load": fn.Tension(displacement=specimen.length * 300 / 206000 * draw.spread(0.8, 3)),
    }
    return arguments, radius
