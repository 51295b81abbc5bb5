"""What is said about the bars: by a file, by the options or by corrections."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from midi2score.model.columns import Ints
from midi2score.model.corrections import by_row
from midi2score.model.parts import PlayedPart
from midi2score.model.performance import PlayedNotes
from midi2score.model.signatures import Metre
from midi2score.options import Options

FIRST_CHORD_SECONDS = 0.05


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


def opening_constraint(options: Options, parts: Sequence[PlayedPart]) -> tuple[Constraint, Options]:
    """Also the options without the corrections of the first chord's metre, which it takes over."""
    notes, said = PlayedNotes.join([part.notes for part in parts]), options.corrections
    first = notes.id[notes.onset_seconds <= notes.onset_seconds.min() + FIRST_CHORD_SECONDS]
    metre = next(reversed(by_row(said.metres, first).values()), options.time_signature)
    later = {note: own for note, own in said.metres.items() if note not in first}
    rest = replace(options, corrections=replace(said, metres=later))
    return Constraint(metre=metre, tempo=options.tempo, pickup=options.pickup), rest


def by_note(options: Options, ids: Ints) -> list[Constraint]:
    """The corrections, in order. `ids` are by row."""
    said = options.corrections
    found = {row: Constraint(row=row, barline=False) for row in by_row(said.non_barlines, ids)}
    found |= {row: Constraint(row=row) for row in by_row(said.barlines, ids)}
    found |= {row: Constraint(row=row, metre=m) for row, m in by_row(said.metres, ids).items()}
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
