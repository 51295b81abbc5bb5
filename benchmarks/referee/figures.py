"""The figures of one piece, and of a set."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise
from pathlib import Path
from statistics import mean

from benchmarks.referee import hits, page
from benchmarks.referee.alignment import Pair, align
from benchmarks.referee.faults import Fault, bar_faults
from benchmarks.referee.truth import Note, Truth, notes_of, read_truth
from midi2score import musicxml
from midi2score.errors import InputError
from midi2score.model.signatures import QUARTER
from tests.schema import is_valid

PERCENTAGES = (
    *("right", "clean", "kept", "spelling", "rhythm", "value", "staff", "voices", "key", "metre"),
    *("bars", "level", "chords", "valid"),
)
FIGURES = (*PERCENTAGES, "clutter", "fuss", "symbols_a_bar")
# All values of a live performance may be halved or doubled, once or twice, without loss.
LIVE_SCALES = [Fraction(2) ** power for power in (0, -1, 1, -2, 2)]
DOWNBEAT_MAJORITY = 1.25  # chord changes on downbeats, over those at any other place in the bar

Figures = dict[str, float]


@dataclass(frozen=True)
class Verdict:
    figures: Figures
    bars: list[set[Fault]] = field(default_factory=list)  # where the truth is full
    trouble: str = ""  # why the score could not be read


def judge(truth: Truth, path: Path) -> Verdict:
    """Judge one score. One that is missing or unreadable gets 0, and no figures of the page."""
    try:
        root = musicxml.parse(path)
        score = musicxml.read(root)
    except (InputError, OSError) as error:
        nothing = _compare(truth, [], [])
        zeros = dict.fromkeys([*nothing.figures, "valid"], 0.0)
        return Verdict(zeros, nothing.bars, f"{path}: {getattr(error, 'strerror', None) or error}")
    verdict = _compare(truth, align(truth.played, notes_of(score)), score.harmonies)
    figures = verdict.figures
    figures["valid"] = 100.0 * (not any(m.overfull for m in score.measures) and is_valid(root))
    figures["fuss"] = 100 * page.fuss(root) / max(1, len(score.notes))
    if truth.symbols:
        figures["clutter"] = page.symbols(root) / truth.symbols
    if "chord" in truth.columns:
        bars = sum(measure.has_downbeat for measure in score.measures)
        figures["symbols_a_bar"] = len({symbol.onset for symbol in score.harmonies}) / max(1, bars)
    return verdict


def _compare(truth: Truth, pairs: list[Pair], harmonies: list[musicxml.Harmony]) -> Verdict:
    """The figures that the columns of the truth allow."""
    published, full = truth.published, "value" in truth.columns
    sides = [pair.published for pair in pairs], [pair.written for pair in pairs]
    kept = len(pairs) / len(published)
    flags, figures, bars = {}, {"kept": 100 * kept}, []
    if "staff" in truth.columns:
        flags["staff"] = hits.staff_hits(pairs)
    if "onset" in truth.columns:
        steps = hits.steps(pairs)
        scales = LIVE_SCALES if truth.live else [Fraction(1)]
        scale = max(scales, key=lambda scale: sum(hits.scaled_hits(steps, scale)))
        flags["rhythm"] = hits.scaled_hits(steps, scale)
        if full:
            flags["spelling"] = [t.fifths == n.fifths for t, n in pairs]
            flags["value"] = hits.scaled_hits([(t.value, n.value) for t, n in pairs], scale)
            flags["right"] = [all(note) for note in zip(*flags.values(), strict=True)]
            bars = bar_faults(published, pairs, flags, steps, scale)
            figures["clean"] = 100 * sum(not faults for faults in bars) / len(bars)
            figures["voices"] = kept * hits.f1(*map(hits.voice_links, sides))
        # Labels that give no spelling do not settle the enharmonic side of the key either.
        flags["key"] = [t.key == n.key if full else (t.key - n.key) % 12 == 0 for t, n in pairs]
        flags["metre"] = [t.beats == n.beats for t, n in pairs]
        figures["bars"] = kept * hits.f1(*map(hits.downbeats, sides))
        figures["level"] = 100.0 * (hits.level(steps) == 1)
    if "chord" in truth.columns:
        labelled = sum(bool(note.chord) for note in published)
        figures["chords"] = 100 * sum(hits.chord_hits(pairs, harmonies)) / max(1, labelled)
    figures |= {name: 100 * sum(each) / len(published) for name, each in flags.items()}
    return Verdict(figures, bars)


def find_truths(folder: Path, pattern: str = "*", every: int = 1) -> list[Path]:
    """The truths of a test set, or of every so many of the pieces whose names match."""
    paths = sorted(folder.glob(f"{pattern}.tsv"))[::every]
    if not paths:
        raise SystemExit(f"no {pattern}.tsv in {folder}")
    return paths


def judge_set(truths: Iterable[Path], scores: Path) -> dict[str, Verdict]:
    verdicts = {}
    for path in truths:
        try:
            truth = read_truth(path)
        except (ValueError, LookupError, TypeError, ZeroDivisionError) as error:
            raise SystemExit(f"{path}: is not the truth of a test piece ({error})") from error
        if not truth.published:
            raise SystemExit(f"{path}: holds no published note")
        verdicts[path.stem] = judge(truth, scores / f"{path.stem}.musicxml")
        for name in _unreliable(path.resolve().parent.name, truth):
            verdicts[path.stem].figures.pop(name, None)
    return verdicts


def _unreliable(test_set: str, truth: Truth) -> tuple[str, ...]:
    """The figures that a set's labels do not support."""
    if test_set == "jazz":  # one line, whose places within a beat were quantised by a program
        return ("rhythm", "key", "chords")
    return ("bars",) if test_set == "pop" and not _barlines_fit_chords(truth.published) else ()


def _barlines_fit_chords(notes: list[Note]) -> bool:
    changes = Counter(
        "downbeat" if note.downbeat else note.onset % (note.beats * QUARTER)
        for before, note in pairwise(sorted(notes, key=lambda note: note.onset))
        if before.chord != note.chord
    )
    return changes.pop("downbeat", 0) >= DOWNBEAT_MAJORITY * max(changes.values(), default=0)


def means(verdicts: Iterable[Verdict]) -> Figures:
    """Each figure's unweighted mean, over the pieces that have it."""
    rows = [verdict.figures for verdict in verdicts]
    columns = {name: [row[name] for row in rows if name in row] for name in FIGURES}
    return {name: mean(column) for name, column in columns.items() if column}
