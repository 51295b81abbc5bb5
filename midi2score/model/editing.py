"""Change a transcription's rows or times, and keep all that refers to them in step."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from midi2score.model.columns import Bools, Ints
from midi2score.model.transcription import Slur, Transcription, WrittenPart


def runs(*columns: Ints | Bools) -> tuple[Ints, Ints]:
    """Where each run of equal rows starts and stops."""
    edges = np.zeros(len(columns[0]) + 1, bool)
    edges[0] = edges[-1] = True
    for column in columns:
        edges[1:-1] |= column[1:] != column[:-1]
    places = edges.nonzero()[0]
    return places[:-1], places[1:]


def with_rows(part: WrittenPart, rows: Ints) -> WrittenPart:
    """The part with only these notes, in this order. What stood on the others goes with them."""
    new = {old: place for place, old in enumerate(rows.tolist())}

    return replace(
        part,
        notes=part.notes.take(rows),
        fifths=part.fifths[rows],
        lyrics=tuple(
            lyric._replace(row=new[lyric.row], last=new.get(lyric.last))
            for lyric in part.lyrics
            if lyric.row in new
        ),
        tablature=part.tablature and part.tablature._replace(strings=part.tablature.strings[rows]),
        slurs=tuple(Slur(new[a], new[b]) for a, b in part.slurs if a in new and b in new),
    )


def in_order(part: WrittenPart) -> WrittenPart:
    """The part with its notes sorted again, after their onsets have changed."""
    return with_rows(part, np.lexsort((part.notes.pitch, -part.notes.grace, part.notes.onset)))


def without_words(part: WrittenPart) -> WrittenPart:
    """The part with only the slurs of its melismas."""
    melismas = {Slur(lyric.row, lyric.last) for lyric in part.lyrics if lyric.last}
    return replace(part, lyrics=(), slurs=(*part.slurs, *sorted(melismas)))


def retimed(music: Transcription, move: Callable[[Ints], Ints]) -> Transcription:
    """The music with each note and mark at another tick. Bars and keys are left to the caller.

    Something that lasts ends just after the place to which its last tick is moved.
    """

    def at(tick: int) -> int:
        return int(move(np.array([tick]))[0])

    def until(tick: int) -> int:
        return at(tick - 1) + 1

    def moved(part: WrittenPart) -> WrittenPart:
        onset, value = move(part.notes.onset), part.notes.value
        end = move(part.notes.onset + np.maximum(value - 1, 0)) + (value > 0)
        return replace(
            part,
            notes=replace(part.notes, onset=onset, value=end - onset),
            pedal=tuple(m._replace(start=at(m.start), end=until(m.end)) for m in part.pedal),
            hairpins=tuple(m._replace(start=at(m.start), end=until(m.end)) for m in part.hairpins),
            dynamics=tuple(m._replace(onset=at(m.onset)) for m in part.dynamics),
            expressions=tuple(m._replace(onset=at(m.onset)) for m in part.expressions),
            techniques=tuple(m._replace(onset=at(m.onset)) for m in part.techniques),
        )

    return replace(
        music,
        parts=tuple(map(moved, music.parts)),
        tempos=tuple(m._replace(onset=at(m.onset)) for m in music.tempos),
        playback_tempos=tuple(m._replace(onset=at(m.onset)) for m in music.playback_tempos),
        tempo_words=tuple(
            m._replace(onset=at(m.onset), end=m.end and until(m.end)) for m in music.tempo_words
        ),
        rehearsal_marks=tuple(m._replace(onset=at(m.onset)) for m in music.rehearsal_marks),
        chords=tuple(m._replace(onset=at(m.onset)) for m in music.chords),
        fermatas=tuple(map(at, music.fermatas)),
    )
