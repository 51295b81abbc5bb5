"""What a user should check: each guess with its runners-up, and the doubtful places."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from midi2score.corrections.checking import ids_of, locate
from midi2score.engraving.note_marks import DOUBTFUL
from midi2score.keys import Keys
from midi2score.model.columns import groups
from midi2score.model.editing import runs
from midi2score.model.rhythm import Rhythm, bar_at
from midi2score.model.signatures import QUARTER, bar_numbers
from midi2score.model.transcription import Doubt, Transcription
from midi2score.options import Options, values
from midi2score.options.runners_up import GUESSES, keywords_of, label_of, typed

KINDS = {
    Doubt.ONSET: ("rhythm", "may belong at another place in the bar"),
    Doubt.VALUE: ("value", "may be longer or shorter"),
    Doubt.STAFF: ("hand", "may belong to the other hand"),
    Doubt.VOICE: ("voice", "may belong to another voice"),
    Doubt.NAME: ("name", "may need another name, such as a flat for a sharp"),
}


@dataclass(frozen=True)
class Other:
    label: str
    keywords: Mapping[str, str]  # the options that give it
    chance: float | None = None  # None for what is always offered, such as half the tempo


@dataclass(frozen=True)
class Guess:
    chosen: str  # as its keyword takes it; empty where the score has no such thing
    guessed: bool  # False if the file or the user said so
    others: tuple[Other, ...]  # the likeliest first


@dataclass(frozen=True)
class DoubtfulPlace:
    note: int  # the id of the most doubtful of its notes
    notes: tuple[int, ...]
    part: int  # counted from 0
    bar: int  # as printed
    kind: str  # "bar", "key", or one of `KINDS`
    chance: float  # that it is wrong
    reason: str


@dataclass(frozen=True)
class Findings:
    guesses: Mapping[str, Guess]  # of the opening, before any transposition
    doubts: tuple[DoubtfulPlace, ...]  # the most doubtful first


def gather(
    music: Transcription, score: Transcription, rhythm: Rhythm, keys: Keys, options: Options
) -> Findings:
    """`music` is the transcription before it is arranged, and `score` is the one printed."""
    places = [*_barlines(music, score, rhythm), *_keys(music, score, keys), *_notes(score)]
    places = [place for place in places if place.note not in options.corrections.confirmed]
    places.sort(key=lambda place: (-place.chance, place.bar, place.part))
    return Findings(_guesses(music, rhythm, keys, options), tuple(places))


def _guesses(
    music: Transcription, rhythm: Rhythm, keys: Keys, options: Options
) -> dict[str, Guess]:
    first, tempo = music.bars[0], music.tempos[0].per_minute if music.tempos else None
    pitched = not all(part.instrument.drums for part in music.parts)
    chosen = {
        "key": (str(music.keys[0].key) if pitched else "", pitched and keys.guessed),
        "timing": ("free" if rhythm.timing == "free" else "grid", options.timing == "auto"),
        "time_signature": (str(first.metre), "metre" in rhythm.guessed),
        "tempo": (str(tempo or ""), "tempo" in rhythm.guessed),
        "pickup": (
            typed("pickup", first.length * first.pickup),
            ("metre" in rhythm.guessed or rhythm.timing == "free") and options.pickup is None,
        ),
        "grid": (typed("grid", options.grid or _finest(music)), options.grid is None),
        "swing": ("on" if rhythm.swing else "off", options.swing == "auto"),
    }
    others: dict[str, list[Other]] = {name: [] for name in GUESSES}
    for rival in sorted((*rhythm.runners_up, *keys.runners_up), key=lambda one: -one.probability):
        if keywords := keywords_of(rival):
            others[next(iter(keywords))].append(
                Other(label_of(keywords), keywords, float(rival.probability))
            )
    if tempo:
        others["tempo"] += _halved_and_doubled(tempo, options)
    return {name: Guess(*chosen[name], tuple(others[name])) for name in GUESSES}


def _finest(music: Transcription) -> int:
    """Ticks in the longest plain value on which every onset lies, tuplets apart."""
    onsets = np.concatenate([part.notes.onset for part in music.parts])
    onsets -= np.array([bar.downbeat for bar in music.bars])[bar_at(music.bars, onsets)]
    return int(np.gcd.reduce(onsets[onsets % (QUARTER // 32) == 0], initial=QUARTER))


def _halved_and_doubled(tempo: int, options: Options) -> Iterator[Other]:
    """The same sound in other values."""
    for label, factor, step in (("halve", 0.5, -1), ("double", 2, 1)):
        keywords = {"tempo": f"{factor * options.tempo:g}"} if options.tempo else {}
        scale = list(values.NOTE_VALUES.values()).index(options.note_values) + step
        if (
            scale in range(len(values.NOTE_VALUES))
            and values.SLOWEST <= factor * tempo <= values.FASTEST
        ):
            yield Other(label, keywords | {"note_values": list(values.NOTE_VALUES)[scale]})


def _notes(score: Transcription) -> Iterator[DoubtfulPlace]:
    """A place is the notes of one part and bar that share a doubt."""
    numbers = bar_numbers(score.bars)
    for index, part in enumerate(score.parts):
        ids, bars = ids_of(part), bar_at(score.bars, part.notes.onset)
        for doubt, (kind, fault) in KINDS.items():
            probabilities = part.notes.doubts[:, doubt]
            if not len(doubtful := np.flatnonzero(probabilities >= DOUBTFUL)):
                continue
            for group in groups(bars[doubtful]):
                rows = doubtful[group]
                worst = rows[probabilities[rows].argmax()]
                reason = f"{'this note' if len(rows) == 1 else f'these {len(rows)} notes'} {fault}"
                where = int(ids[worst]), tuple(ids[rows].tolist()), index, numbers[bars[worst]]
                yield DoubtfulPlace(*where, kind, float(probabilities[worst]), reason)


def _barlines(
    music: Transcription, score: Transcription, rhythm: Rhythm
) -> Iterator[DoubtfulPlace]:
    """A run of doubtful barlines is one place, since a correction of its first mends the rest.

    One sure barline does not end it: where bars might be twice as long, every second one is sure.
    """
    probabilities = np.array(rhythm.bar_doubts[: len(music.bars)], float)
    doubtful, doubts = probabilities >= DOUBTFUL, []
    doubtful[1:-1] |= doubtful[:-2] & doubtful[2:]
    for start, stop in zip(*runs(doubtful), strict=True) if len(doubtful) else ():
        if doubtful[start]:
            which = (
                "this barline"
                if stop - start == 1
                else f"the barlines of {stop - start} bars from here"
            )
            doubts.append((start, probabilities[start:stop].max(), f"{which} may be misplaced"))
    return _at_bars(music, score, "bar", doubts)


def _keys(music: Transcription, score: Transcription, keys: Keys) -> Iterator[DoubtfulPlace]:
    doubts = [
        (
            bar,
            probability,
            "the key may change elsewhere, or to another" if bar else "the key may be another",
        )
        for (bar, _), probability in zip(keys.changes, keys.doubts, strict=False)
        if probability >= DOUBTFUL
    ]
    return _at_bars(music, score, "key", doubts)


def _at_bars(
    music: Transcription, score: Transcription, kind: str, doubts: Sequence[tuple[int, float, str]]
) -> Iterator[DoubtfulPlace]:
    """Each doubt of a bar of `music`, on the first note from there that the score prints."""
    if not doubts:
        return
    ids = np.concatenate([ids_of(part) for part in music.parts])
    onsets = np.concatenate([part.notes.onset for part in music.parts])
    printed = np.flatnonzero(np.isin(ids, np.concatenate([ids_of(part) for part in score.parts])))
    printed = printed[np.argsort(onsets[printed], kind="stable")]
    firsts = onsets[printed].searchsorted([music.bars[bar].start for bar, _, _ in doubts])
    notes = ids[printed[firsts[firsts < len(printed)]]].tolist()
    found, numbers = locate(score, notes), bar_numbers(score.bars)
    for note, (_, probability, reason) in zip(notes, doubts, strict=False):
        part, _, bar = found[note]
        where = note, (note,), score.parts.index(part), numbers[bar]
        yield DoubtfulPlace(*where, kind, float(probability), reason)
