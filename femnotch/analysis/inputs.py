"""The checks on the arguments of ``solve``, which need no mesh."""

from collections.abc import Iterable
from itertools import islice
from typing import Any

import numpy as np

from femnotch._arrays import congruence
from femnotch._checks import choice, flag, instance, number, number_tuple
from femnotch.errors import InputError
from femnotch.geometry.zones import Zone, zoned_shape
from femnotch.materials.elastic import Isotropic, Orthotropic, compliance
from femnotch.materials.hardening import ElastoPlastic, elastic_part
from femnotch.problem import Problem
from femnotch.specimens.base import Specimen, check_load, checked_model, shape_of, with_contacts

MOST_RADII, MOST_STEPS = 10_000, 1000


def checked_problem(
    specimen: Any,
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
) -> Problem:
    """Return the arguments of ``solve``, checked."""
    if not isinstance(specimen, Specimen):
        raise InputError(f"specimen = {specimen!r}: it must be a specimen, such as a NotchedStrip")
    instance("material", material, Isotropic, Orthotropic, ElastoPlastic)
    loads = tuple(load) if isinstance(load, list | tuple) else (load,)
    if not loads:
        raise InputError("load is empty: give at least one")
    for each in loads:
        check_load(specimen, each)
    instance("zones", zones, list, tuple)
    for i, zone in enumerate(zones):
        instance(f"zones[{i}]", zone, Zone)
    shape = shape_of(specimen, loads)
    model = checked_model(specimen, shape, model)
    plastic = any(isinstance(m, ElastoPlastic) for m in (material, *(z.material for z in zones)))
    spread = with_contacts(specimen, loads, plastic) if plastic or model == "solid" else loads
    if spread != loads:
        loads, shape = spread, shape_of(specimen, spread)
    shape = zoned_shape(shape, material, zones, solid=model == "solid")
    large_displacement = flag("large_displacement", large_displacement)
    quick = model != "solid" and not plastic
    problem = Problem(
        specimen,
        material,
        loads,
        shape,
        model,
        (1e-3 if quick else 1e-2) if tol is None else number("tol", tol, above=0, below=1),
        limited_numbers("radii", radii, MOST_RADII, above=0),
        limited_numbers("steps", steps, MOST_STEPS, at_least=0, at_most=1),
        tuple(zones),
        large_displacement,
        number("imperfection", imperfection),
        None if progress is None else flag("progress", progress),
        None if peak is None else choice("peak", peak, ("tensile", "compressive")),
    )
    _check_materials(problem)
    _check_solid_options(problem)
    _check_loads(problem)
    return problem


def limited_numbers(name: str, values: Any, most: int, **bounds: float) -> tuple[float, ...]:
    """Return checked numbers, or raise InputError if there are more than ``most``."""
    if (
        isinstance(values, Iterable)
        and not isinstance(values, str)
        and getattr(values, "ndim", True)
    ):
        values = list(islice(values, most + 1))
        if len(values) > most:
            raise InputError(f"{name} has more than {most} values, which is the limit")
    return number_tuple(name, () if values is None else values, **bounds)


def _check_materials(problem: Problem) -> None:
    for material in map(elastic_part, problem.materials):
        if isinstance(material, Isotropic):
            continue
        matrix = compliance(material, problem.model)
        if (radial := problem.shape.radial_axis) is not None:
            turn = np.eye(3)
            turn[np.ix_([radial, 2], [radial, 2])] = [[0.8, -0.6], [0.6, 0.8]]
            turn = congruence(turn, turn)
            if abs(turn.T @ matrix @ turn - matrix).max() > 2e-3 * abs(matrix).max():
                raise InputError(
                    "a revolved specimen needs a material that is the same in every direction "
                    "round its axis: Isotropic, or Orthotropic with axis 1 along it, E3 = E2, "
                    "G13 = G12, nu13 = nu12 and G23 = E2 / (2 (1 + nu23))"
                )


def _check_solid_options(problem: Problem) -> None:
    for name in ("large_displacement", "imperfection"):
        if getattr(problem, name) and not (problem.model == "solid" and problem.shape.free_length):
            raise InputError(f'{name} needs a finite strip with model="solid"')
    held = all(getattr(load, "jaws", None) for load in problem.loads)
    if problem.large_displacement and not held:
        raise InputError("large_displacement needs a load with jaws, which keep the strip in line")


def _check_loads(problem: Problem) -> None:
    loadings = problem.loadings
    if len(loadings) > 1 and any(loading.displacement is not None for loading in loadings):
        raise InputError("a load given by displacement cannot be combined; give it by force")
    shape = problem.shape
    if shape.declared_mirrors and any(
        m and not problem.is_symmetric(i) for i, m in enumerate(shape.mirrors)
    ):
        raise InputError(
            "mirror cannot be used with a material whose axes are turned, or with plasticity under "
            "both twist and stretch: the solution is not symmetric. Draw the whole shape"
        )
    if problem.is_linear:
        return
    if problem.shape.load_points:
        raise InputError("a point load has no elasto-plastic solution: it would sink in for ever")
    if any(case.action == "bending" for loading in loadings for case in loading.cases):
        raise InputError(
            "Bending of a revolved specimen is linear only: yield would not be axisymmetric"
        )
