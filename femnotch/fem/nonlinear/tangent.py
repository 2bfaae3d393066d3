"""The factorised tangent stiffness of a nonlinear model.

A tangent only steers the iterations, and the residual alone decides the answer. So that of a solid
is assembled and factorised in single precision, in half the time and memory. It goes over to double
precision for good if the model is too slender or too soft for that.
"""

import numpy as np

from femnotch._arrays import Array
from femnotch.fem.assembly.constraints import Constraints
from femnotch.fem.linalg.system import System
from femnotch.fem.nonlinear.assembler import Duals, NonlinearAssembler, Trial

# The error of a solve in the energy norm: the most that single precision may leave, and the aim.
_ROUGH, _EXACT = 2e-2, 1e-5
_MOST_REFINEMENTS = 4


class NotConverged(Exception):
    """``unstable`` says that the tangent lost its definiteness."""

    def __init__(self, unstable: bool = False) -> None:
        self.unstable = unstable


class Tangent:
    """K at the trial of the last ``renew``. With ``with_unit`` it keeps ``unit`` = K⁻¹ f."""

    def __init__(self, body: NonlinearAssembler, constraints: Constraints, with_unit: bool) -> None:
        self._body, self._constraints, self._with_unit = body, constraints, with_unit
        space = body.integrator.space
        self._system = System(space, constraints)
        shape = *space.dofs.shape, space.dofs.shape[1]
        self._matrices: Array = np.empty(shape, np.float32 if space.layers else np.float64)
        self.is_usable, self._cautious = False, False

    def solve(self, force: Array) -> Array:
        """Return K⁻¹ times a force."""
        return self._system.solve(force)

    def renew(self, trial: Trial, duals: Duals = None, is_hard: bool = False) -> None:
        """Assemble and factorise K, or raise NotConverged if it is not positive definite."""
        self.is_usable = False
        if is_hard:
            self._double_precision()
        while not self.is_usable:
            try:
                self._system.factor(
                    self._body.matrices(trial, duals, self._cautious, self._matrices)
                )
                self.is_usable = True
            except np.linalg.LinAlgError as error:
                if self._body.large and not self._cautious and trial.has_extreme_strain:
                    self._cautious = True
                elif not self._double_precision():
                    raise NotConverged(unstable=True) from error
        if self._with_unit:
            self.unit = self.solve(self._constraints.force)

    def _double_precision(self) -> bool:
        """Go over to double precision, and return whether that is a change."""
        if self._matrices.dtype == np.float64:
            return False
        self._matrices = np.empty(self._matrices.shape)
        return True

    def elastic(self) -> Array:
        """Return the linear displacement under the load pattern, by iterative refinement."""
        given, force = self._constraints.prescribed, self._constraints.force
        self.renew(self._body.at(0 * given))
        u = given + self.solve(force - self._body.elastic_forces(given))
        for _ in range(_MOST_REFINEMENTS if self._matrices.dtype == np.float32 else 0):
            internal = self._body.elastic_forces(u)
            correction = self.solve(force - internal)
            error = np.sqrt(abs(correction @ (force - internal) / (u @ internal)))
            u += correction
            if not error < _ROUGH:
                self._double_precision()
                return self.elastic()
            if error < _EXACT / _ROUGH:  # which the correction has just reduced by that much
                break
        return u
