"""Convert band files with --preset band, and count what docs/parts.md reports.

With --play, MuseScore plays each score with and without the preset, and the notes are compared.
"""

import argparse
import resource
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import midi2score
from benchmarks.peers import musescore
from benchmarks.repeats import played
from midi2score import engraving, pipeline
from midi2score.api import check_options
from midi2score.arranging.lead_sheet import melodies

MARKS = range(3, 16)


def cpu_seconds(work: Callable[[], object]) -> float:
    """With those of the process that engraves the pages."""

    def now() -> float:
        return time.process_time() + sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    start = now()
    work()
    return now() - start


def count_pages(songs: list[Path]) -> None:
    options, parts, sheets, marked = check_options({"preset": "band"}), [], [], 0
    print(f"{'song':34} marks  pages of the score, then of each part and the lead sheet")
    for song in songs:
        music = pipeline.run(song, options, song.stem).transcription
        players = engraving.engrave_parts(music, options, melodies(music))
        scores = [engraving.engrave(music, options), *(score for _, score in players)]
        pages = [1 + sum(frame.opens == "page" for frame in score.frames) for score in scores]
        parts += pages[1:-1]
        sheets.append(pages[-1])
        marked += len(music.rehearsal_marks) in MARKS
        print(f"{song.stem:34} {len(music.rehearsal_marks):5} ", *pages)
    print(f"parts of two pages or fewer: {sum(n <= 2 for n in parts)} of {len(parts)}")
    print(f"lead sheets of two pages or fewer: {sum(n <= 2 for n in sheets)} of {len(sheets)}")
    print(f"songs with {MARKS[0]} to {MARKS[-1]} rehearsal marks: {marked} of {len(songs)}")


def compare_times(songs: list[Path], format: str, work: Path) -> None:
    midi2score.convert(songs[0], work / "first.musicxml", preset="band")  # loads all the code
    totals = [0.0, 0.0]
    for song in songs:  # in turns, so that a busy spell of the machine slows both
        for place, given in enumerate(({"parts": True}, {"preset": "band"})):
            convert = partial(midi2score.convert, song, work / f"a.{format}", **given)
            totals[place] += cpu_seconds(convert)
    print(f"CPU for {format}: {totals[0]:.1f} s with --parts, {totals[1]:.1f} s with the preset")


def compare_playback(songs: list[Path], work: Path) -> None:
    for song in songs:
        midi2score.convert(song, work / f"{song.stem}.musicxml", chords=True)
        band = {"preset": "band", "parts": False}
        midi2score.convert(song, work / f"{song.stem}-band.musicxml", **band)
    musescore({score: score.with_suffix(".mid") for score in work.glob("*.musicxml")})
    other = [
        song.stem
        for song in songs
        if played(work / f"{song.stem}.mid") != played(work / f"{song.stem}-band.mid")
    ]
    print(f"{len(songs) - len(other)} of {len(songs)} play the same notes", *other)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("songs", type=Path, nargs="+")
    parser.add_argument("--time", metavar="FORMAT", help="also compare CPU time with --parts")
    parser.add_argument("--play", action="store_true")
    args = parser.parse_args()
    count_pages(args.songs)
    if args.time:
        with tempfile.TemporaryDirectory() as folder:
            compare_times(args.songs, args.time, Path(folder))
    if args.play:
        with tempfile.TemporaryDirectory() as folder:
            compare_playback(args.songs, Path(folder))


if __name__ == "__main__":
    main()
