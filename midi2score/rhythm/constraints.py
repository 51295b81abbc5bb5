"""What is said about the bars: by a file, by the options or by corrections."""

from collections.abc import Iterator
from dataclasses import dataclass

from midi2score.model.columns import Ints
from midi2score.model.corrections import by_row
from midi2score.model.signatures import Metre
from midi2score.options import Options


@dataclass(frozen=True, kw_only=True)
class Constraint:
    """It holds from its place on. One with no place is for the opening."""

    # Its place: a note, or the start of a bar, or the note on a beat of a bar, or a tick.
    row: int | None = None
    bar: int | None = None
    beat: float | None = None
    tick: int | None = None

    barline: bool = True  # whether a bar starts there
    metre: Metre | None = None
    tempo: float | None = None  # beats a minute
    pickup: int | None = None  # ticks from the first note to the first barline
    binding: bool = True  # whether its metre stands whatever the music says; a file's may not


def opening_constraint(options: Options, ids: Ints) -> Constraint:
    """`ids` are those of the first chord's notes. A correction there overrules the option."""
    corrected = by_row(options.corrections.metres, ids).values()
    metre = next(reversed(corrected), options.time_signature)
    return Constraint(metre=metre, tempo=options.tempo, pickup=options.pickup)


def by_note(options: Options, ids: Ints, first_chord: int) -> list[Constraint]:
    """The corrections, in order. `ids` are by row, and so many rows hold the first chord."""
    said = options.corrections
    found = {row: Constraint(row=row, barline=False) for row in by_row(said.non_barlines, ids)}
    found |= {row: Constraint(row=row) for row in by_row(said.barlines, ids)}
    for row, metre in by_row(said.metres, ids).items():
        if row >= first_chord:
            found[row] = Constraint(row=row, metre=metre)
    return [found[row] for row in sorted(found)]


def by_bar(options: Options) -> list[Constraint]:
    """The options that name a bar, in order."""
    return sorted(_by_bar(options), key=lambda one: (one.bar, one.beat or 0))


def _by_bar(options: Options) -> Iterator[Constraint]:
    metres, tempos = dict(options.later_metres), dict(options.later_tempos)
    for bar in metres.keys() | tempos.keys():
        yield Constraint(bar=bar, metre=metres.get(bar), tempo=tempos.get(bar))
    for bar, beat in options.bar_at:
        yield Constraint(bar=bar, beat=beat)
