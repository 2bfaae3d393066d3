"""The integrals of ``forms`` over all elements at once.

With the strain ε = B g and the gradient components g = G ∂u (see ``kinematics`` and
``Space.gradient_maps``), an element has the internal forces and the stiffness matrix

    f_i = Σ_q w_q ∂N_i(ξ_q)ᵀ (Gᵀ Bᵀ σ)_q,      K_ij = Σ_q ∂N_i(ξ_q)ᵀ (w Gᵀ Bᵀ C B G)_q ∂N_j(ξ_q),

where ∂N holds ∂/∂ξ, ∂/∂η and the value on the reference triangle, and w_q is a point's volume.
The products ∂N_i ∂N_j are the same in every element. So the bracket is all that is computed point
by point, and one matrix product then gives every element matrix. In a solid each N is also
multiplied by a thickness function, and the sum over z is taken first.
"""

from functools import cache, cached_property, lru_cache
from typing import Any

import numpy as np

from femnotch._arrays import Array
from femnotch.fem.space import Space
from femnotch.mesh.reference import monomials, slope_coefficients, triangle_rule

_ENTRIES_AT_ONCE = 160_000  # of element matrices, so that the work stays in the processor's cache


@cache
def _powers(order: int, degree: int) -> Array:
    return np.ascontiguousarray(monomials(order, triangle_rule(degree)[0]))


@cache
def _functions(order: int, degree: int) -> Array:
    """Return ∂N at the quadrature points, as (3, points, functions)."""
    return _powers(order, degree) @ slope_coefficients(order)


@cache
def _products(order: int, degree: int, rows: int, dtype: Any) -> tuple[Array, Array]:
    """Return ∂N_i ∂N_j for i ≤ j, as (pairs of the first ``rows`` of ∂ × points, pairs i ≤ j).

    The second array is their sum over the points, in units of the first point's weight.
    """
    table, weights = _functions(order, degree)[:rows], triangle_rule(degree)[1]
    i, j = np.triu_indices(table.shape[2])
    products = table[:, None, :, i] * table[:, :, j]
    summed = weights / weights[0] @ products
    return products.reshape(-1, len(i)).astype(dtype), summed.reshape(-1, len(i)).astype(dtype)


@lru_cache(maxsize=16)
def _layout(functions: int, components: int, z_functions: int, z_pairs: tuple[int, ...]) -> Array:
    """Return where each entry of an element matrix stands among those that are computed.

    Those are (components, components, ``z_pairs``, pairs i ≤ j). The pairs of thickness functions
    that are not listed share no layer, and point to a zero that follows all others.
    """
    i, j = np.triu_indices(functions)
    shape = components, components, len(z_pairs), len(i)
    half = np.full((*shape[:2], z_functions**2, len(i)), np.prod(shape))
    half[:, :, z_pairs] = np.arange(np.prod(shape)).reshape(shape)
    half = half.reshape(*shape[:2], z_functions, z_functions, -1)
    places = np.empty((functions, z_functions, components) * 2, int)
    places[j, :, :, i] = half.transpose(4, 3, 1, 2, 0)
    places[i, :, :, j] = half.transpose(4, 2, 0, 3, 1)
    return places.ravel()


class Integrator:
    """Quadrature on a space, exact for polynomials of ``degree`` on straight elements.

    Values at its points are arrays (components, z points, elements, points).
    """

    def __init__(self, space: Space, degree: int) -> None:
        self.space, self._degree = space, degree
        self._rows = space.kinematics.strain.shape[1]  # the number of gradient components
        self.strain_matrix = space.kinematics.strain.reshape(len(space.kinematics.strain), -1)
        self.xi, weights = triangle_rule(degree)
        geometry = space.mesh.element_map
        self.points, jacobians = geometry.evaluate(slice(None), _powers(geometry.order, degree))
        self._maps, areas = space.gradient_maps(self.points, jacobians)
        self._weights = weights * areas * space.depth(self.points)
        self.z, self._z_weights, self._z_table = space.through_rule()
        self._table = _functions(space.order, degree)

    @cached_property
    def volumes(self) -> Array:
        """The volume (z points, elements, points) that each point stands for."""
        return self._z_weights[:, None, None] * self._weights

    # Vectors.

    @cached_property
    def _dofs(self) -> Array:
        """The DOFs as (components, thickness functions, elements, plane functions)."""
        dofs = self.space.dofs.reshape(*self.space.functions.shape, *self.space.shape[1:])
        return dofs.transpose(3, 2, 0, 1).copy()

    @cached_property
    def _maps_by_entry(self) -> Array:
        """G as (rows, columns, points of all elements)."""
        return self._maps.reshape(-1, self._rows, self._rows).transpose(1, 2, 0).copy()

    def gradient(self, u: Array) -> Array:
        """Return g of a displacement. Its components are (gradient component, unknown)."""
        rows, local = self._rows, u[self._dofs]
        reference = local.reshape(-1, local.shape[-1]) @ self._table[:rows].mT
        if self.space.layers:
            through = self._z_table.swapaxes(0, 1)[:, None]
            reference = through @ reference.reshape(rows, *local.shape[:2], -1)
        reference = reference.reshape(rows, -1, self._weights.size)
        physical = np.einsum("sdp,dxp->sxp", self._maps_by_entry, reference)
        return physical.reshape(-1, *self.volumes.shape)

    def forces(self, conjugate: Array) -> Array:
        """Return the nodal forces ∫ s · g(v) dV of the stress s = Bᵀ σ that works on g."""
        rows, weighted = self._rows, conjugate.reshape(-1, *self.volumes.shape) * self.volumes
        weighted = weighted.reshape(rows, -1, self._weights.size)
        reference = np.einsum("sdp,sxp->dxp", self._maps_by_entry, weighted)
        if self.space.layers:
            through = self._z_table.transpose(1, 2, 0)[:, None]
            reference = through @ reference.reshape(rows, 3, len(self.z), -1)
        local = (reference.reshape(rows, -1, len(self.xi)) @ self._table[:rows]).sum(axis=0)
        return np.bincount(self._dofs.ravel(), local.ravel(), self.space.size)

    def body_load(self, values: Array) -> Array:
        """Return the nodal forces ∫ b · v dV of a force b per volume."""
        weighted = (values * self.volumes).reshape(len(values), len(self.z), -1)
        local = (self._z_table[:, 0].T @ weighted).reshape(-1, len(self.xi)) @ self._table[2]
        return np.bincount(self._dofs.ravel(), local.ravel(), self.space.size)

    # Matrices.

    def matrices(self, stiffness: Array) -> Array:
        """Return the element matrices (elements, DOFs, DOFs) of the stiffness C.

        That is one matrix, or (elements, points, z points, ·, ·), where an axis may be 1 long.
        """
        return self.gradient_matrices(self.strain_matrix.T @ stiffness @ self.strain_matrix)

    def gradient_matrices(self, tangent: Array, out: Array | None = None) -> Array:
        """As ``matrices``, from Bᵀ C B or any other symmetric tangent between components of g.

        If ``out`` is given they are written there, and computed in its precision.
        """
        count, size = self.space.dofs.shape
        out = np.empty((count, size, size)) if out is None else out
        tangent = tangent.reshape((1, 1, 1)[: 5 - tangent.ndim] + tangent.shape)
        products = _products(self.space.order, self._degree, self._rows, out.dtype)
        _, through, components = self.space.shape
        layout = _layout(self._table.shape[2], components, through, self._z_products[0])
        flat, step = out.reshape(count, -1), max(_ENTRIES_AT_ONCE // layout.size, 1)
        # Where the bracket is the same all over an element, its first point serves.
        uniform = self._is_affine & (tangent.shape[1] == 1)
        for chosen, table in zip((~uniform, uniform), products, strict=True):
            elements, points = chosen.nonzero()[0], len(table) // self._rows**2
            for first in range(0, len(elements), step):
                part = elements[first : first + step]
                own = tangent[part] if len(tangent) > 1 else tangent
                factors = self._bracket(part, points, own).astype(out.dtype, copy=False)
                halves = (factors @ table).reshape(len(part), -1)
                if len(self._z_products[0]) < through**2:  # add the zero of ``_layout``
                    halves = np.pad(halves, ((0, 0), (0, 1)))
                for element, half in zip(part.tolist(), halves, strict=True):
                    half.take(layout, out=flat[element], mode="clip")
        return out

    @cached_property
    def _is_affine(self) -> Array:
        space = self.space
        varies = space.kinematics.radial_axis is not None or (space.layers and space.layers.offset)
        return ~space.mesh.curved & (not varies)

    @cached_property
    def _z_products(self) -> tuple[tuple[int, ...], Array]:
        """The pairs of thickness functions that share a layer, and their weighted products.

        The products are (pairs of rows of ∂, z points, pairs).
        """
        products = np.einsum("z,zdk,zel->dezkl", self._z_weights, self._z_table, self._z_table)
        products = products.reshape(9, len(self.z), -1)
        pairs = products.any(axis=(0, 1)).nonzero()[0]
        return tuple(pairs.tolist()), products[..., pairs]

    def _bracket(self, part: Array, points: int, tangent: Array) -> Array:
        """Return w Gᵀ (tangent) G at the first ``points`` of some elements, summed over z.

        Its rows are (elements, pairs of components, pairs of thickness functions), and its columns
        (pairs of rows of ∂, points).
        """
        rows, components, lead = self._rows, self.space.shape[2], tangent.shape[:3]
        maps = self._maps[part, :points].mT
        scaled = maps * self._weights[part, :points, None, None]
        both = scaled[:, :, :, None, :, None] * maps[:, :, None, :, None, :]  # w Gᵀ ⊗ Gᵀ
        by_rows = tangent.reshape(*lead, rows, components, rows, components)
        by_rows = by_rows.transpose(0, 1, 3, 5, 4, 6, 2).reshape(*lead[:2], rows**2, -1)
        if lead[:2] == (1, 1):
            bracket = both.reshape(-1, rows**2) @ by_rows[0, 0]
        else:
            bracket = both.reshape(len(part), points, rows**2, -1) @ by_rows
        bracket = bracket.reshape(len(part), points, rows**2, -1).swapaxes(1, 2)
        if self.space.layers:
            through = self._z_products[1]
            through = through if lead[2] > 1 else through.sum(axis=1, keepdims=True)
            bracket = bracket.reshape(len(part), rows**2, -1, lead[2]) @ through
        return bracket.reshape(len(part), rows**2 * points, -1).mT.reshape(-1, rows**2 * points)
