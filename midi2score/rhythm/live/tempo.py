"""The tempo of free playing: steady through a section, at one level of the metre.

The playing tells the tempo well, but not whether it should be doubled or halved. So it is followed
first on a circle that comes round with each doubling, and then each section is given its level.
"""

import numpy as np

from midi2score.fitted.paths import best_path
from midi2score.model.columns import Bools, Floats, Ints
from midi2score.model.windows import local_mean, window_sum
from midi2score.rhythm.live.features import gaps_before
from midi2score.rhythm.live.network import Predictions
from midi2score.rhythm.live.positions import GAPS, LOG_PERIODS, Pulse

# Costs are in nats for each event. Neighbours repeat each other's evidence, so a change costs many
# times what its rarity alone would ask.
SECTION_COST = 120.0
DRIFT_COST = 30.0  # for moving a section's tempo by one point of the circle
RUBATO_COST = 2.5  # for moving the tempo within it by as much
MOST_RUBATO = 2  # points
LEVEL_COST = 500.0  # for doubling or halving it; `SECTION_COST` where a section begins anyway
OTHER_VALUES_COST = 0.7  # for each unit, up to 1, of the log of values against the piece's usual
FLOOR = 0.05  # no one event rules a tempo out
MEASURED_SHARE = 0.7  # of the evidence comes from the gaps as played and as heard
RUBATO_SPREAD, STATED_SPREAD = 0.13, 0.2  # in log tempo
SLOW_SECONDS = (0.95, 1.5)  # a beat: the first is slow with few notes, and the second with any
DIVIDED_ONSETS = (2.7, 3.7)  # in a simple and a compound beat that has not few
SLOW_BEAT_COST = 4.0  # for each unit of log tempo
QUICKEST_SECONDS = 0.07  # shorter gaps are those of ornaments and loose chords
RADIUS = 30  # events over which the tempo is smoothed
POINTS = 8  # of the circle: as many as `LOG_PERIODS` has in a doubling
POINT = np.log(2) / POINTS


def tempo_curve(
    heard: Predictions, seconds: Floats, compound: bool, stated: float | None
) -> Floats:
    """Seconds a beat around each event: near those `stated`, if any are."""
    chances = np.exp(heard.period.astype(float))
    folded = chances @ np.eye(POINTS)[np.arange(len(LOG_PERIODS)) % POINTS]
    folded += MEASURED_SHARE * (_measured(heard, seconds, compound) - folded)
    apart = np.abs(_nearest_turn(np.arange(POINTS)[:, None] - np.arange(POINTS)))
    costs = -np.log(folded @ np.exp(-((POINT * apart / RUBATO_SPREAD) ** 2) / 2) + FLOOR)
    if stated:
        away = _nearest_turn(np.arange(POINTS) - (np.log(stated) - LOG_PERIODS[0]) / POINT)
        costs += (POINT * away / STATED_SPREAD) ** 2
    section = best_path(costs, np.where(apart > 1, SECTION_COST, DRIFT_COST * apart))
    within = np.where(apart[section] <= MOST_RUBATO, -np.log(folded + FLOOR), np.inf)
    rubato = _nearest_turn(best_path(within, RUBATO_COST * apart) - section)
    moves = _nearest_turn(np.diff(section))
    points = section[0] + np.append(0, np.cumsum(moves)) + rubato
    gaps = gaps_before(seconds).clip(max=SLOW_SECONDS[1])
    breaks = (np.abs(moves) > 1) | (np.abs(window_sum(moves, -2 * RADIUS, 2 * RADIUS + 1)) > 1)
    points = _levelled(points.astype(np.int64), chances, gaps, breaks, compound, stated)
    return np.exp(local_mean(LOG_PERIODS[0] + POINT * points, RADIUS))


def _nearest_turn(points: Floats | Ints) -> Floats:
    return (points.astype(float) + POINTS / 2) % POINTS - POINTS / 2


def _measured(heard: Predictions, seconds: Floats, compound: bool) -> Floats:
    """For each event, the chance of each point of the circle by its distance from the last."""
    beats = np.log(GAPS[1:] / Pulse(1, compound).beat)
    chances = np.exp(heard.gap[:, 1:].astype(float))
    turns = (np.log(gaps_before(seconds))[:, None] - beats - LOG_PERIODS[0]) / POINT
    cells = np.rint(turns).astype(np.int64) % POINTS + POINTS * np.arange(len(seconds))[:, None]
    table = np.bincount(cells.ravel(), chances.ravel(), POINTS * len(seconds)).reshape(-1, POINTS)
    result: Floats = table + (1 - table.sum(axis=1, keepdims=True)) / POINTS
    return result


def _slow_beat_costs(beat_seconds: Floats, onsets_a_beat: Floats, compound: bool) -> Floats:
    """Readers would rather count quicker than a slow beat that has few notes in it."""
    undivided = np.clip(3 * (DIVIDED_ONSETS[compound] - onsets_a_beat), 0, 2)
    slow, slowest = (np.log(beat_seconds / limit).clip(0) for limit in SLOW_SECONDS)
    costs: Floats = SLOW_BEAT_COST * (undivided * slow + slowest)
    return costs


def _levelled(
    points: Ints, chances: Floats, gaps: Floats, breaks: Bools, compound: bool, stated: float | None
) -> Ints:
    """The points, each doubled or halved as often as its section asks."""
    turns = np.arange(-points.max() // POINTS, (len(LOG_PERIODS) - points.min()) // POINTS + 1)
    choices = points[:, None] + POINTS * turns
    near = np.exp(-(((LOG_PERIODS[:, None] - LOG_PERIODS) / RUBATO_SPREAD) ** 2) / 2)
    inside = choices.clip(0, len(LOG_PERIODS) - 1)
    costs = -np.log(np.take_along_axis(chances @ near, inside, axis=1) + FLOOR)
    costs += np.abs(choices - inside)
    if stated:
        costs += ((LOG_PERIODS[0] + POINT * choices - np.log(stated)) / STATED_SPREAD) ** 2
    else:
        period = np.exp(LOG_PERIODS[0] + POINT * choices)
        costs += _slow_beat_costs(period, period / local_mean(gaps, RADIUS)[:, None], compound)
    free, tolls = np.zeros((len(turns), len(turns))), np.where(breaks, SECTION_COST, LEVEL_COST)
    chosen = best_path(costs, free, tolls)
    if not stated:
        # Where the tempo changes, the music tends to go on in the values that it has elsewhere.
        values = local_mean(np.log(gaps.clip(QUICKEST_SECONDS)), RADIUS)[:, None] - POINT * choices
        unusual = np.abs(values - np.median(values[np.arange(len(points)), chosen]))
        chosen = best_path(costs + OTHER_VALUES_COST * unusual.clip(max=1), free, tolls)
    levelled: Ints = points + POINTS * turns[chosen]
    return levelled
