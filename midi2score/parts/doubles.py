"""Find the lines that only double or echo another, which sequencers add to thicken a sound."""

import re
from dataclasses import replace

import numpy as np

from midi2score.model.columns import Floats
from midi2score.model.performance import CHANNELS, PlayedNotes, TempoMap
from midi2score.parts.lines import Line
from midi2score.parts.staves import pair_hands

# Judgements. Times are in quarter notes.
SHARED = 0.9  # of each line's notes, for one to be a copy of the other
LEAST_NOTES, LEAST_PITCHES = 16, 4  # less may agree by chance
TOLERANCE = 0.03
LENGTH_TOLERANCE = 0.25  # of the log of a note's length
SHORTEST_CANON, LONGEST_DELAY = 0.5, 1.0
DELAYS = 2  # an echo may have a second delay, for a passage
SOFTER = 0.85  # of the mean velocity: an echo in time is told from a canon by this, or by its name
ECHO = re.compile("echo|delay", re.IGNORECASE)
PITCH_STRIDE = 1e7  # more quarters than any file has


def settle_doubles(
    lines: list[Line], tempo_map: TempoMap, *, keep: bool
) -> tuple[list[Line], tuple[str, ...]]:
    """The lines with their copies marked, or left out, and a warning for each copy.

    An exact copy on the same channel adds nothing to the sound, and always goes. An echo is
    moved back to its source, since its delay is an effect and not a rhythm.
    """
    counts = np.array([np.bincount(line.notes.pitch, minlength=128) for line in lines])
    sizes = counts.sum(axis=1)
    settled: list[Line | None] = list(lines)
    hands = {line for pair in pair_hands(lines) if len(pair) == 2 for line in pair}
    warnings = []
    for index in reversed(range(len(lines))):
        line = lines[index]
        alike = np.minimum(counts, counts[index]).sum(axis=1) >= SHARED * sizes.clip(sizes[index])
        for other in np.flatnonzero(alike).tolist():
            source = settled[other]
            if line.division or line.shared_staff or line.kind.size_of == "voice":
                break
            if other == index or not source or source.copy or line.drums or source.drums:
                continue
            if other < index and _identical(line, source):
                settled[index] = None
                warnings.append(
                    f"{_title(line, source)} copies {_title(source, line)}; written once"
                )
                break
            copy = _as_copy(line, source, tempo_map)
            # A pianist's hand stays in the piano part, though another instrument plays along.
            yields = other < index and (source.keyboard or line not in hands)
            if copy and (copy.copy == "echo" or yields):
                settled[index] = copy if keep else None
                verb = "echoes" if copy.copy == "echo" else "doubles"
                fate = "--no-doubles leaves it out" if keep else "left out"
                if keep and copy.copy == "echo":
                    fate = f"written without its delay ({fate})"
                warnings.append(f"{_title(line, source)} {verb} {_title(source, line)}; {fate}")
                break
    return [line for line in settled if line], tuple(warnings[::-1])


def _title(line: Line, other: Line) -> str:
    if line.track == other.track:
        return f"channel {line.channel % CHANNELS + 1}"
    return f"track {line.track + 1}"


def _identical(line: Line, source: Line) -> bool:
    return (
        (line.channel, line.program) == (source.channel, source.program)
        and np.array_equal(line.notes.pitch, source.notes.pitch)
        and np.array_equal(line.notes.onset_quarters, source.notes.onset_quarters)
    )


def _as_copy(line: Line, source: Line, tempo_map: TempoMap) -> Line | None:
    notes = line.notes
    if len(notes) < LEAST_NOTES or len(np.unique(notes.pitch)) < LEAST_PITCHES:
        return None
    delays = _delays(notes, source.notes)
    if delays is None:
        return None
    delay = float(np.median(delays))
    if delay < TOLERANCE:
        return replace(line, copy="double")
    in_time = delay > SHORTEST_CANON - TOLERANCE and abs(delay - round(2 * delay) / 2) < TOLERANCE
    softer = notes.velocity.mean() < SOFTER * source.notes.velocity.mean()
    if in_time and not softer and not ECHO.search(line.name):
        return None
    return replace(line, copy="echo", notes=notes.moved(-delays, tempo_map))


def _delays(notes: PlayedNotes, source: PlayedNotes) -> Floats | None:
    """How long after its source each note comes, if nearly all have one of a few delays."""
    places = PITCH_STRIDE * source.pitch + source.onset_quarters
    order = np.argsort(places)
    own = PITCH_STRIDE * notes.pitch + notes.onset_quarters
    # The last few notes of the same pitch, since the delay may be longer than a repetition.
    rows = order[
        (np.searchsorted(places[order], own + TOLERANCE) - np.arange(1, 6)[:, None]).clip(0)
    ]
    gaps = own - places[rows]
    lengths = notes.release_quarters - notes.onset_quarters
    longer = np.log(lengths / (source.release_quarters - source.onset_quarters)[rows])
    fits = (gaps > -TOLERANCE) & (gaps < LONGEST_DELAY + TOLERANCE)
    fits &= np.abs(longer) < LENGTH_TOLERANCE
    delays = np.full(len(notes), np.nan)
    for _ in range(DELAYS):
        offered = np.sort(gaps[fits & np.isnan(delays)])
        if not len(offered):
            break
        support = np.searchsorted(offered, offered + TOLERANCE) - np.arange(len(offered))
        best = int(support.argmax())
        delay = offered[best + support[best] // 2]
        matched = (fits & (np.abs(gaps - delay) < TOLERANCE)).any(axis=0)
        delays[matched & np.isnan(delays)] = delay
        if np.mean(~np.isnan(delays)) >= SHARED:
            known = np.flatnonzero(~np.isnan(delays))
            if np.count_nonzero(np.diff(delays[known])) <= len(known) / LEAST_NOTES:
                nearest = np.searchsorted(known, np.arange(len(notes))).clip(0, len(known) - 1)
                filled: Floats = delays[known[nearest]]
                return filled
    return None
