"""Place events among beats that are known."""

import numpy as np

from midi2score.fitted.paths import best_path
from midi2score.model.columns import Bools, Floats, Ints
from midi2score.rhythm.live.network import Predictions
from midi2score.rhythm.live.positions import GAPS, Pulse, nearest

CANDIDATES = 8  # places tried for each event
# Costs are in nats.
ODD_GAP_COST = 5.0
BACKWARD_COST = 12.0
# Timing errors follow Student's law. Beats that move with the player leave a wide error...
LOOSE_SECONDS = 0.08
LOOSE_FREEDOM = 2
# ...but against a steady click it is measured, and its tails are thin.
STEADY_FREEDOM = 16
STEADY_TRUST = 0.45  # the weight then left to the network, whose answers repeat each other
LEAST_SECONDS = 0.012


def snap(
    heard: Predictions, beats: Floats, period: Floats, compound: Bools, *, steady: bool = False
) -> tuple[Ints, Ints]:
    """Each event's beat and its plain ticks into that beat, from its unrounded count of beats."""
    beat, phase = _search(heard, beats, period / LOOSE_SECONDS, compound, LOOSE_FREEDOM, 1.0)
    if not steady:
        return beat, phase
    written = beat + phase / np.where(compound, Pulse(1, True).beat, Pulse(1, False).beat)
    # Half of all errors lie within two thirds of a standard deviation.
    usual = max(LEAST_SECONDS, 1.5 * float(np.median(np.abs(beats - written) * period)))
    return _search(heard, beats, period / usual, compound, STEADY_FREEDOM, STEADY_TRUST)


def _search(
    heard: Predictions,
    beats: Floats,
    errors_a_beat: Floats,
    compound: Bools,
    freedom: int,
    trust: float,
) -> tuple[Ints, Ints]:
    shape = (len(beats), CANDIDATES)
    beat, phase, scores = np.zeros(shape, np.int64), np.zeros(shape, np.int64), np.zeros(shape)
    length = np.zeros(len(beats), np.int64)
    for pulse in (Pulse(1, False), Pulse(1, True)):
        rows = np.flatnonzero(compound == pulse.compound)
        ahead = beats[rows, None] - pulse.phases / pulse.beat
        error = (ahead - np.round(ahead)) * errors_a_beat[rows, None]
        timing_cost = (freedom + 1) / 2 * np.log1p(error**2 / freedom)
        likely = trust * heard.phase[rows, pulse.phase_classes] - timing_cost
        chosen = np.argsort(-likely, axis=1, kind="stable")[:, :CANDIDATES]
        beat[rows] = np.round(np.take_along_axis(ahead, chosen, axis=1))
        phase[rows], scores[rows] = pulse.phases[chosen], np.take_along_axis(likely, chosen, axis=1)
        length[rows] = pulse.beat
    gaps = (beat[1:, None, :] - beat[:-1, :, None]) * length[:-1, None, None]
    gaps += phase[1:, None, :] - phase[:-1, :, None]
    kind = nearest(GAPS, gaps)
    moves = trust * heard.gap[np.arange(1, len(beats))[:, None, None], kind]
    moves = moves - ODD_GAP_COST * (GAPS[kind] != gaps) - BACKWARD_COST * (gaps < 0)
    path = best_path(-scores, -moves)
    rows = np.arange(len(beats))
    return beat[rows, path], phase[rows, path]
