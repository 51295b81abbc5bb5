"""Count the marks that we add, and compare them with those of published scores.

    python -m benchmarks.marks DATA SET... [--time]

A piece is compared if its set has NAME.tsv, and the set or `DATA/published` has NAME.mxl. A mark is
right if a published one of its kind, in any part, is within reach of its middle. `chance` is how
often that is so at any onset. `found` is the share of the published marks that have one of ours.

`--time` gives instead the CPU time that the marks add to a conversion to MusicXML: finding,
engraving and writing them. Imports are left out, which makes the share larger.
"""

import argparse
import re
import time
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from benchmarks.referee.truth import Truth, read_truth
from midi2score import musicxml
from midi2score.midi import read
from midi2score.model.columns import Floats
from midi2score.model.rhythm import Clock, Sign
from midi2score.model.signatures import QUARTER
from midi2score.model.transcription import Transcription
from midi2score.musicxml.file import Element
from midi2score.options import Options
from midi2score.pipeline import Draft, render
from midi2score.system.resources import paused_gc

Mark = tuple[str, float, float]  # kind, start and end, in ticks

REACH = {  # quarter notes
    "dynamic": 2, "louder": 1, "softer": 1, "accent": 0.1, "slur": 0, "slower": 4, "faster": 4,
    "tempo": 4, "fermata": 0.5, "una corda": 2,
}  # fmt: skip
WORDS = {
    "louder": "cres", "softer": r"dim|decres|smorz|morendo|calando",
    "slower": r"\brit|rall|allarg|slent|sosten|calando|smorz|lento|adagio",
    "faster": "accel|string|stretto|anima", "una corda": "una corda",
}  # fmt: skip
WORDS_LAST = 8 * QUARTER  # published words are taken to hold so long
UNMARKED = Options(dynamics=False, accents=False, slurs=False, tempo_changes=False, fermatas=False)
STRESSES = ("sf", "sfz", "fz", "rf", "rfz", "fp", "sfp", "sffz")


def our_marks(music: Transcription) -> Iterator[Mark]:
    kinds = {"crescendo": "louder", "cresc.": "louder", "rit.": "slower", "accel.": "faster"}
    for part in music.parts:
        onset = part.notes.onset
        yield from (("dynamic", tick, tick) for tick, _ in part.dynamics if tick > onset[0])
        yield from ((kinds.get(kind, "softer"), start, end) for start, end, kind in part.hairpins)
        yield from ((kinds.get(w, "softer"), at, at + WORDS_LAST) for at, w in part.expressions)
        yield from (("accent", at, at) for at in set(onset[part.notes.signs & Sign.ACCENT > 0]))
        yield from (("slur", onset[first], onset[last]) for first, last in part.slurs)
        yield from ((kind, start, start) for start, _, kind in part.pedal if kind == "una corda")
    yield from ((kinds[w], at, end or at) for at, w, end in music.tempo_words if w in kinds)
    yield from (("tempo", tempo.onset, tempo.onset) for tempo in music.tempos[1:])
    yield from (("fermata", tick, tick) for tick in music.fermatas)


def published_marks(path: Path) -> Iterator[Mark]:
    root = musicxml.parse(path)
    measures = musicxml.read(root).measures
    starts = [measure.start for measure in measures]
    yield "score", 0, starts[-1] + measures[-1].length
    for part in root.findall("part"):
        open_lines: dict[tuple[str, str], tuple[str, float]] = {}
        for element, start, end in _timed(part, starts):
            for mark in element.iter("wedge", "slur"):
                line, kind = (mark.tag, mark.get("number", "1")), mark.get("type")
                if kind == "stop" and line in open_lines:
                    yield *open_lines.pop(line), start
                elif name := {"crescendo": "louder", "diminuendo": "softer", "start": "slur"}.get(
                    kind
                ):
                    open_lines[line] = name, start
            yield from _point_marks(element, start, end)


def _timed(part: Element, starts: list[float]) -> Iterator[tuple[Element, float, float]]:
    divisions = "1"
    for measure, cursor in zip(part.findall("measure"), starts, strict=False):
        onset = cursor
        for element in measure:
            divisions = element.findtext("divisions") or divisions
            value = musicxml.to_ticks(element.findtext("duration") or "0", divisions)
            if element.find("chord") is None:
                onset, cursor = cursor, cursor + (-value if element.tag == "backup" else value)
            yield element, float(onset), float(onset + value)


def _point_marks(element: Element, start: float, end: float) -> Iterator[Mark]:
    for mark in element.iter("accent", "strong-accent", "dynamics", "fermata", "words", "sound"):
        if mark.tag == "dynamics":
            yield "accent" if len(mark) and mark[0].tag in STRESSES else "dynamic", start, start
        elif mark.tag == "words":
            for kind, pattern in WORDS.items():
                if re.search(pattern, (mark.text or "").lower()):
                    yield kind, start, start + WORDS_LAST
        elif mark.tag == "fermata":
            yield "fermata", start, end
        elif mark.tag != "sound":
            yield "accent", start, start
        elif mark.get("tempo") and start:
            yield "tempo", start, start


def compare(
    ours: list[Mark], published: list[Mark], truth: Truth, clock: Clock
) -> Iterator[tuple[str, Counter[str]]]:
    """For each kind, the counts behind the figures."""
    known = sorted((note.published.onset, note.seconds) for note in truth.played if note.published)
    ticks, seconds = np.array(known, float).T
    seconds = np.maximum.accumulate(seconds)
    # The score may end before the playing does.
    last = min(ticks[-1], next(end for kind, _, end in published if kind == "score"))
    onsets = np.unique(ticks[ticks <= last])
    for kind, reach in REACH.items():
        own, theirs = (
            np.array([mark[1:] for mark in marks if mark[0] == kind], float).reshape(-1, 2)
            for marks in (ours, sorted(set(published)))
        )
        own = np.interp(clock.to_seconds(own), seconds, ticks)
        own = own[own[:, 0] <= last]
        theirs = theirs[(theirs[:, 0] <= last) & ((theirs[:, 0] > 0) | (kind != "dynamic"))]
        counts = {
            "compared": len(own),
            "right": _within(own.mean(axis=1), theirs, reach),
            "chance": len(own) * _within(onsets, theirs, reach) / len(onsets),
            "published": len(theirs),
            "found": _within(theirs.mean(axis=1), own, reach),
        }
        yield kind, Counter(counts)


def _within(times: Floats, spans: Floats, quarters: float) -> int:
    reach = quarters * QUARTER
    inside = (times[:, None] >= spans[:, 0] - reach) & (times[:, None] <= spans[:, 1] + reach)
    return int(inside.any(axis=1).sum())


def tally(path: Path, music: Transcription, clock: Clock, totals: Mapping[str, Counter]) -> None:
    """Add one piece to the totals of each kind."""
    ours = list(our_marks(music))
    starts = [bar.start for bar in music.bars]
    bars = sum(len(set(np.searchsorted(starts, p.notes.onset, "right"))) for p in music.parts)
    for kind in REACH:
        totals[kind].update(marks=sum(mark[0] == kind for mark in ours), bars=bars)
    scores = path.with_suffix(".mxl"), path.parent.parent / "published" / f"{path.stem}.mxl"
    score = next((score for score in scores if score.exists()), None)
    if score and path.with_suffix(".tsv").exists():
        truth = read_truth(path.with_suffix(".tsv"))
        for kind, counts in compare(ours, list(published_marks(score)), truth, clock):
            totals[kind].update(counts)


def report(name: str, totals: Mapping[str, Counter]) -> None:
    print(f"{name:12}   marks  in 100 bars  compared  right  chance  found")
    for kind, total in totals.items():
        shares = [("right", "compared"), ("chance", "compared"), ("found", "published")]
        shown = [f"{total[a] / total[b]:6.0%}" if total[b] else "      " for a, b in shares]
        density = 100 * total["marks"] / total["bars"]
        print(f"  {kind:10} {total['marks']:7} {density:12.1f} {total['compared']:9}", *shown)


def added_time(paths: list[Path]) -> float:
    """As a share of the time without them. Of three runs of the last stages, the best counts."""
    Draft(read(paths[0]), Options()).result()
    plain = marked = 0.0
    for path in paths:
        start = time.process_time()
        draft = Draft(read(path), Options())
        _ = draft.spelling
        earlier = time.process_time() - start
        runs = [[_last_stages(draft, own) for own in (UNMARKED, Options())] for _ in range(3)]
        plain, marked = np.add((plain, marked), earlier + np.min(runs, axis=0))
    return marked / plain - 1


def _last_stages(draft: Draft, options: Options) -> float:
    start = time.process_time()
    render(draft.revised(options).score, options, "musicxml")
    return time.process_time() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("sets", nargs="+")
    parser.add_argument("--time", action="store_true")
    arguments = parser.parse_args()
    for name in arguments.sets:
        paths = sorted(p for p in (arguments.data / name).glob("*") if p.suffix in (".mid", ".kar"))
        if not paths:
            parser.error(f"no MIDI files in {arguments.data / name}")
        if arguments.time:
            with paused_gc():
                print(f"{name:12} marks add {added_time(paths):.1%}")
            continue
        totals: dict[str, Counter] = defaultdict(Counter)
        for path in paths:
            draft = Draft(read(path), Options())
            tally(path, draft.marks, draft.rhythm[1].clock, totals)
        report(name, totals)


if __name__ == "__main__":
    main()
