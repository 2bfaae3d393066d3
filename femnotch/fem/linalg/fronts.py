"""The numerical part of the multifrontal Cholesky method.

Unknowns are eliminated group by group in dense matrices, the fronts, which form a tree. With a
front's inner unknowns i and its outline o, L Lᵀ = K_ii and C = K_oi L⁻ᵀ are kept, and K_oo − C Cᵀ
is handed on to its parent. So nearly all the work is in LAPACK's matrix products.
"""

from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass

import numpy as np
from numpy.typing import DTypeLike
from scipy.linalg import get_blas_funcs, get_lapack_funcs

from femnotch._arrays import Array
from femnotch._threads import many_blas_threads

# What handing a part on costs, in operations: once, and for each entry.
_CALLS, _COPYING = 2e6, 20
# Operations that are worth several threads. On a busy machine, each call waits for all of them.
_THREADED = 1e9
_FROM_THE_RIGHT = {"side": 1, "lower": 1, "trans_a": 1, "overwrite_b": 1}
# The lower triangle of a front: inner by inner, outline by inner, and outline by outline.
Blocks = list[Array]
# Equations that follow one another in a part and in its whole: whether they are inner (0) or on the
# outline (1) of the whole, their range there, and their range in the part.
Run = tuple[int, slice, slice]


@dataclass
class Front:
    """``parts`` are the earlier fronts that hand on to this one, each with where its rows go."""

    inner: slice  # of the equations
    outline: Array
    parts: dict[int, list[Run]]

    @property
    def sizes(self) -> tuple[int, int]:
        return self.inner.stop - self.inner.start, len(self.outline)


def is_worth_absorbing(inner: float, outline: float, whole: float) -> bool:
    """Whether a part of these sizes costs less inside a front of size ``whole`` than before it."""
    added = inner * ((whole + inner) ** 2 - (outline + inner) ** 2)
    return added < _CALLS + _COPYING * outline**2


def gathered(front: Front, handed_on: dict[int, Array], dtype: DTypeLike) -> Blocks:
    """Return the sum of what the parts of a front have handed on, and take that from them."""
    inner, outline = front.sizes
    shapes = (inner, inner), (outline, inner), (outline, outline)
    blocks = [np.zeros(shape, dtype, order="F") for shape in shapes]
    for count, (part, runs) in enumerate(front.parts.items()):
        rest = handed_on.pop(part)
        for i, (kind, there, here) in enumerate(runs):
            for other_kind, other_there, other_here in runs[: i + 1]:
                target = blocks[kind + other_kind][there, other_there]
                if count:
                    target += rest[here, other_here]
                else:  # a copy takes a fifth of the time of a sum
                    target[...] = rest[here, other_here]
    return blocks


class Factor:
    """The factor of a matrix, in the precision ``dtype``. Raises LinAlgError if it is indefinite.

    ``assembled`` takes the index of a front and what has been handed on, and returns its blocks.
    The factor is then rounded to the precision ``kept``, if that is given.
    """

    def __init__(
        self,
        fronts: Iterable[Front],
        assembled: Callable[[int, dict[int, Array]], Sequence[Array]],
        dtype: DTypeLike,
        kept: DTypeLike | None = None,
    ) -> None:
        self._kept = np.dtype(dtype if kept is None else kept)
        potrf = get_lapack_funcs("potrf", dtype=dtype)
        trsm, syrk = get_blas_funcs(("trsm", "syrk"), dtype=dtype)
        self._columns: list[tuple[slice, Array, Array, Array]] = []
        handed_on: dict[int, Array] = {}
        for i, front in enumerate(fronts):
            pivots, coupling, rest = assembled(i, handed_on)
            if len(pivots):
                pivots, failed_at = potrf(pivots, lower=1, clean=0, overwrite_a=1)
                if failed_at:
                    raise np.linalg.LinAlgError("the matrix is not positive definite")
                if len(rest):
                    is_large = coupling.size * (len(pivots) + len(rest)) > _THREADED
                    with many_blas_threads() if is_large else nullcontext():
                        coupling = trsm(1, pivots, coupling, **_FROM_THE_RIGHT)
                        rest = syrk(-1, coupling, 1, rest, lower=1, overwrite_c=1)
                pivots, coupling = (x.astype(self._kept, copy=False) for x in (pivots, coupling))
                self._columns.append((front.inner, front.outline, pivots, coupling))
            handed_on[i] = rest

    def solve(self, force: Array) -> Array:
        """Return the solution, in the precision of the factor."""
        trsv, x = get_blas_funcs("trsv", dtype=self._kept), force.astype(self._kept)
        for inner, outline, pivots, coupling in self._columns:
            if np.count_nonzero(x[inner]):  # a load acts on few fronts
                x[inner] = found = trsv(pivots, x[inner], lower=1)
                x[outline] -= coupling.dot(found)
        for inner, outline, pivots, coupling in reversed(self._columns):
            x[inner] = trsv(pivots, x[inner] - x[outline].dot(coupling), lower=1, trans=1)
        return x
