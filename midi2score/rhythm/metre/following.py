"""What follows from a fixed barline for the metre that is guessed, and for the bars before it.

Costs are in nats for each eighth. The functions that take `chances` count time in those eighths.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from midi2score.fitted.paths import Costs
from midi2score.model.signatures import Metre
from midi2score.rhythm.bars import Barring
from midi2score.rhythm.fixed_barlines import (
    NEAR_BARS,
    FixedBarline,
    metre_starting_at,
    with_barlines,
    without_barline,
)
from midi2score.rhythm.metre.decoding import SLIP_COST, agreement, place_costs
from midi2score.rhythm.metre.evidence import DOWNBEATS, EIGHTH, LENGTHS, METRE_OF, METRES
from midi2score.rhythm.metre.music import FEWEST_EIGHTHS, GridMusic

# Judgements.
ANY_PLACE_SHARE = 0.2  # of the evidence for a metre counts wherever its barlines fall
GUESS_BONUS = 0.5  # for the metre that was guessed without the user's barlines
CLOSE_EIGHTHS = 18  # barlines fixed so close together say how long a bar is
CLOSE_MISFIT_COST, FAR_MISFIT_COST = 2.0, 0.3  # for two that are no whole number of bars apart
COMPARED_BARS = 16  # after a barline


def opening_metre(music: GridMusic, fixed: Sequence[FixedBarline], guess: Metre) -> Metre:
    """The guess again, in the light of the fixed barlines up to the first given metre."""
    end = next((barline.tick for barline in fixed if barline.metre), None)
    eighths = (music.eighth(barline.tick) for barline in fixed if not end or barline.tick <= end)
    barlines = [eighth for eighth in eighths if eighth is not None]
    chances = music.chances[: barlines[-1]] if end and barlines else music.chances
    if not barlines or guess not in METRES or len(chances) < FEWEST_EIGHTHS:
        return guess
    return _metre_for(chances, barlines, guess)


def reaching_back(barring: Barring, music: GridMusic) -> Barring:
    """Let the bars before the first fixed barline keep to it, as far back as the music does."""
    (old, metre), *later = barring.signatures
    new = barring.fixed[0].tick
    if (new - old) % metre.length == 0 or (later and later[0][0] <= new):
        return barring
    eighth, slip = music.eighth(new), None
    if music.enough and metre in METRES and eighth is not None and not (old - new) % EIGHTH:
        end = (later[0][0] - music.start) // EIGHTH if later else None
        start = _slip_before(music.chances[:end], metre, eighth + (old - new) // EIGHTH, eighth)
        slip = None if start is None else music.start + EIGHTH * start
    elif new - music.start > NEAR_BARS * metre.length:
        slip = new if music.weight_on(old, metre, new) > music.weight_on(new, metre, new) else None
    if slip is None:
        # The first bars move as a whole, and so need no odd bar.
        moved = with_barlines(barring.signatures, [FixedBarline(new)])
        signatures = [(new, metre), *(change for change in moved if change[0] > new)]
    elif barring.fixed[0].metre:
        return barring
    else:
        signatures = with_barlines(barring.signatures, [FixedBarline(slip)])
    return replace(barring, signatures=signatures)


def forbidding(barring: Barring, music: GridMusic, tick: int) -> Barring:
    """Where no two bars can be joined, the barlines move to the beat that bears the most weight."""
    signatures = with_barlines(barring.signatures, barring.fixed)
    if (metre := metre_starting_at(signatures, tick)) is None:
        return barring
    if joined := without_barline(signatures, tick):
        return replace(barring, signatures=joined, warnings=())
    beats = range(tick + metre.beat, tick + metre.length, metre.beat) or [tick + metre.unit // 2]
    barline = max(beats, key=lambda beat: music.weight_on(beat, metre, np.inf))
    fixed = sorted({*barring.fixed, FixedBarline(barline)}, key=lambda one: one.tick)
    moved = replace(barring, fixed=tuple(fixed), warnings=())
    moved = reaching_back(moved, music) if barline == fixed[0].tick else moved
    signatures = with_barlines(moved.signatures, fixed)
    if metre_starting_at(signatures, tick):  # it is left as the start of an odd bar
        return replace(moved, signatures=without_barline(signatures, tick) or signatures)
    return moved


def _metre_for(chances: Costs, barlines: Sequence[int], guessed: Metre) -> Metre:
    """The metre that best fits both the music and these barlines, which rise."""
    eighths, gaps = np.arange(len(chances)), np.diff(barlines)
    latest = np.maximum(np.searchsorted(barlines, eighths, "right") - 1, 0)
    since = eighths - np.take(barlines, latest)
    misfit = np.where(gaps <= CLOSE_EIGHTHS, CLOSE_MISFIT_COST, FAR_MISFIT_COST)

    def cost(metre: Metre) -> float:
        row = METRES.index(metre)
        there = chances[eighths, DOWNBEATS[row] + since % LENGTHS[row]]
        anywhere = chances[:, row == METRE_OF].sum(axis=1)
        music = place_costs((1 - ANY_PLACE_SHARE) * there + ANY_PLACE_SHARE * anywhere).mean()
        return float(music + misfit @ (gaps % LENGTHS[row] > 0) - GUESS_BONUS * (metre == guessed))

    return min(METRES, key=cost)


def _slip_before(chances: Costs, metre: Metre, old: int, new: int) -> int | None:
    """The eighth from which the bars keep to the barline `new`, and not to `old`; None for all.

    Whatever the model has against the new bars after that barline, where they are known to be
    right, is not held against them before it.
    """
    row, eighths = METRES.index(metre), np.arange(len(chances))
    costs = place_costs(chances @ agreement(row))
    length = LENGTHS[row]
    gain = costs[eighths, (eighths - old) % length] - costs[eighths, (eighths - new) % length]
    gain -= min(0.0, gain[new : new + COMPARED_BARS * length].mean())
    gains = np.append(np.cumsum(gain[:new][::-1])[::-1], 0)  # from each eighth up to the barline
    starts = np.arange(new, 0, -length)
    if not len(starts) or gains[0] + SLIP_COST / 2 >= gains[starts].max():
        return None
    return int(starts[gains[starts].argmax()])
