"""The written notes, by which the page names a selection and moves it with the arrow keys."""

from collections.abc import Iterator, Sequence
from typing import Any

from midi2score.corrections.checking import ids_of
from midi2score.model.parts import PlayedPart
from midi2score.model.score import Head, Part, Score
from midi2score.parts.drums import drum
from midi2score.review.view import words

Row = tuple[str, int, int, int, int, str, str]


def staves(score: Score, players: Sequence[PlayedPart]) -> list[dict[str, Any]]:
    """From the top of the system, without tablature. Only a grand staff has hands."""
    return [
        {
            "part": part.instrument.name,
            "player": _player(part, players),
            "hand": hand,
            "drums": part.instrument.drums,
            "keys": [(bar, str(key)) for bar, key in part.keys.items()],
        }
        for part in score.parts
        for hand in (("",), ("right", "left"), ("right", "left", ""))[part.instrument.staves - 1]
    ]


def _player(part: Part, players: Sequence[PlayedPart]) -> int | None:
    """The place of the played part that its first note is from."""
    for _, _, head in _heads(part, hidden=True):
        return next((n for n, one in enumerate(players) if head.id in one.notes.id), None)
    return None


def bars(score: Score) -> list[dict[str, Any]]:
    return [
        {
            "number": frame.number,
            "metre": str(bar.metre),
            "span": max(frame.long_rest, 1),  # the bars that it is drawn for
            "start": bar.start,
            "end": bar.end,
            "downbeat": bar.downbeat,
            "beat": bar.metre.beat,
        }
        for bar, frame in zip(score.bars, score.frames, strict=True)
    ]


def notes(score: Score) -> list[Row]:
    """For each note: its id, staff, bar, onset, pitch, name and value. Tied notes are one.

    Staves and bars are places in the lists above. A grace note's onset is a few ticks early. Notes
    under slashes and bar repeats cannot be seen, so they are left out, unless there are no others.
    """
    return _rows(score, hidden=False) or _rows(score, hidden=True)


def _rows(score: Score, *, hidden: bool) -> list[Row]:
    rows, first_staff = [], 0
    for part in score.parts:
        columns: tuple[list[int], ...] = ()
        for staff, bar, head in _heads(part, hidden=hidden):
            ids, onset, pitch, value = columns = columns or _columns(head)
            row, length = head.row, words.value_name(value[head.row])
            place = first_staff + staff, bar, onset[row], pitch[row]
            rows.append((str(ids[row]), *place, _name(head, part), length))
        first_staff += part.instrument.staves
    return rows


def _heads(part: Part, *, hidden: bool) -> Iterator[tuple[int, int, Head]]:
    """Each note's first head, with the staff that it is printed on and its bar."""
    seen = set()
    for number, staff in enumerate(part.staves[: part.instrument.staves]):
        for bar, measure in enumerate(staff.measures):
            for events in measure.voices.values() if hidden or not measure.shorthand else ():
                for event in events:
                    for head in event.heads:
                        if head.row not in seen:
                            seen.add(head.row)
                            yield number ^ event.crossed, bar, head


def _columns(head: Head) -> tuple[list[int], ...]:
    """Those of the head's part, as lists, which are quicker to read one row at a time."""
    notes = head.part.notes
    columns = ids_of(head.part), notes.onset - notes.grace, notes.pitch, notes.value
    return tuple(column.tolist() for column in columns)


def _name(head: Head, part: Part) -> str:
    if head.drum is None:
        return words.written_name(head.step, head.alter)
    return drum(head.drum, part.instrument.program).name
