"""Make the test sets `sequenced`, `bare` and `unbarred` from a folder of MusicXML scores.

    python -m benchmarks.make_set SCORES DATA
    python -m benchmarks.accuracy DATA

Repeats are not played. The MIDI files are plain, like a step sequencer's: every note has its value,
but for staccato and grace notes. With `--musescore`, MuseScore 3 plays them, ornaments included.
"""

import argparse
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate
from pathlib import Path

import mido
from lxml import etree

from benchmarks import midi_edits, peers
from benchmarks.referee import page, report
from benchmarks.referee.alignment import nearest_first
from benchmarks.referee.truth import Note, Played, Truth, notes_of, write_truth
from benchmarks.rendering import render
from midi2score import musicxml
from midi2score.errors import InputError
from midi2score.model.signatures import QUARTER
from midi2score.musicxml.file import Element

VARIANTS = {
    "sequenced": lambda file: file,
    "bare": midi_edits.bare,
    "unbarred": midi_edits.unbarred,
}
JUMPS = ("dacapo", "dalsegno", "tocoda", "fine", "segno", "coda", "forward-repeat")
NEAR = QUARTER // 2  # how far from its written onset a grace note, a roll or a trill may sound


def excerpt(path: Path, bars: int | None) -> Element:
    """A score's first bars, to be played straight through."""
    root = musicxml.parse(path)
    for part in root.iterfind("part"):
        for measure in part.findall("measure")[bars:] if bars else ():
            part.remove(measure)
    etree.strip_elements(root, "repeat", "ending")
    for sound in root.iter("sound"):
        etree.strip_attributes(sound, *JUMPS)
    return root


def find_truth(file: mido.MidiFile, published: list[Note]) -> list[Played]:
    """Give each note of a rendering the published note of its pitch that is nearest in time."""
    by_pitch = defaultdict(list)
    for j, note in enumerate(published):
        by_pitch[note.pitch].append(j)
    played = list(_attacks(file))
    candidates = [
        (distance, i, j)
        for i, (_, tick, pitch) in enumerate(played)
        for j in by_pitch[pitch]
        if (distance := abs(tick - published[j].onset)) <= NEAR
    ]
    partner = nearest_first(candidates)
    return [
        Played(seconds, pitch, published[partner[i]] if i in partner else None)
        for i, (seconds, _, pitch) in enumerate(played)
    ]


def _attacks(file: mido.MidiFile) -> Iterator[tuple[float, float, int]]:
    """The seconds, ticks and pitch of each note but the drums'."""
    events = midi_edits.timed(file.merged_track)
    for seconds, (tick, message) in zip(accumulate(m.time for m in file), events, strict=True):
        if midi_edits.is_attack(message) and message.channel != 9:
            yield seconds, tick * QUARTER / file.ticks_per_beat, message.note


def played_by_musescore(root: Element) -> mido.MidiFile:
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, "score.musicxml"), Path(folder, "score.mid")
        source.write_bytes(etree.tostring(root, xml_declaration=True, encoding="utf-8"))
        peers.musescore({source: target})
        if not target.exists():
            raise InputError("MuseScore cannot play it")
        return mido.MidiFile(target)


def add_piece(path: Path, name: str, args: argparse.Namespace) -> None:
    root = excerpt(path, args.bars)
    score = musicxml.read(root)
    if not score.notes:
        raise InputError("holds no pitched notes")
    try:
        file = played_by_musescore(root) if args.musescore else render(score, root)
    except (ValueError, ArithmeticError) as error:
        raise InputError(f"cannot be put into MIDI ({error})") from error
    truth = Truth(find_truth(file, notes_of(score)), symbols=page.symbols(root))
    for variant, edit in VARIANTS.items():
        folder = args.data / variant
        folder.mkdir(parents=True, exist_ok=True)
        edit(file).save(folder / f"{name}.mid")
        write_truth(truth, folder / f"{name}.tsv")


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        "python -m benchmarks.make_set",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("scores", type=Path, metavar="SCORES", help="searched at any depth")
    parser.add_argument("data", type=Path, metavar="DATA", help="where the new sets go")
    parser.add_argument("--bars", type=report.positive, help="only the first so many bars")
    parser.add_argument("--musescore", action="store_true", help="let MuseScore 3 make the MIDI")
    args = parser.parse_args(arguments)
    paths = sorted(p for p in args.scores.rglob("[!.]*") if p.suffix.lower() in musicxml.SUFFIXES)
    if not paths:
        parser.error(f"{args.scores} holds no {', '.join(musicxml.SUFFIXES)} files")
    if taken := [variant for variant in VARIANTS if (args.data / variant).exists()]:
        parser.error(f"{args.data / taken[0]} exists; delete it, or choose another folder")
    names = set()
    for path in paths:
        name = "-".join(path.relative_to(args.scores).with_suffix("").parts)
        try:
            if name in names:
                raise InputError(f"another score is already called {name}")
            add_piece(path, name, args)
            names.add(name)
        except (InputError, OSError) as error:
            print(f"left out: {path}: {getattr(error, 'strerror', None) or error}", file=sys.stderr)
    print(f"{len(names)} of {len(paths)} scores are in {args.data}")
    if not names:
        raise SystemExit(1)


if __name__ == "__main__":
    main()
