"""Hold the engine's statements on random models against an independent computation at 140 digits.

    python benchmarks/soundness.py --models 1000 --jobs 2 --seed 0

Model k has the seed `seed + k`, so `--models 1 --seed k` repeats it alone. The grammar and the oracle are in
tests/generated. The exit status is 1 if anything was contradicted, or withheld by the engine itself.
"""

import argparse
import sys
import time
import traceback
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from generated.cases import Case
from generated.differential import examine
from generated.slips import plant
from generated.tally import Tally

from stability import StabilityError, to_toml


def trial(seed: int) -> tuple[Tally, set[str], str, float]:
    tally, start, case = Tally(), time.process_time(), Case(seed)
    try:
        plant(case, examine(case, tally), tally)
    except Exception:
        tally.record("the oracle finishes", False, traceback.format_exc())
    return tally, case.features, described(case, tally), time.process_time() - start


def described(case: Case, tally: Tally) -> str:
    """The first failure of each kind, under the spelling in which it arose."""
    firsts = {failure.kind: failure for failure in reversed(tally.failures)}.values()
    lines = []
    for spelling in dict.fromkeys(failure.spelling for failure in firsts):
        lines += [
            f"FAILURE seed {case.seed}, {x.kind} ({spelling}): {x.detail}" for x in firsts if x.spelling == spelling
        ]
        try:
            lines.append(to_toml(case.model(spelling)))
        except StabilityError:
            lines.append(f"{case.spellings[spelling]}\n")
    return "\n".join(lines)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--models", type=int, default=1000)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    seeds, start = range(options.seed, options.seed + options.models), time.perf_counter()
    whole, features, times = Tally(), Counter[str](), dict[int, float]()
    failing = defaultdict[str, list[int]](list)
    with ProcessPoolExecutor(options.jobs) as pool:
        for seed, (tally, labels, description, seconds) in zip(seeds, pool.map(trial, seeds)):
            whole.add(tally)
            features.update(labels)
            times[seed] = seconds
            for kind in {failure.kind for failure in tally.failures}:
                failing[kind].append(seed)
            if description:
                print(description, flush=True)
            if len(times) % 50 == 0:
                print(f"{len(times)} of {len(seeds)} models", file=sys.stderr)
    columns = (whole.checked, whole.undecided, whole.unverified, Counter(x.kind for x in whole.contradictions))
    print("| statement | checked | left undecided | beyond the oracle | contradicted |\n| --- |" + " ---: |" * 4)
    for kind in sorted(set().union(*columns)):
        print(f"| {kind} | {' | '.join(str(column[kind]) for column in columns)} |")
    print(f"| all | {' | '.join(str(column.total()) for column in columns)} |\n")
    for kind, found in sorted(failing.items()):
        print(f"{kind}: seeds {', '.join(map(str, found))}")
    print(f"models: {len(seeds)} ({', '.join(f'{name} {count}' for name, count in sorted(features.items()))})")
    print(f"contradictions: {len(whole.contradictions)}, vetoes: {len(whole.vetoes)}, errors: {len(whole.errors)}")
    slowest = ", ".join(f"seed {x} {times[x]:.1f} s" for x in sorted(times, key=times.__getitem__)[:-6:-1])
    print(f"time: {time.perf_counter() - start:.0f} s with {options.jobs} at once")
    print(f"processor time: {sum(times.values()) / len(times):.2f} s a model; slowest: {slowest}")
    return int(bool(whole.failures))


if __name__ == "__main__":
    sys.exit(main())
