"""Words over the staff: changes of sound, and rehearsal marks."""

import re

import numpy as np

from midi2score.model.parts import PlayedPart
from midi2score.model.performance import Articulation, Performance
from midi2score.model.rhythm import Rhythm
from midi2score.model.signatures import QUARTER
from midi2score.model.texts import undecorated
from midi2score.model.transcription import Label, Technique, VoicedNotes
from midi2score.parts.instruments import change_of_sound

HANDS = ("R.H.", "L.H.")
LONGEST_MARK = 40  # characters, by judgement; a longer marker is a remark
FOR_THE_SEQUENCER = (
    r"\W*(set ?up|init\w*|reset|count[ -]?(in|off)|(loop|song)?[ _]?(start|begin|end)|loop)\W*"
)


# Ways of playing that General MIDI has no sound for: the word that begins each, and that ends it.
WAYS = {
    Articulation.MUTED: ("con sord.", "senza sord."),
    Articulation.PONTICELLO: ("sul pont.", "ord."),
    Articulation.TASTO: ("sul tasto", "ord."),
    Articulation.COL_LEGNO: ("col legno", "ord."),
    Articulation.HARMONICS: ("harm.", "ord."),
    Articulation.FLUTTER: ("flz.", "ord."),
}


def techniques(part: PlayedPart, notes: VoicedNotes) -> tuple[Technique, ...]:
    """A word at each change of program or way of playing, and at the start for an unusual one."""
    if part.manuals:
        return _manuals(part, notes)
    usual = not part.ringing and (part.notes.program == part.instrument.program).all()
    sung = part.instrument.family == "voice"  # whatever sounds stand in for the singer
    if (usual and not part.notes.articulation.any()) or part.instrument.drums or sung:
        return ()
    firsts = np.flatnonzero(np.diff(notes.onset, prepend=-1))
    if part.staff is not None:  # the hands may differ; the upper speaks for both
        firsts = firsts[notes.staff[firsts] == 0]
    programs = np.append(part.instrument.program, part.notes.program[notes.source[firsts]])
    words = {}
    for i in np.flatnonzero(np.diff(programs)).tolist():
        onset, (old, new) = int(notes.onset[firsts[i]]), programs[i : i + 2].tolist()
        words[onset] = Technique(onset, change_of_sound(old, new), new)
    ways = np.append(0, part.notes.articulation[notes.source[firsts]] & sum(WAYS))
    for i in np.flatnonzero(np.diff(ways)).tolist():
        onset = int(notes.onset[firsts[i]])
        said = words.get(onset, Technique(onset, ""))
        changes = [said.text, *_change_of_way(*ways[i : i + 2].tolist())]
        words[onset] = said._replace(text=", ".join(filter(None, changes)))
    if part.ringing:
        start = int(notes.onset[0])
        said = words.get(start, Technique(start, ""))
        words[start] = said._replace(text=", ".join(filter(None, [said.text, "let ring"])))
    return tuple(words[onset] for onset in sorted(words))


def _manuals(part: PlayedPart, notes: VoicedNotes) -> tuple[Technique, ...]:
    """In each bar or so where an organist's hands go to other manuals, the names of these."""
    places = zip(
        *(own[notes.source].tolist() for own in (part.notes.track, part.notes.channel)), strict=True
    )
    words: list[Technique] = []
    hands: dict[int, str] = {}
    for onset, staff, place in zip(notes.onset.tolist(), notes.staff.tolist(), places, strict=True):
        if (name := part.manuals.get(place)) and hands.get(staff) != name:
            hands[staff] = name
            start = words.pop().onset if words and onset - words[-1].onset < 4 * QUARTER else onset
            apart = ", ".join(f"{HANDS[n]} {hands[n]}" for n in sorted(hands))
            words.append(Technique(start, apart if len(set(hands.values())) > 1 else name))
    return tuple(words)


def _change_of_way(old: int, new: int) -> list[str]:
    """
    >>> _change_of_way(Articulation.MUTED | Articulation.TASTO, Articulation.PONTICELLO)
    ['senza sord.', 'sul pont.']
    """
    begun = [way for way in WAYS if way & new & ~old]
    ended = {WAYS[way][1] for way in WAYS if way & old & ~new} - {WAYS[way][1] for way in begun}
    return [*sorted(ended), *(WAYS[way][0] for way in begun)]


def rehearsal_marks(performance: Performance, rhythm: Rhythm) -> tuple[Label, ...]:
    """Each marker goes to the nearest barline, which takes only its first."""
    starts = np.array([bar.start for bar in rhythm.bars])
    marks: dict[int, str] = {}
    for seconds, marker in performance.markers:
        text = undecorated(marker)
        tick = rhythm.clock.to_ticks(np.array(seconds))
        if _names_a_section(text, performance.title) and tick < rhythm.bars[-1].end:
            marks.setdefault(int(starts[np.abs(starts - tick).argmin()]), text)
    return tuple(Label(*mark) for mark in marks.items())


def _names_a_section(text: str, title: str) -> bool:
    text = text.casefold()
    remark = len(text) > LONGEST_MARK or text == title.casefold()
    return any(map(str.isalnum, text)) and not remark and not re.fullmatch(FOR_THE_SEQUENCER, text)
