"""Time midi2score beside MuseScore 3 and music21, and stage by stage.

    python -m benchmarks.speed DATA [SECTION]... [--files N]

DATA has the folders `sequenced` and `played`. docs/speed.md describes the sections. Run it on a
machine that is otherwise idle: `jobs` measures time on the clock, and the others CPU time.
"""

import argparse
import compileall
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
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import mido

from midi2score.system import process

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
MUSESCORE = shutil.which("mscore3") or shutil.which("musescore3")
REPEATS = 5  # of each short measurement; the median is given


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


def show(measure, figure, limit=None, value=None):
    """`limit` is the most that `value` should be."""
    verdict = "" if limit is None else f"at most {limit:g}: {'met' if value <= limit else 'MISSED'}"
    print(f"{measure:<48}{figure:>28}   {verdict}".rstrip(), flush=True)


def show_ratio(measure, ratio, limit):
    show(measure, f"{ratio:.2f}", limit, ratio)


def musescore(paths, work, _):
    """CPU for the whole set with one job, beside MuseScore's."""
    notes = sum(map(count_notes, paths))
    ours = our_cost(paths, work, "--jobs", "1").cpu
    show(f"midi2score: {len(paths)} files, {notes:,} notes", _per_note(ours, notes))
    if not MUSESCORE:
        show("MuseScore 3", "not installed")
        return
    out = Path(tempfile.mkdtemp(dir=work))
    listing = [{"in": str(path), "out": str(out / f"{path.stem}.musicxml")} for path in paths]
    (out / "jobs.json").write_text(json.dumps(listing))
    theirs = cost(MUSESCORE, "-j", out / "jobs.json").cpu
    for job in listing:  # one crash ends the whole list
        if not os.path.exists(job["out"]):
            theirs += cost(MUSESCORE, "-o", job["out"], job["in"]).cpu
    show(f"MuseScore 3: {written(out)} files written", _per_note(theirs, notes))
    show_ratio("our time over MuseScore's", ours / theirs, 1.25)


def music21(paths, work, _):
    """CPU for the whole set, with music21's own import and export."""
    theirs = cost(*MUSIC21, work, *paths).cpu
    show(f"music21: {written(work)} files written", _per_note(theirs, sum(map(count_notes, paths))))


def _per_note(seconds, notes):
    return f"{seconds:.1f} s, {1e6 * seconds / notes:.0f} µs a note"


def stages(paths, *_):
    """CPU for each stage, with the libraries and models already loaded."""
    from midi2score import engraving, midi, pipeline, writers
    from midi2score.options import Options

    spent = Counter()

    def timed(stage, function, *arguments):
        started = time.process_time()
        result = function(*arguments)
        spent[stage] += time.process_time() - started
        return result

    def convert(path):
        draft = pipeline.Draft(timed("midi", midi.read, path), Options())
        for stage in pipeline.STAGES:
            timed(stage, getattr, draft, stage)
        score = timed("engraving", engraving.engrave, draft.result().transcription, Options())
        timed("MusicXML", writers.to_musicxml, score)

    convert(paths[0])
    spent.clear()
    gc.collect()
    gc.freeze()  # from here on, as in a batch worker
    gc.disable()
    for path in paths:
        convert(path)
        timed("collecting garbage", gc.collect, 0)
    gc.enable()
    notes = sum(map(count_notes, paths))
    for stage, seconds in (*spent.items(), ("together", spent.total())):
        show(stage, f"{1e6 * seconds / notes:.1f} µs a note")


def single(paths, work, _):
    """One file of about 1,400 notes, start-up included, beside MuseScore."""
    notes, path = min(((count_notes(p), p) for p in paths), key=lambda pair: abs(pair[0] - 1400))
    peer = MUSESCORE and [MUSESCORE, "-o", work / "theirs.musicxml", path]
    runs = [(our_cost([path], work).cpu, cost(*peer).cpu if peer else 0) for _ in range(REPEATS)]
    ours, theirs = map(statistics.median, zip(*runs, strict=True))
    show(f"midi2score: {notes:,} notes", f"{ours:.2f} s")
    show("MuseScore 3", f"{theirs:.2f} s" if peer else "not installed")
    if peer:
        show_ratio("our time over MuseScore's", ours / theirs, 2)


def jobs(paths, work, settings):
    """Time on the clock for 500 files, with one job and with two."""
    copies = [work / f"{number}.mid" for number in range(settings.files or 500)]
    for copy, path in zip(copies, itertools.cycle(paths)):
        shutil.copy(path, copy)
    one, two = (our_cost(copies, work, "--jobs", count).clock for count in "12")
    show(f"{len(copies)} files: one job, two jobs", f"{one:.1f} s, {two:.1f} s")
    show_ratio("two jobs over one", two / one, 0.55)


def length(_, work, settings):
    """50,000 notes against 5,000, with pedal."""
    for kind in ("sequenced", "played"):
        costs = {}
        for notes in (100, 5_000, 50_000):
            path = work / f"{kind}-{notes}.mid"
            _repeat(_long_piece(settings.data / kind), notes).save(path)
            runs = [our_cost([path], work) for _ in range(3 if notes < 50_000 else 1)]
            costs[notes] = statistics.median_low(runs)
        start, short, long = costs.values()
        show(
            f"{kind}: 100, 5,000, 50,000 notes", ", ".join(f"{c.cpu:.1f} s" for c in costs.values())
        )
        show_ratio(f"{kind}: 50,000 over 5,000", long.cpu / short.cpu, 11)
        net = ((long.cpu - start.cpu) / 49_900) / ((short.cpu - start.cpu) / 4_900) * 10
        show(f"{kind}: the same without start-up", f"{net:.1f}")
        show(f"{kind}: memory", f"{long.megabytes:.0f} MB")


def largest(paths, work, _):
    """499,000 notes, just under the limit, with pedal."""
    path = work / "largest.mid"
    densest = max(paths, key=count_notes)  # a thinner piece would pass the limit on bars
    # Made in a process of its own, since a child's peak memory starts at that of its parent.
    with ProcessPoolExecutor(1) as maker:
        maker.submit(_save_repeated, densest, 499_000, path).result()
    spent = our_cost([path], work)
    show("CPU", _per_note(spent.cpu, 499_000))
    show("memory", f"{spent.megabytes:.0f} MB", 1500, spent.megabytes)


def _long_piece(folder):
    """The piece that long files are made of: the first by Chopin, or else the first of all."""
    return min(folder.glob("*.mid"), key=lambda path: ("chopin" not in path.name, path))


def _save_repeated(path, notes, target):
    _repeat(path, notes).save(target)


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
                tracks[number].append(
                    message.copy(skip_checks=True, time=offset + tick - clocks[number])
                )
                clocks[number] = offset + tick
        offset += period
    return mido.MidiFile(ticks_per_beat=piece.ticks_per_beat, tracks=tracks)


SECTIONS = {
    section.__name__: section
    for section in (musescore, music21, stages, single, jobs, length, largest)
}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, metavar="DATA", help="the folder of test sets")
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(SECTIONS))
    parser.add_argument("--files", type=int, help="use only this many, for a quick look")
    settings = parser.parse_args()
    if unknown := set(settings.sections) - set(SECTIONS):
        parser.error(f"no section {', '.join(unknown)}; choose from {', '.join(SECTIONS)}")
    paths = sorted((settings.data / "sequenced").resolve().glob("*.mid"))
    if not paths:
        parser.error(f"no MIDI files in {settings.data / 'sequenced'}")
    if settings.files:
        paths = paths[:: max(len(paths) // settings.files, 1)][: settings.files]
    process.prepare()
    compileall.compile_dir(Path(process.__file__).parents[1], quiet=2)  # as installing does
    for name in settings.sections or SECTIONS:
        print(f"\n{name}: {SECTIONS[name].__doc__}")
        with tempfile.TemporaryDirectory() as work:
            SECTIONS[name](paths, Path(work), settings)


if __name__ == "__main__":
    main()
