"""Lay a part's chords into bars, as the notes and rests that are printed."""

from collections.abc import Sequence
from itertools import chain, compress, islice
from typing import Any, NamedTuple

import numpy as np

from midi2score.engraving.chords import Chords
from midi2score.engraving.figures import REST, Style, write_bar
from midi2score.engraving.metre import Barring
from midi2score.engraving.rests import VoiceBars, needless_rests
from midi2score.model.columns import Bools, Ints
from midi2score.model.editing import runs
from midi2score.model.rhythm import Sign
from midi2score.model.score import Figure
from midi2score.model.transcription import VOICES_PER_STAFF

NUMBERED_TUPLETS = 2  # at least so many of a run show their number, and all in its first bar


class Symbols(NamedTuple):
    """A table of the printed chords and rests, voice after voice, in order of time.

    Grace notes count as part of their chord. A voice has rests only in bars where it sounds.
    """

    figures: list[Figure]
    voice: Ints  # as `VoicedNotes.voice_number`
    staff: Ints  # where it is printed
    bar: Ints
    start: Ints  # ticks from the start of the score
    end: Ints
    chord: Ints  # or REST
    joined: Bools  # whether it is under one beam with the symbol before
    numbered: Bools  # whether its tuplet shows a number

    @property
    def crossed(self) -> Bools:
        crossed: Bools = self.staff != self.voice // VOICES_PER_STAFF
        return crossed

    def without(self, places: Sequence[int]) -> "Symbols":
        if not places:
            return self
        kept = np.ones(len(self.figures), bool)
        kept[places] = False
        columns: list[Any] = [column[kept] for column in self[1:]]
        return Symbols(list(compress(self.figures, kept.tolist())), *columns)


def lay_out(chords: Chords, barring: Barring, style: Style) -> Symbols:
    rolled = (chords.signs & Sign.TREMOLO.value > 0) & (not style.ties)
    chord, bar = _pieces(chords, barring, rolled | style.ties)
    voice, origin = chords.voice[chord], barring.starts[bar]
    start = np.maximum(chords.onset[chord], origin) - origin
    end = np.minimum(chords.end[chord], barring.ends[bar]) - origin
    stretches = zip(start.data, end.data, strict=True)
    first, stop = runs(voice, bar)
    keys = list(zip(voice[first].tolist(), bar[first].tolist(), strict=True))
    rolls: list[tuple[int, ...]] = [()] * len(keys)
    if rolled.any():
        rolls = [tuple(own.nonzero()[0].tolist()) for own in np.split(rolled[chord], first[1:])]
    written = [
        write_bar(barring.shapes[index], tuple(islice(stretches, count)), style, own)
        for (_, index), count, own in zip(keys, (stop - first).tolist(), rolls, strict=True)
    ]
    sizes = np.array([len(one.figures) for one in written])
    places = (sizes.cumsum() - sizes).tolist()
    start, end, owner, joined = np.concatenate([one.table for one in written]).T
    piece = first.repeat(sizes)
    chord = np.where(owner == REST, REST, chord[piece + owner])
    voice, bar, origin = voice[piece], bar[piece], origin[piece]
    bars = dict(zip(keys, zip(places, written, strict=True), strict=True))
    crossing = chords.crossed.any()
    staff = voice // VOICES_PER_STAFF
    figures = list(chain.from_iterable(one.figures for one in written))
    numbered = _numbered(bars, barring, len(figures))
    for place in np.flatnonzero(~numbered).tolist():
        if figures[place].bracket:
            figures[place] = figures[place]._replace(bracket=False)
    symbols = Symbols(
        figures,
        voice,
        staff ^ _crossed(chords, chord, piece) if crossing else staff,
        bar,
        origin + start,
        origin + end,
        chord,
        joined > 0,
        numbered,
    ).without(needless_rests(bars, barring.shapes))
    return symbols.without(_rests_under_visitors(symbols)) if crossing else symbols


def _pieces(chords: Chords, barring: Barring, tied: Bools) -> tuple[Ints, Ints]:
    """The chord and the bar of each piece that the barlines cut the chords into."""
    first = barring.ends.searchsorted(chords.onset, "right")
    last = np.where(tied, barring.ends.searchsorted(chords.end), first)
    counts = last - first + 1
    chord = np.arange(len(counts)).repeat(counts)
    return chord, np.arange(len(chord)) + (last - counts.cumsum() + 1)[chord]


def _crossed(chords: Chords, chord: Ints, voice_bar: Ints) -> Bools:
    """A rest crosses if the chords on both sides of it do, as far as its bar has them."""
    sounding = np.flatnonzero(chord != REST)
    places = np.arange(len(chord))
    before = sounding[np.maximum(sounding.searchsorted(places, "right") - 1, 0)]
    after = sounding[np.minimum(sounding.searchsorted(places), len(sounding) - 1)]
    crossed = np.ones(len(chord), bool)
    for neighbour in before, after:
        crossed &= chords.crossed[chord[neighbour]] | (voice_bar[neighbour] != voice_bar)
    return crossed


def _rests_under_visitors(symbols: Symbols) -> list[int]:
    """The rests of a silence in which a line from the other staff visits, while it goes on."""
    rest = symbols.chord == REST
    first, stop = runs(symbols.voice, symbols.bar, rest)
    found = []
    for voice in set(symbols.voice[symbols.crossed].tolist()):
        line = (symbols.voice == voice) & (~rest | symbols.crossed | symbols.joined)
        visits = _time_within(symbols, line & symbols.crossed)
        visited = np.maximum.reduceat(visits, first).repeat(stop - first) > 0
        covered = _time_within(symbols, line) == symbols.end - symbols.start
        hosts = symbols.voice // VOICES_PER_STAFF != voice // VOICES_PER_STAFF
        needless = rest & hosts & visited & covered & ~symbols.crossed & ~symbols.joined
        found += [at for at in np.flatnonzero(needless).tolist() if not symbols.figures[at].tuplet]
    return found


def _time_within(symbols: Symbols, chosen: Bools) -> Ints:
    """For each symbol, the ticks of it that the chosen ones fill. They are of one voice."""
    start, end = symbols.start[chosen], symbols.end[chosen]
    filled = (end - start).cumsum()

    def until(ticks: Ints) -> Ints:
        last = np.minimum(end.searchsorted(ticks), len(end) - 1)
        time: Ints = filled[last] - (end[last] - ticks.clip(start[last], end[last]))
        return time

    return until(symbols.end) - until(symbols.start)


def _numbered(bars: VoiceBars, barring: Barring, count: int) -> Bools:
    """In a long run of even, beamed tuplets, only the first ones show a number or bracket."""
    numbered = np.ones(count, bool)
    kind, run_start, run_end = None, 0, -1
    for (voice, index), (place, written) in bars.items():
        for tuplet, first in written.even_tuplets:
            barline = barring.bars[index].start
            start, length = barline + tuplet.start, tuplet.end - tuplet.start
            if (voice, tuplet.actual, length) != kind or start != run_end:
                kind, run_start = (voice, tuplet.actual, length), start
            run_end = start + length
            if run_start <= barline - NUMBERED_TUPLETS * length:
                numbered[place + first : place + first + tuplet.actual] = False
    return numbered
