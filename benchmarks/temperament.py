"""Accuracy, speed and memory of `midi2score temperament`, on rendered harpsichord recordings.

    python -m benchmarks.temperament DATA FOLDER [SET]... [--given a4|midi] [--estimator NAME]
    python -m benchmarks.temperament DATA FOLDER --hour

Recordings are rendered once into FOLDER by `benchmarks.tempered_audio`, which needs FluidSynth and
the FluidR3 soundfont. Each set is a chromatic scale and the first minute of some pieces from DATA,
in the paper's six temperaments. Thresholds were chosen on the design sets.
"""

import argparse
import json
import os
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile

from benchmarks import tempered_audio
from midi2score.temperament import identify

SOURCES = ("spelling-piano", "meredith", "played")  # the folders of DATA that hold the pieces


class Recordings(NamedTuple):
    a4: float
    reverb: bool
    pieces: str  # names of files in one of SOURCES, without suffix


BACH = "bach-prelude-bwv-846 bach-fugue-bwv-848 piano-bach-italian-concerto"
SETS = {
    "design-415": Recordings(415, False, BACH),
    "design-415-reverb": Recordings(415, True, BACH),
    "design-440-reverb": Recordings(
        440,
        True,
        "piano-bach-prelude-bwv-866 bachbgchoral030201m bachrasmusinvent078201m "
        "piano-mozart-piano-sonatas-8-1 corellchrytrioop1n0102m",
    ),
    "check-392": Recordings(
        392, False, "bachbgkeybdwtc-i085202m piano-bach-prelude-bwv-874 handelhicksott38m"
    ),
    "check-405-reverb": Recordings(
        405, True, "bach-fugue-bwv-889 piano-haydn-keyboard-sonatas-32-1 telemamagdebgerman09m"
    ),
    "check-415-reverb": Recordings(
        415, True, "bachbgkeybdwtc-ii087801m piano-bach-fugue-bwv-867 bach-prelude-bwv-848"
    ),
    "fresh-415-reverb": Recordings(
        415, True, "piano-bach-prelude-bwv-883 bach-fugue-bwv-873 vivaldleceneop100302m"
    ),
}


def source(data, piece):
    folders = (data / name for name in SOURCES)
    paths = (folder / (piece + suffix) for folder in folders for suffix in (".opnd-m", ".mid"))
    found = next((path for path in paths if path.exists()), None)
    return found or sys.exit(f"no {piece} in {', '.join(SOURCES)} of {data}")


def rendered(data, folder, name):
    """The set's recordings, rendered unless they are there."""
    a4, reverb, pieces = SETS[name]
    folder = folder / name
    if len(list(folder.glob("*.wav"))) < 6 * (len(pieces.split()) + 1):
        command = [sys.executable, tempered_audio.__file__, folder, f"--a4={a4}"]
        command += [source(data, piece) for piece in pieces.split()]
        if subprocess.run(command + ["--reverb"] * reverb, stdout=subprocess.DEVNULL).returncode:
            sys.exit(f"{name} could not be rendered")
    return sorted(folder.glob("*.wav"))


def midi_for(data, recording):
    """A MIDI file of the notes that were rendered, with no tuning in it."""
    piece = recording.stem.split("__")[1]
    path = recording.with_name(f"{piece}.mid")
    if not path.exists():
        scale = tempered_audio.one_by_one(tempered_audio.SCALE_KEYS, spacing=1.5, length=1.3)
        notes = scale if piece == "scale" else tempered_audio.load_piece(source(data, piece), 60)
        tempered_audio.tuned_midi(notes, {}, reverb=False).save(path)
    return path


def score(data, recordings, a4, given, estimator):
    """Print each miss and doubt, then one line for the set."""
    tally, distances, pitch_errors, seconds = Counter(), [], [], 0.0
    for path in recordings:
        truth = path.stem.split("__")[0]
        midi = midi_for(data, path) if given == "midi" else None
        started = time.process_time()
        result = identify(path, a4=a4 if given == "a4" else None, midi=midi, estimator=estimator)
        seconds += time.process_time() - started
        tally["right"] += result.temperament == truth
        tally["clear"] += result.verdict == "clear"
        if result.temperament != truth or result.warnings:
            print(f"  {path.stem}: {result.temperament}; {'; '.join(result.warnings)}")
        error = abs(1200 * np.log2(result.a4 / a4))
        if error < 50:
            pitch_errors.append(error)
            distances += [match.distance for match in result.ranking if match.name == truth]
        else:
            tally["offered" if any(abs(x - a4) < 3 for x in result.other_a4) else "lost"] += 1
    speed = sum(soundfile.info(path).duration for path in recordings) / seconds
    print(
        f"{recordings[0].parent.name}: {tally['right']}/{len(recordings)} right, "
        f"{tally['clear']} called clear; A4 first choice in {len(pitch_errors)} "
        f"(worst {max(pitch_errors):.1f} cents), an alternative in {tally['offered']}, "
        f"missed in {tally['lost']}; profile {np.mean(distances):.2f} cents from the truth; "
        f"{speed:.0f} times real time",
        flush=True,
    )


def hour(data, folder):
    """Run the command on an hour of stereo, and print its CPU time and peak memory."""
    path = folder / "hour.wav"
    if not path.exists():
        pieces = [p for p in rendered(data, folder, "design-440-reverb") if "vallotti" in p.name]
        with soundfile.SoundFile(path, "w", 44100, 2, "PCM_16") as file:
            while file.frames < 3600 * 44100:
                for piece in pieces:
                    samples = soundfile.read(piece, dtype="int16")[0]
                    file.write(np.column_stack([samples, samples])[: 3600 * 44100 - file.frames])
    command = [sys.executable, "-m", "midi2score", "temperament", path, "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        result = json.load(process.stdout)
        usage = os.wait4(process.pid, 0)[2]
    seconds = usage.ru_utime + usage.ru_stime
    print(
        f"an hour of vallotti: {result['temperament']}, {seconds:.0f} s of CPU "
        f"({3600 / seconds:.0f} times real time), {usage.ru_maxrss / 1024:.0f} MB"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, help=f"the folder that holds {', '.join(SOURCES)}")
    parser.add_argument("folder", type=Path, help="where the recordings are kept")
    parser.add_argument("sets", nargs="*", metavar="SET", help=", ".join(SETS))
    parser.add_argument("--given", choices=["a4", "midi"])
    parser.add_argument("--estimator", default="stiff")
    parser.add_argument("--hour", action="store_true")
    arguments = parser.parse_args()
    if unknown := set(arguments.sets) - set(SETS):
        parser.error(f"unknown set {unknown.pop()}")
    if arguments.hour:
        hour(arguments.data, arguments.folder)
        return
    for name in arguments.sets or SETS:
        recordings = rendered(arguments.data, arguments.folder, name)
        score(arguments.data, recordings, SETS[name].a4, arguments.given, arguments.estimator)


if __name__ == "__main__":
    main()
