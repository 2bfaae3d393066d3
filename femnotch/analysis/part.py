"""From a part, a material and its loads to a result."""

from functools import partial
from typing import Any

import numpy as np

from femnotch._checks import choice, flag, instance, number, suggestion
from femnotch.analysis.inputs import MOST_RADII, limited_numbers
from femnotch.analysis.progress import stage_progress
from femnotch.errors import InputError, warn_user
from femnotch.fem.tetrahedra.loading import loading_on
from femnotch.fem.tetrahedra.model import PartModel
from femnotch.geometry.cad.notches import find_notches
from femnotch.geometry.zones import Zone
from femnotch.materials.elastic import Isotropic, Orthotropic, stiffness
from femnotch.materials.hardening import ElastoPlastic
from femnotch.mesh.tetrahedra.coarse import coarse_mesh
from femnotch.mesh.tetrahedra.naming import Names
from femnotch.post.part.state import PartState, Scans
from femnotch.results.part.problem import PartProblem
from femnotch.results.part.result import PartResult
from femnotch.specimens.base import check_load
from femnotch.specimens.part import Part, path_of

_SENSES = {None: 0, "tensile": 1, "compressive": -1}


def checked_part_problem(
    part: Part,
    material: Any,
    load: Any,
    model: Any = None,
    tol: Any = None,
    radii: Any = (),
    steps: Any = None,
    zones: Any = (),
    large_displacement: Any = False,
    imperfection: Any = 0,
    progress: Any = None,
    peak: Any = None,
) -> PartProblem:
    """Return the arguments of ``solve`` for a Part, checked as far as they can be with no mesh."""
    loads = tuple(load) if isinstance(load, list | tuple) else (load,)
    if not loads:
        raise InputError("load is empty: give at least one")
    for each in loads:
        check_load(part, each)
    if model is not None and model != "solid":
        raise InputError(f"model = {model!r}: a Part is a solid; leave model out")
    nonlinear = {
        "steps": limited_numbers("steps", steps, MOST_RADII),
        "large_displacement": flag("large_displacement", large_displacement),
        "imperfection": number("imperfection", imperfection),
    }
    for name, value in nonlinear.items():
        if value:
            raise InputError(f"{name} = {value!r}: a Part is linear; leave {name} out")
    instance("zones", zones, list, tuple)
    _check_material("material", material)
    for i, zone in enumerate(zones):
        instance(f"zones[{i}]", zone, Zone)
        _check_material(f"zones[{i}].material", zone.material)
        if zone.name is None or zone.z:
            raise InputError(
                f"zones[{i}]: in a Part a zone is a whole solid. Name it in Part.solids, and give "
                "the Zone that name and no ranges"
            )
    return PartProblem(
        specimen=part,
        material=material,
        loads=loads,
        tol=1e-2 if tol is None else number("tol", tol, above=0, below=1),
        radii=limited_numbers("radii", radii, MOST_RADII, above=0),
        zones=tuple(zones),
        progress=None if progress is None else flag("progress", progress),
        peak=None if peak is None else choice("peak", peak, ("tensile", "compressive")),
    )


def solve_part(*arguments: Any, **options: Any) -> PartResult:
    """Mesh and scan a part. The arguments are those of ``solve``."""
    problem = checked_part_problem(*arguments, **options)
    part, progress = problem.specimen, partial(stage_progress, problem.progress)
    with progress() as stage:
        stage("meshing")
        coarse = coarse_mesh(path_of(part), part.length_unit)
    for note in coarse.cad.notes:
        warn_user(f"{part.file}: {note}")
    names = Names(part, coarse)
    loading = loading_on(coarse, names, problem.loads)
    notches = find_notches(coarse.surface, loading.supported, dict(part.notches), part.ignore)
    materials = np.zeros(len(coarse.cells), int)
    for i, zone in enumerate(problem.zones):
        if (name := str(zone.name)) not in names.solids:
            raise InputError(
                f"zones[{i}].name = {name!r}: the Part has no solid of this name."
                f"{suggestion(name, names.solids)} Name one by a point in Part.solids"
            )
        materials[np.isin(coarse.solids, names.solids[name])] = i + 1
    every = problem.material, *(zone.material for zone in problem.zones)
    laws = np.array([stiffness(material, "solid") for material in every])  # type: ignore[arg-type]
    model = PartModel(coarse, loading, notches, laws, materials)
    scans = Scans(model, problem.tol, problem.radii, _SENSES[problem.peak], progress)
    for radius in problem.radii:
        scans.check_radius(radius)
    if problem.radii:
        scans.level()
    else:  # it is not yet known which scan will be wanted, so only supports and size are checked
        scans.meshed()
    return PartResult(problem, names, PartState(scans, np.ones(len(problem.loads))))


def _check_material(label: str, material: Any) -> None:
    if isinstance(material, ElastoPlastic):
        raise InputError(f"{label}: a Part is linear elastic; give an Isotropic or Orthotropic one")
    instance(label, material, Isotropic, Orthotropic)
    stiffness(material, "solid")  # it names any constant that is missing
