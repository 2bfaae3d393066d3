"""A solid strip in NGSolve: one layer of prisms, written as polynomials in z on the plane mesh.

That spares Netgen's solid mesher, which alone takes longer than the whole linear solve. NGSolve
has no plasticity of its own, so the radial return is written out, for bilinear hardening only.
"""

from dataclasses import dataclass

import ngsolve as ng
import numpy as np
from ngsolve.comp import IntegrationRuleSpace
from numpy.polynomial import Legendre

from benchmarks.peers.jobs import PlasticSolid, Solid
from benchmarks.peers.ngsolve_script import Settings, meshed_quarter

_MOST_ITERATIONS = 25
_ROOT_HALF = 0.5**0.5
_UNIT = ng.CF((1, 1, 1, 0, 0, 0))


@dataclass(frozen=True)
class SolidSettings:
    """``terms`` polynomials in z for each component: even ones in plane, odd ones across."""

    plane: Settings
    terms: int
    increments: int = 1

    def __str__(self) -> str:
        text = f"{self.plane}, degree {2 * self.terms - 1} in z"
        return text + (f", increments {self.increments}" if self.increments > 1 else "")


class _Eighth:
    def __init__(self, job: Solid, settings: SolidSettings) -> None:
        self.job, self.mesh, order = job, meshed_quarter(job, settings.plane), settings.plane.order
        held = ("ligament", "axis", "") * settings.terms
        self.space = ng.FESpace([ng.H1(self.mesh, order=order, dirichlet=name) for name in held])
        self.field = ng.GridFunction(self.space)
        rule = np.transpose(np.polynomial.legendre.leggauss(2 * settings.terms))
        self.levels = rule[settings.terms :].tolist()
        self.points = IntegrationRuleSpace(self.mesh, order=order - 1)
        self.rules = self.points.GetIntegrationRules()
        pull = job.stress * self.space.TestFunction()[0] * ng.ds("end")
        self.load = ng.LinearForm(pull).Assemble().vec

    def strain(self, parts: list, level: float) -> ng.CF:
        """In Mandel's form, at a share of the half thickness."""
        gradients = [[], [], []]
        for i, part in enumerate(parts):
            shape = Legendre.basis(2 * (i // 3) + (i % 3 == 2))
            across = float(shape.deriv()(level)) * 2 / self.job.thickness
            gradients[i % 3].append(ng.CF((float(shape(level)) * ng.grad(part), across * part)))
        u, v, w = (sum(terms[1:], terms[0]) for terms in gradients)
        shears = (_ROOT_HALF * x for x in (u[1] + v[0], u[2] + w[0], v[2] + w[1]))
        return ng.CF((u[0], v[1], w[2], *shears))

    def stress(self, strain: ng.CF) -> ng.CF:
        first, shear = self.job.lame
        return 2 * shear * strain + first * (strain * _UNIT) * _UNIT

    def form(self, stresses: list[ng.CF]) -> ng.BilinearForm:
        tests = self.space.TestFunction()
        works = [
            weight * (stress * self.strain(tests, level))
            for stress, (level, weight) in zip(stresses, self.levels, strict=True)
        ]
        form = ng.BilinearForm(self.space, symmetric=True)
        form += sum(works[1:], works[0]).Compile() * ng.dx(intrules=self.rules)
        return form

    def strains(self, parts: list) -> list[ng.CF]:
        return [self.strain(parts, level) for level, _ in self.levels]

    def sed(self, energies: list[ng.CF]) -> float:
        mean = sum(weight * w for w, (_, weight) in zip(energies, self.levels, strict=True))
        control = ng.dx("control", intrules=self.rules)
        total, area = (ng.Integrate(x.Compile() * control, self.mesh) for x in (mean, ng.CF(1)))
        return total / area


def solid(job: Solid, settings: SolidSettings) -> float:
    model = _Eighth(job, settings)
    if isinstance(job, PlasticSolid):
        return _plastic_sed(model, job, settings.increments)
    form = model.form([model.stress(e) for e in model.strains(model.space.TrialFunction())])
    inverse = form.Assemble().mat.Inverse(model.space.FreeDofs(), inverse="sparsecholesky")
    model.field.vec.data = inverse * model.load
    return model.sed([model.stress(e) * e / 2 for e in model.strains(model.field.components)])


def _plastic_sed(model: _Eighth, job: PlasticSolid, increments: int) -> float:
    shear, hardening = job.lame[1], 1 / (1 / job.tangent_modulus - 1 / job.E)
    # At each level, six plastic strains and their equivalent.
    states = [ng.GridFunction(model.points**7) for _ in model.levels]

    def returned(parts: list) -> list[tuple[ng.CF, ng.CF, ng.CF]]:
        """At each level the elastic strain, the plastic strain and its equivalent."""
        found = []
        for strain, state in zip(model.strains(parts), states, strict=True):
            deviator = 2 * shear * (strain - (strain * _UNIT) / 3 * _UNIT - state[:6])
            mises = ng.sqrt(1.5 * (deviator * deviator) + 1e-20)
            excess = mises - job.yield_stress - hardening * state[6]
            flow = ng.IfPos(excess, excess, 0) / (3 * shear + hardening)
            plastic = state[:6] + 1.5 * flow / mises * deviator
            found.append((strain - plastic, plastic, state[6] + flow))
        return found

    form = model.form([model.stress(x[0]) for x in returned(model.space.TrialFunction())])
    now, updated = returned(model.field.components), ng.GridFunction(model.points**7)
    for step in range(increments):
        if step:
            for state, (_, plastic, equivalent) in zip(states, now, strict=True):
                updated.Interpolate(ng.CF((plastic, equivalent)).Compile())
                state.vec.data = updated.vec
            model.field.vec.data *= (step + 1) / step
        _newton(form, model, (step + 1) / increments)
    return model.sed(
        [model.stress(e) * e / 2 + (job.yield_stress + hardening * p / 2) * p for e, _, p in now]
    )


def _newton(form: ng.BilinearForm, model: _Eighth, share: float) -> None:
    u, residual, step = model.field.vec, model.load.CreateVector(), model.load.CreateVector()
    for _ in range(_MOST_ITERATIONS):
        form.Apply(u, residual)
        residual.data -= share * model.load
        form.AssembleLinearization(u)
        step.data = form.mat.Inverse(model.space.FreeDofs(), inverse="sparsecholesky") * residual
        u.data -= step
        if abs(ng.InnerProduct(step, residual)) < 1e-6 * ng.InnerProduct(u, model.load):
            return
    raise RuntimeError("Newton's method did not converge in NGSolve")
