"""Every scalar of a specimen's result that is defined, by name and as a table."""

from collections.abc import Iterable
from contextlib import suppress
from operator import attrgetter
from typing import Any

from femnotch.errors import NotDefinedError
from femnotch.estimate import Estimate
from femnotch.post.control_volume import ControlVolume
from femnotch.post.notches import Notches
from femnotch.results.contents import Row
from femnotch.results.notch import NotchQuantities, notches_of

OF_THE_LOAD = ("force", "moment", "torque", "gross_stress", "net_stress", "end_displacement")
OF_A_BLUNT_NOTCH = ("peak_stress", "peak_angle", "kt_gross", "kt_net")
OF_A_SHARP_NOTCH = (
    *("k1", "k2", "lambda1", "lambda2", "shape_factor", "k1_over_k0"),
    *("y1", "y2", "f_astm"),
)
OF_A_PLANE_CRACK = ("t_stress", "cmod")
# These often need a finer mesh than the rest. A summary has none but those of a plane crack.
ON_REQUEST = {
    "stress_gradient": "stress_gradient",
    "cmod": "cmod",
    **{name: f"nsif.{name}" for name in ("t_stress", "t_star", "biaxiality", "mixity", "y3")},
}
OF_A_VOLUME = ("sed", "energy", "volume", "elastic_sed", "plastic_sed")


def defined(source: Any, paths: Iterable[str]) -> dict[str, Estimate]:
    """Return those of the attributes, such as "nsif.k1", that exist, each by its last word."""
    found = {}
    for path in paths:
        with suppress(NotDefinedError):
            found[path.rpartition(".")[2]] = attrgetter(path)(source)
    return found


def notch_scalars(notch: NotchQuantities) -> dict[str, Estimate]:
    """Return every scalar of a notch that needs no control radius."""
    state = notches_of(notch).state
    tearing = ("k3", "lambda3") if 3 in state.field().fracture_modes else ()
    paths = [*OF_A_BLUNT_NOTCH, *(f"nsif.{name}" for name in (*OF_A_SHARP_NOTCH, *tearing))]
    if state.problem.is_plastic:
        # In a plastic zone the edge stress is nearly level, so its peak has no sharp place.
        paths.remove("peak_angle")
    if _is_plane_crack(notches_of(notch)):
        paths += [ON_REQUEST[name] for name in OF_A_PLANE_CRACK]
    return defined(notch, paths)


def requested(notch: NotchQuantities, names: Iterable[str]) -> dict[str, Estimate]:
    """Return those of some names in ``ON_REQUEST`` that are defined at a notch."""
    return defined(notch, [ON_REQUEST[name] for name in names])


def _is_plane_crack(notches: Notches) -> bool:
    if not notches.indices or notches.state.field().fracture_modes != (1, 2):
        return False
    return notches.geometry().is_sharp and not notches.geometry().angle


def volume_rows(volume: ControlVolume, is_plastic: bool, with_notch: bool = False) -> list[Row]:
    """Return the values of a control volume, with the parts of the SED if there is plasticity."""
    where = f"R_c = {volume.radius:g}" + f", notch {volume.notch}" * with_notch
    names = OF_A_VOLUME if is_plastic else OF_A_VOLUME[:3]
    return [(f"{name} ({where})", getattr(volume, name)) for name in names]


def notch_words(notches: Notches) -> str:
    """Return which notch the values belong to, as the end of a title."""
    if not notches.indices:
        return ""
    ranked = [notch for notch in map(notches.geometry, notches.ranked) if not notch.is_interface]
    names = {
        what: next(notch.name for notch in ranked if notch.is_sharp == sharp)
        for what, sharp in (("factors", True), ("peak", False))
        if any(notch.is_sharp == sharp for notch in ranked)
    }
    for radius in notches.state.problem.radii:
        names[f"SED for {radius:g}"] = notches.governing(radius, "peak", None)[1].notch
    if len(distinct := set(names.values())) == 1:
        return "" if distinct == {"notch"} else f", notch {distinct.pop()}"
    return "".join(f", {what} at {name}" for what, name in names.items())
