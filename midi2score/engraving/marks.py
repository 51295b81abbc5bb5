"""Place what stands around the notes: tempo, rehearsal marks, dynamics and pedal."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from typing import Literal

from midi2score.engraving.metre import VALUES
from midi2score.model.score import Mark, Staff
from midi2score.model.signatures import QUARTER, Bar
from midi2score.model.transcription import Label, Pedal, Transcription

# Control characters, and what else XML cannot hold.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """The text on one line, without control characters."""
    return _UNPRINTABLE.sub("", re.sub(r"[\t-\r\x85\u2028\u2029]+", " ", text)).strip()


def add_system_marks(staff: Staff, music: Transcription) -> None:
    """Add the marks that hold for all players to the top staff."""
    marks = [Mark(onset, "rehearsal", printable(text)) for onset, text in music.rehearsal_marks]
    marks = [mark for mark in marks if mark.text]
    if music.swing:
        marks.append(Mark(0, "words", "Swing 16ths" if music.swing == QUARTER // 4 else "Swing"))
    for onset, beat, per_minute in music.tempos:
        if beat not in VALUES:
            beat, per_minute = QUARTER, round(per_minute * beat / QUARTER)
        marks.append(Mark(onset, "tempo", beat=beat, per_minute=max(1, per_minute)))
    _place(staff, marks, music.bars)


def add_labels(
    staff: Staff,
    kind: Literal["dynamic", "technique"],
    labels: Iterable[Label],
    bars: Sequence[Bar],
) -> None:
    _place(staff, [Mark(onset, kind, printable(text)) for onset, text in labels], bars)


def _place(staff: Staff, marks: Iterable[Mark], bars: Sequence[Bar]) -> None:
    """Put marks that are timed from the start of the score into their bars, one of a kind."""
    placed: dict[tuple[int, str], Mark] = {}
    for mark in marks:
        onset = max(0, mark.offset)
        if (same := placed.get((onset, mark.kind))) and mark.kind == "rehearsal":
            mark = mark._replace(text=f"{same.text}, {mark.text}")
        placed[onset, mark.kind] = mark
    for (onset, _), mark in placed.items():
        if onset < bars[-1].end:
            index = bisect_right(bars, onset, key=lambda bar: bar.start) - 1
            staff.measures[index].marks.append(mark._replace(offset=onset - bars[index].start))


def add_pedal(staff: Staff, pedal: Sequence[Pedal], bars: Sequence[Bar]) -> None:
    """Move each press and release to the nearest edge of a note or rest on the staff.

    A line that hangs on nothing cannot be placed by a reader, or by MuseScore 3.
    """
    if not pedal:
        return
    starts = {
        bar.start + event.figure.start
        for bar, measure in zip(bars, staff.measures, strict=True)
        for events in measure.voices.values()
        for event in events
    }
    edges = [*sorted(starts), bars[-1].end]

    def nearest(tick: int) -> int:
        index = bisect_left(edges, tick)
        return min(edges[max(0, index - 1) : index + 1], key=lambda edge: abs(edge - tick))

    lines = staff.pedal_lines
    for press in sorted(pedal):
        line = max(nearest(press.start), lines[-1][1] if lines else 0), nearest(press.end)
        if line[0] < line[1]:
            lines.append(line)
