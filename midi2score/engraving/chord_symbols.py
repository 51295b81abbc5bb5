"""Which staves show the chord symbols, and which of the symbols each shows."""

from bisect import bisect_right
from collections.abc import Sequence, Set
from itertools import groupby

from midi2score.model.parts import Instrument
from midi2score.model.score import Part
from midi2score.model.signatures import Bar
from midi2score.model.transcription import ChordSymbol, WrittenPart
from midi2score.options import Options

READERS = ("keyboard", "guitar", "bass", "voice")  # families
SHORTEST_REST = 2  # bars, in which a player needs no chords


def reads_chords(instrument: Instrument) -> bool:
    fretted = bool(instrument.strings)
    return fretted or instrument.staves > 1 or instrument.family in READERS


def has_chords_in_part(part: WrittenPart, *, band: bool) -> bool:
    """In a band, so have the tune's player and whoever plays a synthesiser or a string sound."""
    instrument = part.instrument
    if instrument.chords is not None:
        return instrument.chords
    from_keys = instrument.family == "other" and not instrument.sound.startswith("effect")
    from_keys |= instrument.sound.startswith("strings.group")
    return bool(part.lyrics or reads_chords(instrument) or (band and (part.lead or from_keys)))


def chord_readers(parts: Sequence[Part], options: Options) -> list[Part]:
    """The parts for which the user asked for chord symbols, and the highest that may have them.

    If that one transposes, they go to a player who reads chords, where there is one.
    """
    asked = [part for part in parts if part.instrument.chords]
    free = [part for part in parts if part.instrument.chords is not False]
    top = [part for part in free if not part.instrument.drums][:1] or free[:1]
    if top and top[0].instrument.semitones % 12:
        top = [part for part in free if reads_chords(part.instrument)][:1] or top
    if asked and not options.chords:
        return asked
    return [part for part in top if not part.instrument.chords] + asked


def resting_bars(part: Part) -> set[int]:
    """Those that will join into multi-bar rests, unless a chord symbol parts them."""

    def rests(index: int) -> bool:
        voices = (own for staff in part.staves for own in staff.measures[index].voices.values())
        return not any(event.heads for own in voices for event in own)

    runs = (list(run) for yes, run in groupby(range(len(part.staves[0].measures)), rests) if yes)
    return {index for run in runs if len(run) >= SHORTEST_REST for index in run}


def shown_chords(
    chords: Sequence[ChordSymbol], bars: Sequence[Bar], hidden: Set[int], restated: Set[int]
) -> list[ChordSymbol]:
    """None in the `hidden` bars. The one in force is said again after them, and in `restated`."""
    onsets, starts = [chord.onset for chord in chords], [bar.start for bar in bars]
    shown = dict(chords)
    for index in restated | {index + 1 for index in hidden}:
        place = bisect_right(onsets, starts[index]) if index < len(bars) else 0
        if place and chords[place - 1].harmony.kind != "none":
            shown[starts[index]] = chords[place - 1].harmony
    own = (ChordSymbol(*chord) for chord in sorted(shown.items()))
    return [chord for chord in own if bisect_right(starts, chord.onset) - 1 not in hidden]
