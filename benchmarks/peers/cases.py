"""The cases of the race, their reference values, and how femnotch answers them."""

import math
from dataclasses import dataclass, replace

import femnotch as fn
from benchmarks.peers.jobs import Bar, Calibration, Disk, Notched, PlasticSolid, Solid, Strip


@dataclass(frozen=True)
class Case:
    """``target`` is the relative error allowed against ``reference``."""

    title: str
    job: Notched
    reference: float
    target: float = 1e-3
    repeats: int = 41
    confirmed_to: float = 2e-4  # how closely two converged peers agree with the reference


_STRIP = Strip(
    width=25, length=100, depth=2, angle=90, rho=0.25, radius=0.28, E=206000, nu=0.3, stress=100
)
_GRAPHITE = {"E": 8050, "nu": 0.2}
_DISK = Disk(
    diameter=60, slit=30, thickness=8, angle=30, rho=1, radius=0.429, force=1716, load_angle=20,
    **_GRAPHITE,
)  # fmt: skip
_BAR = Bar(
    width=20, length=80, depth=5, angle=120, rho=0.3, radius=1, stress=6633 / (500 * math.pi),
    **_GRAPHITE,
)  # fmt: skip
_CALIBRATION = Calibration(**vars(_STRIP), critical_sed=0.15)
_SOLID = Solid(
    width=20, length=80, thickness=4, depth=4, angle=0, rho=1.6, radius=0.8, E=14780, nu=0.3,
    stress=100,
)  # fmt: skip
_PLASTIC = PlasticSolid(**vars(_SOLID), yield_stress=120, tangent_modulus=3000)

# No reference comes from femnotch. The disk's and the bar's are the converged values in
# data/graphite. Those of the strips and of R_c are from NGSolve at order 8, and those of the
# solids from CalculiX on a fine mesh. `--references` checks each with two solvers.
CASES = {
    "sharp": Case("Strip, ρ = 0", replace(_STRIP, rho=0), 0.223029),
    "blunt": Case("Strip, ρ = 0.25", _STRIP, 0.214246),
    "round": Case("Strip, ρ = 1", replace(_STRIP, rho=1), 0.185485),
    "disk": Case("Rounded disk, mixed mode", _DISK, 0.053069, repeats=21),
    "bar": Case("Bar in torsion", _BAR, 0.13633),
    "calibration": Case("Calibration of R_c", _CALIBRATION, 0.42176, repeats=21),
    "solid": Case("Linear solid", _SOLID, 2.2289, repeats=21),
    "plastic": Case("Plastic solid", _PLASTIC, 4.272, repeats=3, confirmed_to=2e-3),
    "rough": Case("Plastic solid", _PLASTIC, 4.272, target=1e-2, repeats=3, confirmed_to=2e-3),
}


def solved(job: Notched) -> fn.Result:
    """Through the public interface, at default settings."""
    material = fn.Isotropic(E=job.E, nu=job.nu)
    if isinstance(job, Disk):
        sizes = {"diameter": job.diameter, "slit": job.slit, "thickness": job.thickness}
        disk = fn.BrazilianDisk(angle=job.angle, radius=job.rho, **sizes)
        load = fn.DiametralCompression(force=job.force, angle=job.load_angle)
        return fn.solve(disk, material, load, model="plane_strain")
    notch = fn.VNotch(depth=job.depth, angle=job.angle, radius=job.rho)
    if isinstance(job, Bar):
        bar = fn.RoundBar(diameter=job.width, length=job.length, notch=notch)
        return fn.solve(bar, material, fn.Torsion(gross_stress=job.stress))
    if isinstance(job, PlasticSolid):
        hardening = fn.Bilinear(yield_stress=job.yield_stress, tangent_modulus=job.tangent_modulus)
        material = fn.ElastoPlastic(elastic=material, hardening=hardening)
    model, thickness = ("solid", job.thickness) if isinstance(job, Solid) else ("plane_strain", 1)
    strip = fn.NotchedStrip(width=job.width, length=job.length, thickness=thickness, notch=notch)
    return fn.solve(strip, material, fn.Tension(gross_stress=job.stress), model=model)


def answer(job: Notched) -> fn.Estimate:
    """The SED or the control radius, with its error estimate."""
    if isinstance(job, Calibration):
        return fn.calibrate_radius(solved(job), job.critical_sed)
    return solved(job).sed(job.radius)
