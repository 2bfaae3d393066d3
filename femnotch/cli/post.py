"""Read a result of ANSYS (.rst) or CalculiX (.frd), or a .vtu, and print its SED.

Lengths, coordinates and stresses are in the units of the file. With --radius and no place, the
worst spheres centred on the surface are listed. At a rounded notch, give --root: the centre then
lies r0 behind it, and the radius that is printed is R + r0.

examples:
  femnotch post file.rst --radius 0.28
  femnotch post file.rst --radius 0.28 --centre 12 2.9 1 --report notch.html
  femnotch post file.rst --component CONTROL_VOLUME
  femnotch post abaqus.vtu --material E=206000 nu=0.3 --radius 0.28
"""

import argparse
import re
import warnings
from pathlib import Path
from typing import Any

from femnotch.cli import console
from femnotch.cli.options import check_target
from femnotch.errors import AccuracyWarning, InputError, NotDefinedError

_NEGATIVE = re.compile(r"-\.?\d")
_ON_THE_SURFACE = (
    "Each volume is centred on the surface, as at a sharp notch. At a rounded one, give --root."
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments of the command."""
    add = parser.add_argument
    many: dict[str, Any] = {"nargs": "+", "action": "extend", "default": []}
    add("file", metavar="FILE", help="the result: .rst, .frd or .vtu")
    add("--step", type=int, default=-1, metavar="N", help="the result set, from 1 (default: last)")
    add("--component", metavar="NAME", help="print the stored sums of these elements", **many)
    add("--radius", type=float, metavar="R", help="the radii of the control volume", **many)
    place = parser.add_mutually_exclusive_group().add_argument
    place("--centre", "--center", nargs="+", metavar="X", help="its centre: X Y, or X Y Z")
    place("--line", nargs="+", metavar="X", help="the axis of a tube: X Y Z of two or more points")
    place("--root", nargs="+", metavar="X", help="the root of a rounded notch: X Y, or X Y Z")
    place("--hot-spots", type=int, metavar="N", help="how many worst places to list (default: 5)")
    add("--along", type=int, metavar="N", help="N spheres along --line, in place of the tube")
    add("--json", action="store_true", help="print the results as JSON")
    add("--report", metavar="FILE.html", help="write a page with figures")
    add("--export", metavar="FILE.vtu", help="write the fields for ParaView")
    add = parser.add_argument_group("the rounded notch at --root").add_argument
    add("--direction", nargs="+", metavar="X", help="along its bisector, into the material")
    add("--root-radius", type=float, metavar="RHO", help="its root radius")
    add("--angle", type=float, metavar="DEGREES", help="its opening angle; 0 for a U or a hole")
    add = parser.add_argument_group("what a file may lack").add_argument
    add("--deck", metavar="FILE.inp", help="the deck of a .frd, if it has another name")
    add("--material", metavar="NAME=VALUE", help="of a .vtu: E and nu, or E1, E2, ...", **many)
    add("--model", help="of a plane .vtu: plane_stress, plane_strain or axisymmetric")
    add("--thickness", type=float, metavar="T", help="of a plane .vtu (default: 1)")
    add("--displacement", metavar="NAME", help="the array of displacements in a .vtu")
    # Otherwise argparse would take a coordinate such as -1e-3 or -1,2 for an option.
    parser._negative_number_matcher = _NEGATIVE


def execute(options: argparse.Namespace) -> int:
    """Run the command, and return its exit status."""
    from femnotch.analysis.imported import read_result

    _check(options)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", AccuracyWarning)
        try:
            names = "deck", "model", "thickness", "displacement"
            given = {name: getattr(options, name) for name in names}
            result = read_result(
                options.file, options.step, material=_material(options.material), **given
            )
            found: dict[str, Any] = {
                "source": result.describe(),
                "components": list(result.components),
            }
            found |= {"totals": _totals(result, options), "control_volumes": []}
            try:
                found["control_volumes"] = _volumes(result, options)
            finally:  # the stored sums are wanted even if there is no field
                found["warnings"] = list(dict.fromkeys(str(each.message) for each in caught))
                if not options.json:
                    console.show(_text(found))
            if options.radius and not (options.centre or options.line or options.root):
                console.note(_ON_THE_SURFACE)
            if options.json:
                console.show_json(found)
            _write(result, options, found["control_volumes"])
        finally:
            for message in dict.fromkeys(str(each.message) for each in caught):
                console.note(f"warning: {message}")
    return 0


def _check(options: argparse.Namespace) -> None:
    check_target("--report", options.report, (".html", ".htm"))
    check_target("--export", options.export, (".vtu",))
    if options.export and Path(options.export).resolve() == Path(options.file).resolve():
        raise InputError("--export would overwrite the file that is read")
    for name in ("centre", "line", "root", "hot_spots"):
        if getattr(options, name) is not None and not options.radius:
            raise InputError(f"--{name.replace('_', '-')} needs --radius")
    if options.along is not None and not options.line:
        raise InputError("--along needs --line")
    if options.line and (options.report or options.export):
        raise InputError("--report and --export show one sphere: give --centre in place of --line")
    notch = options.root, options.direction, options.root_radius, options.angle
    if 0 < notch.count(None) < len(notch):
        raise InputError("--root, --direction, --root-radius and --angle go together")
    for name in ("centre", "root", "direction"):
        setattr(options, name, point := _coordinates(f"--{name}", getattr(options, name)))
        if point and len(point) not in (2, 3):
            raise InputError(f"--{name} takes X Y, or X Y Z, with a point as the decimal mark")
    if line := _coordinates("--line", options.line):
        if len(line) % 3 or len(line) < 6:
            raise InputError("--line takes X Y Z for each of two or more points")
        options.line = [line[i : i + 3] for i in range(0, len(line), 3)]


def _coordinates(flag: str, words: list[str] | None) -> list[float] | None:
    """Numbers that are parted by blanks, or by commas within words that each hold a point."""
    if words is None:
        return None
    if len(words) > 1 and any(re.fullmatch(r"-?\d+,\d+", word) for word in words):
        raise InputError(f"{flag} {' '.join(words)}: write decimals with a point, as in 2.5")
    try:
        return [float(x) for word in words for x in word.strip("()[],").split(",")]
    except ValueError:
        raise InputError(f"{flag} {' '.join(words)}: these must be numbers") from None


def _material(words: list[str]) -> Any:
    from femnotch.materials.elastic import ANSYS_NAMES, Isotropic, Orthotropic

    if not words:
        return None
    try:
        pairs = [pair.split("=") for word in words for pair in word.strip(",").split(",")]
        constants = {name.strip(): float(value) for name, value in pairs}
        if constants.keys() & set(ANSYS_NAMES):
            return Orthotropic.from_ansys(**constants)
        return (Isotropic if "E" in constants else Orthotropic)(**constants)
    except InputError:
        raise
    except (TypeError, ValueError):
        raise InputError(
            f"--material {' '.join(words)}: write it as E=206000 nu=0.3 or, if it is orthotropic, "
            "with E1, E2, G12, nu12 and so on"
        ) from None


def _totals(result: Any, options: argparse.Namespace) -> list[dict[str, Any]]:
    found = []
    for name in [None, *options.component]:
        try:
            total = result.total(name)
        except NotDefinedError as error:
            if name:
                raise
            warnings.warn(f"for the whole model, {error}", AccuracyWarning, stacklevel=1)
            continue
        values = {key: float(getattr(total, key)) for key in ("sed", "energy", "volume")}
        found.append({"component": name, **values, "stored": total.is_stored})
    return found


def _volumes(result: Any, options: argparse.Namespace) -> list[dict[str, Any]]:
    found = []
    for radius in options.radius:
        if options.along is not None:
            found += result.sed_along(radius, options.line, options.along)
        elif options.root:
            shape = {"root_radius": options.root_radius, "angle": options.angle}
            found.append(
                result.notch(options.root, options.direction, **shape).control_volume(radius)
            )
        elif options.centre or options.line:
            found.append(result.control_volume(radius, options.centre, line=options.line))
        else:
            found += result.hot_spots(radius, 5 if options.hot_spots is None else options.hot_spots)
    keys = "radius", "sed", "energy", "volume", "element_size"
    return [{"centre": list(v.centre), **{k: float(getattr(v, k)) for k in keys}} for v in found]


def _text(found: dict[str, Any]) -> str:
    source = dict(found["source"])
    if names := found["components"]:
        source["components"] = ", ".join(names[:12]) + ", ..." * (len(names) > 12)
    width = max(map(len, source))
    parts = ["\n".join(f"{k:{width}}  {console.printable(text)}" for k, text in source.items())]
    keys = ["sed", "energy", "volume"]
    if totals := found["totals"]:
        rows = [
            [
                f"{console.printable(each['component'] or 'whole model')} "
                f"({'stored' if each['stored'] else 'computed'})",
                *(f"{each[key]:.7g}" for key in keys),
            ]
            for each in totals
        ]
        parts.append(console.aligned([["", *keys], *rows]))
    if volumes := found["control_volumes"]:
        rows = [
            [
                _place(each["centre"], each["radius"]),
                *(f"{each[key]:.5g}" for key in ("radius", *keys)),
                f"{each['element_size'] / each['radius']:.2g}",
            ]
            for each in volumes
        ]
        parts.append(console.aligned([["centre", "radius", *keys, "element/radius"], *rows]))
    return "\n\n".join(parts)


def _place(centre: list[float], radius: float) -> str:
    """Coordinates as text, where what is only rounding is 0."""
    return ", ".join(f"{x if abs(x) > 1e-9 * radius else 0:.6g}" for x in centre)


def _write(result: Any, options: argparse.Namespace, volumes: list[dict[str, Any]]) -> None:
    at, radii = "peak", options.radius
    if options.centre or options.root:
        at, radii = volumes[0]["centre"], [each["radius"] for each in volumes]
    if options.report:
        result.report(options.report, radii=radii, at=at)
    if options.export:
        result.export(options.export, *radii[:1], at=at)
