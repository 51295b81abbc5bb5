"""Print the referee's table for midi2score, beside MuseScore's importer and music21.

    python -m benchmarks.accuracy [SET ...] [--no-peers] [--speller NAME] [--keep FOLDER]

A set named with "-rough" has every length cut to 80% and every onset moved by up to 10 ms.
"""

import argparse
import json
import random
import shutil
import subprocess
import sys
import tempfile
from collections import defaultdict, deque
from pathlib import Path

import mido

SHARED = Path(__file__).resolve().parents[2] / "shared"
SETS = ("sequenced", "sequenced-rough", "bare", "bare-rough", "click", "played")
ROUGH_GATE, ROUGH_SECONDS = 0.8, 0.010


def roughen(source: Path, target: Path) -> None:
    file, rng = mido.MidiFile(source), random.Random(0)
    tempos, tick = [(0, 500_000)], 0
    for message in file.tracks[0]:
        tick += message.time
        if message.type == "set_tempo":
            tempos.append((tick, message.tempo))
    for track in file.tracks:
        events, tick, sounding = [], 0, defaultdict(deque)
        for message in track:
            tick += message.time
            moved = tick
            if message.type == "note_on" and message.velocity:
                tempo = next(tempo for start, tempo in reversed(tempos) if start <= tick)
                reach = ROUGH_SECONDS * 1e6 / tempo * file.ticks_per_beat
                moved = max(0, tick + int(rng.uniform(-reach, reach)))
                sounding[message.channel, message.note].append((tick, moved))
            elif message.type.startswith("note_") and sounding[message.channel, message.note]:
                onset, start = sounding[message.channel, message.note].popleft()
                moved = start + max(1, round(ROUGH_GATE * (tick - onset)))
            events.append((moved, message))
        track.clear()
        tick = 0
        for moved, message in sorted(events, key=lambda event: event[0]):
            track.append(message.copy(time=moved - tick))
            tick = moved
    file.save(target)


def python(*arguments: object) -> str:
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=False).stdout


def measure(name: str, tool: str, speller: str, work: Path) -> dict[str, float]:
    truth = inputs = SHARED / "data" / name.removesuffix("-rough")
    outputs = work / f"{name}-{tool}"
    if name.endswith("-rough"):
        inputs = work / name
        inputs.mkdir(parents=True, exist_ok=True)
        for path in truth.glob("*.mid"):
            roughen(path, inputs / path.name)
    if tool == "midi2score":
        python("-m", tool, inputs, "-o", outputs, "--speller", speller, "--force", "--quiet")
    else:
        python(SHARED / "referee" / "peers.py", tool, inputs, outputs)
    return json.loads(python(SHARED / "referee" / "referee.py", truth, outputs, "--json"))["mean"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sets", nargs="*", default=SETS, help=", ".join(SETS))
    parser.add_argument("--no-peers", action="store_true")
    parser.add_argument("--speller", default="ps1303")
    parser.add_argument("--keep", type=Path, help="a folder in which to keep the scores")
    args = parser.parse_args()
    peers = [] if args.no_peers else ["musescore"] * bool(shutil.which("mscore3")) + ["music21"]
    rows = [(name, tool) for name in args.sets for tool in ("midi2score", *peers)]
    with tempfile.TemporaryDirectory() as folder:
        for name, tool in rows:
            figures = measure(name, tool, args.speller, args.keep or Path(folder))
            if (name, tool) == rows[0]:
                print("| set | tool |", " | ".join(figures), "|\n" + "|---" * 14 + "|")
            cells = (f"{v:.2f}" if k == "clutter" else f"{v:.1f}" for k, v in figures.items())
            print(f"| {name} | {tool} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
