"""Solve many random specimens at the default tolerance, and again at a much finer one."""

import multiprocessing
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor

import femnotch as fn
from benchmarks.random_cases import FAMILIES, main_values, random_case

TOL, FINE = 1e-3, 3e-5
OUTCOMES = ("Within tol", "Warned", "Within 2 tol, in silence", "Beyond, in silence", "Failed")


def judged(result: fn.Result, radius: float) -> dict[str, fn.Estimate]:
    """Of the factors only the leading one, since the errors of the others are relative to it."""
    values = main_values(result, radius)
    factors = {name: values.pop(name) for name in list(values) if name.startswith("K")}

    def stress(name: str) -> float:
        return abs(factors[name]) * radius ** (getattr(result.nsif, f"lambda{name[1]}") - 1)

    return values | (
        {"factor": factors[max(filter(factors.get, factors), key=stress)]} if factors else {}
    )


def outcome(seed: int) -> tuple[str, float]:
    """What came of a specimen, and the largest true error that came with no warning."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", fn.AccuracyWarning)
        try:
            arguments, radius = random_case(seed)
            values = judged(fn.solve(**arguments), radius)
            if caught:
                return "Warned", 0.0
            fine = judged(fn.solve(**arguments, tol=FINE), radius)
        except Exception as error:
            print(f"seed {seed}: {error!r}", file=sys.stderr)
            return "Failed", 0.0
    true = max(abs(value / fine[name] - 1) for name, value in values.items())
    if true > 2 * TOL:
        print(f"seed {seed}: off by {true:.1e}", file=sys.stderr)
    return OUTCOMES[0 if true <= TOL else 2 if true <= 2 * TOL else 3], true


def main(count: int) -> None:
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as pool:
        outcomes = list(pool.map(outcome, range(count), chunksize=5))
    print("| Family |", " | ".join(OUTCOMES), "| Largest silent error |\n" + "|---" * 7 + "|")
    rows = {family: outcomes[i :: len(FAMILIES)] for i, family in enumerate(FAMILIES)}
    for name, own in (rows | {"all": outcomes}).items():
        kinds, errors = zip(*own, strict=True)
        counts = " | ".join(str(kinds.count(kind)) for kind in OUTCOMES)
        print(f"| {name} | {counts} | {max(errors):.1e} |")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 2800)
