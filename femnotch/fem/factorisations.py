"""Factorisations of a symmetric positive definite matrix that is given element by element.

``equations`` numbers the rows of each element; the number ``count`` marks rows to leave out.
"""

from functools import cache, lru_cache
from typing import Any, Protocol

import numpy as np
from scipy.linalg import lapack

from femnotch._arrays import Array

# Up to so many operations LAPACK's band solver is the faster. PARDISO's analysis costs as much as
# several of its factorisations, so it pays sooner when it is reused.
_BAND_BEATS_PARDISO = {False: 6e9, True: 3e8}
_BAND_BEATS_SUPERLU = 5e10
_MOST_BAND_ENTRIES = 8e7

# Once glibc has seen a block of this size freed, it stops handing the few megabytes of each solve
# back to the system, and faulting them in again for the next.
np.empty(2_000_000)


class Factorisation(Protocol):
    def factor(self, matrices: Array) -> None:
        """Raises LinAlgError if the matrix is not positive definite."""

    def solve(self, force: Array) -> Array: ...


def factorisation_for(equations: Array, count: int, reused: bool) -> Factorisation:
    width = _band_width(equations, count)
    work = float(count) * width**2
    if work > _BAND_BEATS_PARDISO[reused] and _has_pardiso():
        return Pardiso(equations, count)
    if work > _BAND_BEATS_SUPERLU or count * width > _MOST_BAND_ENTRIES:
        return SuperLU(equations, count)
    return Band(equations, count)


@cache
def _has_pardiso() -> bool:
    try:
        import pymklpardiso  # noqa: F401
    except (ImportError, OSError):
        return False
    return True


def _band_width(equations: Array, count: int) -> int:
    highest = np.where(equations < count, equations, 0).max(axis=1)
    return int(max((highest - equations.min(axis=1)).max(), 0))


@lru_cache(maxsize=16)
def _lower_triangle(size: int) -> tuple[Array, Array, Array]:
    rows, columns = np.tril_indices(size)
    return rows * size + columns, rows, columns


class Band:
    def __init__(self, equations: Array, count: int) -> None:
        width = _band_width(equations, count)
        self._shape = count, width + 1
        self._entries, i, j = _lower_triangle(equations.shape[1])
        first, second = equations.take(i, 1), equations.take(j, 1)
        rows, columns = np.maximum(first, second), np.minimum(first, second)
        self._places = np.where(rows < count, columns * width + rows, count * (width + 1)).ravel()
        # Where periodic ties join two unknowns of one element, both their entries count.
        self._twice = np.flatnonzero((rows == columns) & (i != j) & (rows < count))

    def factor(self, matrices: Array) -> None:
        size = self._shape[0] * self._shape[1]
        values = matrices.reshape(len(matrices), -1).take(self._entries, 1).ravel()
        values[self._twice] *= 2
        band = np.bincount(self._places, values, size + 1)[:-1].reshape(self._shape)
        self._factor, failed_at = lapack.dpbtrf(band.T, lower=1, overwrite_ab=1)
        if failed_at:
            raise np.linalg.LinAlgError("the matrix is not positive definite")

    def solve(self, force: Array) -> Array:
        return lapack.dpbtrs(self._factor, force, lower=1)[0]


class _Sparse:
    """Sums element matrices into the upper triangle of one fixed sparse pattern."""

    def __init__(self, equations: Array, count: int) -> None:
        rows, columns = equations[:, :, None], equations[:, None]
        self._stored = (rows <= columns) & (columns < count)
        keys, self._places = np.unique((rows * count + columns)[self._stored], return_inverse=True)
        self._starts = np.searchsorted(keys, np.arange(count + 1) * count)
        self._columns, self._count = keys % count, count

    def _upper(self, matrices: Array) -> Any:
        from scipy.sparse import csr_matrix

        values = np.bincount(self._places, matrices[self._stored])
        return csr_matrix((values, self._columns, self._starts), (self._count, self._count))


class Pardiso(_Sparse):
    _solver: Any = None

    def factor(self, matrices: Array) -> None:
        import pymklpardiso as mkl

        upper = self._upper(matrices)
        try:
            if self._solver is None:
                self._solver = mkl.PardisoSolver(upper, mkl.MTYPE_REAL_SYM_POSDEF)
            else:
                self._solver.refactor(upper.data)
        except RuntimeError as error:
            raise np.linalg.LinAlgError(str(error)) from error

    def solve(self, force: Array) -> Array:
        return self._solver.solve(force)


class SuperLU(_Sparse):
    def factor(self, matrices: Array) -> None:
        from scipy.sparse import triu
        from scipy.sparse.linalg import splu

        upper = self._upper(matrices)
        whole = (upper + triu(upper, 1).T).tocsc()
        try:
            self._factor = splu(
                whole, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
            )
        except RuntimeError as error:
            raise np.linalg.LinAlgError(str(error)) from error
        if self._factor.U.diagonal().min() <= 0:
            raise np.linalg.LinAlgError("the matrix is not positive definite")

    def solve(self, force: Array) -> Array:
        return self._factor.solve(force)
