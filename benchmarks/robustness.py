"""Solve many random specimens, and count those that meet the tolerance, warn or fail."""

import multiprocessing
import sys
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

import femnotch as fn
from benchmarks.random_cases import FAMILIES, main_values, random_case

OUTCOMES = ("met tol", "warned", "missed tol in silence", "failed")


def outcome(seed: int) -> str:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", fn.AccuracyWarning)
        try:
            arguments, radius = random_case(seed)
            values = main_values(fn.solve(**arguments), radius)
        except Exception as error:
            print(f"seed {seed}: {error!r}", file=sys.stderr)
            return "failed"
    if all(value.error <= 1e-3 for value in values.values()):
        return "met tol"
    return "warned" if caught else "missed tol in silence"


def main(count: int) -> None:
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as pool:
        outcomes = list(pool.map(outcome, range(count), chunksize=5))
    print("| Family |", " | ".join(OUTCOMES), "|\n|---|---|---|---|---|")
    rows = {family: outcomes[i :: len(FAMILIES)] for i, family in enumerate(FAMILIES)}
    for name, own in (rows | {"all": outcomes}).items():
        print(f"| {name} |", " | ".join(str(Counter(own)[kind]) for kind in OUTCOMES), "|")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 2000)
