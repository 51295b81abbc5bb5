"""Join lines into parts, and give each its instrument, staves and name."""

from collections import Counter
from dataclasses import replace

import numpy as np

from midi2score.model.parts import Instrument, PlayedPart
from midi2score.model.performance import Performance, PlayedNotes
from midi2score.options import Options
from midi2score.parts import instruments, names
from midi2score.parts.doubles import settle_doubles
from midi2score.parts.lines import Line, find_lines

ONE_STAFF_SPAN = 20  # semitones: a keyboard line in a band that keeps within this needs one staff
BELOW_HAND, ABOVE_HAND = 55, 64  # G3 and E4: as does one that does not pass both
RINGING_NOTES = 1.2  # still sounding, in the mean, when a guitar that lets them ring plays the next
SPREAD_QUARTERS = 0.2  # of a strummed chord
BELOW_TREBLE, ABOVE_BASS = 52, 69  # E3 and A4: chords that pass both fit no one staff


def find_parts(
    performance: Performance, options: Options
) -> tuple[tuple[PlayedPart, ...], tuple[str, ...]]:
    """The parts in score order, and any warnings."""
    lines = find_lines(performance, options)
    lines, warnings = settle_doubles(lines, performance.tempo_map, keep=options.doubles)
    groups = _pair_hands([line for line in lines if not line.copy])
    groups += _pair_hands([line for line in lines if line.copy])
    groups.sort(key=lambda group: lines.index(group[0]))
    parts = [_part(group, performance, alone=len(groups) < 3) for group in groups]
    parts.sort(key=lambda part: instruments.score_order(part.instrument))
    return _numbered(parts), warnings


def _pair_hands(lines: list[Line]) -> list[list[Line]]:
    """Pairs are sought from the last line up, since a sung line stands above its accompaniment."""
    groups, waiting = [], list(lines)
    while waiting:
        lower = waiting.pop()
        upper = waiting[-1] if waiting else None
        paired = False
        if upper and upper.keyboard and upper.program == lower.program:
            rival = len(waiting) > 1 and waiting[-2].channel == upper.channel != lower.channel
            alike = names.alike(upper.name, lower.name)
            paired = names.name_hands(upper.name, lower.name) and not rival
            if not rival and (alike or not upper.name or not lower.name):
                paired |= upper.channel == lower.channel or (alike and len(lines) <= 3)
            paired |= len(lines) == 2
        groups.append([waiting.pop(), lower] if paired else [lower])
    return groups[::-1]


def _part(group: list[Line], performance: Performance, *, alone: bool) -> PlayedPart:
    first = group[0]
    if first.program == instruments.DRUMS:
        return PlayedPart(instruments.DRUM_KIT, first.notes)
    notes, staff = first.notes, None
    if len(group) == 2:
        hands = sorted((line.notes for line in group), key=lambda hand: -hand.pitch.mean())
        notes = PlayedNotes.join(hands)
        order = np.lexsort((notes.track, notes.pitch, notes.onset_quarters))
        notes, staff = notes.take(order), (order >= len(hands[0])).astype(np.int64)
    grand = len(group) == 2 or _needs_two_staves(first, alone=alone)
    instrument = instruments.instrument_for(first.program, notes.pitch, grand=grand)
    channels = {line.channel for line in group}
    pedal = tuple(press for press in performance.pedal if press.channel in channels)
    ringing = first.program in instruments.PLUCKED and _held_over(notes) >= RINGING_NOTES
    named = _named(instrument, group)
    return PlayedPart(named, notes, staff, pedal, copy=first.copy is not None, ringing=ringing)


def _held_over(notes: PlayedNotes) -> float:
    """How many earlier notes go on sounding past an onset, in the mean."""
    onsets = np.unique(notes.onset_quarters)
    begun = np.searchsorted(notes.onset_quarters, onsets - SPREAD_QUARTERS)
    ended = np.searchsorted(np.sort(notes.release_quarters), onsets + SPREAD_QUARTERS)
    return float(np.maximum(begun - ended, 0).mean())


def _needs_two_staves(line: Line, *, alone: bool) -> bool:
    notes = line.notes
    low, high = np.percentile(notes.pitch, [2, 98])
    if not line.keyboard:
        ends = np.maximum.accumulate(notes.release_seconds)[:-1]
        middles = (notes.onset_seconds + notes.release_seconds)[1:] / 2
        chordal = np.sum(ends > middles) > len(notes) / 3
        wide = low < BELOW_TREBLE and high > ABOVE_BASS
        return bool(chordal and wide and line.program in instruments.PLAYED_FROM_KEYS)
    single = len(np.unique(notes.onset_quarters)) == len(notes)
    narrow = high - low <= ONE_STAFF_SPAN and (single or not alone)
    return not (narrow or (not alone and not (low < BELOW_HAND and high > ABOVE_HAND)))


def _named(instrument: Instrument, group: list[Line]) -> Instrument:
    name = " / ".join(dict.fromkeys(line.name for line in group if line.name))
    short = instruments.abbreviate(name)
    if not names.label(name) or (len(group) == 2 and names.HAND.search(name)):
        name, short = instrument.name, instrument.abbreviation
    elif instrument.semitones % 12 and not names.names_instrument(name, instrument.program):
        name = f"{name} ({instrument.name})"  # the reader must know that the staff transposes
    elif names.TENOR_VOICE.fullmatch(name) and instrument.staves == 1 and not instrument.semitones:
        instrument = replace(instrument, clefs=(("treble_8vb",),))
    copy = group[0].copy
    # Singers and orchestral players in unison have parts of their own all the same.
    scored = copy == "double" and instrument.family in ("voice", "strings", "woodwind", "brass")
    if copy and copy not in name.lower() and not scored:
        name, short = f"{name} ({copy})", f"{short} ({copy})"
    return replace(instrument, name=name, abbreviation=short)


def _numbered(parts: list[PlayedPart]) -> tuple[PlayedPart, ...]:
    """Parts of one name become Violin 1, Violin 2."""
    totals = Counter(part.instrument.name for part in parts)
    seen: Counter[str] = Counter()
    for index, part in enumerate(parts):
        name, short = part.instrument.name, part.instrument.abbreviation
        if totals[name] > 1:
            seen[name] += 1
            name, short = f"{name} {seen[name]}", f"{short} {seen[name]}"
            instrument = replace(part.instrument, name=name, abbreviation=short)
            parts[index] = replace(part, instrument=instrument)
    return tuple(parts)
