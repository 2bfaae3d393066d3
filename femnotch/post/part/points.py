"""The fields of a part at points, refined round those points."""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from femnotch._arrays import ENGINEERING, Array, tensor
from femnotch.errors import warn_user
from femnotch.fields.part.field import PartField
from femnotch.fields.part.levels import Level
from femnotch.geometry.cad.edges import SharpEdge
from femnotch.geometry.cad.polynomials import place_text, simplex_rule
from femnotch.post.part.searches import SHARE, Reading, point_forces
from femnotch.post.part.state import PartState
from femnotch.post.probes import POINT_SLACK, PointValues

_FEW = 10  # up to so many points each meets the tolerance; more may miss it by POINT_SLACK
_ON_EDGE = 1e-5  # of the size of the part


def values_at(state: PartState, points: Array, judged: str) -> PointValues:
    """Return the values at points (..., 3), refined until the ``judged`` one is accurate."""
    flat = points.reshape(-1, 3)
    if not len(flat):
        return PointValues(
            *(np.zeros(points.shape[:-1] + tail) for tail in ((3, 3), (3, 3), (3,), ()))
        )
    extent, is_singular = state.model.coarse.surface.extent, np.zeros(len(flat), bool)
    for notch in state.model.notches:
        if isinstance(notch.shape, SharpEdge) and judged != "displacement":
            line = notch.shape.line
            near = KDTree(line.points).query(flat)[0] < np.diff(line.stations).max()
            for i in np.flatnonzero(near):
                is_singular[i] |= line.nearest(flat[i])[1] < _ON_EDGE * extent
    slack = 1 if len(flat) <= _FEW else POINT_SLACK

    def read(level: Level, field: PartField) -> Reading[PointValues]:
        values = _probed(field, flat, judged)
        errors = np.where(is_singular, 0, np.nan_to_num(values.error)) / slack

        def terms() -> Array:
            poor = flat[errors > 0.6 * state.tol]
            return level.error_terms(
                field, None if judged == "displacement" else point_forces(field, poor)
            )

        return Reading(values, float(errors.max()), terms, float(errors.max()))

    values = state.refined(read)[0]
    values.error[is_singular] = np.inf
    if (is_poor := values.error > POINT_SLACK * state.tol).any():
        at = int(np.nanargmax(values.error))
        size = "is singular" if is_singular[at] else f"may be off by {100 * values.error[at]:.2g} %"
        warn_user(
            f"the {judged} is uncertain at {is_poor.sum()} of {len(flat)} points; "
            f"at {place_text(flat[at], extent)} it {size}"
        )
    shaped = {n: x.reshape((*points.shape[:-1], *x.shape[1:])) for n, x in vars(values).items()}
    return replace(values, **shaped)


def _probed(field: PartField, points: Array, judged: str) -> PointValues:
    sample = field.probe(points)
    orders = getattr(sample, judged)
    gaps = np.linalg.norm(orders[:, 0] - orders[:, 1], axis=-1)
    if judged != "displacement":  # the orders can cross by chance, so the rest of the cell counts
        cells, _, mean = field.cells_at(points)
        distinct, back = np.unique(cells, return_inverse=True)
        around = getattr(field.sample(distinct, simplex_rule(3, 2)[0]), judged)
        usual = np.linalg.norm(np.diff(around, axis=2), axis=3).mean(axis=(1, 2))
        gaps = np.maximum(gaps, mean @ usual[back])
    sizes = np.maximum(np.linalg.norm(orders[:, 0], axis=-1), field.mean_sizes[judged])
    stress, strain = tensor(sample.stress[:, 0]), tensor(sample.strain[:, 0] / ENGINEERING)
    return PointValues(stress, strain, sample.displacement[:, 0], SHARE * gaps / sizes)
