"""Group notes into lines by track, channel and program, and lines into parts."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from midi2score.ensemble import instruments
from midi2score.errors import InputError, OptionError
from midi2score.model.columns import Ints
from midi2score.model.parts import PlayedPart
from midi2score.model.performance import Performance, PlayedNotes
from midi2score.options import Options

HAND = re.compile(r"\b(right|left|upper|lower|treble|[rl]\.?h)\b", re.IGNORECASE)
NO_NAME = re.compile(r"(track|channel|staff|untitled|unnamed)?[\W\d_]*", re.IGNORECASE)
LONGEST_NAME = 32  # a longer track name is a remark
ONE_STAFF_SPAN = 20  # semitones: a keyboard line in a band that keeps within this needs one staff
MIDDLE_C = 60
DRUMS = -1  # in place of a program


@dataclass(frozen=True, eq=False)
class _Line:
    rows: Ints
    track: int
    channel: int
    program: int
    name: str

    @property
    def keyboard(self) -> bool:
        return instruments.family_of(self.program) == "keyboard"


def find_parts(
    performance: Performance, options: Options
) -> tuple[tuple[PlayedPart, ...], tuple[str, ...]]:
    """The parts in score order, and any warnings."""
    lines, warnings = _without_copies(_lines(performance, options), performance.notes)
    groups = _pair_hands(lines)
    parts = [_part(group, performance, alone=len(groups) < 3) for group in groups]
    parts.sort(key=lambda part: instruments.score_order(part.instrument))
    return _numbered(parts), warnings


def _lines(performance: Performance, options: Options) -> list[_Line]:
    notes, names = performance.notes, performance.track_names
    if missing := sorted(n for n in options.tracks or () if n > len(names)):
        raise OptionError(f"there is no track {missing[0]}: the file has {len(names)}")
    wanted = notes.track + 1 != (options.beat_track or 0)
    if options.tracks:
        wanted &= np.isin(notes.track + 1, list(options.tracks))
    if not wanted.any():
        raise InputError("the chosen tracks hold no notes")
    keys = np.where(notes.drum, DRUMS, (notes.track * 16 + notes.channel) * 128 + notes.program)
    rows = np.flatnonzero(wanted)
    rows = rows[np.argsort(keys[rows], kind="stable")]
    lines = []
    for group in np.split(rows, np.flatnonzero(np.diff(keys[rows])) + 1):
        track, channel = int(notes.track[group[0]]), int(notes.channel[group[0]])
        program = DRUMS if notes.drum[group[0]] else int(notes.program[group[0]])
        lines.append(_Line(group, track, channel, program, names[track]))
    sharing = Counter(line.track for line in lines)
    return [line if sharing[line.track] == 1 else replace(line, name="") for line in lines]


def _without_copies(lines: list[_Line], notes: PlayedNotes) -> tuple[list[_Line], tuple[str, ...]]:
    """Leave out each line that repeats another exactly: same channel, sound, notes and times."""
    kept: dict[tuple[int, int, bytes, bytes], _Line] = {}
    warnings = []
    for line in lines:
        played = notes.pitch[line.rows].tobytes(), notes.onset_quarters[line.rows].tobytes()
        first = kept.setdefault((line.channel, line.program, *played), line)
        if first is not line:
            warnings.append(f"track {line.track + 1} copies track {first.track + 1}; written once")
    return list(kept.values()), tuple(warnings)


def _pair_hands(lines: list[_Line]) -> list[list[_Line]]:
    """Pairs are sought from the last line up, since a sung line stands above its accompaniment."""
    groups, waiting = [], list(lines)
    while waiting:
        lower = waiting.pop()
        upper = waiting[-1] if waiting else None
        paired = False
        if upper and upper.keyboard and upper.program == lower.program:
            rival = len(waiting) > 1 and waiting[-2].channel == upper.channel != lower.channel
            names = [line.name for line in (upper, lower)]
            alike = len({re.sub(r"[\W\d]", "", name) for name in names}) == 1
            paired = not rival and (
                upper.channel == lower.channel
                or len(lines) == 2
                or all(HAND.search(name) for name in names)
                or (alike and len(lines) <= 3)
            )
        groups.append([waiting.pop(), lower] if paired else [lower])
    return groups[::-1]


def _part(group: list[_Line], performance: Performance, *, alone: bool) -> PlayedPart:
    rows = np.sort(np.concatenate([line.rows for line in group]))
    notes, first = performance.notes.take(rows), group[0]
    if first.program == DRUMS:
        return PlayedPart(instruments.DRUM_KIT, notes)
    staff = None
    if len(group) == 2:
        lower = min(group[::-1], key=lambda line: performance.notes.pitch[line.rows].mean())
        staff = np.isin(rows, lower.rows).astype(np.int64)
    low, high = np.percentile(notes.pitch, [2, 98])
    single = len(np.unique(notes.onset_quarters)) == len(notes)
    narrow = high - low <= ONE_STAFF_SPAN and (single or not alone)
    narrow |= not alone and not low < MIDDLE_C < high
    grand = first.keyboard and (len(group) == 2 or not narrow)
    instrument = instruments.instrument_for(first.program, notes.pitch, grand=grand)
    names = [line.name for line in group if not NO_NAME.fullmatch(line.name)]
    name = " / ".join(dict.fromkeys(names))
    if name and len(name) <= LONGEST_NAME and not (len(group) == 2 and HAND.search(name)):
        instrument = replace(instrument, name=name, abbreviation=instruments.abbreviate(name))
    channels = {line.channel for line in group}
    pedal = tuple(press for press in performance.pedal if press.channel in channels)
    return PlayedPart(instrument, notes, staff, pedal)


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
