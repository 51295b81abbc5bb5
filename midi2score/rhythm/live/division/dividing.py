"""Give each note its onset inside beats that are known, with a rhythm for each hand."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from midi2score.model.columns import Bools, Floats, Ints
from midi2score.model.signatures import Bar
from midi2score.model.windows import Features
from midi2score.options import Options
from midi2score.rhythm.live.division.evidence import Cells
from midi2score.rhythm.live.division.judging import RUNS, judge, price
from midi2score.rhythm.live.division.places import DIVISION, TICKS, place_of
from midi2score.rhythm.live.division.readings import likeliest, list_readings
from midi2score.rhythm.live.division.runs import DOUBLED_SHARE, Run, propose_runs
from midi2score.rhythm.live.division.strikes import Beats, Strikes, find_strikes
from midi2score.rhythm.live.events import Events
from midi2score.rhythm.live.network import Predictions
from midi2score.rhythm.live.positions import FILLING
from midi2score.rhythm.steps import is_allowed

# Judgements, in nats.
RUN_COST = 1.0  # runs are rarer in music than in what their judge was fitted to
AGAIN_BONUS = 2.0  # for a run of a kind that the piece has elsewhere, by as wide a margin
LONGER_BONUS = 0.5  # for each note, so that a run wins over a piece of itself


@dataclass(frozen=True, eq=False)
class Undivided:
    """What is known before the beats are divided."""

    events: Events
    lower: Bools  # each note's hand
    heard: Predictions
    guess: Ints  # each event's onset, by the search over events
    beats: Beats

    @property
    def filling(self) -> Bools:
        """The events that fill an ornament, or are strays. They wait at the onset before them."""
        waiting = np.diff(self.guess, prepend=self.guess[0] - 1) == 0
        filling: Bools = waiting & (self.heard.role.argmax(axis=1) == FILLING)
        return filling

    def strikes(self) -> tuple[Strikes, Ints]:
        """The strikes, and the strike of each note."""
        return find_strikes(self.events, self.lower, self.guess, self.beats)


@dataclass(frozen=True, eq=False)
class Divided:
    """A row for each note."""

    onset: Ints  # filling that is in no run still waits
    doubt: Floats
    in_run: Bools


def divide(playing: Undivided, bars: Sequence[Bar], options: Options) -> Divided:
    """Read each beat, and then even out the runs."""
    strikes, of_note = playing.strikes()
    onset, doubt = read_beats(playing, strikes, options)
    barlines = np.array([bar.start for bar in bars])
    runs, evidence = propose_runs(strikes, onset, playing.heard, playing.beats, barlines)
    in_run, beside = np.zeros(len(strikes), bool), _drawn_into_runs(strikes, onset, playing.beats)
    pinned = _pinned(playing.events, options)[strikes.event]
    for run, cost in _likely(runs, evidence, options):
        notes = run.strikes[run.onsets < run.onsets[-1]]
        moved = run.strikes[onset[run.strikes] != run.onsets]
        if not in_run[notes].any() and not pinned[moved].any():
            beside |= (onset > run.onsets[0]) & (onset < run.onsets[-1])
            onset[run.strikes], in_run[notes] = run.onsets, True
            doubt[notes] = 1 / (1 + np.exp(-cost))

    # The other hand was read together with the run, so it is read again alone.
    beats = playing.beats
    beside &= ~in_run & ~pinned & ~playing.filling[strikes.event] & beats.whole[strikes.beat]
    for hand in (False, True):
        if (rows := np.flatnonzero(beside & (strikes.lower == hand))).size:
            own = strikes.take(rows)
            place = likeliest(own, playing.heard, _allowed(own, beats, options), alone=True)
            onset[rows] = beats.written(own.beat, place)
    return Divided(np.maximum(onset, 0)[of_note], doubt[of_note], in_run[of_note])


def read_beats(playing: Undivided, strikes: Strikes, options: Options) -> tuple[Ints, Floats]:
    """The onset and doubt of every strike, before any run. Filling has those of the last before."""
    beats, counted = playing.beats, ~playing.filling[strikes.event]
    own = strikes.take(counted)
    readings = list_readings(own, playing.heard, _allowed(own, beats, options))
    place, doubt = judge(Cells(own, readings), playing.heard, steady=beats.steady)
    movable = beats.whole[own.beat] & ~_pinned(playing.events, options)[own.event]
    onset = np.where(movable, beats.written(own.beat, place), playing.guess[own.event])
    latest = np.cumsum(counted) - 1
    return np.maximum(onset, playing.guess.min())[latest], doubt[latest]


def _drawn_into_runs(strikes: Strikes, onset: Ints, beats: Beats) -> Bools:
    """The few strikes of one hand that were read on the other's whole quintuplet or septuplet."""
    division = DIVISION[place_of(beats.plain(onset) - strikes.origin, strikes.compound)]
    odd, line = np.isin(division, (5, 7)), 2 * strikes.span + strikes.lower
    counts = np.bincount(line, odd, line.max() + 2)
    own, other, whole = counts[line], counts[line ^ 1], division - 1
    drawn: Bools = odd & (other >= whole) & (own <= DOUBLED_SHARE * whole)
    return drawn


def _allowed(strikes: Strikes, beats: Beats, options: Options) -> Bools:
    """(strikes, places). The grid is left for later, lest 32nds pass for uneven triplets."""
    if options.tuplets is None:
        return np.ones((len(strikes), len(TICKS)), bool)
    beat = strikes.beat[strikes.firsts, None]
    ticks = beats.written(beat, np.arange(len(TICKS))) - beats.ticks[beat]
    return is_allowed(ticks, replace(options, grid=None))[strikes.span]


def _likely(runs: Sequence[Run], evidence: Features, options: Options) -> list[tuple[Run, float]]:
    """The runs that beat the reading so far, with what they cost beside it; the best first."""
    if not runs:
        return []
    limited = options.grid or options.tuplets is not None
    priced = [
        (run, cost)
        for run, cost in zip(runs, (price(RUNS, evidence) + RUN_COST).tolist(), strict=True)
        if not limited or is_allowed(run.onsets - run.onsets[0], options).all()
    ]
    sure = {run.kind for run, cost in priced if cost < -AGAIN_BONUS}
    likely = [(run, cost) for run, cost in priced if cost < AGAIN_BONUS * (run.kind in sure)]
    return sorted(likely, key=lambda pair: pair[1] - LONGER_BONUS * pair[0].notes)


def _pinned(events: Events, options: Options) -> Bools:
    """The events from which the bars were laid out: the first, and those that the user marked."""
    marked = [*options.corrections.barlines, *options.corrections.metres]
    pinned: Bools = np.logical_or.reduceat(np.isin(events.notes.id, marked), events.first)
    pinned[0] = True
    return pinned
