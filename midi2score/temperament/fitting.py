"""Compares a measured profile with temperaments, under each possible naming of its notes.

A recording at A4 = 415 Hz sounds like one at 440 Hz played a semitone lower, so only the shape of
the temperament tells which key is A. Costs are negative log probabilities, in nats.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from midi2score.temperament.catalogue import Temperament, rotated
from midi2score.temperament.profile import Profile

LOWEST_A4, HIGHEST_A4 = 365.0, 505.0  # Hz
SAME_CENTS = 0.05  # tunings that differ by less on every key are one tuning

# Judgements. They decide only between namings that fit about equally well.
A4_COSTS = {370: 5.0, 392: 1.5, 415: 0.0, 440: 0.7, 466: 3.0, 500: 5.0}  # harpsichords' pitches
BLACK_KEY_COST = 4.0  # for music wholly on the black keys
BLACK_KEYS = [1, 3, 6, 8, 10]
ROTATION_COST = 3.0


class Candidate(NamedTuple):
    temperament: Temperament
    cost: float  # of supposing it, before any evidence


class Fit(NamedTuple):
    temperament: Temperament
    a4: float  # Hz, at which the temperament lies nearest the profile
    offset: float  # cents of the profile above the temperament: the paper's r
    distance: float  # cents, weighted root mean square, once the offset is taken out
    misfit: float  # nats


@dataclass(frozen=True, eq=False)
class NameChoice:
    """One way to name the notes heard."""

    profile: Profile
    grid_a4: float  # Hz: the A from which the profile's cents are counted

    def fit(self, temperament: Temperament) -> Fit:
        precision = self.profile.precision
        apart = self.profile.cents - temperament.cents
        offset = float(np.average(apart, weights=precision))
        squares = float(precision @ (apart - offset) ** 2)
        distance = float(np.sqrt(squares / precision.sum()))
        return Fit(temperament, self.grid_a4 * 2 ** (offset / 1200), offset, distance, squares / 2)

    def ranking(self, temperaments: Sequence[Temperament]) -> list[Fit]:
        return sorted(map(self.fit, temperaments), key=lambda fit: fit.misfit)

    def cost(self, candidates: Sequence[Candidate]) -> float:
        """How unlikely the naming is, with the candidate that suits it best."""
        pitch_cost = np.interp(self.grid_a4, list(A4_COSTS), list(A4_COSTS.values()))
        black_share = self.profile.seconds[BLACK_KEYS].sum() / self.profile.seconds.sum()
        fit_cost = min(self.fit(temperament).misfit + cost for temperament, cost in candidates)
        return float(pitch_cost + BLACK_KEY_COST * black_share + fit_cost)


def naming(profile: Profile, offset: float, transposition: int) -> NameChoice:
    """Name the notes as if they sound `transposition` semitones and `offset` cents from 440 Hz."""
    return NameChoice(
        profile.renamed(-transposition), 440 * 2 ** (transposition / 12 + offset / 1200)
    )


def plausible_namings(profile: Profile, offset: float) -> list[NameChoice]:
    namings = (naming(profile, offset, transposition) for transposition in range(-4, 4))
    return [each for each in namings if LOWEST_A4 <= each.grid_a4 <= HIGHEST_A4]


def distinct_candidates(temperaments: Sequence[Temperament], rotations: bool) -> list[Candidate]:
    """The temperaments and perhaps their rotations. Of several that are the same, the first."""
    offered = [Candidate(temperament, 0) for temperament in temperaments]
    if rotations:
        turned = (rotated(each, step) for each in temperaments for step in range(1, 12))
        offered += [Candidate(temperament, ROTATION_COST) for temperament in turned]
    kept: list[Candidate] = []
    for candidate in offered:
        apart = (np.subtract(candidate.temperament.cents, k.temperament.cents) for k in kept)
        if all(np.ptp(cents) > SAME_CENTS for cents in apart):
            kept.append(candidate)
    return kept
