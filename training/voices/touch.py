"""Simulate how long keys are held: by a sequencer, a pianist or a pop player. Times are seconds.

The pianist's figures are set so that its keys are held as those of the real performances are, by
the time to the hand's next chord, the interval to it, and the pedal.
`training.voices.compare_touch` sets the two side by side.
"""

from typing import NamedTuple

import numpy as np

from midi2score.model.rhythm import Sign


class Keys(NamedTuple):
    held: np.ndarray
    pedalled: np.ndarray  # whether the pedal is down at each release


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
    pedalled = _pedal(music, rng.choice([0, 0, 0, 0.3, 0.9]), rng)
    return Keys(np.maximum(held, 0.01), pedalled)


def pianist(music: Written, rng: np.random.Generator) -> Keys:
    """Legato, detached and short touches that go with a figure, and early release under pedal."""
    notes, values, count = music.notes, music.values, len(music.notes)
    pedalled = _pedal(music, rng.choice([0, 0.3, 0.7, 0.9, 0.95, 1, 1]), rng)
    # Notes of one value in one hand share a touch: through the piece, or for a phrase.
    kind = _numbered(notes["value"] * 2 + notes["hand"])
    phrase = _numbered(_phrases(music, rng) * count + kind)
    chord = _numbered(notes["onset"] * count + kind)
    habit = rng.random(count)[np.where(rng.random(count)[phrase] < 0.45, kind, phrase)]
    luck = np.where(rng.random(count)[chord] < 0.87, habit, rng.random(count)[chord])
    luck = np.where(rng.random(count) < 0.06, rng.random(count), luck)
    noise = 0.55 * rng.normal(size=count)[chord] + 0.6 * rng.normal(size=count)
    noise += 0.58 * rng.normal(size=count)[phrase]

    leap = _leap_at_end(notes)
    brisk = np.interp(values, [0.1, 0.17, 0.26, 0.42, 0.8, 1.5], [0.05, 0.17, 0.5, 0.85, 0.3, 0.05])
    brisk *= 2 * rng.beta(1.6, 1.8) * np.where(leap > 7, 1.15, 0.8) * np.where(pedalled, 0.8, 1)
    brisk = np.where(notes["slurred"], brisk / 3, brisk)
    brisk = np.where(notes["signs"] & Sign.STACCATO, 0.88, brisk)
    loose = np.where(pedalled, rng.uniform(0.3, 0.9), rng.uniform(0.1, 0.5))
    loose *= np.interp(values, [0.1, 0.3, 0.8], [0.3, 0.65, 1.2])
    loose = np.where(leap > 7, loose + (1 - loose) * np.minimum(values, 0.55), loose)

    short = rng.uniform(0.055, 0.09) * np.exp(0.3 * noise) * (1 + values * (0.6 + pedalled))
    share = np.where(pedalled, 0.52, 0.66) * np.interp(values, [0.1, 0.8], [1.25, 0.9])
    share *= np.exp(0.17 * rng.normal() + 0.32 * noise)
    overlap = rng.normal(0.017, 0.011) - 0.02 * (leap > 7)
    legato = values * np.exp(0.07 * noise) + overlap + 0.015 * noise
    held = np.where(luck < brisk + (1 - brisk) * loose, np.minimum(values * share, legato), legato)
    held = np.where(luck < brisk, short, held)
    # A note before a rest is not counted out: it is as likely to run over as any is to fall short.
    runs_over = (leap > 127) & (rng.random(count)[phrase] < 0.18)
    held = np.where(runs_over, values * np.exp(0.2 + 0.3 * noise), held)
    # Fingers linger on the notes of a broken chord.
    lingers = (rng.random(count)[phrase] < rng.uniform(0, 0.3)) & (rng.random(count) < 0.55)
    lingers &= (values < 0.6) & (leap > 2) & (pedalled | (rng.random() < 0.5))
    held = np.where(lingers, values * (1 + rng.exponential(0.8, count)), held)
    # Some players hold the bass of a broken chord for as long as its harmony lasts.
    holds = _bass_of_harmony(music) & (rng.random(count)[phrase] < rng.choice([0, 0, 0.2, 0.8]))
    holds &= (values < 0.45) & (leap > 2) & (leap < 10)
    held = np.where(holds, _ringing(music, rng) * rng.uniform(0.65, 1, count), held)
    held = _lifted_in_time(music, held, noise, rng)
    if rng.random() < 0.12:  # a recording without pedal events, whose notes may ring on instead
        if rng.random() < 0.4:
            held = np.where(pedalled, np.maximum(held, _ringing(music, rng)), held)
        pedalled = np.zeros(count, bool)
    return Keys(np.maximum(held, rng.uniform(0.025, 0.05, count)), pedalled)


def pop_player(music: Written, rng: np.random.Generator) -> Keys:
    """Broken chords that overlap or ring on, as they are played or drawn into a sequencer."""
    notes, values, count = music.notes, music.values, len(music.notes)
    style = rng.choice(["played", "overlap", "ring"], p=[0.6, 0.2, 0.2])
    pedalled = _pedal(music, rng.choice([0, 0.97, 0.97] if style == "played" else [0.97]), rng)
    spread = rng.uniform(0.1, 0.35) if style == "played" else rng.choice([0, 0, 0.03, 0.1])
    noise = 0.75 * rng.normal(size=count)[_numbered(notes["onset"])] + 0.6 * rng.normal(size=count)
    held = values * rng.uniform(0.6 if style == "played" else 0.9, 1) * np.exp(spread * noise)
    hands = rng.random(2) < [0.5, 0.95]
    broken = hands[notes["hand"]] & (values < 0.8) & (_leap_at_end(notes) > 2)
    if style == "overlap":
        whole_hand = hands[notes["hand"]] & (values < 0.8)
        held = np.where(whole_hand, held * rng.uniform(1.15, 2.3), held)
        pedalled &= rng.random() < 0.7
    elif style == "ring":
        held = np.where(broken, np.maximum(held, _ringing(music, rng)), held)
    else:
        reach = _ringing(music, rng) * rng.uniform(0.3, 1, count)
        lingers = broken & (rng.random(count) < rng.uniform(0.1, 0.7))
        held = np.where(lingers, np.maximum(held, reach), held)
        held = _lifted_in_time(music, held, noise, rng)
    return Keys(np.maximum(np.minimum(held, _until_struck_again(music)), 0.03), pedalled)


def _numbered(labels: np.ndarray) -> np.ndarray:
    return np.unique(labels, return_inverse=True)[1]


def _phrases(music: Written, rng: np.random.Generator) -> np.ndarray:
    return ((music.onsets - music.onsets[0]) / rng.uniform(1.5, 8)).astype(int)


def _pedal(music: Written, share: float, rng: np.random.Generator) -> np.ndarray:
    """Down for that share of the phrases, less often at a change, a staccato or before a rest."""
    notes, phrase = music.notes, _phrases(music, rng)
    chance = np.where(notes["onset"] + notes["value"] == music.harmony_end, 0.7, 0.94)
    chance *= np.where(notes["signs"] & Sign.STACCATO, 0.4, 1)
    chord = _numbered(notes["onset"] + notes["value"])
    return (rng.random(phrase[-1] + 1) < share)[phrase] & (rng.random(len(notes))[chord] < chance)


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
