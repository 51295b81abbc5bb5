"""Five levels of beats: the tactus, two levels that divide it and two that group it."""

from typing import NamedTuple

import numpy as np

from midi2score.model.columns import Floats, Ints
from midi2score.spelling.temperley.tactus import LONGEST, find_tactus, unevenness

TACTUS = 2  # the level of the main beat
DUPLE_BONUS = 0.2  # for dividing a span in two
DIVISION_CHANGE = 0.3  # between dividing in two and in three
TRIPLE_FACTOR = 1.4  # makes up for the fewer beats of a level that groups in threes
GROUPING_CHANGE = 3.0  # between grouping in twos and in threes
OPENING_BONUS = 0.5  # for starting the top level on the first beat of the level below


class MetricalGrid(NamedTuple):
    pip: Ints  # rising
    level: Ints  # the highest to which each beat belongs, from 0 to 4


def find_beats(accents: Floats) -> MetricalGrid:
    """The beats, for accents as `accents_of` gives them."""
    accent, top_accent = accents
    tactus = find_tactus(accent)
    halves = _divide(tactus, accent)
    pips = _divide(halves, accent)
    bars = _group(tactus, accent, 0)
    levels = (halves, tactus, bars, _group(bars, top_accent, OPENING_BONUS))
    return MetricalGrid(pips, np.sum([np.isin(pips, level) for level in levels], axis=0))


def _divide(beats: Ints, accent: Floats) -> Ints:
    """The level below: these beats, with one or two more in each span."""
    mean = round(np.diff(beats).mean()) if len(beats) > 1 else int(LONGEST.min())
    edges = np.r_[min(beats[0] - mean, -1), beats, max(beats[-1] + mean, len(accent))]
    padded = np.pad(accent, (-edges[0], edges[-1]))
    starts, spans = edges[:-1], np.diff(edges)
    gains = np.zeros((len(spans), 2))  # for one new beat and for two
    offsets = np.zeros((len(spans), 2, 2), np.int64)
    for span in np.unique(spans[spans > 1]).tolist():
        rows = np.flatnonzero(spans == span)
        inside = np.arange(1, span)
        earned = padded[starts[rows, None] - edges[0] + inside]
        duple = earned + DUPLE_BONUS - unevenness(inside, span - inside)
        gains[rows, 0], offsets[rows, 0] = duple.max(1), inside[duple.argmax(1), None]
        if span > 2:
            one, two = pairs = np.array(np.triu_indices(span - 1, 1)) + 1
            cost = unevenness(one, two - one) + unevenness(two - one, span - two)
            triple = earned[:, one - 1] + earned[:, two - 1] - cost
            gains[rows, 1], offsets[rows, 1] = triple.max(1), pairs.T[triple.argmax(1)]
    new = starts[:, None] + offsets[np.arange(len(spans)), _steadiest(gains.tolist())]
    return np.union1d(beats, new[(new >= 0) & (new < len(accent))])


def _steadiest(gains: list[list[float]]) -> list[int]:
    """For each span, 0 to divide in two or 1 to divide in three."""
    totals = [gains[0]]
    for duple, triple in gains[1:]:
        changing = max(totals[-1]) - DIVISION_CHANGE
        totals.append([duple + max(totals[-1][0], changing), triple + max(totals[-1][1], changing)])
    choices = [int(totals[-1][1] > totals[-1][0])]
    for total in reversed(totals[:-1]):
        same = choices[-1]
        choices.append(same if total[same] >= total[1 - same] - DIVISION_CHANGE else 1 - same)
    return choices[::-1]


def _group(beats: Ints, accent: Floats, opening_bonus: float) -> Ints:
    """The level above: every second or third of these beats."""
    best: dict[tuple[int, int], tuple[float, int]] = {}  # (beat, step): score, the step before
    for i, earned in enumerate(accent[beats].tolist()):
        for step in (2, 3):
            ways = [(earned + (opening_bonus if i == 0 else 0), 0)] if i < 3 else []
            for before, factor in ((2, 1), (3, TRIPLE_FACTOR)) if i >= step else ():
                change = GROUPING_CHANGE if before != step else 0
                ways.append((best[i - step, before][0] + earned * factor - change, before))
            best[i, step] = max(ways, key=lambda way: way[0])
    i, step = max(list(best)[-6:], key=lambda state: best[state][0])
    chosen = []
    while step:
        chosen.append(i)
        i, step = i - step, best[i, step][1]
    return beats[chosen[::-1]]
