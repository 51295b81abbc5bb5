"""Words over the staff: changes of sound, and rehearsal marks."""

import re

import numpy as np

from midi2score.model.parts import PlayedPart
from midi2score.model.performance import Performance
from midi2score.model.rhythm import Rhythm
from midi2score.model.transcription import Label, Technique, VoicedNotes
from midi2score.parts.instruments import change_of_sound

LONGEST_MARK = 40  # characters, by judgement; a longer marker is a remark
FOR_THE_SEQUENCER = (
    r"\W*(set ?up|init\w*|reset|count[ -]?(in|off)|(loop|song)?[ _]?(start|begin|end)|loop)\W*"
)


def techniques(part: PlayedPart, notes: VoicedNotes) -> tuple[Technique, ...]:
    """A word at each change of program, and at the start if that is not the part's usual one."""
    usual = not part.ringing and (part.notes.program == part.instrument.program).all()
    if usual or part.instrument.drums:
        return ()
    firsts = np.flatnonzero(np.diff(notes.onset, prepend=-1))
    if part.staff is not None:  # the hands may differ; the upper speaks for both
        firsts = firsts[notes.staff[firsts] == 0]
    programs = np.append(part.instrument.program, part.notes.program[notes.source[firsts]])
    words = {}
    for i in np.flatnonzero(np.diff(programs)).tolist():
        onset, (old, new) = int(notes.onset[firsts[i]]), programs[i : i + 2].tolist()
        words[onset] = Technique(onset, change_of_sound(old, new), new)
    if part.ringing:
        start = int(notes.onset[0])
        said = words.get(start, Technique(start, ""))
        words[start] = said._replace(text=", ".join(filter(None, [said.text, "let ring"])))
    return tuple(words[onset] for onset in sorted(words))


def rehearsal_marks(performance: Performance, rhythm: Rhythm) -> tuple[Label, ...]:
    """Each marker goes to the nearest barline, which takes only its first."""
    starts = np.array([bar.start for bar in rhythm.bars])
    marks: dict[int, str] = {}
    for seconds, text in performance.markers:
        tick = rhythm.clock.to_ticks(np.array(seconds))
        if _names_a_section(text, performance.title) and tick < rhythm.bars[-1].end:
            marks.setdefault(int(starts[np.abs(starts - tick).argmin()]), text)
    return tuple(Label(*mark) for mark in marks.items())


def _names_a_section(text: str, title: str) -> bool:
    text = text.casefold()
    remark = len(text) > LONGEST_MARK or text == title.casefold()
    return not remark and not re.fullmatch(FOR_THE_SEQUENCER, text)
