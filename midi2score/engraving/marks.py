"""Place what stands at a time and not on a note: words, dynamics, chord symbols and lines."""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from midi2score.engraving.bends import bend_marks
from midi2score.engraving.metre import VALUES, Barring
from midi2score.engraving.pitches import written_shifts
from midi2score.model.columns import Ints
from midi2score.model.parts import Instrument
from midi2score.model.score import Mark, Spanner, Staff
from midi2score.model.signatures import QUARTER
from midi2score.model.transcription import (
    ChordSymbol,
    Hairpin,
    Pedal,
    Technique,
    Transcription,
    WrittenPart,
)
from midi2score.parts.drums import USUAL_DRUMS, drum

LETTER_TICKS = QUARTER // 4  # of music under each letter of a word, roughly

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


def dashes(music: Transcription, top: Staff) -> list[Spanner]:
    """The lines that carry tempo words on, to the end of a note or rest on the top staff.

    None goes further than the next words.
    """
    words = sorted(music.tempo_words, key=lambda mark: mark.onset)
    limits = [*(mark.onset for mark in words[1:]), music.bars[-1].end]
    lines = []
    for mark, limit in zip(words, limits, strict=False):
        start, end = max(0, mark.onset), min(mark.end or 0, limit, limits[-1])
        index = bisect_right(music.bars, end, key=lambda bar: bar.start) - 1
        edges = [e.figure.end for voice in top.measures[index].voices.values() for e in voice]
        barline = music.bars[index].start
        if start < (end := barline + max(at for at in (0, *edges) if barline + at <= end)):
            lines.append(Spanner(start, end, "dashes"))
    return lines


def part_marks(part: WrittenPart) -> list[Mark]:
    """The dynamics and words of one player."""
    return [
        *(Mark(onset, "dynamic", printable(text)) for onset, text in part.dynamics),
        *(Mark(onset, "expression", printable(text)) for onset, text in part.expressions),
        *_technique_marks(part.techniques),
        *bend_marks(part),
        *_unusual_drums(part),
    ]


def _unusual_drums(part: WrittenPart) -> list[Mark]:
    """A drum that has no agreed place on the staff is named where it is first struck.

    Names that would run into each other are listed together, in the order of their strokes.
    """
    if not part.instrument.drums:
        return []
    marks: list[Mark] = []
    firsts = part.notes.take(np.sort(np.unique(part.notes.pitch, return_index=True)[1]))
    for number, onset in zip(firsts.pitch.tolist(), firsts.onset.tolist(), strict=True):
        if (own := drum(number, part.instrument.program)) in USUAL_DRUMS:
            continue
        if marks and onset - marks[-1].offset < LETTER_TICKS * len(marks[-1].text):
            marks[-1] = marks[-1]._replace(text=f"{marks[-1].text}, {own.name}")
        else:
            marks.append(Mark(onset, "aside", own.name))
    return marks


def _technique_marks(techniques: Iterable[Technique]) -> Iterator[Mark]:
    before = None
    for onset, text, program in techniques:
        yield Mark(onset, "technique", printable(text), program=program, program_before=before)
        before = before if program is None else program


def chord_marks(
    chords: Sequence[ChordSymbol], music: Transcription, instrument: Instrument
) -> list[Mark]:
    """The chord symbols, as the player of an instrument reads them."""
    shifts = written_shifts(music, instrument, [chord.onset for chord in chords])
    return [
        Mark(onset, "chord", harmony=harmony.shifted(fifths))
        for (onset, harmony), fifths in zip(chords, shifts.tolist(), strict=True)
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
        if (same := placed.get((onset, mark.kind))) and mark.kind in (
            "rehearsal",
            "expression",
            "aside",
        ):
            mark = mark._replace(text=f"{same.text}, {mark.text}")
        placed[onset, mark.kind] = mark
    bars = defaultdict(list)
    indices = barring.ends.searchsorted([onset for onset, _ in placed], "right").tolist()
    for index, ((onset, _), mark) in zip(indices, placed.items(), strict=True):
        if index < len(barring.bars):
            bars[index].append(Mark(onset - barring.bars[index].start, *mark[1:]))
    return bars


def hairpin_lines(hairpins: Sequence[Hairpin], starts: Ints, barring: Barring) -> list[Spanner]:
    """Move each end to the nearest barline or start of a note or rest, where editors hang them.

    A hairpin that would then vanish keeps its times: it swells a held note.
    """
    if not hairpins:
        return []
    lines: list[Spanner] = []
    ordered, last = sorted(hairpins), barring.bars[-1].end
    for (start, end, kind), moved in zip(ordered, _on_edges(ordered, starts, barring), strict=True):
        if moved[0] < moved[1]:
            start, end = moved
        elif lines and lines[-1].start < start < lines[-1].end:
            lines[-1] = lines[-1]._replace(end=start)
        lines.append(Spanner(start, min(end, last), kind))
    return _apart(lines)


def pedal_lines(pedal: Sequence[Pedal], starts: Ints, barring: Barring) -> list[Spanner]:
    """Move each press and release to the nearest barline or start of a note or rest.

    A line that hangs on nothing cannot be placed by a reader, or by MuseScore 3.
    """
    if not pedal:
        return []
    presses = sorted(pedal)
    lines = defaultdict(list)
    for press, (start, end) in zip(presses, _on_edges(presses, starts, barring), strict=True):
        lines[press.kind].append(Spanner(start, end, press.kind))
    return [line for own in lines.values() for line in _apart(own)]


def _on_edges(lines: Sequence[Hairpin | Pedal], starts: Ints, barring: Barring) -> list[list[int]]:
    """For each line, the barlines or starts that are nearest to its two ends."""
    edges = np.sort(np.concatenate(([0], starts, barring.ends)))
    nearest = (edges[1:] + edges[:-1]).searchsorted([(2 * a, 2 * b) for a, b, _ in lines])
    moved: list[list[int]] = edges[nearest].tolist()
    return moved


def _apart(lines: Iterable[Spanner]) -> list[Spanner]:
    """Each line from where the one before it ends, if anything is left of it."""
    kept: list[Spanner] = []
    for line in lines:
        if (start := max(line.start, kept[-1].end if kept else 0)) < line.end:
            kept.append(Spanner(start, line.end, line.kind))
    return kept
