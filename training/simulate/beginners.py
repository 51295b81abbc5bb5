"""Rewrite excerpts as a tutor book would: a plain tune, alone or over an easy left hand.

Every share and tempo here is a judgement.
"""

import numpy as np

from midi2score.model.signatures import QUARTER, Metre
from training.simulate.excerpts import LEFT, RIGHT, Excerpt
from training.simulate.harmony import climb, new_notes, triads
from training.simulate.tunes import made_up

EIGHTH = QUARTER // 2
FEWEST_NOTES, MOST_BARS = 24, 32
IN_QUARTERS_SHARE = 0.65  # of the tunes get the quarter note for their commonest value
# The beats of a new bar, by the number of the tune's commonest values in the score's.
BEATS = {2: 4, 3: 3, 4: 4, 6: 3, 8: 4, 9: 3, 12: 3, 16: 4}
# The seconds that the commonest value lasts.
QUARTER_SECONDS, EIGHTH_SECONDS = (0.29, 0.95), (0.17, 0.36)
LEFT_HANDS = {
    "none": 0.14,
    "bass": 0.1,
    "chords": 0.34,
    "vamp": 0.19,
    "broken": 0.1,
    "riff": 0.05,
    "detached": 0.08,
}


def for_a_beginner(excerpt: Excerpt, rng: np.random.Generator) -> Excerpt | None:
    """None unless the top line moves in plain values."""
    notes = excerpt.notes[(excerpt.notes["value"] > 0) & ~excerpt.notes["drum"]]
    if len(notes) < FEWEST_NOTES or excerpt.swung:
        return None
    notes = notes[np.lexsort((notes["pitch"], notes["onset"]))]
    gaps, counts = np.unique(np.diff(_top_line(notes)["onset"]), return_counts=True)
    if counts.sum() < FEWEST_NOTES:
        return None
    unit, pulse = int(gaps[counts.argmax()]), excerpt.pulse
    units = pulse.length / unit
    if units not in BEATS or (units == 6 and not pulse.compound and rng.random() < 0.7):
        return None
    if pulse.compound and unit == EIGHTH and rng.random() < 0.5:
        metre, value = Metre(6 if units != 9 else 9, 8), EIGHTH
    elif units in (8, 16) and rng.random() > IN_QUARTERS_SHARE:
        metre, value = Metre(4, 4), EIGHTH
    elif not pulse.compound and (units == 6 or (units == 4 and rng.random() < 0.12)):
        metre, value = Metre(int(units) // 2, 4), EIGHTH
    elif units == 12 and not pulse.compound:
        return None
    else:
        metre, value = Metre(BEATS[units], 4), QUARTER
    for field in ("onset", "value"):
        notes[field] = notes[field] * value // unit
    notes["onset"] -= notes["onset"].min() // metre.length * metre.length
    notes = notes[notes["onset"] < MOST_BARS * metre.length]
    tune = _tune(notes, value, metre, rng)
    if len(tune) < FEWEST_NOTES:
        return None
    seconds = np.exp(rng.uniform(*np.log(QUARTER_SECONDS if value == QUARTER else EIGHTH_SECONDS)))
    return _arranged(notes, tune, metre, seconds * metre.beat / value, rng)


def made_up_piece(rng: np.random.Generator) -> Excerpt:
    notes, metre, period = made_up(rng)
    tune = notes[notes["line"] == 0]
    tune["hand"] = RIGHT
    return _arranged(notes, tune, metre, period, rng)


def _arranged(
    notes: np.ndarray, tune: np.ndarray, metre: Metre, period: float, rng: np.random.Generator
) -> Excerpt:
    played = np.concatenate([_left_hand(notes, tune, metre, rng), tune])
    played = played[np.argsort(played["onset"], kind="stable")]
    return Excerpt(played, metre, np.zeros(1), np.array([period]), song=True)


def _top_line(notes: np.ndarray) -> np.ndarray:
    tune = notes[notes["line"] == notes["line"].min()]
    return tune[np.diff(tune["onset"], append=-1) != 0]


def _tune(notes: np.ndarray, value: int, metre: Metre, rng: np.random.Generator) -> np.ndarray:
    """Without its quickest notes and its short rests, in the right hand's best octave."""
    tune = _top_line(notes)
    tune = tune[tune["onset"] % (value if rng.random() < 0.3 else value // 2) == 0]
    thinning = 0.7 * rng.random() ** 2
    tune = tune[(tune["onset"] % metre.length == 0) | (rng.random(len(tune)) > thinning)]
    if not len(tune):
        return tune
    gap = np.diff(tune["onset"], append=tune["onset"][-1] + metre.length)
    written = -(-tune["value"] // value) * value
    filled = gap <= rng.choice([value, metre.length, 2 * metre.length])
    tune["value"] = np.where(filled, gap, np.minimum(written, gap))
    tune["pitch"] += 12 * round((69 - tune["pitch"].mean()) / 12)
    tune["signs"], tune["line"], tune["hand"], tune["velocity"] = 0, 0, RIGHT, 0
    return tune


def _left_hand(
    notes: np.ndarray, tune: np.ndarray, metre: Metre, rng: np.random.Generator
) -> np.ndarray:
    """One figure throughout, on the triads of the score, from the tune's first full bar."""
    figure = rng.choice(list(LEFT_HANDS), p=list(LEFT_HANDS.values()))
    bar, step = metre.length, EIGHTH if metre.compound else QUARTER
    span = bar // 2 if metre.upper in (4, 6) and rng.random() < 0.4 else bar
    span = bar if figure == "detached" and not metre.compound else span
    strikes = _figure(figure, span // step, rng)
    if figure == "broken" and not metre.compound and rng.random() < 0.4:
        step //= 2
        strikes = _figure(figure, span // step, rng)
    harmony = span if rng.random() < 0.4 else bar * rng.integers(1, 3)
    chords = triads(notes, harmony)
    starts = np.arange(-(-tune["onset"][0] // bar) * bar, tune["onset"][-1] + 1, span)
    chord, lowest = chords[starts // harmony], rng.integers(43, 51)
    if figure == "chords" and rng.random() < 0.2:  # struck only when it changes, or every other bar
        new = np.diff(chord, axis=0, prepend=-1).any(axis=1) | (starts % (2 * bar) == 0)
        starts, chord = starts[new], chord[new]
    root = lowest + (chord[:, 0] - lowest) % 12
    start = root if figure != "chords" or rng.random() < 0.5 else lowest + 2
    layers = [tune[:0]]
    for at, length, rungs in strikes:
        value = length * step if figure != "chords" or length * step < span else span
        if value == span and len(starts):
            value = np.diff(starts, append=starts[-1] + span)
        for rung in rungs:
            pitch = climb(np.sort(chord, axis=1), start, np.full(len(starts), rung))
            layers.append(new_notes(pitch, starts + at * step, value, line=1))
    left = np.concatenate(layers)
    left["hand"] = LEFT
    return left[rng.random(left["onset"].max(initial=0) // bar + 1)[left["onset"] // bar] > 0.03]


def _figure(name: str, steps: int, rng: np.random.Generator) -> list[tuple[int, int, tuple]]:
    """For each stroke: its step, its length in steps, and its rungs above the chord's lowest."""
    chord = [(0, 1, 2), (0, 1, 2), (0, 1, 2), (0, 2), (1, 2)][rng.integers(5)]
    if name == "bass":
        return [(0, steps, (0,))]
    if name == "chords":
        beaten = rng.random() < 0.15
        return [(at, 1, chord) for at in range(steps)] if beaten else [(0, steps, chord)]
    if name == "vamp":
        group, bass = 3 if steps % 3 == 0 else 2, () if rng.random() < 0.25 else (0,)
        upper = (1, 2) if bass and rng.random() < 0.6 else (1, 2, 3) if bass else chord
        if group == 3 and rng.random() < 0.2:
            return [s for at in range(0, steps, 3) for s in ((at, 1, bass), (at + 1, 2, upper))]
        return [(at, 1, upper if at % group else bass) for at in range(steps)]
    if name == "broken":
        contour = (
            [(0, 1, 2), (0, 2, 3)] if steps % 3 == 0 else [(0, 2, 1, 2), (0, 1, 2, 1), (0, 2, 3, 2)]
        )
        rungs = contour[rng.integers(len(contour))]
        return [(at, 1, (rungs[at % len(rungs)],)) for at in range(steps)]
    if name == "detached":
        length = rng.integers(1, 3) if steps == 3 else 1
        at = 0 if steps == 3 or rng.random() < 0.4 else steps // 2
        return [(at, length, chord if rng.random() < 0.8 else (0,))]
    if name == "riff":
        onsets = np.flatnonzero(rng.random(steps) < 0.5).tolist()
        lengths = np.diff(onsets, append=steps).tolist()
        return [(at, length, chord) for at, length in zip(onsets, lengths, strict=True)]
    return []
