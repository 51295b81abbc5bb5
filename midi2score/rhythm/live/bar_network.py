"""Run the network that weighs the bars of a rhythm that was found by ear.

The rhythm is cut into *steps*: even parts of the beat that last about a third of a second. So it
does not matter here whether its values came out doubled or halved. For each step the network tells
how many steps the bar has, which of them this is, and how such a bar would be signed. It also reads
*broad* steps, each two or three of those, which show it more of the phrases.
`training/live/bars.py` fits it.
"""

from dataclasses import dataclass

import numpy as np

from midi2score.fitted.network import convolve, linear, log_softmax, recur
from midi2score.fitted.weights import Matrix, load_weights
from midi2score.model.columns import Floats, Ints
from midi2score.model.performance import PlayedNotes
from midi2score.model.rhythm import Clock
from midi2score.model.signatures import Metre
from midi2score.model.windows import Features, local_mean
from midi2score.rhythm.metre.features import EARLY, GridNotes, count_eighths, describe

STEP_SECONDS = 0.3
COUNTS = np.array([2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 14, 16, 18, 20, 24, 32, 36])  # steps in a bar
DOWNBEATS = np.cumsum(COUNTS) - COUNTS  # each count's first place
MISFIT = int(COUNTS.sum())  # after the places: that the barlines do not fall on these steps
METRES = (
    *(Metre(upper, 4) for upper in (2, 3, 4, 5, 6)),
    *(Metre(upper, 8) for upper in (3, 5, 6, 7, 9, 12)),
    *(Metre(upper, 2) for upper in (2, 3)),
)
TEMPO_RADIUS = 24  # steps over which rubato is evened out
OPENING_STEPS = 8
MISFIT_SHARE = 0.1  # of the chance of a misfit, for each form that would be one; a judgement


@dataclass(frozen=True, eq=False)
class BarEvidence:
    """A row for each step."""

    place: Matrix  # the log chance of each place, and of `MISFIT`
    form: Matrix  # (steps, `COUNTS`, `METRES`): the chance of each pair

    def in_parts(self, step: Ints, parts: Ints) -> Matrix:
        """`form` for shorter steps, each of which is one of so many `parts` of a `step` here."""
        table = np.zeros((len(step), *self.form.shape[1:]), np.float32)
        for factor in np.unique(parts).tolist():
            rows = np.flatnonzero(parts == factor)
            long, short = np.nonzero(factor * COUNTS[:, None] == COUNTS)
            table[rows[:, None], short] = self.form[step[rows, None], long]
            # The misfits are the bars of one step, and those that end within a step.
            others = np.flatnonzero((COUNTS % factor > 0) | (factor == COUNTS))
            misfit = MISFIT_SHARE * np.exp(self.place[step[rows], MISFIT])
            table[rows[:, None], others] = misfit[:, None, None]
        return table


def weigh_bars(notes: PlayedNotes, onset: Floats, clock: Clock, pedal: Floats) -> BarEvidence:
    """The arguments are those of `describe_steps`, for music that is heard from its start."""
    weights = load_weights("live_bars")
    state = convolve(weights, "body", describe_steps(notes, onset, clock, pedal, opening=True))
    state += recur(weights, "memory", state[:, None])[:, 0]
    metre = linear(weights, "metres", state).reshape(len(state), len(COUNTS), len(METRES))
    place = log_softmax(linear(weights, "places", state))
    count = np.add.reduceat(np.exp(place[:, :MISFIT]), DOWNBEATS, axis=1)
    return BarEvidence(place, count[..., None] * np.exp(log_softmax(metre)))


def on_grid(notes: PlayedNotes, onset: Floats, clock: Clock) -> GridNotes:
    """The notes, counted in steps."""
    release = np.maximum(clock.to_ticks(notes.release_seconds), onset + 0.05)
    return GridNotes(notes.pitch, onset, release, notes.velocity, notes.track, notes.drum)


def describe_steps(
    notes: PlayedNotes, onset: Floats, clock: Clock, pedal: Floats, *, opening: bool
) -> Features:
    """A row for each step up to the last onset. `onset` and `clock` count in steps, from 0."""
    grid = on_grid(notes, onset, clock)
    count = count_eighths(grid)
    steps, step = np.arange(count), (onset + EARLY).astype(np.int64)
    lengths = np.log(np.maximum(np.diff(clock.to_seconds(np.arange(count + 1.0))), 0.02))
    usual = local_mean(lengths, TEMPO_RADIUS)
    downs, ups = (clock.to_ticks(pedal[:, column]) for column in (0, 1))
    sizes = np.bincount(step, minlength=count)
    on_step = onset - step < EARLY
    loudness = np.bincount(step, notes.velocity, count) / np.maximum(sizes, 1)
    around = local_mean(loudness * (sizes > 0), 4) / (local_mean(sizes > 0, 4) + 1e-3)
    columns = [
        describe(grid, downs, np.exp(usual)),
        3 * np.tanh(lengths - usual),
        3 * np.tanh(lengths - local_mean(lengths, 3)),
        np.tanh((loudness - around) / 10) * (sizes > 0),
        np.log1p(np.bincount(step, ~on_step, count)),
        np.bincount(step, notes.pitch - 62, count) / np.maximum(sizes, 1) / 15,
        np.diff(np.searchsorted(np.sort(ups), np.arange(count + 1) - 0.4)) > 0,
        np.searchsorted(np.sort(downs), steps + 0.8) > np.searchsorted(np.sort(ups), steps + 0.8),
        np.full(count, opening),
        opening * (steps == 0),
        opening * np.exp(-steps / OPENING_STEPS),
    ]
    return np.column_stack(columns).astype(np.float32)
