"""Place events among beats that are known."""

import numpy as np

from midi2score.live.lattice import GAPS, Pulse, nearest
from midi2score.live.listener import Heard
from midi2score.live.search import best_path
from midi2score.model.columns import Bools, Floats, Ints

CANDIDATES = 8  # places tried for each event
# Weights of the network's log probabilities, and costs in the same unit.
GAP_WEIGHT = 1.0
ODD_GAP_COST = 5.0
BACKWARD_COST = 12.0
DISTANCE_COST = 1.0  # for each beat, squared, between where a note is played and written


def snap(heard: Heard, beats: Floats, compound: Bools) -> tuple[Ints, Ints]:
    """Each event's beat and its plain ticks into that beat, from its unrounded count of beats."""
    shape = (len(beats), CANDIDATES)
    beat, phase, scores = np.zeros(shape, np.int64), np.zeros(shape, np.int64), np.zeros(shape)
    length = np.zeros(len(beats), np.int64)
    for pulse in (Pulse(1, False), Pulse(1, True)):
        rows = np.flatnonzero(compound == pulse.compound)
        ahead = beats[rows, None] - pulse.phases / pulse.beat
        likely = heard.phase[rows, pulse.phase_classes]
        likely = likely - DISTANCE_COST * (ahead - np.round(ahead)) ** 2
        chosen = np.argsort(-likely, axis=1, kind="stable")[:, :CANDIDATES]
        beat[rows] = np.round(np.take_along_axis(ahead, chosen, axis=1))
        phase[rows], scores[rows] = pulse.phases[chosen], np.take_along_axis(likely, chosen, axis=1)
        length[rows] = pulse.beat
    gaps = (beat[1:, None, :] - beat[:-1, :, None]) * length[:-1, None, None]
    gaps += phase[1:, None, :] - phase[:-1, :, None]
    kind = nearest(GAPS, gaps)
    moves = GAP_WEIGHT * heard.gap[np.arange(1, len(beats))[:, None, None], kind]
    moves = moves - ODD_GAP_COST * (GAPS[kind] != gaps) - BACKWARD_COST * (gaps < 0)
    path = best_path(scores, lambda step: moves[step - 1])
    rows = np.arange(len(beats))
    return beat[rows, path], phase[rows, path]
