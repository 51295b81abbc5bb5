"""Read the articulations in tracks' names, and join the tracks that hold one player's.

A sample library has a sound for each way of playing, so a composer gives each its own track:
"Violin 1 Legato", "Violin 1 Pizz".
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from midi2score.model.performance import Articulation, PlayedNotes, TempoMap
from midi2score.parts import names, texture
from midi2score.parts.instruments import (
    BY_NAME,
    MUTED_BRASS,
    PIZZICATO,
    TREMOLO,
    USERS_OF_TECHNIQUES,
)
from midi2score.parts.lines import Line, joined, joining_warning

A = Articulation
PLAIN = A(0)
_TRILL = r"(?:trills?|trl)"
_HALF = r"(?:ht|half(?:[ -]?(?:tone|step))?|semi(?:tone)?|min(?:or)?(?: ?2(?:nd)?)?|(?-i:m2))"
_WHOLE = r"(?:wt|whole(?:[ -]?(?:tone|step))?|tone|maj(?:or)?(?: ?2(?:nd)?)?|(?-i:M2))"
# Each is taken out of the name in turn.
WORDS = {
    rf"{_TRILL}\W*{_HALF}|{_HALF}\W*{_TRILL}": A.TRILL | A.SEMITONE,
    rf"{_TRILL}\W*{_WHOLE}|{_WHOLE}\W*{_TRILL}": A.TRILL | A.TONE,
    _TRILL: A.TRILL,
    r"(?:bartok |snap )?pizz(?:icato)?|bartok|plucked": A.PIZZICATO,
    r"stacc?(?:ato|atissimo|atiss)?|spicc?(?:ato)?|shorts?": A.STACCATO,
    r"marc(?:ato)?|sfz|sforzando|martele|accent(?:s|ed)?": A.MARCATO,
    r"trem(?:olo|olos|olando)?|rolls?": A.TREMOLO,
    r"senza sord(?:ino|ini)?": PLAIN,
    r"(?:con )?sord(?:ino|ini)?|cs|(?:straight |cup |harmon )?mute[ds]?": A.MUTED,
    r"(?:sul )?pont(?:icello)?": A.PONTICELLO,
    r"(?:sul )?tasto|flautando": A.TASTO,
    r"col legno": A.COL_LEGNO,
    r"harmonics": A.HARMONICS,
    r"flutter(?:[ -]?tongue)?|flz": A.TREMOLO | A.FLUTTER,
    r"legato|leg|longs?|sus(?:tain(?:s|ed)?)?|arco|ord(?:inario)?|normal|d[eé]tach[eé]|tenuto"
    r"|portato|open|hits?|(?:non[ -]?)?vib(?:rato)?": PLAIN,
}
ARTICULATED = ("strings", "woodwind", "brass", "percussion")  # the families that have such tracks
DRUM_ROLL = re.compile(r"\b(rolls?|swells?|trem(olo)?|cresc(endo)?)\b", re.IGNORECASE)
MOST_OVERLAP = 0.2  # of a track's notes; with more, the tracks are different players. A judgement.
LONGEST_SHORT_QUARTERS = 1.0  # that a short sample's note is written as

_PATTERNS = {re.compile(rf"(?<![^\W_])(?:{p})(?![^\W_])\.?", re.I): a for p, a in WORDS.items()}


def read_articulation(name: str) -> tuple[str, Articulation | None]:
    """The player's name, and the articulation if the name gives one.

    >>> read_articulation("Vla - Con Sord. (Trem)")
    ('Vla', <Articulation.TREMOLO|MUTED: 72>)
    >>> read_articulation("Violin 1")
    ('Violin 1', None)
    """
    rest, found = re.sub(r"(?<=[a-z\d])(?=[A-Z][a-z])", " ", name), None
    for pattern, articulation in _PATTERNS.items():
        rest, count = pattern.subn(" ", rest)
        found = (found or PLAIN) | articulation if count else found
    if found is None:
        return name, None
    rest = re.sub(r"[(\[][\W_]*[)\]]", " ", rest).replace("_", " ")
    return " ".join(rest.split()).strip(" -–—:/|,.+&"), found


def join_articulations(lines: Sequence[Line], tempo_map: TempoMap) -> tuple[list[Line], list[str]]:
    """The lines with their articulations on their notes, and one line for each player."""
    players: dict[object, list[Line]] = defaultdict(list)
    for line in lines:
        player = re.findall(r"[^\W\d_]+|\d+", read_articulation(_name(line))[0].casefold())
        apart = line.drums or not line.joinable or not player
        players[line if apart else (*player, line.asked and line.kind)].append(line)
    fates: dict[Line, Line | None] = {}
    groups = []
    for group in players.values():
        ways = {read_articulation(_name(line))[1] for line in group}
        if group[0].drums:
            fates[group[0]] = _with_rolls(group[0])
        elif ways != {None} and (leader := _leader(group, ways)):
            marked = [_articulated(line, leader) for line in group]
            if len(ways) > 1 and texture.overlap([line.notes for line in group]) <= MOST_OVERLAP:
                groups.append(group)
                fates |= dict.fromkeys(group) | {group[0]: _one_player(marked, tempo_map)}
            elif len(group) == 1 and group[0].joinable:
                fates[group[0]] = _one_player(marked, tempo_map)
            else:
                fates |= {a: _written_out(b, tempo_map) for a, b in zip(group, marked, strict=True)}
    kept = [own for line in lines if (own := fates.get(line, line))]
    return kept, joining_warning(groups, "one player's articulations")


def _name(line: Line) -> str:
    return line.name or next(iter(line.clues), "")


def _leader(group: list[Line], ways: set[Articulation | None]) -> Line | None:
    """The line that tells the instrument. "Piano Roll" and "Muted Guitar" have no articulation."""
    known = [line for line in group if line.kind.family in ARTICULATED]
    known.sort(key=lambda line: line.program in (PIZZICATO, TREMOLO, MUTED_BRASS))
    if known:
        return known[0] if known[0].named or len(ways) > 1 else None
    first, bowed = group[0], any(way and A.PIZZICATO in way for way in ways)
    unknown = not any(line.named or line.program for line in group)
    if len(ways) > 1 and bowed and not first.asked and (unknown or first.kind.family == "bass"):
        low = not unknown or names.read_name(_name(first)).size == "bass"
        kind = BY_NAME["Double Bass" if low else "Strings"]
        return replace(first, kind=kind, program=kind.program, named=True)
    return first if len(ways) > 1 and (unknown or first.kind.family in ("bass", "voice")) else None


def _with_rolls(line: Line) -> Line:
    notes = line.notes
    if not DRUM_ROLL.search(_name(line)) or re.search(r"rock\W+(and|n)?\W*roll", line.name, re.I):
        return line
    held = notes.release_quarters - notes.onset_quarters >= 0.5  # short ones are its strokes
    notes = replace(notes, articulation=held * A.TREMOLO.value)
    return replace(line, notes=notes, name=DRUM_ROLL.sub("", line.name).strip(" -_"))


def _articulated(line: Line, leader: Line) -> Line:
    """What General MIDI has a sound for becomes that program, so that it plays back."""
    said, notes, program = read_articulation(_name(line))[1] or PLAIN, line.notes, None
    if A.PIZZICATO in said and leader.kind.program in USERS_OF_TECHNIQUES[PIZZICATO]:
        program = PIZZICATO
    elif A.MUTED in said and leader.kind.program in USERS_OF_TECHNIQUES[MUTED_BRASS]:
        program, said = MUTED_BRASS, said & ~A.MUTED
    elif A.TREMOLO in said or line.program != leader.program:
        program = leader.program
    programs = notes.program if program is None else np.full(len(notes), program)
    notes = replace(notes, program=programs, articulation=np.full(len(notes), said.value))
    return replace(line, notes=notes, kind=leader.kind, program=leader.program, named=leader.named)


def _one_player(group: list[Line], tempo_map: TempoMap) -> Line:
    line = joined(group)
    name = names.label(read_articulation(_name(line))[0])
    notes = line.notes.take(~texture.restruck(line.notes))
    return _written_out(replace(line, name=names.in_full(name), notes=notes), tempo_map)


def _written_out(line: Line, tempo_map: TempoMap) -> Line:
    """A short sample sounds the same however long its key is held, so its note fills its beat."""
    notes: PlayedNotes = line.notes
    short = notes.articulation & (A.STACCATO | A.PIZZICATO).value > 0
    onset = notes.onset_quarters
    following = notes.onset_seconds.searchsorted(notes.onset_seconds + texture.TOGETHER_SECONDS)
    end = np.append(onset, np.inf)[following]
    end = np.where(end - onset <= 1.05 * LONGEST_SHORT_QUARTERS, end, np.floor(onset + 1.1))
    release = np.where(short, np.maximum(end, notes.release_quarters), notes.release_quarters)
    seconds = np.where(short, tempo_map.to_seconds(release), notes.release_seconds)
    return replace(line, notes=replace(notes, release_quarters=release, release_seconds=seconds))
