"""Make one organ of the tracks of its manuals and pedals."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from midi2score.parts import names, staves, texture
from midi2score.parts.instruments import BY_NAME
from midi2score.parts.lines import Line, joined, joining_warning

PEDALS = re.compile(r"\b(ped|pedal(s|e|es|board|ier|iera|werk)?|feet)\b")
MANUAL = re.compile(
    r"\b(man|manual(s|e)?|great|gt|swell|sw|positi(ve|v|f)|ruckpositiv|recit|grand orgue"
    r"|(haupt|schwell|ober|brust)werk)\b"
)
ORGANS = range(16, 21)  # programs
# Judgements.
LOWEST_PEDAL, HIGHEST_PEDAL = 24, 67  # C1, where a 16-foot stop sounds, and G4
HIGHEST_PEDAL_MIDDLE = 55
MOST_CHORDS = 0.15


def join_organ(lines: Sequence[Line]) -> tuple[list[Line], list[str]]:
    """The manuals become one line with a staff for each hand, and the pedals follow it."""
    group = _divisions(lines)
    pedals = _pedals(group)
    manuals = [line for line in group if line not in pedals]
    if not manuals or (not pedals and len(manuals) < 3):
        return list(lines), []
    leader = next((line for line in manuals if _is_an_organ(line)), None)
    kind = leader.kind if leader and leader.program > 0 else BY_NAME["Organ"]
    program = leader.program if leader and leader.program > 0 else kind.program

    def on_organ(own: Sequence[Line]) -> Line:
        line = joined(own)
        notes = replace(line.notes, program=np.full(len(line.notes), program))
        line = replace(line, notes=notes, program=program, kind=kind, name="", named=True)
        return replace(line, manuals=called)

    called = {line.place: line.name for line in manuals if _said(line, MANUAL)}
    called = called if len(set(called.values())) > 1 else {}

    manuals.sort(key=lambda line: -line.notes.pitch.mean())
    hands = [manuals]
    if len(manuals) > 1 and all(staves.two_handed(line) < 0.5 for line in manuals):
        hands = [manuals[: (len(manuals) + 1) // 2], manuals[(len(manuals) + 1) // 2 :]]
    made = [replace(on_organ(hand), division="manual") for hand in hands]
    made += [replace(on_organ(pedals), division="pedal")] if pedals else []
    kept = [own for line in lines for own in (made if line is group[0] else [line])]
    return [line for line in kept if line not in group], joining_warning([group], "one organ")


def _said(line: Line, division: re.Pattern[str]) -> bool:
    """Whether it is named for a division, and not as a pedal steel or a "Great Piano" is."""
    words = " ".join(names.words_of(line.name))
    kinds = names.read_name(division.sub("", words)).kinds
    other = any(
        kind.family in ("guitar", "keyboard") and kind.program not in ORGANS for kind in kinds
    )
    return bool(division.search(words)) and not other


def _is_an_organ(line: Line) -> bool:
    return line.kind.program in ORGANS


def _divisions(lines: Sequence[Line]) -> list[Line]:
    """In a band, several organ sounds are several players, unless their names say otherwise."""
    pitched = [line for line in lines if not line.drums]
    free = [
        line
        for line in pitched
        if line.joinable and not line.options.staves and (_is_an_organ(line) or not line.asked)
    ]
    organs = [line for line in free if _is_an_organ(line) and not names.SINGER.search(line.name)]
    manuals = [line for line in free if _said(line, MANUAL)]
    pedals = [line for line in free if _said(line, PEDALS)]
    band = len(pitched) < len(lines) or any(line.kind.strings for line in pitched)
    if pedals and (manuals or organs):
        chosen = {*manuals, *pedals, *organs}
        return [line for line in free if line in chosen and (not band or _is_an_organ(line))]
    return [] if band else organs


def _pedals(group: list[Line]) -> list[Line]:
    """Those so named, or else a lowest line that feet could play under two hands."""
    if named := [line for line in group if _said(line, PEDALS)]:
        return named
    if len(group) < 2:
        return []
    lowest, *others = sorted(group, key=lambda line: line.notes.pitch.mean())
    low, middle, high = np.percentile(lowest.notes.pitch, [2, 50, 98])
    playable = low >= LOWEST_PEDAL and high <= HIGHEST_PEDAL and middle <= HIGHEST_PEDAL_MIDDLE
    playable &= texture.struck_together(lowest.notes) <= MOST_CHORDS
    two_hands = len(others) > 1 or staves.two_handed(others[0]) > 0.5
    return [lowest] if playable and two_hands and not names.HAND.search(lowest.name) else []
