"""Time midi2score beside MuseScore 3 and music21, and stage by stage.

    python -m benchmarks.speed [SECTION]... [--files N] [--data FOLDER]

Prints each figure beside its target. docs/speed.md describes the sections. Run it on a machine
that is otherwise idle: `jobs` measures time on the clock, and the others CPU time.
"""

import argparse
import contextlib
import gc
import itertools
import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import mido

from midi2score import process

DATA = Path(__file__).parents[2] / "shared" / "data"
OURS = [sys.executable, "-m", "midi2score"]
MUSIC21_SCRIPT = """
import pathlib, sys
from music21 import converter
for name in sys.argv[2:]:
    target = pathlib.Path(sys.argv[1], pathlib.Path(name).stem + ".musicxml")
    try:
        converter.parseFile(name, forceSource=True, storePickle=False).write("musicxml", target)
    except Exception:
        pass
"""
MUSIC21 = [sys.executable, "-c", MUSIC21_SCRIPT]
REPEATS = 3  # of each short measurement; the median is given


class Cost(NamedTuple):
    cpu: float  # seconds, with those of child processes
    clock: float
    megabytes: float  # the peak of the largest process


def cost(*command):
    """Run a command. Whether it worked is judged by what it writes."""
    started = time.perf_counter()
    child = subprocess.Popen(
        command,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"QT_QPA_PLATFORM": "offscreen"},
    )
    _, child.returncode, used = os.wait4(child.pid, 0)
    peak = used.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return Cost(used.ru_utime + used.ru_stime, time.perf_counter() - started, peak)


def our_cost(paths, work, *flags):
    """Convert the files. A failure would flatter the time, so it ends the benchmark."""
    out = Path(tempfile.mkdtemp(dir=work))
    spent = cost(*OURS, *paths, "-o", out, *flags)
    if written(out) != len(paths):
        sys.exit(f"midi2score converted {written(out)} of {len(paths)} files")
    shutil.rmtree(out)
    return spent


def written(folder):
    return len(list(folder.glob("*.musicxml")))


def is_strike(message):
    return message.type == "note_on" and message.velocity > 0


def count_notes(path):
    return sum(is_strike(message) for track in mido.MidiFile(path).tracks for message in track)


def show(measure, figure, target="", met=None):
    verdict = {None: "", True: "met", False: "MISSED"}[met]
    print(f"{measure:<52}{figure:>24}   {target:<16}{verdict}".rstrip(), flush=True)


def peers(paths, work, _):
    """CPU for the whole set, with one job."""
    notes = sum(map(count_notes, paths))
    ours = our_cost(paths, work, "--jobs", "1").cpu
    show(f"midi2score: {len(paths)} files, {notes:,} notes", _per_note(ours, notes))

    out = Path(tempfile.mkdtemp(dir=work))
    theirs = cost(*MUSIC21, out, *paths).cpu
    show(f"music21: {written(out)} files written", _per_note(theirs, notes))
    show("music21's time over ours", f"{theirs / ours:.2f}", "at least 4.5", theirs / ours >= 4.5)

    if not (musescore := shutil.which("mscore3")):
        show("MuseScore 3", "not installed")
        return
    out = Path(tempfile.mkdtemp(dir=work))
    listing = [{"in": str(path), "out": str(out / f"{path.stem}.musicxml")} for path in paths]
    (out / "jobs.json").write_text(json.dumps(listing))
    theirs = cost(musescore, "-j", out / "jobs.json").cpu
    for job in listing:  # one crash ends the whole list
        if not os.path.exists(job["out"]):
            theirs += cost(musescore, "-o", job["out"], job["in"]).cpu
    show(f"MuseScore 3: {written(out)} files written", _per_note(theirs, notes))
    show("our time over MuseScore's", f"{ours / theirs:.2f}", "at most 3.3", ours / theirs <= 3.3)


def _per_note(seconds, notes):
    return f"{seconds:.1f} s, {1e6 * seconds / notes:.0f} µs a note"


def stages(paths, *_):
    """CPU for each stage, with the libraries and models already loaded."""
    from midi2score import engraving, pipeline, writers
    from midi2score.options import Options

    spent = Counter()

    def timed(stage, function):
        def call(*arguments, **keywords):
            started = time.process_time()
            result = function(*arguments, **keywords)
            spent[stage] += time.process_time() - started
            return result

        return call

    def convert(path):
        piece = timed("pipeline", pipeline.run)(path, Options()).transcription
        score = timed("engraving", engraving.engrave)(piece, Options())
        score = timed("building the music21 Score", writers.build_score)(score)
        timed("export", writers.to_musicxml)(score)

    inner = {
        "reading": ["read"],
        "parts": ["find_parts"],
        "rhythm": ["judge_timing", "without_delays", "sequenced_rhythm", "live_rhythm"],
        "hands, values and voices": ["voice_part", "voice_drums"],
        "spelling and keys": ["name_notes"],
    }
    with contextlib.ExitStack() as stack:
        for stage, names in inner.items():
            for name in names:
                watched = timed(stage, getattr(pipeline, name))
                stack.enter_context(mock.patch.object(pipeline, name, watched))
        convert(paths[0])
        spent.clear()
        gc.collect()
        gc.freeze()  # from here on, as in a batch worker
        gc.disable()
        stack.callback(gc.enable)
        for path in paths:
            convert(path)
            timed("freeing", gc.collect)()
    notes = sum(map(count_notes, paths))
    spent["expression"] = spent.pop("pipeline") - sum(spent[stage] for stage in inner)
    each = {stage: 1e6 * seconds / notes for stage, seconds in spent.items()}
    ours = [*inner, "expression", "engraving", "building the music21 Score"]
    for stage in ours:
        show(stage, f"{each[stage]:.1f} µs a note")
    total = sum(each[stage] for stage in ours)
    show("our stages together", f"{total:.1f} µs a note", "at most 100", total <= 100)
    show("MusicXML export", f"{each['export']:.1f} µs a note")
    show("freeing music21's objects", f"{each['freeing']:.1f} µs a note")


def single(paths, work, _):
    """One file of about 1,400 notes, start-up included."""
    path = min(paths, key=lambda path: abs(count_notes(path) - 1400))
    runs = [(our_cost([path], work).cpu, cost(*MUSIC21, work, path).cpu) for _ in range(REPEATS)]
    ours, theirs = map(statistics.median, zip(*runs, strict=True))
    show(f"{count_notes(path):,} notes: midi2score, music21", f"{ours:.2f} s, {theirs:.2f} s")
    show("our time over music21's", f"{ours / theirs:.2f}", "under 0.5", ours / theirs < 0.5)


def jobs(paths, work, settings):
    """Time on the clock for 500 files, with one job and with two."""
    copies = [work / f"{number}.mid" for number in range(settings.files or 500)]
    for copy, path in zip(copies, itertools.cycle(paths)):
        shutil.copy(path, copy)
    one, two = (our_cost(copies, work, "--jobs", count).clock for count in "12")
    show(f"{len(copies)} files: one job, two jobs", f"{one:.1f} s, {two:.1f} s")
    show("two jobs against one", f"{one / two:.2f}", "at least 1.8", one / two >= 1.8)


def length(_, work, settings):
    """50,000 notes against 5,000, with pedal."""
    for kind in ("sequenced", "played"):
        pieces = sorted((settings.data / kind).glob("*chopin*.mid"))
        costs = {}
        for notes in (100, 5_000, 50_000):
            path = work / f"{kind}-{notes}.mid"
            _repeat(pieces[0], notes).save(path)
            runs = [our_cost([path], work) for _ in range(REPEATS if notes < 50_000 else 1)]
            costs[notes] = statistics.median_low(runs)
        start, short, long = costs.values()
        show(
            f"{kind}: 100, 5,000, 50,000 notes", ", ".join(f"{c.cpu:.1f} s" for c in costs.values())
        )
        ratio = long.cpu / short.cpu
        show(f"{kind}: 50,000 over 5,000", f"{ratio:.1f}", "at most 11", ratio <= 11)
        net = ((long.cpu - start.cpu) / 49_900) / ((short.cpu - start.cpu) / 4_900) * 10
        show(f"{kind}: the same without start-up", f"{net:.1f}")
        show(f"{kind}: memory", f"{long.megabytes:.0f} MB", "under 1000", long.megabytes < 1000)


def _repeat(path, notes):
    """The piece over and over, to that many notes, pedalled every four quarters if it was not."""
    piece = mido.MidiFile(path)
    span = 4 * piece.ticks_per_beat
    events = sorted(
        (tick, number, place, message)
        for number, track in enumerate(piece.tracks)
        for place, (tick, message) in enumerate(
            zip(itertools.accumulate(message.time for message in track), track, strict=True)
        )
        if message.type != "end_of_track"
    )
    period = -(-events[-1][0] // (3 * span)) * 3 * span  # whole bars of 2, 3, 4 or 6 quarters
    if not any(message.is_cc(64) and message.value for *_, message in events):
        _, number, _, first = next(event for event in events if is_strike(event[3]))
        for start in range(0, period, span):
            for tick, value in ((start + 1, 127), (start + span - 1, 0)):
                pedal = mido.Message(
                    "control_change", channel=first.channel, control=64, value=value
                )
                events.append((tick, number, -1, pedal))
        events.sort(key=lambda event: event[:3])
    tracks = [mido.MidiTrack() for _ in piece.tracks]
    clocks = [0] * len(tracks)
    offset = 0
    while notes:
        for tick, number, _, message in events:
            if notes or not (
                message.is_meta or is_strike(message)
            ):  # releases follow the last note
                notes -= is_strike(message)
                tracks[number].append(message.copy(time=offset + tick - clocks[number]))
                clocks[number] = offset + tick
        offset += period
    return mido.MidiFile(ticks_per_beat=piece.ticks_per_beat, tracks=tracks)


SECTIONS = {section.__name__: section for section in (peers, stages, single, jobs, length)}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(SECTIONS))
    parser.add_argument("--files", type=int, help="use only this many, for a quick look")
    parser.add_argument("--data", type=Path, default=DATA)
    settings = parser.parse_args()
    if unknown := set(settings.sections) - set(SECTIONS):
        parser.error(f"no section {', '.join(unknown)}; choose from {', '.join(SECTIONS)}")
    paths = sorted((settings.data / "sequenced").resolve().glob("*.mid"))
    if not paths:
        parser.error(f"no MIDI files in {settings.data / 'sequenced'}")
    if settings.files:
        paths = paths[:: max(len(paths) // settings.files, 1)][: settings.files]
    process.prepare()
    for name in settings.sections or SECTIONS:
        print(f"\n{name}: {SECTIONS[name].__doc__}")
        with tempfile.TemporaryDirectory() as work:
            SECTIONS[name](paths, Path(work), settings)


if __name__ == "__main__":
    main()
