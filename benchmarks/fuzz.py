"""Convert mutated MIDI files: each must give a valid score or a clear refusal.

python -m benchmarks.fuzz FOLDER [--count 20000]
"""

import argparse
import random
import time
from collections import Counter
from pathlib import Path

from midi2score import pipeline
from midi2score.errors import InputError
from midi2score.options import Options
from tests.schema import schema_errors


def mutate(data: bytes, rng: random.Random) -> bytes:
    mutant = bytearray(data)
    for _ in range(rng.choice((1, 1, 2, 4, 10))):
        at, size = rng.randrange(len(mutant) + 1), rng.choice((1, 1, 1, 2, 8))
        removed, added = rng.choice(((size, size), (size, size), (size, 0), (0, size)))
        mutant[at : at + removed] = rng.randbytes(added)
    return bytes(mutant[: rng.randrange(len(mutant) + 1)] if rng.random() < 0.1 else mutant)


def outcome(data: bytes) -> str:
    """Any error but a refusal is raised."""
    options = Options()
    try:
        result = pipeline.run(data, options, "mutant")
    except InputError:
        return "refusal"
    (xml,) = pipeline.render(result.transcription, options, "musicxml")
    return "invalid" if schema_errors(xml) else "score"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="small MIDI files to mutate")
    parser.add_argument("--count", type=int, default=20_000)
    args = parser.parse_args()
    seeds = [path.read_bytes() for path in sorted(args.folder.glob("*.mid"))]
    outcomes: Counter[str] = Counter()
    slowest = 0.0
    for number in range(args.count):
        rng, start = random.Random(number), time.process_time()
        try:
            outcomes[outcome(mutate(rng.choice(seeds), rng))] += 1
        except Exception as error:
            outcomes["crash"] += 1
            print(f"mutant {number}: {error!r}", flush=True)
        slowest = max(slowest, time.process_time() - start)
    print(dict(outcomes), f"slowest {slowest:.1f} s")
    raise SystemExit(bool(outcomes["crash"] or outcomes["invalid"]))


if __name__ == "__main__":
    main()
