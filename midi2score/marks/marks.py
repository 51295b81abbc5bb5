"""Pedal marks, dynamics, changes of sound and rehearsal marks."""

import numpy as np

from midi2score.model.parts import Instrument, PlayedPart
from midi2score.model.performance import Performance
from midi2score.model.rhythm import Rhythm, bar_at
from midi2score.model.signatures import QUARTER
from midi2score.model.transcription import Label, Pedal, VoicedNotes
from midi2score.parts.instruments import change_of_sound

VIBES = 11  # the vibraphone's program

# Judgements.
LEAST_PRESS_SECONDS = 0.25
EARLY_PRESS = QUARTER / 8  # a press this far ahead of a note belongs to it
LEVELS = {"pp": 33, "p": 49, "mp": 64, "mf": 80, "f": 96, "ff": 112}  # velocities
LEAST_CHANGE = 14  # of velocity, held for two bars
LONGEST_MARK = 40  # characters; a longer marker is a remark


def pedal_marks(part: PlayedPart, notes: VoicedNotes, rhythm: Rhythm) -> tuple[Pedal, ...]:
    """A player presses after the note and lifts with the next, so both ends go to onsets."""
    presses = [p[:2] for p in part.pedal if p.up_seconds - p.down_seconds >= LEAST_PRESS_SECONDS]
    if not presses or not _has_pedal(part.instrument):
        return ()
    points = np.unique(np.append(notes.onset, (notes.onset + notes.value).max()))
    down, up = rhythm.clock.to_ticks(np.array(presses)).T
    starts = points[np.maximum(np.searchsorted(points, down + EARLY_PRESS, "right") - 1, 0)]
    ends = points[np.searchsorted((points[1:] + points[:-1]) / 2, up)]
    marks: list[Pedal] = []
    for start, end in zip(starts.tolist(), ends.tolist(), strict=True):
        start = max(start, marks[-1].end) if marks else start
        if start < end:
            marks.append(Pedal(start, end))
    return tuple(marks)


def _has_pedal(instrument: Instrument) -> bool:
    return instrument.staves == 2 or instrument.family == "keyboard" or instrument.program == VIBES


def techniques(part: PlayedPart, notes: VoicedNotes) -> tuple[Label, ...]:
    """A word at each change of program, and at the start if that is not the part's usual one."""
    if part.instrument.drums:
        return ()
    firsts = np.flatnonzero(np.diff(notes.onset, prepend=-1))
    if part.staff is not None:  # the hands may differ; the upper speaks for both
        firsts = firsts[notes.staff[firsts] == 0]
    programs = np.append(part.instrument.program, part.notes.program[notes.source[firsts]])
    words = {
        int(notes.onset[firsts[i]]): change_of_sound(int(programs[i]), int(programs[i + 1]))
        for i in np.flatnonzero(np.diff(programs))
    }
    if part.ringing:
        start = int(notes.onset[0])
        words[start] = ", ".join(filter(None, [words.get(start), "let ring"]))
    return tuple(Label(*word) for word in sorted(words.items()))


def dynamics(part: PlayedPart, notes: VoicedNotes, rhythm: Rhythm) -> tuple[Label, ...]:
    """A mark at the start and at each lasting change; none where all notes are equally loud."""
    velocity = part.notes.velocity[notes.source]
    if velocity.min() == velocity.max():
        return ()
    bar = bar_at(rhythm.bars, notes.onset)
    _, firsts, counts = np.unique(bar, return_index=True, return_counts=True)
    # The louder notes of a bar set its level, not its ghost notes or its accompaniment.
    loud = velocity >= np.repeat(np.add.reduceat(velocity, firsts) / counts, counts)
    means = (np.add.reduceat(velocity * loud, firsts) / np.add.reduceat(loud, firsts)).tolist()
    marks: list[Label] = []
    level = -np.inf
    for index, first in enumerate(firsts.tolist()):
        ahead = means[index : index + 2]
        if min(ahead) > level + LEAST_CHANGE or max(ahead) < level - LEAST_CHANGE:
            level = sum(ahead) / len(ahead)
            name = _nearest_level(level)
            if not marks or marks[-1].text != name:
                marks.append(Label(int(notes.onset[first]), name))
    return tuple(marks)


def _nearest_level(velocity: float) -> str:
    return min(LEVELS, key=lambda name: abs(LEVELS[name] - velocity))


def rehearsal_marks(performance: Performance, rhythm: Rhythm) -> tuple[Label, ...]:
    """Each marker goes to the nearest barline, which takes only its first."""
    starts = np.array([bar.start for bar in rhythm.bars])
    marks: dict[int, str] = {}
    for seconds, text in performance.markers:
        tick = rhythm.clock.to_ticks(np.array(seconds))
        if len(text) <= LONGEST_MARK and tick < rhythm.bars[-1].end:
            marks.setdefault(int(starts[np.abs(starts - tick).argmin()]), text)
    return tuple(Label(*mark) for mark in marks.items())
