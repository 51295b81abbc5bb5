"""Place what stands at a time and not on a note: words, dynamics, chord symbols and lines."""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from midi2score.engraving.metre import VALUES, Barring
from midi2score.engraving.pitches import written_shift
from midi2score.model.columns import Ints
from midi2score.model.parts import Instrument
from midi2score.model.score import Mark, Spanner, Staff
from midi2score.model.signatures import QUARTER
from midi2score.model.transcription import Hairpin, Pedal, Transcription, WrittenPart

# Control characters, and what else XML cannot hold.
_UNPRINTABLE = "[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]"


def printable(text: str) -> str:
    """The text on one line, without control characters."""
    if not text.isprintable():
        text = re.sub(_UNPRINTABLE, "", re.sub(r"[\t-\r\x85\u2028\u2029]+", " ", text))
    return text.strip()


def score_marks(music: Transcription, barring: Barring) -> dict[int, list[Mark]]:
    """The marks that hold for all players, by bar."""
    marks = [Mark(onset, "rehearsal", printable(text)) for onset, text in music.rehearsal_marks]
    marks += [Mark(onset, "tempo words", printable(text)) for onset, text, _ in music.tempo_words]
    marks = [mark for mark in marks if mark.text]
    if music.swing:
        marks.append(Mark(0, "words", "Swing 16ths" if music.swing == QUARTER // 4 else "Swing"))
    printed = {tempo.onset for tempo in music.tempos}
    unprinted = [tempo for tempo in music.playback_tempos if tempo.onset not in printed]
    for onset, beat, per_minute in (*music.tempos, *unprinted):
        if beat not in VALUES:
            beat, per_minute = QUARTER, round(per_minute * beat / QUARTER)
        mark = Mark(onset, "tempo", beat=beat, per_minute=max(1, per_minute))
        marks.append(mark if onset in printed else mark._replace(kind="playback tempo"))
    return _by_bar(marks, barring)


def dashes(music: Transcription) -> list[Spanner]:
    """The lines that carry tempo words on, each no further than the next words."""
    words = sorted(music.tempo_words, key=lambda mark: mark.onset)
    limits = [*(mark.onset for mark in words[1:]), music.bars[-1].end]
    lines = [
        Spanner(max(0, mark.onset), min(mark.end or 0, limit, limits[-1]), "dashes")
        for mark, limit in zip(words, limits, strict=False)
    ]
    return [line for line in lines if line.start < line.end]


def part_marks(part: WrittenPart) -> list[Mark]:
    """The dynamics and words of one player."""
    return [
        *(Mark(onset, "dynamic", printable(text)) for onset, text in part.dynamics),
        *(Mark(onset, "expression", printable(text)) for onset, text in part.expressions),
        *(
            Mark(onset, "technique", printable(text), program=program)
            for onset, text, program in part.techniques
        ),
    ]


def chord_marks(music: Transcription, instrument: Instrument) -> list[Mark]:
    """The chord symbols, as the player of an instrument reads them."""
    changes = [music.bars[change.bar].start for change in music.keys]
    shifts = [written_shift(change.key, instrument) for change in music.keys]
    return [
        Mark(onset, "chord", harmony=harmony.shifted(shifts[bisect_right(changes, onset, 1) - 1]))
        for onset, harmony in music.chords
    ]


def add_marks(staff: Staff, marks: Iterable[Mark], barring: Barring) -> None:
    """Add marks that are timed from the start of the score."""
    for bar, own in _by_bar(marks, barring).items():
        staff.measures[bar].marks += tuple(own)


def _by_bar(marks: Iterable[Mark], barring: Barring) -> dict[int, list[Mark]]:
    """Time the marks from their barlines, and keep one of a kind at each time."""
    placed: dict[tuple[int, str], Mark] = {}
    for mark in marks:
        onset = max(0, mark.offset)
        if (same := placed.get((onset, mark.kind))) and mark.kind in ("rehearsal", "expression"):
            mark = mark._replace(text=f"{same.text}, {mark.text}")
        placed[onset, mark.kind] = mark
    bars = defaultdict(list)
    indices = barring.ends.searchsorted([onset for onset, _ in placed], "right").tolist()
    for index, ((onset, _), mark) in zip(indices, placed.items(), strict=True):
        if index < len(barring.bars):
            bars[index].append(Mark(onset - barring.bars[index].start, *mark[1:]))
    return bars


def hang_lines(lines: Sequence[Pedal | Hairpin], starts: Ints, barring: Barring) -> list[Spanner]:
    """Move each end to the nearest barline or start of a note or rest.

    A line that hangs on nothing cannot be placed by a reader, or by MuseScore 3.
    """
    if not lines:
        return []
    ordered = sorted(lines, key=lambda line: line[:2])
    edges = np.sort(np.concatenate(([0], starts, barring.ends)))
    nearest = (edges[1:] + edges[:-1]).searchsorted([(2 * a, 2 * b) for a, b, _ in ordered])
    hung: list[Spanner] = []
    free: dict[str, int] = defaultdict(int)  # from when, for hairpins and for each pedal
    for line, (start, end) in zip(ordered, edges[nearest].tolist(), strict=True):
        level = "hairpin" if isinstance(line, Hairpin) else line.kind
        if (start := max(start, free[level])) < end:
            hung.append(Spanner(start, end, line.kind))
            free[level] = end
    return hung
