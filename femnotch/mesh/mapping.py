"""The map from the reference triangle to curved triangles, as a scikit-fem ``Mapping``."""

from functools import cache

import numpy as np
from skfem import MeshTri
from skfem.mapping import Mapping
from skfem.refdom import RefTri

from femnotch._arrays import Array, as_complex, cross
from femnotch.mesh.reference import edge_powers, monomials, slope_coefficients

_MOST_ITERATIONS, _CONVERGED = 12, 1e-7  # of Newton's method, whose last step squares that error


class CurvedMapping(Mapping):
    """x(ξ) = Σ x_v N_v(ξ) + Σ c_fk N_fk(ξ), over an element's vertices v and facet functions fk.

    ``facet_geometry`` (facets, order − 1, 2) holds the c_fk, which are zero on straight facets.
    Positions are measured from each element's first vertex. The elements at a sharp tip are as
    small as 1e-10 of the specimen, and would otherwise lose their digits.

    ``evaluate`` and ``invert`` put the elements first and the components last. The methods with
    scikit-fem's names use its layout, (components, elements, points).
    """

    def __init__(self, mesh: MeshTri, facet_geometry: Array) -> None:
        self.mesh, self.facet_geometry, self.dim = mesh, facet_geometry, 2
        self.order = facet_geometry.shape[1] + 1
        corners = mesh.p.T[mesh.t.T]
        offsets = corners - corners[:, :1]
        self._origins, self._sides = as_complex(corners[:, :1]), as_complex(offsets[:, None, 1:])
        curved = facet_geometry[mesh.t2f.T].reshape(len(corners), -1, 2)
        terms = _geometry_table(self.order) @ np.concatenate([offsets, curved], axis=1)
        # The monomial coefficients (elements, monomials, 6) of ∂x/∂ξ, ∂x/∂η and x − x_0.
        self.coefficients = terms.reshape(len(corners), -1, 6)

    def evaluate(self, elements: Array | slice, powers: Array) -> tuple[Array, Array]:
        """Return positions (m, q, 2) and Jacobians [m, q, δ, i] = ∂x_i/∂ξ_δ.

        ``powers`` are the monomials of the reference points, (q, n) or (m, q, n), up to at least
        the order of the geometry.
        """
        values = powers[..., : self.coefficients.shape[1]] @ self.coefficients[elements]
        jacobians = values[..., :4].reshape(*values.shape[:2], 2, 2)
        points = values.view(complex)[..., 2] + self._origins[elements]
        return points[..., None].view(float), jacobians

    def invert(self, elements: Array | slice, points: Array) -> tuple[Array, Array]:
        """Return the reference coordinates (m, q, 2) of points (m, q), which are given as x + iy.

        Newton's method starts from the straight triangle, and also finds points just outside.
        The gradients g of ξ and η are returned too: a step dz changes them by Im(g dz).
        """
        offsets, coefficients = points - self._origins[elements], self.coefficients[elements]
        xi = (offsets[..., None] * _reference_gradients(self._sides[elements])).imag
        for _ in range(_MOST_ITERATIONS):
            values = (monomials(self.order, xi) @ coefficients).view(complex)
            gradients = _reference_gradients(values[..., :2])
            step = ((offsets - values[..., 2])[..., None] * gradients).imag
            xi = np.minimum(np.maximum(xi + step, -0.5), 1.5)
            if abs(step).max(initial=0) < _CONVERGED:
                break
        return xi, gradients

    def _at(self, X: Array, tind: Array | None) -> tuple[Array, Array]:
        return self.evaluate(_all_or(tind), monomials(self.order, np.moveaxis(X, 0, -1)))

    def F(self, X: Array, tind: Array | None = None) -> Array:
        """Return the positions of reference points in the elements ``tind``."""
        return np.moveaxis(self._at(X, tind)[0], -1, 0)

    def invF(self, x: Array, tind: Array | None = None) -> Array:
        """Return the reference coordinates of positions."""
        return np.moveaxis(self.invert(_all_or(tind), x[0] + 1j * x[1])[0], -1, 0)

    def DF(self, X: Array, tind: Array | None = None) -> Array:
        """Return the Jacobians [i, δ] = ∂x_i/∂ξ_δ."""
        return self._at(X, tind)[1].transpose(3, 2, 0, 1)

    def invDF(self, X: Array, tind: Array | None = None) -> Array:
        """Return the inverse Jacobians [δ, i] = ∂ξ_δ/∂x_i."""
        return inverse(self._at(X, tind)[1])[0].transpose(3, 2, 0, 1)

    def detDF(self, X: Array, tind: Array | None = None) -> Array:
        """Return the determinants of the Jacobians."""
        return inverse(self._at(X, tind)[1])[1]

    def facet_polynomials(self, facets: Array | slice) -> Array:
        """Return x + iy along facets, as coefficients of the rising powers of s from −1 to 1."""
        first, last = as_complex(self.mesh.p.T)[self.mesh.facets[:, facets]]
        terms = as_complex(self.facet_geometry[facets]) @ edge_powers(self.order)
        terms[:, 0] += (last + first) / 2
        terms[:, 1] += (last - first) / 2
        return terms

    def G(self, X: Array, find: Array | None = None) -> Array:
        """Return the positions of reference points on the facets ``find``."""
        z = np.polynomial.polynomial.polyval(2 * X[0] - 1, self.facet_polynomials(_all_or(find)).T)
        return np.array([z.real, z.imag])

    def detDG(self, X: Array, find: Array | None = None) -> Array:
        """Return the arc length per unit of the reference facet."""
        slopes = np.polynomial.polynomial.polyder(self.facet_polynomials(_all_or(find)).T)
        return 2 * abs(np.polynomial.polynomial.polyval(2 * X[0] - 1, slopes))

    def normals(self, X: Array, tind: Array, find: Array, t2f: Array) -> Array:
        """Return the unit normals n ∝ J⁻ᵀ N of facets, pointing out of the elements ``tind``."""
        reference = RefTri.normals[(t2f[:, tind] == find).argmax(axis=0)]
        normals = np.einsum("dieq,ed->ieq", self.invDF(X, tind), reference)
        return normals / np.hypot(*normals)


def inverse(matrices: Array) -> tuple[Array, Array]:
    """Return the inverses and the determinants of matrices (..., 2, 2)."""
    determinant = cross(matrices[..., 0, :], matrices[..., 1, :])
    result, scale = np.empty(matrices.shape), 1 / determinant
    result[..., 0, 0], result[..., 1, 1] = matrices[..., 1, 1] * scale, matrices[..., 0, 0] * scale
    result[..., 0, 1] = matrices[..., 0, 1] * -scale
    result[..., 1, 0] = matrices[..., 1, 0] * -scale
    return result, determinant


def _all_or(indices: Array | None) -> Array | slice:
    return slice(None) if indices is None else indices


def _reference_gradients(slopes: Array) -> Array:
    """Invert the Jacobian that is given by ∂z/∂ξ and ∂z/∂η (..., 2), with z = x + iy."""
    swapped = slopes[..., ::-1].conj()
    return swapped / (swapped * slopes).imag


@cache
def _geometry_table(order: int) -> Array:
    """Return the vertex and facet functions as (monomials × [∂ξ, ∂η, value], functions)."""
    return slope_coefficients(order)[..., : 3 * order].swapaxes(0, 1).reshape(-1, 3 * order)
