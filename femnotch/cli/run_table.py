"""The record of a run as a table for people."""

from typing import Any

from femnotch.cli.console import aligned, printable

_HEADLINE = {
    "kt_gross": "K_t = {:#.3g} (gross)",
    "kt_net": "{:#.3g} (net)",
    "k1": "K1 = {:.4g}",
    "k2": "K2 = {:.4g}",
    "k3": "K3 = {:.4g}",
    "peak_force": "peak force = {:.4g}",
}
_OPTIONS = ("step", "layer", "peak", "radius_ratio", "critical_distance")


def run_table(record: dict[str, Any]) -> str:
    """What was solved, the main values in a line, and then every value with its error."""
    rows = [("", "value", "rel. error"), *_rows(record["results"])]
    rows += _rows({f"plastic_zone.{n}": v for n, v in (record["plastic_zone"] or {}).items()})
    for volume in record["control_volumes"]:
        rows += [("", "", ""), (f"R_c = {volume['radius']:g}", "", "")]
        rows += _rows({f"  {name}": v for name, v in volume.items() if isinstance(v, dict)})
    blocks = [printable(_title(record)), _headline(record), aligned(rows)]
    for volume in (volume for volume in record["control_volumes"] if "point" in volume):
        point = ", ".join(f"{round(x, 6) + 0.0:.4g}" for x in volume["point"])
        blocks.append(f"The SED for R_c = {volume['radius']:g} is at ({point}).")
    if record["history"]:
        blocks.append(_history(record["history"]))
    return "\n\n".join(filter(None, blocks))


def _title(record: dict[str, Any]) -> str:
    inputs = record["inputs"]
    analysis = inputs["analysis"]
    loads = inputs["load"] if isinstance(inputs["load"], list) else [inputs["load"]]
    parts = [f"{inputs['specimen']['type']} under {' + '.join(load['type'] for load in loads)}"]
    parts.append("first linear buckling load" if analysis["buckle"] else analysis["model"])
    parts += [f"{name} = {analysis[name]}" for name in _OPTIONS if name in analysis]
    parts += [f"at = {analysis['at']}"] * (analysis["at"] != "peak")
    names = dict.fromkeys(volume["notch"] for volume in record["control_volumes"])
    parts += [f"notch {name}" for name in names if name != "notch"]
    return ", ".join(parts)


def _headline(record: dict[str, Any]) -> str:
    values = {name: entry["value"] for name, entry in record["results"].items()}
    parts = [form.format(values[name]) for name, form in _HEADLINE.items() if values.get(name)]
    seds = [(volume["sed"]["value"], volume["radius"]) for volume in record["control_volumes"]]
    parts += [f"SED = {_number(sed, 4)} at R_c = {radius:g}" for sed, radius in seds[:1]]
    return ", ".join(parts)


def _rows(entries: dict[str, Any]) -> list[tuple[str, str, str]]:
    return [(name, _number(e["value"]), _error(e["error"])) for name, e in entries.items()]


def _number(value: float | None, digits: int = 6) -> str:
    return "?" if value is None else f"{value + 0.0:.{digits}g}"


def _error(error: float | None) -> str:
    return "?" if error is None else f"{error:.0e}" if error > 1e-12 else "-"


def _history(history: dict[str, list[float]]) -> str:
    names = ["fraction", "force", "displacement", *["deflection"] * any(history["deflection"])]
    steps = zip(*(history[name] for name in names), strict=True)
    return aligned([["step", *names], *([str(i), *map(_number, s)] for i, s in enumerate(steps))])
