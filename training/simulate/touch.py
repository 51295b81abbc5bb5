"""Simulate how long keys are held: by a sequencer, a pianist or a pop player. Times are seconds.

The pianist's figures are set so that its keys are held as those of the real performances are, by
the time to the hand's next chord, the interval to it, and the pedal.
`training.voices.compare_touch` sets the two side by side.
"""

from typing import NamedTuple

import numpy as np

from midi2score.model.rhythm import Sign
from midi2score.voices.passage import damped_at

# How often the pedal is lifted for these, beside a rest in both hands.
HEEDED_IN_ONE_HAND, HEEDED_STACCATO = 0.17, 0.3


class Keys(NamedTuple):
    held: np.ndarray
    sustained: np.ndarray  # by the pedal, after the release
    pedal: np.ndarray  # a row for each press: down and up


class Written(NamedTuple):
    """What a player reads. The arrays have a row for each note, sorted by onset."""

    notes: np.ndarray  # with the fields pitch, onset, value, hand, signs and slurred
    pace: float  # seconds a tick
    harmony_end: np.ndarray  # the tick of the next bar, or half bar, where the pedal would change

    @property
    def onsets(self) -> np.ndarray:
        return self.notes["onset"] * self.pace

    @property
    def values(self) -> np.ndarray:
        return self.notes["value"] * self.pace


class Pedal(NamedTuple):
    downs: np.ndarray
    ups: np.ndarray

    def after(self, releases: np.ndarray) -> np.ndarray:
        """How long it holds notes that are released then."""
        return damped_at(releases, *self) - releases

    def under(self, music: Written) -> np.ndarray:
        """Whether each note can be left to it."""
        return self.after(music.onsets + 0.75 * music.values) > 0

    def with_keys(self, music: Written, held: np.ndarray) -> Keys:
        return Keys(held, self.after(music.onsets + held), np.column_stack(self))


def sequencer(music: Written, rng: np.random.Generator) -> Keys:
    """One of the ways in which programs, and people with a mouse, shorten notes."""
    notes, values, count = music.notes, music.values, len(music.notes)
    style = rng.choice(["full", "share", "gap", "slurs", "loose"], p=[0.3, 0.34, 0.1, 0.12, 0.14])
    gate = rng.choice([0.95, 0.95, 0.9, 0.8, 0.75, 0.5, rng.uniform(0.5, 1), rng.uniform(0.7, 1)])
    if style == "full":
        held = values - rng.choice([0, 0.001, 0.002])
    elif style == "share":
        held = values * gate
    elif style == "gap":
        held = np.maximum(values - rng.uniform(0.005, 0.12), values / 2)
    elif style == "slurs":
        held = values * np.where(notes["slurred"], rng.uniform(1, 1.05), max(gate, 0.75))
    else:
        spread = rng.uniform(0.02, 0.16)
        held = values * (gate * np.exp(rng.normal(0, spread, count))).clip(0.5, 1.1)
    # Held in full, a staccato quarter cannot be told from an eighth and a rest, and the rest wins.
    if style != "full" and rng.random() < 0.45:
        held = np.where(notes["signs"] & Sign.STACCATO, values * rng.uniform(0.45, 0.55), held)
    if rng.random() < 0.3:
        held = held + rng.uniform(-1, 1, count) * rng.uniform(0, 0.013)
    if rng.random() < 0.6:  # on one channel, a key that is struck again ends its earlier note
        held = np.minimum(held, _until_struck_again(music))
    pedal = _pedal(music, rng.choice([0, 0, 0, 0.3, 0.9]), rng)
    return pedal.with_keys(music, np.maximum(held, 0.01))


def pianist(music: Written, rng: np.random.Generator) -> Keys:
    """Legato, detached and short touches that go with a figure, and early release under pedal."""
    notes, values, count = music.notes, music.values, len(music.notes)
    pedal = _pedal(music, rng.choice([0, 0.3, 0.7, 0.9, 1, 1, 1]), rng)
    pedalled = pedal.under(music)
    # Notes of one value in one hand share a touch: through the piece, or for a phrase.
    kind = _numbered(notes["value"] * 2 + notes["hand"])
    phrase = _numbered(_phrases(music, rng) * count + kind)
    chord = _numbered(notes["onset"] * count + kind)
    # What a player does to one note of a figure is done at each return, so it does not average out.
    role = _numbered((music.harmony_end - notes["onset"]) * count + kind)
    habit = rng.random(count)[np.where(rng.random(count)[phrase] < 0.45, kind, phrase)]
    habit = np.where(rng.random(count)[role] < 0.2, rng.random(count)[role], habit)
    luck = np.where(rng.random(count)[chord] < 0.9, habit, rng.random(count)[chord])
    luck = np.where(rng.random(count) < 0.06, rng.random(count), luck)
    noise = 0.45 * rng.normal(size=count)[chord] + 0.55 * rng.normal(size=count)
    noise += 0.5 * rng.normal(size=count)[phrase] + 0.5 * rng.normal(size=count)[role]

    leap = _leap_at_end(notes)
    brisk = np.interp(values, [0.1, 0.17, 0.26, 0.42, 0.8, 1.5], [0.05, 0.17, 0.5, 0.85, 0.3, 0.05])
    brisk *= 2 * rng.beta(1.6, 1.8) * np.where(leap > 7, 1.15, 0.8) * np.where(pedalled, 0.8, 1)
    brisk = np.where(notes["slurred"], brisk / 3, brisk)
    brisk = np.where(notes["signs"] & Sign.STACCATO, 0.88, brisk)
    loose = np.where(pedalled, rng.uniform(0.3, 0.9), rng.uniform(0.1, 0.5))
    loose *= np.interp(values, [0.1, 0.3, 0.8], [0.3, 0.65, 1.2])
    loose = np.where(leap > 7, loose + (1 - loose) * np.minimum(values, 0.55), loose)

    short = rng.uniform(0.055, 0.09) * np.exp(0.3 * noise) * (1 + values * (0.6 + pedalled))
    share = np.where(pedalled, 0.58, 0.66) * np.interp(values, [0.1, 0.8], [1.25, 0.9])
    share *= np.exp(0.17 * rng.normal() + 0.32 * noise)
    overlap = rng.normal(0.017, 0.011) - 0.02 * (leap > 7)
    legato = values * np.exp(0.07 * noise) + overlap + 0.015 * noise
    held = np.where(luck < brisk + (1 - brisk) * loose, np.minimum(values * share, legato), legato)
    held = np.where(luck < brisk, short, held)
    # A note before a rest is not counted out: it is as likely to run over as any is to fall short.
    runs_over = (leap > 127) & (rng.random(count)[phrase] < rng.choice([0, 0.1, 0.25, 0.6]))
    held = np.where(runs_over, values * np.exp(0.2 + 0.3 * noise), held)
    # Fingers linger on the notes of a broken chord.
    finger = role if rng.random() < 0.6 else np.arange(count)
    lingers = rng.random(count)[phrase] < rng.uniform(0, 0.3) * np.where(pedalled, 1.5, 0.7)
    lingers &= (rng.random(count)[finger] < 0.6) & (rng.random(count) < 0.9)
    lingers &= (values < 0.6) & (leap > 2) & (pedalled | (rng.random() < 0.5))
    held = np.where(
        lingers, values * (1 + rng.exponential(0.8, count)[finger] * np.exp(0.2 * noise)), held
    )
    # Some players hold the bass of a broken chord for as long as its harmony lasts.
    holds = _bass_of_harmony(music) & (rng.random(count)[phrase] < rng.choice([0, 0, 0.2, 0.8]))
    holds &= (values < 0.45) & (leap > 2) & (leap < 10)
    held = np.where(holds, _ringing(music, rng) * rng.uniform(0.65, 1, count), held)
    held = _lifted_in_time(music, held, noise, rng)
    keys = pedal.with_keys(music, np.maximum(held, rng.uniform(0.025, 0.05, count)))
    if rng.random() < 0.12:  # a recording without pedal events, whose notes may ring on instead
        rings = np.minimum(keys.held + keys.sustained, _until_struck_again(music))
        return Keys(rings if rng.random() < 0.4 else keys.held, np.zeros(count), keys.pedal[:0])
    return keys


def pop_player(music: Written, rng: np.random.Generator) -> Keys:
    """Broken chords that overlap or ring on, as they are played or drawn into a sequencer."""
    notes, values, count = music.notes, music.values, len(music.notes)
    style = rng.choice(["played", "overlap", "ring"], p=[0.6, 0.2, 0.2])
    pedal = _pedal(music, rng.random() < {"played": 0.67, "overlap": 0.7, "ring": 1}[style], rng)
    spread = rng.uniform(0.1, 0.35) if style == "played" else rng.choice([0, 0, 0.03, 0.1])
    noise = 0.75 * rng.normal(size=count)[_numbered(notes["onset"])] + 0.6 * rng.normal(size=count)
    held = values * rng.uniform(0.6 if style == "played" else 0.9, 1) * np.exp(spread * noise)
    hands = rng.random(2) < [0.5, 0.95]
    broken = hands[notes["hand"]] & (values < 0.8) & (_leap_at_end(notes) > 2)
    if style == "overlap":
        whole_hand = hands[notes["hand"]] & (values < 0.8)
        held = np.where(whole_hand, held * rng.uniform(1.15, 2.3), held)
    elif style == "ring":
        held = np.where(broken, np.maximum(held, _ringing(music, rng)), held)
    else:
        reach = _ringing(music, rng) * rng.uniform(0.3, 1, count)
        lingers = broken & (rng.random(count) < rng.uniform(0.1, 0.7))
        held = np.where(lingers, np.maximum(held, reach), held)
        held = _lifted_in_time(music, held, noise, rng)
    return pedal.with_keys(music, np.maximum(np.minimum(held, _until_struck_again(music)), 0.03))


def _numbered(labels: np.ndarray) -> np.ndarray:
    return np.unique(labels, return_inverse=True)[1]


def _phrases(music: Written, rng: np.random.Generator) -> np.ndarray:
    return ((music.onsets - music.onsets[0]) / rng.uniform(1.5, 8)).astype(int)


def _pedal(music: Written, share: float, rng: np.random.Generator) -> Pedal:
    """Used in that share of the phrases, changed with the harmony, and lifted for most rests."""
    notes, phrase = music.notes, _phrases(music, rng)
    first = np.unique(notes["onset"], return_index=True)[1]
    gaps = np.diff(music.onsets[first], prepend=0)
    probability = np.where(
        np.diff(music.harmony_end[first], prepend=0), 0.85, gaps * rng.uniform(0, 1)
    )
    first = first[np.append(True, (rng.random(len(first)) < probability)[1:])]
    starts, ends = music.onsets[first], music.onsets + music.values
    ups = np.append(starts[1:], ends.max()) + rng.normal(rng.normal(0.03, 0.03), 0.05, len(first))
    downs = starts + np.minimum(rng.uniform(0.05, 0.22, len(first)), (ups - starts) / 2)

    press = first.searchsorted(np.arange(len(notes)), "right") - 1
    heeded = np.where(before_rest(notes, notes["hand"]), HEEDED_IN_ONE_HAND, 0)
    heeded = np.where(notes["signs"] & Sign.STACCATO, HEEDED_STACCATO, heeded)
    heeded = np.where(before_rest(notes, 0 * notes["hand"]), 1, heeded) * rng.beta(2, 1.2)
    lifts = rng.random(len(notes))[press] < heeded
    lifted = music.onsets + music.values * np.exp(rng.normal(0.1, 0.35, len(notes)))
    lifted = np.where(notes["signs"] & Sign.STACCATO, music.onsets, lifted)
    np.minimum.at(ups, press[lifts], lifted[lifts])
    used = (rng.random(phrase[-1] + 1) < share)[phrase[first]] & (ups > downs)
    return Pedal(downs[used], ups[used])


def before_rest(notes: np.ndarray, hand: np.ndarray) -> np.ndarray:
    """Whether the hand has nothing to hold or to strike as each note ends."""
    onsets = notes["onset"] + (hand << 44)
    ends = onsets + notes["value"]
    return np.sort(onsets).searchsorted(ends, "right") == np.sort(ends).searchsorted(ends, "right")


def _bass_of_harmony(music: Written) -> np.ndarray:
    """Whether each note is the left hand's first in its harmony, and none there is lower."""
    harmony, pitch = _numbered(music.harmony_end * 2 + music.notes["hand"]), music.notes["pitch"]
    lowest = np.full(harmony.max() + 1, 128)
    np.minimum.at(lowest, harmony, pitch)
    first = np.unique(harmony, return_index=True)[1][harmony] == np.arange(len(pitch))
    return first & (pitch == lowest[harmony]) & (music.notes["hand"] == 1)


def _ringing(music: Written, rng: np.random.Generator) -> np.ndarray:
    """How long each note sounds if only the pedal ends it."""
    late = rng.normal(0, rng.uniform(0, 0.06), len(music.notes))[_numbered(music.harmony_end)]
    ringing = (music.harmony_end - music.notes["onset"]) * music.pace + late
    return np.minimum(ringing, _until_struck_again(music))


def _lifted_in_time(
    music: Written, held: np.ndarray, noise: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """A key that is struck again comes up well before."""
    wait = np.minimum(_until_struck_again(music), 100)
    lift = np.minimum(0.67 * wait, 0.15 + 0.15 * wait) * np.exp(rng.normal(0, 0.08) - 0.2 * noise)
    return np.minimum(held, wait - np.minimum(lift, 0.8 * wait))


def _leap_at_end(notes: np.ndarray) -> np.ndarray:
    """Semitones to the nearest note that the hand strikes as each ends; over 127 for none."""
    keys = np.sort((notes["onset"] * 2 + notes["hand"]) * 256 + notes["pitch"])
    wanted = ((notes["onset"] + notes["value"]) * 2 + notes["hand"]) * 256 + notes["pitch"]
    above = np.searchsorted(keys, wanted).clip(0, len(keys) - 1)
    return np.minimum(np.abs(keys[above] - wanted), np.abs(keys[above - 1] - wanted))


def _until_struck_again(music: Written) -> np.ndarray:
    pitch, onsets = music.notes["pitch"], music.onsets
    order = np.lexsort((onsets, pitch))
    gaps = np.diff(onsets[order])
    wait = np.full(len(pitch), np.inf)
    wait[order[:-1]] = np.where((np.diff(pitch[order]) == 0) & (gaps > 0), gaps, np.inf)
    return wait
