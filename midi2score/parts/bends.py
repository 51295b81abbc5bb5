"""Write what the pitch wheel plays: as notes, or on a fretted instrument as bends and slides."""

from dataclasses import replace

import numpy as np

from midi2score.model.limits import check_notes
from midi2score.model.performance import Bend, Effect, Level, Performance, TempoMap
from midi2score.parts.lines import Line

# Judgements.
WIDEST_BEND = 4  # semitones; a string is slid further
LEAST_FALL = 2  # semitones
JUMP_SECONDS = 0.02  # a quicker move is no glide
LEAST_SLACK = 1 / 16  # quarters
GRIDS = (1, 1 / 2, 1 / 4, 1 / 3)  # quarters: a note that is glided to begins on the plainest


def with_bends_written(line: Line, performance: Performance) -> Line:
    if line.drums or not performance.bends:
        return line
    notes = line.notes
    moving = {
        row: bend
        for row, note in enumerate(notes.id.tolist())
        if (bend := performance.bends.get(note))
    }
    if not moving:
        return line
    fretted = bool(line.kind.strings)
    signs = {row: _sign(bend) if fretted else None for row, bend in moving.items()}
    counts = np.ones(len(notes), np.int64)
    for row, bend in moving.items():
        counts[row] = 1 if signs[row] else len(bend.levels)
    check_notes(int(counts.sum()))
    made = notes.take(np.repeat(np.arange(len(notes)), counts))  # a copy, to be filled in
    firsts = np.cumsum(counts) - counts
    for row, bend in moving.items():
        first = int(firsts[row])
        key = notes.pitch[row] - bend.levels[0].semitones
        if sign := signs[row]:
            made.pitch[first], made.bend[first] = key, sign[0]
            made.effects[first] |= sign[1]
            continue
        for index, level in enumerate(bend.levels[1:], first + 1):
            previous, end = made.onset_quarters[index - 1], notes.release_quarters[row]
            onset = _onset(level, previous, end, performance.tempo_map)
            made.release_quarters[index - 1] = made.onset_quarters[index] = onset
            made.pitch[index], made.id[index] = key + level.semitones, level.id
            made.effects[index - 1] |= Effect.SLIDE * (fretted and _glides(level))
        if fretted and bend.start < bend.levels[0].semitones:
            made.effects[first] |= Effect.SCOOP
        if fretted and bend.end <= bend.levels[-1].semitones - LEAST_FALL:
            made.effects[first + counts[row] - 1] |= Effect.FALL
    made = replace(made, pitch=made.pitch.clip(0, 127)).moved(0, performance.tempo_map)
    return replace(line, notes=made.take(np.lexsort((made.pitch, made.onset_quarters))))


def _glides(level: Level) -> bool:
    return level.reached_seconds - level.left_seconds > JUMP_SECONDS


def _sign(bend: Bend) -> tuple[int, int] | None:
    """The height and manner of a string bend: one push above the key, perhaps let back."""
    rests = [level.semitones for level in bend.levels]
    height = max(*rests, bend.peak)
    if not 0 < height <= WIDEST_BEND or set(rests) - {0, height} or bend.start < 0:
        return None
    if rests.count(height) > 1 or not all(map(_glides, bend.levels[1:])):
        return None
    prebent = bend.start == height
    released = bend.end == 0 or rests[-2:] == [height, 0]
    if prebent and height not in rests:
        return None  # the wheel is only coming back from the note before
    return height, Effect.PREBEND * prebent | Effect.BEND_RELEASE * released


def _onset(level: Level, previous: float, end: float, tempo_map: TempoMap) -> float:
    """In quarters. Some players leave the old pitch on the beat, and some reach the new one."""
    left, reached = tempo_map.to_quarters(np.array(level[1:3])).tolist()
    if _glides(level):
        slack = max(LEAST_SLACK, (reached - left) / 3)  # its two ends are still in tune
        for grid in GRIDS:
            point = round((left + reached) / 2 / grid) * grid
            if previous < point < end and left - slack <= point <= reached + slack:
                return float(point)
    return float(reached if previous < reached < end else (previous + end) / 2)
