"""The jobs of the race, and how femnotch answers them.

Only the public interface of the first release is used, so that `benchmarks.waits` can put the same
questions to an older commit.
"""

import math
from dataclasses import replace
from functools import partial

import femnotch as fn
from benchmarks.peers import jobs
from benchmarks.validation import pps_models
from benchmarks.validation.check import rows

_STRIP = jobs.Strip(
    width=25, length=100, depth=2, angle=90, rho=0.25, radius=0.28, E=206000, nu=0.3, stress=100
)
_GRAPHITE = {"E": 8050, "nu": 0.2}
_DISK = jobs.Disk(
    diameter=60, slit=30, thickness=8, angle=30, rho=1, radius=0.429, force=1716, load_angle=20,
    **_GRAPHITE,
)  # fmt: skip
_BAR = jobs.Bar(
    width=20, length=80, depth=5, angle=120, rho=0.3, radius=1, stress=6633 / (500 * math.pi),
    **_GRAPHITE,
)  # fmt: skip
_SOLID = jobs.Solid(
    width=20, length=80, thickness=4, depth=4, angle=0, rho=1.6, radius=0.8, E=14780, nu=0.3,
    stress=100,
)  # fmt: skip
_PLASTIC = jobs.PlasticSolid(
    **vars(_SOLID), hardening=jobs.Bilinear(yield_stress=120, tangent_modulus=3000)
)
_HARDENING = jobs.Plastic(  # at a net stress of 300
    **vars(replace(_STRIP, stress=300 * 21 / 25)), hardening=jobs.RambergOsgood(K=900, n=0.2)
)
_LIMIT = jobs.Stretched(
    **vars(replace(_STRIP, rho=0, stress=0)),
    hardening=jobs.Bilinear(yield_stress=300, tangent_modulus=0),
    stretch=0.3,
)

Job = jobs.Notched | jobs.PostBuckling
JOBS: dict[str, tuple[str, Job]] = {
    "sharp": ("Strip, ρ = 0", replace(_STRIP, rho=0)),
    "blunt": ("Strip, ρ = 0.25", _STRIP),
    "round": ("Strip, ρ = 1", replace(_STRIP, rho=1)),
    "disk": ("Rounded disk, mixed mode", _DISK),
    "bar": ("Bar in torsion", _BAR),
    "calibration": ("Calibration of R_c", jobs.Calibration(**vars(_STRIP), critical_sed=0.15)),
    "ply": (
        "Carbon ply at 30°",
        jobs.Ply(**vars(replace(_STRIP, E=140000)), E2=9000, G12=4600, fibre_angle=30),
    ),
    "solid": ("Linear solid, 4 thick", _SOLID),
    "thick": ("Linear solid, 20 thick", jobs.Solid(**vars(replace(_STRIP, rho=0.1)), thickness=20)),
    "plastic": ("Bilinear solid, 4 thick", _PLASTIC),
    "hardening": ("Ramberg-Osgood, plane strain", _HARDENING),
    "hardening-solid": (
        "Ramberg-Osgood solid, 5 thick",
        jobs.PlasticSolid(**vars(_HARDENING), thickness=5),
    ),
    "limit": ("No hardening, past the limit load", _LIMIT),
    "buckling": ("Post-buckling", jobs.PostBuckling("0_rho0", time=0.41781)),
}


def _material(job: jobs.Notched) -> fn.Isotropic | fn.Orthotropic | fn.ElastoPlastic:
    if isinstance(job, jobs.Ply):
        return fn.Orthotropic(E1=job.E, E2=job.E2, G12=job.G12, nu12=job.nu, angle=job.fibre_angle)
    elastic = fn.Isotropic(E=job.E, nu=job.nu)
    if not isinstance(job, jobs.Plastic):
        return elastic
    law = fn.Bilinear if isinstance(job.hardening, jobs.Bilinear) else fn.RambergOsgood
    return fn.ElastoPlastic(elastic=elastic, hardening=law(**vars(job.hardening)))


def solved(job: jobs.Notched, tol: float | None = None) -> fn.Result:
    """At default settings, unless a tolerance is given."""
    material, solve = _material(job), partial(fn.solve, tol=tol)
    if isinstance(job, jobs.Disk):
        sizes = {"diameter": job.diameter, "slit": job.slit, "thickness": job.thickness}
        disk = fn.BrazilianDisk(angle=job.angle, radius=job.rho, **sizes)
        load = fn.DiametralCompression(force=job.force, angle=job.load_angle)
        return solve(disk, material, load, model="plane_strain")
    notch = fn.VNotch(depth=job.depth, angle=job.angle, radius=job.rho)
    if isinstance(job, jobs.Bar):
        bar = fn.RoundBar(diameter=job.width, length=job.length, notch=notch)
        return solve(bar, material, fn.Torsion(gross_stress=job.stress))
    plane = "plane_stress" if isinstance(job, jobs.Ply | jobs.Stretched) else "plane_strain"
    model, thickness = ("solid", job.thickness) if isinstance(job, jobs.Solid) else (plane, 1)
    strip = fn.NotchedStrip(width=job.width, length=job.length, thickness=thickness, notch=notch)
    if isinstance(job, jobs.Stretched):
        return solve(strip, material, fn.Tension(displacement=job.stretch), model=model)
    return solve(strip, material, fn.Tension(gross_stress=job.stress), model=model)


def _post_buckling(job: jobs.PostBuckling) -> fn.Estimate:
    """The whole load history, and the SED of the compression layer at one step."""
    (row,) = (row for row in rows("pps-gf40/fe_nonlinear_buckling.csv") if row["case"] == job.name)
    history = rows("pps-gf40/fe_nonlinear_buckling_history.csv")
    result = pps_models.post_buckling(row, [s["time"] for s in history if s["case"] == job.name])
    step = int(abs(result.history.fraction - job.time).argmin())
    return result.at_step(step).sed(row["Rc_mm"], layer=pps_models.compression_layer(row))


def answer(job: Job, tol: float | None = None) -> fn.Estimate:
    """The SED or the control radius, with its error estimate."""
    if isinstance(job, jobs.PostBuckling):
        return _post_buckling(job)
    if isinstance(job, jobs.Calibration):
        return fn.calibrate_radius(solved(job, tol), job.critical_sed)
    return solved(job, tol).sed(job.radius)
