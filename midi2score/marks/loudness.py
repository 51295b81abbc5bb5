"""How loud a part is in each beat, from its velocities and its controllers.

Loudness is on the scale of velocity. General MIDI gives volume and expression the same curve as
velocity, so they multiply it. Breath and modulation stand in for velocity on the instruments that
follow them.
"""

from typing import NamedTuple

import numpy as np

from midi2score.marks.beats import Beats
from midi2score.marks.series import median
from midi2score.model.columns import Bools, Floats, Ints, groups
from midi2score.model.parts import PlayedPart
from midi2score.model.performance import BREATH, EXPRESSION, MODULATION, VOLUME, Curve, Effect
from midi2score.model.rhythm import Clock, Rhythm
from midi2score.model.transcription import VoicedNotes

SAMPLES = (np.arange(4) + 0.5) / 4  # where in a beat the controllers are read
UNSET = {MODULATION: 0, BREATH: 0, VOLUME: 100, EXPRESSION: 127}
# Judgements. Vibrato rests at 0, so a controller sets the loudness only if it hardly ever does.
LEAST_VALUE, LEAST_RAISED = 8, 0.9
EVEN_STEP = 1  # of velocity
MODERATE, PLAYED_RANGE = 70, 1.3  # a pianist's p and f lie closer together than a program's
DYING = frozenset({"keyboard", "guitar", "bass", "percussion"})


class Loudness(NamedTuple):
    """A point for each beat or half beat in which a note is struck, or held under a controller."""

    beat: Ints
    onset: Ints  # ticks: the first note there, or else the beat's start
    end: Ints  # ticks: how far into the beat, or beyond it, the part has sounded
    level: Floats
    struck: Bools  # whether a note begins at the point


def loudness(part: PlayedPart, notes: VoicedNotes, beats: Beats, rhythm: Rhythm) -> Loudness | None:
    """None where the file holds no evidence: one velocity, and no controller that moves."""
    plain = (notes.grace == 0) & (part.notes.effects[notes.source] & Effect.GHOST == 0)
    onset, velocity = notes.onset[plain], part.notes.velocity[notes.source[plain]]
    if part.instrument.drums and len(onset):
        velocity = _balanced(velocity, notes.pitch[plain])
    curves = [curve for curve in part.curves.values() if np.ptp(curve.values)]
    if not len(onset) or not (curves or np.ptp(velocity)):
        return None
    beat = beats.at(onset)
    firsts = _firsts(beat)
    if not curves:  # a machine's even touch shows a swell within a beat or two
        halves = _firsts(2 * beat + (2 * onset >= beats.edges[beat] + beats.edges[beat + 1]))
        steps = np.abs(np.diff(np.maximum.reduceat(velocity, halves)))
        firsts = halves if median(steps) <= EVEN_STEP else firsts
    sounded = np.maximum.accumulate(onset + notes.value[plain])
    struck = Loudness(
        beat[firsts],
        onset[firsts],
        np.maximum.reduceat(sounded, firsts),
        np.maximum.reduceat(velocity, firsts).astype(float),
        np.ones(len(firsts), bool),
    )
    if rhythm.timing != "sequenced" and part.instrument.family == "keyboard":
        struck = struck._replace(level=MODERATE + PLAYED_RANGE * (struck.level - MODERATE))
    controlled = _controlled(struck, part, curves, beats, rhythm.clock) if curves else None
    return controlled or (struck if np.ptp(velocity) else None)


def _balanced(velocity: Ints, drum: Ints) -> Ints:
    """With each drum's usual velocity made the kit's, so that a crash is no change of dynamic."""
    balanced = velocity + int(median(velocity))
    for rows in groups(drum):
        balanced[rows] -= int(median(velocity[rows]))
    return balanced


def _firsts(labels: Ints) -> Ints:
    return np.flatnonzero(np.append(True, labels[1:] != labels[:-1]))


def _controlled(
    struck: Loudness, part: PlayedPart, curves: list[Curve], beats: Beats, clock: Clock
) -> Loudness | None:
    beat = struck.beat
    dying = part.instrument.drums or part.instrument.family in DYING
    if not dying:
        beat = np.arange(beat[0], len(beats.bar))
        beat = beat[beats.edges[beat] < struck.end[struck.beat.searchsorted(beat, "right") - 1]]
    last = struck.beat.searchsorted(beat, "right") - 1
    onset = np.maximum(struck.onset[last], beats.edges[beat])
    end = np.minimum(struck.end[last], beats.edges[beat + 1])
    seconds = clock.to_seconds(onset[:, None] + (end - onset)[:, None] * SAMPLES)
    level, gain, moved = struck.level[last], np.ones(len(beat)), False
    for curve in sorted(curves, key=lambda curve: curve.controller):
        values = np.append(UNSET[curve.controller], curve.values)
        heard = values[curve.seconds.searchsorted(seconds, "right")].max(axis=1).astype(float)
        if not np.ptp(heard):
            continue
        if curve.controller in (VOLUME, EXPRESSION):
            gain, moved = gain * heard / max(heard.mean(), LEAST_VALUE), True
        elif not dying and np.mean(heard >= LEAST_VALUE) >= LEAST_RAISED:
            level, moved = heard, True
    return Loudness(beat, onset, end, level * gain, struck.beat[last] == beat) if moved else None
