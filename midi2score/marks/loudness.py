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
from midi2score.model.editing import runs
from midi2score.model.parts import PlayedPart
from midi2score.model.performance import BREATH, EXPRESSION, MODULATION, VOLUME, Curve, Effect
from midi2score.model.rhythm import Clock, Rhythm
from midi2score.model.transcription import VoicedNotes

SAMPLES = (np.arange(4) + 0.5) / 4  # where between two edges the controllers are read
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
    # An even touch shows a swell within a beat or two, so it is read in half beats.
    edges = np.repeat(beats.edges, 2)[:-1]
    edges[1::2] += np.diff(beats.edges) // 2
    steps = np.diff(np.maximum.reduceat(velocity, _firsts(edges, onset)))
    edges = edges if median(np.abs(steps)) <= EVEN_STEP else beats.edges
    firsts = _firsts(edges, onset)
    level = np.maximum.reduceat(velocity, firsts).astype(float)
    if rhythm.timing != "sequenced" and part.instrument.family == "keyboard":
        level = MODERATE + PLAYED_RANGE * (level - MODERATE)
    end = np.maximum.reduceat(np.maximum.accumulate(onset + notes.value[plain]), firsts)
    struck = Loudness(beats.at(onset[firsts]), onset[firsts], end, level, np.ones(len(end), bool))
    controlled = _controlled(struck, part, curves, beats, edges, rhythm.clock) if curves else None
    return controlled or (struck if np.ptp(velocity) else None)


def _balanced(velocity: Ints, drum: Ints) -> Ints:
    """With each drum's usual velocity made the kit's, so that a crash is no change of dynamic."""
    balanced = velocity + int(median(velocity))
    for rows in groups(drum):
        balanced[rows] -= int(median(velocity[rows]))
    return balanced


def _firsts(edges: Ints, onset: Ints) -> Ints:
    """The first note between each two edges that have any."""
    return runs(edges.searchsorted(onset, "right"))[0]


def _controlled(
    struck: Loudness, part: PlayedPart, curves: list[Curve], beats: Beats, edges: Ints, clock: Clock
) -> Loudness | None:
    """The loudness with the controllers' share, if any of them has one."""
    span = own = edges.searchsorted(struck.onset, "right") - 1
    dying = part.instrument.drums or part.instrument.family in DYING
    if not dying:
        span = np.arange(own[0], len(edges) - 1)
        span = span[edges[span] < struck.end[own.searchsorted(span, "right") - 1]]
    last = own.searchsorted(span, "right") - 1
    onset = np.maximum(struck.onset[last], edges[span])
    end = np.minimum(struck.end[last], edges[span + 1])
    seconds = clock.to_seconds(onset[:, None] + (end - onset)[:, None] * SAMPLES)
    level, gain, moved = struck.level[last], np.ones(len(span)), False
    for curve in sorted(curves, key=lambda curve: curve.controller):
        values = np.append(UNSET[curve.controller], curve.values)
        heard = values[curve.seconds.searchsorted(seconds, "right")].max(axis=1).astype(float)
        if not np.ptp(heard):
            continue
        if curve.controller in (VOLUME, EXPRESSION):
            gain, moved = gain * heard / max(heard.mean(), LEAST_VALUE), True
        elif not dying and np.mean(heard >= LEAST_VALUE) >= LEAST_RAISED:
            level, moved = heard, True
    return Loudness(beats.at(onset), onset, end, level * gain, own[last] == span) if moved else None
