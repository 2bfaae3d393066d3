"""The stiffness a(u, v) = ∫ ∇u : C : ∇v dV, as products and as blocks of its matrix.

``elasticity`` is the weak form. ``Batch`` evaluates the same form for many cells at once, with no
element matrices in memory. Gradients are flattened to nine components, (u_i, x_j) at 3 i + j.
"""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any, TypeVar

import numpy as np
from scipy.sparse import bsr_array
from skfem import BilinearForm

from femnotch._arrays import VOIGT_INDEX, Array
from femnotch._threads import usable_threads
from femnotch.fem.tetrahedra.space import Space
from femnotch.geometry.cad.polynomials import monomials, simplex_rule
from femnotch.mesh.tetrahedra import element

T = TypeVar("T")
# The points and the blocks of a batch. So many stay in the processor's cache.
_VALUES_AT_ONCE, _BLOCKS_AT_ONCE = 12_000, 150_000
_AXES = np.arange(3)[:, None, None]
_THREADED = 8  # the least number of batches that is worth several threads


def elasticity(stiffness: Array) -> BilinearForm:
    """Return the weak form of a material with a 6 × 6 ``stiffness``, for scikit-fem."""
    C = _tensor(stiffness).reshape(3, 3, 3, 3)

    @BilinearForm
    def form(u: Any, v: Any, _: Any) -> Array:
        return np.einsum("ij...,ijkl,kl...->...", u.grad, C, v.grad, optimize=True)

    return form


def _tensor(stiffness: Array) -> Array:
    return stiffness[np.ix_(VOIGT_INDEX.ravel(), VOIGT_INDEX.ravel())]


@cache
def _slopes(order: int, is_curved: bool) -> Array:
    """The reference gradients (ξ, q, functions), scaled so that sums over q are integrals.

    In a straight cell they are polynomials, so q may run over an orthonormal basis of those,
    which has fewer members than a quadrature rule has points.
    """
    points, weights = simplex_rule(3, order)
    slopes = element.gradients(points, order).swapaxes(0, 1) * np.sqrt(weights)[:, None]
    if is_curved:
        return slopes
    return np.linalg.qr(monomials(points, order - 1) * np.sqrt(weights)[:, None])[0].T @ slopes


class Batch:
    """Cells of one order and one material, all straight or all curved.

    The cells run along the last axis of its arrays, where NumPy's loops are long.
    """

    def __init__(self, space: Space, cells: Array, stiffness: Array) -> None:
        self.cells, self.order = cells, int(space.orders[cells[0]])
        self.functions = space.functions(cells, self.order)
        self._unknowns = 3 * self.functions.T.astype(np.intp, order="C") + _AXES
        self._is_curved = bool(space.mesh.is_curved[cells[0]])
        self._slopes, self._law = _slopes(self.order, self._is_curved), _tensor(stiffness)
        points, weights = simplex_rule(3, self.order if self._is_curved else 1)
        self._shares = weights / weights.sum()
        inverses, volumes = space.mesh.inverse_jacobians(cells, points)
        inverses = inverses * np.sqrt(volumes)[..., None, None]
        self._inverses = inverses.transpose(2, 3, 1, 0).copy()  # (ξ, x, q or 1, n)

    def forces(self, u: Array) -> Array:
        """Return K u (3, functions, n) of each cell."""
        count, slopes = len(self.cells), self._slopes.reshape(-1, self._slopes.shape[2])
        gradients = (slopes @ u.take(self._unknowns)).reshape(3, 3, -1, count)
        gradients = np.einsum("iaqn,axqn->ixqn", gradients, self._inverses)
        stresses = (self._law @ gradients.reshape(9, -1)).reshape(gradients.shape)
        stresses = np.einsum("ixqn,axqn->iaqn", stresses, self._inverses)
        return slopes.T @ stresses.reshape(3, -1, count)

    def add(self, total: Array, forces: Array) -> None:
        """Add the result of ``forces`` to a total (size + 1, 3)."""
        np.add.at(total.reshape(-1), self._unknowns.ravel(), forces.ravel())

    def works(self, u: Array, v: Array) -> Array:
        """Return a(u, v) of each cell (n,)."""
        return np.einsum("ifn,ifn->n", self.forces(u), v.take(self._unknowns))

    def blocks(self, rows: Array, columns: Array) -> Array:
        """Return the 3 × 3 blocks (n, pairs, 3, 3) of each cell, for pairs of local functions.

        K_ik = C_ijkl P_jl, with the products P_jl = ∫ ∂N/∂x_j ∂N′/∂x_l dV of the two functions.
        """
        if not self._is_curved:
            return self.mean_blocks(rows, columns)
        used, back = np.unique([rows, columns], return_inverse=True)
        slopes = self._slopes[..., used].transpose(1, 2, 0)  # (q, functions, ξ)
        gradients = slopes @ self._inverses.transpose(3, 2, 0, 1).copy()  # (n, q, functions, x)
        flat = gradients.reshape(*gradients.shape[:2], -1)
        starts = 3 * (back[0] * flat.shape[2] + back[1])
        places = starts[:, None, None] + flat.shape[2] * np.arange(3)[:, None] + np.arange(3)
        products = (flat.mT @ flat).reshape(len(flat), -1).take(places, axis=1)
        return (products.reshape(-1, 9) @ self._law_of_products).reshape(products.shape)

    def mean_blocks(self, rows: Array, columns: Array) -> Array:
        """Return ``blocks`` with the mean of ∂ξ_a/∂x_j ∂ξ_b/∂x_l, which is exact if straight."""
        slopes, inverses = self._slopes, self._inverses.reshape(9, -1, len(self.cells)).T
        products = np.einsum("aqp,bqp->pab", slopes[..., rows], slopes[..., columns])
        means = (inverses.mT * self._shares @ inverses).reshape(-1, 3, 3, 3, 3)
        laws = means.swapaxes(2, 3).reshape(-1, 9, 9) @ self._law_of_products
        return (products.reshape(-1, 9) @ laws).reshape(len(laws), -1, 3, 3)

    @property
    def _law_of_products(self) -> Array:
        """C_ijkl with the rows jl and the columns ik."""
        return self._law.reshape(3, 3, 3, 3).transpose(1, 3, 0, 2).reshape(9, 9)


class Stiffness:
    """The stiffness of a space. ``materials`` (m,) are indices in ``laws`` (materials, 6, 6)."""

    def __init__(self, space: Space, laws: Array, materials: Array) -> None:
        self.space, groups = space, []
        kinds = (2 * materials + space.mesh.is_curved) * 100 + space.orders
        for kind in np.unique(kinds):
            cells = np.flatnonzero(kinds == kind)
            points = _slopes(int(kind % 100), bool(kind // 100 % 2)).shape[1]
            functions = len(element.layout(int(kind % 100) - 1)[0])
            size = max(1, min(_VALUES_AT_ONCE // points, _BLOCKS_AT_ONCE // functions**2))
            groups += np.array_split(cells, -(-len(cells) // size))
        self._cores = usable_threads() if len(groups) >= _THREADED else 1
        self.batches = list(
            self._map(lambda cells: Batch(space, cells, laws[materials[cells[0]]]), groups)
        )

    def __call__(self, u: Array) -> Array:
        """Return K u (size + 1, 3)."""
        total = np.zeros(u.shape)
        for batch, forces in self._map(lambda batch: (batch, batch.forces(u)), self.batches):
            batch.add(total, forces)
        total[-1] = 0
        return total

    def works(self, u: Array, v: Array) -> Array:
        """Return a(u, v) of each cell (m,)."""
        u, v = np.ascontiguousarray(u), np.ascontiguousarray(v)
        found = np.zeros(len(self.space.orders))
        for batch in self.batches:
            found[batch.cells] = batch.works(u, v)
        return found

    def diagonal(self) -> Array:
        """Return about the block (size − lower_size, 3, 3) of each function of the top degree."""
        space = self.space

        def of_batch(batch: Batch) -> tuple[Array, Array]:
            local = np.flatnonzero((batch.functions >= space.lower_size).any(axis=0))
            return batch.functions[:, local], batch.mean_blocks(local, local)

        total = np.zeros((space.size + 1, 3, 3))
        for functions, blocks in self._map(of_batch, self.batches):
            _add_blocks(total, functions.ravel(), blocks)
        return total[space.lower_size : -1]

    def lower_matrix(self) -> bsr_array:
        """Return the blocks on and above the diagonal of the matrix of the lower space."""
        count = self.space.lower_size

        def pairs(batch: Batch) -> tuple[Array, Array, Array, Array]:
            """Pairs of local functions; whether each is below the diagonal, and its key or −1."""
            local = np.flatnonzero((batch.functions < count).any(axis=0))
            rows, columns = (local[index] for index in np.triu_indices(len(local)))
            first, second = (batch.functions[:, x].astype(np.int64) for x in (rows, columns))
            low, high = np.minimum(first, second), np.maximum(first, second)
            return rows, columns, first > second, np.where(high < count, low * count + high, -1)

        pattern = _distinct(np.concatenate([_distinct(pairs(batch)[3]) for batch in self.batches]))
        pattern = pattern[pattern >= 0]

        def of_batch(batch: Batch) -> tuple[Array, Array]:
            rows, columns, is_below, keys = pairs(batch)
            blocks = batch.blocks(rows, columns)
            blocks = np.where(is_below[..., None, None], blocks.swapaxes(2, 3), blocks)
            return np.where(keys < 0, len(pattern), pattern.searchsorted(keys)).ravel(), blocks

        total = np.zeros((len(pattern) + 1, 3, 3))
        for places, blocks in self._map(of_batch, self.batches):
            _add_blocks(total, places, blocks)
        starts = pattern.searchsorted(np.arange(count + 1) * count).astype(np.int32)
        columns = (pattern % count).astype(np.int32)
        return bsr_array((total[:-1], columns, starts), shape=(3 * count, 3 * count))

    def _map(self, work: Callable[[Any], T], items: list[Any]) -> Iterable[T]:
        """NumPy releases the interpreter's lock, so threads share the work. The order is kept."""
        if self._cores == 1:
            yield from map(work, items)
            return
        with ThreadPoolExecutor(self._cores) as pool:
            step = 4 * self._cores  # so that few results wait in memory
            for start in range(0, len(items), step):
                yield from pool.map(work, items[start : start + step])


def _add_blocks(total: Array, places: Array, blocks: Array) -> None:
    np.add.at(
        total.reshape(-1),
        (9 * places.astype(np.intp)[:, None] + np.arange(9)).ravel(),
        blocks.ravel(),
    )


def _distinct(keys: Array) -> Array:
    keys = np.sort(keys, axis=None)
    return keys[np.diff(keys, prepend=keys[:1] - 1) > 0]
