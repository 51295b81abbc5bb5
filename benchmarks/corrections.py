"""How far a few corrections of barlines and metres mend a score.

A stand-in for the user reads each score from the left, beside the published one. At the first bar
that is wrong it makes one correction, and the piece is transcribed again. The table gives the
referee's figures after each.
"""

import argparse
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.referee import report
from benchmarks.referee.figures import Verdict, find_truths, judge, means
from benchmarks.referee.truth import Note, Truth, read_truth
from midi2score import pipeline
from midi2score.corrections import Correction, CorrectionsFile, places
from midi2score.corrections.checking import ids_of
from midi2score.model.performance import PlayedNotes
from midi2score.model.rhythm import bar_at
from midi2score.model.signatures import QUARTER, Bar, Metre
from midi2score.model.transcription import Transcription
from midi2score.options import Options
from midi2score.system.resources import one_thread

SAME_SECONDS = 0.01  # between a played note and its row of the truth
SHOWN = ("bars", "metre", "rhythm", "right")


class Chord(NamedTuple):
    """The notes of one published onset, and where most of them are in our score."""

    note: int  # the id of one of those
    published: Note
    metre: Metre | None  # the published one
    bar: Bar
    starts_bar: bool


def published_notes(truth: Truth, played: PlayedNotes) -> dict[int, Note]:
    """By the id of the played note."""
    found = {}
    for seconds, pitch, note in truth.played:
        distance = np.where(played.pitch == pitch, abs(played.onset_seconds - seconds), np.inf)
        if note and note.value and distance.min() < SAME_SECONDS:
            found[int(played.id[distance.argmin()])] = note
    return found


def published_metres(notes: list[Note]) -> dict[int, Metre]:
    """By upper figure. The truth has no lower one, so it comes from the commonest bar's length."""
    downbeats = sorted({(note.onset, note.beats) for note in notes if note.downbeat})
    lowers = defaultdict(Counter)
    for (start, upper), (end, _) in pairwise(downbeats):
        if end > start and (lower := 4 * QUARTER * upper / (end - start)) in (1, 2, 4, 8, 16, 32):
            lowers[upper][int(lower)] += 1
    return {upper: Metre(upper, counts.most_common(1)[0][0]) for upper, counts in lowers.items()}


def chords(music: Transcription, published: dict[int, Note]) -> Iterator[Chord]:
    metres, written = published_metres(list(published.values())), defaultdict(list)
    for part in music.parts:
        full = part.notes.grace == 0
        for note, onset in zip(ids_of(part)[full], part.notes.onset[full], strict=True):
            if note in published:
                written[published[note].onset].append((int(onset), int(note)))
    for _, notes in sorted(written.items()):
        ((usual, _),) = Counter(onset for onset, _ in notes).most_common(1)
        note = next(note for onset, note in notes if onset == usual)
        bar, truth = music.bars[int(bar_at(music.bars, np.array(usual)))], published[note]
        yield Chord(note, truth, metres.get(truth.beats), bar, usual == bar.downbeat)


def called_for(music: Transcription, published: dict[int, Note]) -> Iterator[Correction]:
    """The corrections that the published downbeats call for, from left to right.

    At each it is first the metre, if the upper figure is wrong, and then the barline. A barline too
    many is corrected only between two that are right: otherwise the next downbeat says more.
    """
    every = list(chords(music, published))
    downbeats = [index for index, chord in enumerate(every) if chord.published.downbeat]
    for index, following in pairwise([*downbeats, len(every)]):
        chord = every[index]
        if chord.metre and chord.bar.metre.upper != chord.metre.upper:
            yield Correction(chord.note, "metre", str(chord.metre))
        if not chord.starts_bar:
            yield Correction(chord.note, "bar")
        elif following < len(every) and _is_one_bar(chord, every[following]):
            ends = chord.bar, every[following].bar
            inner = [one for one in every[index + 1 : following] if one.bar not in ends]
            yield from (Correction(one.note, "no-bar") for one in inner if one.starts_bar)


def _is_one_bar(first: Chord, second: Chord) -> bool:
    """Whether our bar starts at the second downbeat too, and no silent one is published between."""
    apart = second.published.onset - first.published.onset
    return second.starts_bar and not (first.metre and apart >= 2 * first.metre.length)


def correct(path: Path, most: int, scores: Path, verbose: bool) -> list[Verdict]:
    """The verdict on one piece after each number of corrections, from none to `most`."""
    truth, source = read_truth(path), path.with_suffix(".mid")
    file = CorrectionsFile.of(source.read_bytes(), source.name)
    draft = pipeline.Draft.of(source, Options(), source.stem)
    published = published_notes(truth, draft.performance.notes)
    verdicts, steps, score = [], [], scores / f"{path.stem}.musicxml"
    while True:
        score.write_bytes(pipeline.render(draft.score, draft.options, "musicxml")[0])
        verdicts.append(judge(truth, score))
        steps.append(f"{verdicts[-1].figures['bars']:.0f}")
        new = (one for one in called_for(draft.marks, published) if one not in file.corrections)
        if len(verdicts) > most or not (correction := next(new, None)):
            break
        file = file.adding(correction)
        draft = draft.revised(replace(draft.options, corrections=file.in_tables()))
        unmet = " NOT MET" * (correction in draft.unmet)
        steps.append(f"[{correction.words} at tick {places.tick_of(correction.note)}{unmet}]")
    (scores / f"{path.stem}.corrections.txt").write_bytes(file.to_bytes())
    if verbose:
        print(f"{path.stem}: {' '.join(steps)}", flush=True)
    return verdicts + verdicts[-1:] * (most + 1 - len(verdicts))


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.corrections", description=__doc__)
    parser.add_argument("data", type=Path, metavar="DATA", help="the folder that holds the sets")
    parser.add_argument("set", nargs="?", default="played", metavar="SET", help="default: played")
    parser.add_argument("--most", type=report.positive, default=5, help="corrections to a piece")
    parser.add_argument("--only", default="*", metavar="GLOB", help="pieces, such as '*bach*'")
    parser.add_argument("--every", type=report.positive, default=1, help="every Nth piece")
    parser.add_argument("--pieces", action="store_true", help="list each piece's steps")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="for scores and corrections")
    args = parser.parse_args(arguments)
    truths = find_truths(args.data / args.set, args.only, args.every)
    with tempfile.TemporaryDirectory() as folder, one_thread():
        scores = args.keep or Path(folder)
        scores.mkdir(parents=True, exist_ok=True)
        pieces = [correct(path, args.most, scores, args.pieces) for path in truths]
    rows = {
        (str(count),): {name: value for name, value in means(after).items() if name in SHOWN}
        for count, after in enumerate(zip(*pieces, strict=True))
    }
    print(report.table(("corrections",), rows))


if __name__ == "__main__":
    main()
