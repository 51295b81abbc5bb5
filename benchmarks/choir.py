"""Count the clean bars of hymns that are set in closed score from nameless tracks.

    python -m benchmarks.choir DATA/train-hymnal

Each score is played into MIDI like a step sequencer's: with a track for each voice, for each
staff, and for all. "keyboard" is one track too, which strikes a key once where two voices
share it. The files have a metre and a key, and no names or sounds.
"""

import argparse
import tempfile
from collections.abc import Callable, Hashable
from pathlib import Path

import mido

import midi2score
from benchmarks.make_set import excerpt, find_truth
from benchmarks.midi_edits import to_track
from benchmarks.referee import page, report
from benchmarks.referee.figures import Verdict, judge, means
from benchmarks.referee.truth import Truth, notes_of
from benchmarks.rendering import conductor, play
from midi2score import musicxml
from midi2score.model.signatures import QUARTER
from midi2score.musicxml import NotatedNote, Notation

TRACKS: dict[str, Callable[[NotatedNote], Hashable]] = {
    "four": lambda note: (note.staff, note.voice),
    "two": lambda note: note.staff,
    "one": lambda note: 0,
    "keyboard": lambda note: 0,
}


def render(score: Notation, layout: str) -> mido.MidiFile:
    tracks: dict[Hashable, list[NotatedNote]] = {}
    notes = score.notes
    if layout == "keyboard":
        longest = sorted(notes, key=lambda note: note.value)
        notes = list({(note.onset, note.pitch): note for note in longest}.values())
    for note in sorted(notes, key=lambda note: (note.staff, note.voice)):
        tracks.setdefault(TRACKS[layout](note), []).append(note)
    played = [to_track(play(own, channel)) for channel, own in enumerate(tracks.values())]
    return mido.MidiFile(ticks_per_beat=QUARTER, tracks=[to_track(conductor(score)), *played])


def measure(path: Path, layout: str, folder: Path) -> Verdict:
    root = excerpt(path, None)
    score = musicxml.read(root)
    file, target = render(score, layout), folder / "score.musicxml"
    midi2score.convert(file, target, choir="closed")
    return judge(Truth(find_truth(file, notes_of(score)), symbols=page.symbols(root)), target)


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        "python -m benchmarks.choir",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("scores", type=Path, metavar="SCORES", help="a folder of closed scores")
    parser.add_argument("--tracks", action="append", choices=TRACKS, help="default: all")
    report.add_arguments(parser)
    args = parser.parse_args(arguments)
    found = sorted(args.scores.glob(f"{args.only}.*"))
    paths = [path for path in found if path.suffix in musicxml.SUFFIXES][:: args.every]
    if not paths:
        parser.error(f"{args.scores} holds no scores")
    rows = {}
    with tempfile.TemporaryDirectory() as folder:
        for layout in args.tracks or TRACKS:
            verdicts = {path.stem: measure(path, layout, Path(folder)) for path in paths}
            rows[(layout,)] = means(verdicts.values())
            print(*report.details(verdicts, args), sep="\n")
    print(report.table(("tracks",), rows))


if __name__ == "__main__":
    main()
