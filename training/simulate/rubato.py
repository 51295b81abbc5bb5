"""When a simulated player reaches each written onset.

The ranges are judgements.
"""

import numpy as np

from midi2score.model.windows import local_mean
from training.simulate.excerpts import Excerpt


def wander(times: np.ndarray, scale: float, rng: np.random.Generator) -> np.ndarray:
    """A random curve of about unit size, which forgets its value after `scale`."""
    knots = np.arange(times.min() - scale * rng.random(), times.max() + scale, scale)
    return 1.2 * np.interp(times, knots, rng.normal(size=len(knots)))


def _habit(ticks: np.ndarray, cycle: int, rng: np.random.Generator) -> np.ndarray:
    """A random number for each place in a cycle, the same whenever the place comes round."""
    places, rows = np.unique(ticks % cycle, return_inverse=True)
    return rng.normal(size=len(places))[rows]


def to_a_click(excerpt: Excerpt, onsets: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Seconds for each onset, of a player who strays from a steady beat and comes back."""
    pulse = excerpt.pulse
    exact = onsets / pulse.beat * np.median(excerpt.periods)
    gaps = np.diff(exact)
    if excerpt.notes["late"].any():  # the player's own errors are known
        return exact
    looseness = min(rng.uniform(0, 0.04), 0.2 * np.median(gaps))
    error = looseness * wander(exact, rng.uniform(0.6, 3), rng) + rng.normal(-0.006, 0.014)
    error += rng.uniform(0, 0.4) * looseness * _habit(onsets, pulse.beat, rng)
    error += min(rng.uniform(0, 0.035), 0.1 * np.median(gaps)) * rng.normal(size=len(exact))
    return exact + error


def freely(
    excerpt: Excerpt, onsets: np.ndarray, rng: np.random.Generator, scale: float
) -> np.ndarray:
    """Seconds for each onset, of a player with no beat and `scale` times the usual rubato."""
    pulse, notes = excerpt.pulse, excerpt.notes
    count = len(onsets) - 1
    plain = np.diff(onsets) / pulse.beat * excerpt.period_at(onsets[:-1])
    times = np.cumsum(plain) - plain / 2
    middles = (onsets[1:] + onsets[:-1]) / 2
    freedom = rng.uniform(0.05, 0.4) if excerpt.popular else np.exp(rng.uniform(-1.6, 0.85))
    freedom *= scale
    freedom *= np.clip(np.median(plain) / 0.2, 0.6, 1.2)  # quick notes leave less room for it

    def amount(most: float) -> float:
        return freedom * most * rng.uniform(0.2, 1)

    stretch = amount(0.1) * wander(times, rng.uniform(6, 25), rng)
    stretch += amount(0.13) * wander(times, rng.uniform(1.2, 4), rng)
    stretch += amount(0.11) * wander(times, rng.uniform(0.35, 1), rng)
    # Phrases gather speed and give it back.
    bars = np.clip(np.round(6 / (np.median(excerpt.periods) * pulse.beats)), 1, 8)
    lengths = rng.choice([0.5, 1, 1, 1, 2], 200) * 2 ** np.round(np.log2(bars))
    ends = pulse.length * (rng.integers(2) + np.cumsum(np.append(0, np.ceil(lengths))))
    phrase, place = np.divmod(np.interp(middles, ends, np.arange(len(ends))), 1)
    depth = rng.exponential(size=len(ends))[phrase.astype(int)]
    stretch += amount(0.4) * depth * (place ** rng.uniform(4, 12) + 0.5 * (1 - place) ** 10)
    if rng.random() < 0.3:  # the close
        stretch += rng.uniform(0.1, 0.7) * np.exp((times - times[-1]) / rng.uniform(0.7, 3))
    if rng.random() < 0.15:  # a new section
        stretch += amount(0.4) * rng.normal() * (times > rng.choice(times))
    # Habits: uneven beats, uneven figures, leaning on the downbeat, and waiting for it.
    stretch += amount(0.06) * _habit(onsets[:-1] // pulse.beat, pulse.beats, rng)
    short = np.minimum(1, 0.3 / plain)
    cycle = rng.choice([pulse.beat, pulse.length])
    stretch += 0.1 * rng.random() ** 2 * short * _habit(onsets[:-1], cycle, rng)
    for unit, most in ((pulse.length, 0.2), (pulse.beat, 0.1)):
        stretch += (amount(most) - 0.02) * short * (onsets[:-1] % unit == 0)
        stretch += (amount(most) - 0.02) * short * (onsets[1:] % unit == 0)
    if rng.random() < 0.08 * freedom:  # dwelling on the first note of every beat
        dwell = rng.uniform(0.2, 0.55) * (1 + 0.4 * wander(times, 3, rng))
        stretch += dwell * short * ((onsets[:-1] % rng.choice([pulse.beat, cycle]) == 0) - 0.3)
    # Contrasts of length are sharpened or softened; above all the short note after a dotted one.
    size = np.log(plain)
    stretch += rng.normal(-0.03, 0.06) * (size - np.median(size))
    contrast = np.diff(size, prepend=size[0])
    snapped = (contrast < -1) & (np.append(contrast[1:], 0) > 0.6)
    stretch += snapped * (rng.normal(0, 0.2) + 0.1 * rng.normal(size=count))
    stretch += (amount(0.06) + 0.012) * rng.standard_t(3.5, count)
    stretch += (plain > 0.9) * amount(0.15) * rng.standard_t(4, count)
    stretch += _lingering(excerpt, onsets, plain, freedom, rng)
    stretch += _slowings(times, onsets[1:] % pulse.length == 0, freedom, rng)
    gaps = plain * np.exp(np.clip(stretch, -0.9, 1.4))
    # Time taken for leaps and big chords, for grace notes, for breath and for pauses.
    row = np.searchsorted(onsets, notes["onset"])
    weight = np.bincount(row, minlength=count + 1)
    heavier = np.clip(np.diff(weight), 0, 3)
    gaps += amount(0.025) * heavier * rng.exponential(size=count)
    gaps += rng.uniform(0, 0.06) * np.bincount(row, notes["value"] == 0, count + 1)[1:]
    closing = np.append(np.diff(phrase) > 0, False)
    breath = rng.random(count) < np.where(closing, 0.3, 0.006) * freedom
    gaps += breath * rng.lognormal(-2.1, 1.0, count) * np.sqrt(plain / 0.3)
    pause = np.bincount(row, notes["fermata"], count + 1)[:-1] > 0
    gaps += pause * np.minimum(plain * rng.uniform(0.2, 1.5, count), 3)
    return np.append(0, np.cumsum(np.maximum(gaps, np.minimum(plain, 0.05))))


def hesitantly(excerpt: Excerpt, onsets: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Seconds for each onset, of an amateur: little rubato, long notes cut, and keys looked for."""
    gaps = np.diff(freely(excerpt, onsets, rng, rng.uniform(0.2, 0.7)))
    count, unease = len(gaps), rng.random() ** 2
    long = np.clip(np.log2(gaps / np.median(gaps)) - 0.7, 0, 1.5)
    gaps *= np.exp(long * (rng.uniform(-0.2, 0.03) + 0.08 * rng.normal(size=count)))
    gaps *= np.exp((0.02 + 0.07 * unease) * rng.standard_t(4, count).clip(-5, 5))
    chord = np.bincount(np.searchsorted(onsets, excerpt.notes["onset"]))[1:] > 1
    hard = 0.01 + 0.05 * chord + 0.12 * (onsets[1:] % excerpt.pulse.length == 0)
    gaps += (rng.random(count) < 1.5 * unease * hard) * rng.lognormal(-1.4, 0.85, count).clip(0, 3)
    return np.append(0, np.cumsum(gaps))


def _lingering(
    excerpt: Excerpt,
    onsets: np.ndarray,
    plain: np.ndarray,
    freedom: float,
    rng: np.random.Generator,
) -> np.ndarray:
    """In log time: more for notes that are long among their neighbours, and for rests.

    Schooled players wait there, and broaden the upbeat that follows. Others hurry on.
    """
    notes, count = excerpt.notes, len(plain)
    ends = np.maximum.accumulate(notes["onset"] + notes["value"])
    rest = ends[np.searchsorted(notes["onset"], onsets[:-1], "right") - 1] < onsets[1:]
    size = np.log(plain)
    length = np.clip((size - local_mean(size, 10)) / 0.7 - 0.25, 0, 1.5)
    length *= np.where(rest, 1.3, 1) * (0.3 + 0.7 * (onsets[:-1] % excerpt.pulse.beat == 0))
    patience = rng.uniform(-0.1, 0.34) * np.sqrt(freedom)
    # The same figure gets much the same pause.
    habit = np.exp(0.5 * _habit(onsets[:-1], 2 * excerpt.pulse.length, rng))
    waits = patience * length * habit * rng.gamma(1.6, 1 / 1.6, count)
    return waits + rng.uniform(0, 0.8) * np.append(0, waits[:-1].clip(0))


def _slowings(
    times: np.ndarray, barline: np.ndarray, freedom: float, rng: np.random.Generator
) -> np.ndarray:
    """In log time: slowing into some places, most of them barlines, and getting back in time."""
    stretch, probabilities = np.zeros(len(times)), barline + 0.05
    count = rng.poisson(freedom * times[-1] / 32)
    for end in rng.choice(times, count, p=probabilities / probabilities.sum()):
        before, after = np.exp(rng.uniform(-0.8, 1.3)), rng.exponential(0.5) + 1e-3
        away = np.where(times <= end, (end - times) / before, (times - end) / after)
        stretch += rng.uniform(0.15, 0.8) * np.exp(-(away ** rng.uniform(1, 2)))
    for middle in rng.choice(times, rng.poisson(freedom * times[-1] / 120)):  # pressing forward
        stretch -= rng.uniform(0.1, 0.4) * np.exp(-(((times - middle) / rng.uniform(1, 5)) ** 2))
    return stretch
