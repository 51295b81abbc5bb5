"""Mark the bars in which a strummer or a keyboard's right hand only plays the chord symbols.

Such a bar shows its rhythm where a pattern begins or is broken, and otherwise only its beats.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence, Set
from itertools import groupby, pairwise
from typing import NamedTuple

from midi2score.engraving.landmarks import under_octave_lines
from midi2score.model.chord_kinds import KIND_STEPS, steps_of
from midi2score.model.score import Event, Mark, Measure, Part, Shorthand
from midi2score.model.signatures import QUARTER, Bar
from midi2score.model.transcription import ChordSymbol, Harmony

SEMITONES = {2: 2, 3: 4, 4: 5, 5: 7, 6: 9, 7: 10, 9: 2, 11: 5, 13: 9}  # of a dominant's degrees

# Judgements.
LEAST_CHORDS = 0.4  # of a bar's strikes; the others may be bass notes between them
LEAST_FIT = 0.75  # of its notes, that belong to the chord symbol
PUSH = QUARTER // 2  # a chord may be struck so long before its symbol, or after the next
MOST_TOPS = 2  # highest notes under each symbol; with more, they make a tune
FEWEST_BARS, FEWEST_STRIKES = 2, 1.5  # in a passage, and in its mean bar
SAME_PATTERN = 0.6  # of the strikes of two bars, those that both have
LONGEST_GAP = 0.45  # of a bar; a longer silence or chord is a break, unless the pattern has it


class _Strike(NamedTuple):
    offset: int
    pitches: list[int]  # sounding


def add_slashes(
    part: Part, bars: Sequence[Bar], chords: Sequence[ChordSymbol], landmarks: Set[int]
) -> None:
    """The notes stay, for playback. `chords` are at sounding pitch."""
    family = part.instrument.family
    strummed = family == "guitar" or (family != "bass" and bool(part.instrument.strings))
    if not (strummed or family == "keyboard") or part.staves[-1].tuning or not chords:
        return
    measures, barred = part.staves[0].measures, under_octave_lines(part, bars)
    for staff in part.staves[1:]:
        barred |= {i for i, own in enumerate(staff.measures) if any(e.crossed for e in _all(own))}
    strikes = [_strikes(measure) for measure in measures]
    fewest = 2 if strummed else 3  # a power chord has two notes
    fit = _Fit(chords)
    comped = [
        index not in barred and _plain(measure) and _comps(own, bar, fit, fewest)
        for index, (measure, own, bar) in enumerate(zip(measures, strikes, bars, strict=True))
    ]
    for yes, group in groupby(range(len(bars)), comped.__getitem__):
        passage = list(group)
        count = sum(len(strikes[index]) for index in passage)
        if yes and len(passage) >= FEWEST_BARS and count >= FEWEST_STRIKES * len(passage):
            _mark_passage(measures, passage, strikes, bars, landmarks)


def add_slashes_under_chords(part: Part) -> None:
    """For a lead sheet: where the melody rests for two bars or more, the band plays on."""
    measures, sounding, empty = part.staves[0].measures, False, []
    for measure in measures:
        chords = [mark.harmony for mark in measure.marks if mark.harmony]
        sounding = chords[0].kind != "none" if chords else sounding
        empty.append(sounding and not any(e.figure.value or e.marks for e in _all(measure)))
        sounding = chords[-1].kind != "none" if chords else sounding
    for yes, group in groupby(range(len(measures)), empty.__getitem__):
        if yes and len(passage := list(group)) >= FEWEST_BARS:
            for index in passage:
                measures[index].shorthand = "beats"


def _all(measure: Measure) -> Iterator[Event]:
    return (event for events in measure.voices.values() for event in events)


def _strikes(measure: Measure) -> list[_Strike]:
    struck = sorted(
        (event.figure.start, int(head.part.notes.pitch[head.row]))
        for event in _all(measure)
        if not event.tied_back
        for head in event.heads
    )
    by_time = groupby(struck, lambda note: note[0])
    return [_Strike(offset, [pitch for _, pitch in own]) for offset, own in by_time]


def _plain(measure: Measure) -> bool:
    """Whether the bar has nothing that slashes would hide: words, ornaments, bends or slides."""
    return not any(
        event.lyrics
        or event.crossed
        or event.marks
        or event.figure.start == event.figure.end
        or any(head.marks and head.marks.bend for head in event.heads)
        for event in _all(measure)
    )


class _Fit:
    """The pitch classes that the chord symbols allow at each time."""

    def __init__(self, chords: Sequence[ChordSymbol]) -> None:
        self.onsets = [chord.onset for chord in chords]
        self.classes = [set[int](), *(_classes(chord.harmony) for chord in chords)]

    def place(self, tick: int) -> int:
        return bisect_right(self.onsets, tick)

    def count(self, tick: int, pitches: Sequence[int]) -> int:
        near = {self.place(tick + push) for push in (0, PUSH)}
        return max(sum(pitch % 12 in self.classes[place] for pitch in pitches) for place in near)


def _classes(harmony: Harmony) -> set[int]:
    if harmony.kind not in KIND_STEPS:
        return set()
    above = [SEMITONES[number] + alter for number, alter in steps_of(harmony.kind, harmony.degrees)]
    bass = harmony.root if harmony.bass is None else harmony.bass
    return {7 * bass % 12, *((7 * harmony.root + step) % 12 for step in (0, *above))}


def _comps(strikes: Sequence[_Strike], bar: Bar, fit: _Fit, fewest: int) -> bool:
    chords = [strike for strike in strikes if _is_chord(strike.pitches, fewest)]
    if not chords or len(chords) < LEAST_CHORDS * len(strikes):
        return False
    tops = {(fit.place(bar.start + at), pitches[-1]) for at, pitches in chords}
    singles = [pitches[-1] for _, pitches in strikes if not _is_chord(pitches, fewest)]
    if len(tops) > MOST_TOPS * len(dict(tops)) or max(singles, default=0) > max(
        dict(tops).values()
    ):
        return False
    fitting = sum(fit.count(bar.start + at, pitches) for at, pitches in strikes)
    return fitting >= LEAST_FIT * sum(len(pitches) for _, pitches in strikes)


def _is_chord(pitches: Sequence[int], fewest: int) -> bool:
    """Two notes are one only as a fifth: thirds, sixths and octaves are a line."""
    classes = len({pitch % 12 for pitch in pitches})
    return classes >= 3 or (classes == fewest == 2 and any(p - pitches[0] == 7 for p in pitches))


def _mark_passage(
    measures: Sequence[Measure],
    passage: Sequence[int],
    strikes: Sequence[Sequence[_Strike]],
    bars: Sequence[Bar],
    landmarks: Set[int],
) -> None:
    """A bar with several voices has no one rhythm to show, so it keeps its notes instead."""
    pattern: set[int] = set()
    before: Shorthand | None = None
    for index in passage:
        measure, bar = measures[index], bars[index]
        own = {strike.offset for strike in strikes[index]}
        beats = set(range(0, bar.length, bar.metre.beat))
        gap = max(b - a for a, b in pairwise([0, *sorted(own), bar.length]))
        similar = len(own & pattern) >= SAME_PATTERN * len(own | pattern)
        goes_on = own == pattern or (similar and gap <= LONGEST_GAP * bar.metre.length)
        whole = bar.length == bar.metre.length and len(beats) > 1 and len(own) > 1
        if whole and ((goes_on and index not in landmarks) or (own == beats and not pattern)):
            measure.shorthand = "beats"
            if before != "beats" and pattern and pattern != beats:
                said = any(mark[:2] == (0, "technique") for mark in measure.marks)
                measure.marks += (Mark(0, "technique", "sim."),) * (not said)
        else:
            measure.shorthand = "rhythm" if len(measure.voices) == 1 else None
            pattern = own
        before = measure.shorthand
