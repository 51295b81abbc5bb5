"""Convert songs whose repeats are played out, and count the bars printed with --repeats.

The folder holds the MIDI files, and bars.json with the bars that each published score prints.
With --play, MuseScore plays each score with and without the flag, and the notes are compared.
"""

import argparse
import json
import tempfile
from pathlib import Path

import mido

import midi2score
from benchmarks.midi_edits import is_attack, timed
from benchmarks.peers import musescore

NEAR = 1.15  # times the published bars


def played(path: Path) -> list[tuple[int, int]]:
    """The tick and pitch of each note."""
    events = (event for track in mido.MidiFile(path).tracks for event in timed(track))
    return sorted((tick, message.note) for tick, message in events if is_attack(message))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--play", action="store_true")
    args = parser.parse_args()
    published = json.loads((args.folder / "bars.json").read_text())
    near = 0
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        print(f"{'song':28} published  plain  repeats")
        for name, facts in published.items():
            source = args.folder / f"{name}.mid"
            plain = midi2score.convert(source, work / f"{name}.musicxml")
            folded = midi2score.convert(source, work / f"{name}-repeats.musicxml", repeats=True)
            near += folded.bars <= NEAR * facts["printed"]
            notes = "; ".join(line for line in folded.warnings if line not in plain.warnings)
            print(f"{name:28} {facts['printed']:9} {plain.bars:6} {folded.bars:8}  {notes}")
        print(f"{near} of {len(published)} print no more than {NEAR} times the published bars")
        if args.play:
            musescore({score: score.with_suffix(".mid") for score in work.glob("*.musicxml")})
            other = [
                name
                for name in published
                if played(work / f"{name}.mid") != played(work / f"{name}-repeats.mid")
            ]
            print(f"{len(published) - len(other)} of {len(published)} play the same notes", *other)


if __name__ == "__main__":
    main()
