"""Hold the engine's statements on random models against an independent computation at 140 digits.

    python benchmarks/soundness.py --models 2000 --jobs 2 --seed 0

Model k has the seed `seed + k`, so `--models 1 --seed k` repeats it alone. The generator and the oracle are in
tests/generated. The exit status is 1 if anything was contradicted.
"""

import argparse
import sys
import time
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from generated.differential import Tally, compare_disguised, examine
from generated.recipes import recipe
from generated.slips import plant

_DISGUISE_EVERY, _SLIPS_EVERY = 40, 20


def trial(seed: int) -> tuple[Tally, tuple[str, ...], float]:
    tally, made, start = Tally(), recipe(seed), time.process_time()
    try:
        examine(made, tally)
        if seed % _SLIPS_EVERY == 0:
            plant(made, tally)
        if seed % _DISGUISE_EVERY == 1:
            compare_disguised(made, tally)
    except Exception:
        tally.contradictions.append(f"seed {seed}: {traceback.format_exc()}")
    return tally, made.features, time.process_time() - start


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--models", type=int, default=2000)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    seeds, start = range(options.seed, options.seed + options.models), time.perf_counter()
    whole, features, times = Tally(), Counter[str](), dict[int, float]()
    with ProcessPoolExecutor(options.jobs) as pool:
        for seed, (tally, labels, seconds) in zip(seeds, pool.map(trial, seeds)):
            whole.add(tally)
            features.update(labels)
            times[seed] = seconds
            for line in tally.contradictions:
                print(f"CONTRADICTION {line}", flush=True)
            if len(times) % 50 == 0:
                print(f"{len(times)} of {len(seeds)} models", file=sys.stderr)
    columns = (whole.checked, whole.undecided, whole.unverified)
    print("| statement | checked | left undecided | beyond the oracle |\n| --- | ---: | ---: | ---: |")
    for kind in sorted(set().union(*columns)):
        print(f"| {kind} | {' | '.join(str(column[kind]) for column in columns)} |")
    print(f"| all | {' | '.join(str(column.total()) for column in columns)} |\n")
    print(f"models: {len(seeds)} ({', '.join(f'{name} {count}' for name, count in sorted(features.items()))})")
    print(f"contradictions: {len(whole.contradictions)}")
    slowest = ", ".join(f"seed {x} {times[x]:.1f} s" for x in sorted(times, key=times.__getitem__)[:-6:-1])
    print(f"time: {time.perf_counter() - start:.0f} s with {options.jobs} at once")
    print(f"processor time: {sum(times.values()) / len(times):.2f} s a model; slowest: {slowest}")
    return int(bool(whole.contradictions))


if __name__ == "__main__":
    sys.exit(main())
