"""Tell whether a file's grid is exact, played loosely against, or meaningless."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from midi2score.model.columns import Floats
from midi2score.model.guesses import RunnerUp
from midi2score.model.parts import PlayedPart
from midi2score.model.performance import Performance, PlayedNotes, TempoMap
from midi2score.options import Options

Timing = Literal["sequenced", "click", "free"]

DIVISIONS = (1, 2, 3, 4, 6, 8, 12)  # of the quarter note
EXACT_DIVISIONS = (5, 7, 8, 12)
EXACT_POINTS = len({step / parts for parts in EXACT_DIVISIONS for step in range(parts)})

# The thresholds lie between the figures of rendered scores and those of concert performances.
EXACT_SECONDS = 0.0012  # what rounding to ticks can explain
EXACT_SHARE = 0.4
NEAR_SECONDS = 0.0115  # what a sequencer's humanising can explain
NEAR_SHARE = 0.93
NEAR_SHARE_WITH_SET_VELOCITIES = 0.72
HUMANISING, HUMANISED_SHARE = 0.023, 0.85  # in slow music it is a share of the quarter note
SET_VELOCITIES = 0.15  # share of notes as loud as the one before; pianists stay under 0.06
FINEST_STEP_SECONDS = 0.055  # any time at all is near a finer grid
CHORD_SECONDS = 0.03
LOCKING = 0.25  # mean cosine of the onsets' phase on the grid, in each third of the piece
LOCKING_SHARPNESS = 4  # twice the bound gives odds of 16 to 1 for a click; a judgement
LOCKING_EVIDENCE = 7.0  # Rayleigh's statistic: chance passes it once in a thousand times
SECTIONS = 6
FIRM = 0.65  # looser locking needs twice the evidence, since neighbouring onsets drift together
ODD_GAPS = 0.4  # share of gaps of 5 or 7 steps, as a steady 96 a minute leaves on a grid of 120
FOLLOWING_CHANGES = 0.25  # tempo changes a quarter note, in a map drawn to follow a player


def judge_timing(performance: Performance, parts: Sequence[PlayedPart], options: Options) -> Timing:
    """How the file keeps time, unless the options say so."""
    if options.timing == "free" or options.beats is not None or options.beat_track is not None:
        return "free"
    if not performance.has_grid and options.timing == "auto":
        return "free"
    notes = PlayedNotes.join([part.notes for part in parts])
    notes = notes.take(np.argsort(notes.onset_seconds, kind="stable"))
    quarters = notes.onset_quarters
    pace = performance.tempo_map.to_seconds(quarters + 0.01) - notes.onset_seconds
    pace = np.maximum(100 * pace, 1e-3)  # seconds a quarter note
    exact = _seconds_off_grid(quarters, pace, 0, EXACT_DIVISIONS) < EXACT_SECONDS
    # At a very quick tempo, many times lie that near the grid by chance.
    by_chance = 2 * EXACT_SECONDS * EXACT_POINTS / float(np.median(pace))
    if np.mean(exact) >= np.clip(2 * by_chance, EXACT_SHARE, 0.8) + 0.5 / np.sqrt(len(notes)):
        return "sequenced"
    chords = quarters[np.diff(notes.onset_seconds, prepend=-np.inf) > CHORD_SECONDS]
    locking, lateness = _locking(chords)
    locked = locking >= LOCKING
    following = follows_a_player(performance.tempo_map, quarters)
    set_velocities = np.sum(np.diff(notes.velocity) == 0) >= SET_VELOCITIES * len(notes)
    near = max(
        np.mean(_seconds_off_grid(quarters - shift, pace, FINEST_STEP_SECONDS) < NEAR_SECONDS)
        for shift in (0, lateness)
    )
    if set_velocities:
        humanised = _seconds_off_grid(quarters, pace, 0, DIVISIONS[:-1]) < HUMANISING * pace
        tight = bool(
            near >= (NEAR_SHARE_WITH_SET_VELOCITIES if locked or following else NEAR_SHARE)
            or (locked and humanised.mean() >= HUMANISED_SHARE)
        )
    else:
        tight = bool(near >= NEAR_SHARE) and not following
    if tight:
        return "sequenced"
    keeps_grid = locked or following or _locked_in_sections(quarters, len(chords))
    return "click" if keeps_grid or options.timing == "grid" else "free"


def steady_lateness(tempo_map: TempoMap, parts: Sequence[PlayedPart]) -> float:
    """Quarter notes by which the playing as a whole lags behind a click, as latency makes it do."""
    quarters = _chords(tempo_map, parts)
    locking, lateness = _locking(quarters)
    return lateness if locking >= LOCKING and not follows_a_player(tempo_map, quarters) else 0.0


def rival_timing(tempo_map: TempoMap, parts: Sequence[PlayedPart], timing: Timing) -> RunnerUp:
    """The other way to take live playing, the likelier the nearer its locking is to the bound."""
    quarters = _chords(tempo_map, parts)
    odds = (_locking(quarters)[0] / LOCKING) ** LOCKING_SHARPNESS
    if timing == "free":
        return RunnerUp(probability=min(0.5, odds / (1 + odds)), timing="grid")
    drawn = follows_a_player(tempo_map, quarters)
    return RunnerUp(probability=0.0 if drawn else min(0.5, 1 / (1 + odds)), timing="free")


def _chords(tempo_map: TempoMap, parts: Sequence[PlayedPart]) -> Floats:
    """The middle of each, in quarter notes."""
    seconds = np.sort(np.concatenate([part.notes.onset_seconds for part in parts]))
    opens = np.flatnonzero(np.diff(seconds, prepend=-np.inf) > CHORD_SECONDS)
    chords = np.add.reduceat(seconds, opens) / np.diff(opens, append=len(seconds))
    return tempo_map.to_quarters(chords)


def _seconds_off_grid(
    quarters: Floats, pace: Floats, finest_step_seconds: float, divisions: Sequence[int] = DIVISIONS
) -> Floats:
    distance = np.full(len(quarters), np.inf)
    for division in divisions:
        off = np.abs(quarters - np.round(quarters * division) / division) * pace
        usable = (pace / division >= finest_step_seconds) | (division == 1)
        distance = np.minimum(distance, np.where(usable, off, np.inf))
    return distance


def _locking(quarters: Floats) -> tuple[float, float]:
    """How firmly the onsets keep one phase on some grid throughout, and how late that phase is."""
    best, lateness = 0.0, 0.0
    for division in DIVISIONS[:-1]:
        phases = np.exp(2j * np.pi * division * quarters)
        mean = phases.mean()
        if len(quarters) * abs(mean) ** 2 < LOCKING_EVIDENCE * (1 if abs(mean) > FIRM else 2):
            continue
        steps = np.round(np.diff(quarters) * division)
        if np.mean((steps > 0) & ((steps % 5 == 0) | (steps % 7 == 0))) > ODD_GAPS:
            continue
        weakest = min((third.mean() / mean).real * abs(mean) for third in np.array_split(phases, 3))
        if weakest > best:
            best, lateness = weakest, float(np.angle(mean)) / (2 * np.pi * division)
    return float(best), lateness


def _locked_in_sections(quarters: Floats, chords: int) -> bool:
    """Whether each section keeps to the grid in a division of its own, as where tempos differ."""
    divisions = np.array([*DIVISIONS, 16])[:, None]
    if chords < SECTIONS * LOCKING_EVIDENCE:
        return False
    locking = sorted(
        np.cos(2 * np.pi * divisions * section).mean(axis=1).max()
        for section in np.array_split(quarters, SECTIONS)
    )[1]  # one section may hold the change
    return bool(locking >= LOCKING and chords / SECTIONS * locking**2 >= LOCKING_EVIDENCE / 2)


def follows_a_player(tempo_map: TempoMap, quarters: Floats) -> bool:
    """Whether the tempo changes so often among these onsets that it was drawn after them."""
    inside = (tempo_map.quarters > quarters[0]) & (tempo_map.quarters < quarters[-1])
    tempos = len(np.unique(tempo_map.quarters_per_minute[inside]))
    changes = np.count_nonzero(inside)
    return bool(tempos >= 4 and changes >= FOLLOWING_CHANGES * (quarters[-1] - quarters[0]))
