"""Simulate how long keys are held, by a sequencer or by a pianist. Times are in seconds."""

from dataclasses import dataclass

import numpy as np

from midi2score.model.rhythm import Sign


@dataclass(frozen=True)
class Touch:
    held: np.ndarray
    pedalled: np.ndarray  # whether the pedal is down at each release


def sequencer(notes: np.ndarray, values: np.ndarray, rng: np.random.Generator) -> Touch:
    """One of the ways in which programs, and people with a mouse, shorten notes."""
    count = len(notes)
    style = rng.choice(["full", "share", "gap", "slurs", "loose"], p=[0.3, 0.3, 0.1, 0.12, 0.18])
    gate = rng.choice([0.95, 0.9, 0.8, 0.75, 0.5, rng.uniform(0.5, 1), rng.uniform(0.7, 1)])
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
    if style != "full" and rng.random() < 0.4:
        held = np.where(notes["signs"] & Sign.STACCATO, values * rng.uniform(0.45, 0.55), held)
    if rng.random() < 0.4:
        held = held + rng.uniform(-1, 1, count) * rng.uniform(0, 0.013)
    return Touch(np.maximum(held, 0.01), np.zeros(count, bool))


def pianist(
    notes: np.ndarray, onsets: np.ndarray, values: np.ndarray, rng: np.random.Generator
) -> Touch:
    """Legato, detached and short touches that last for a phrase, and early release under pedal."""
    count = len(notes)
    phrase = ((onsets - onsets[0]) / rng.uniform(1.5, 6)).astype(int)
    pedal_share = rng.choice([0, 0.2, 0.5, 0.9, 0.95])
    pedalled = (rng.random(phrase[-1] + 1) < pedal_share)[phrase] & (rng.random(count) < 0.92)

    # Notes of one value, in one hand and phrase, share a touch; a chord shares its chance.
    kinds = np.column_stack([phrase, notes["staff"], notes["value"]])
    kind = np.unique(kinds, axis=0, return_inverse=True)[1]
    chords = np.column_stack([notes["onset"], notes["staff"], notes["value"]])
    chord = np.unique(chords, axis=0, return_inverse=True)[1]
    luck = np.where(rng.random(count) < 0.8, rng.random(count)[kind], rng.random(count)[chord])
    noise = 0.8 * rng.normal(size=count)[chord] + 0.6 * rng.normal(size=count)

    brisk = rng.beta(1.2, 2) * np.interp(values, [0.1, 0.2, 0.5, 1.0], [0.6, 1.2, 0.7, 0.12])
    brisk = np.where(notes["slurred"], brisk / 3, brisk)
    brisk = np.where(notes["signs"] & Sign.STACCATO, 0.85, brisk)
    loose = np.where(pedalled, rng.uniform(0.4, 0.9), rng.uniform(0.1, 0.4))
    loose = np.where(_leaves(notes), 0.5 + loose / 2, loose)

    short = rng.uniform(0.045, 0.1) * np.exp(0.28 * noise) * (1 + values * (0.5 + pedalled))
    detached = values * np.where(pedalled, 0.5, 0.66) * np.exp(0.2 * rng.normal() + 0.3 * noise)
    legato = values * np.exp(0.07 * noise) + rng.normal(0.012, 0.018) + 0.022 * noise
    held = np.where(luck < brisk + (1 - brisk) * loose, np.minimum(detached, 1.1 * legato), legato)
    held = np.where(luck < brisk, short, held)
    # Fingers linger on the notes of a broken chord.
    lingers = (rng.random(count)[kind] < rng.uniform(0, 0.2)) & (rng.random(count) < 0.5)
    held = np.where(lingers & (values < 0.6), values * (1 + rng.exponential(0.7, count)), held)
    held = np.minimum(held, _until_struck_again(notes, onsets) - rng.uniform(0.04, 0.12, count))
    if rng.random() < 0.15:  # a recording without pedal events, whose notes ring on instead
        held = np.where(pedalled & (rng.random() < 0.4), held + rng.exponential(0.3, count), held)
        pedalled = np.zeros(count, bool)
    return Touch(np.maximum(held, rng.uniform(0.025, 0.05, count)), pedalled)


def _leaves(notes: np.ndarray) -> np.ndarray:
    """Whether the hand has no note within a fifth to go to when the note ends."""
    keys = np.sort((notes["onset"] * 2 + notes["staff"]) * 256 + notes["pitch"])
    wanted = ((notes["onset"] + notes["value"]) * 2 + notes["staff"]) * 256 + notes["pitch"]
    return np.searchsorted(keys, wanted - 7) == np.searchsorted(keys, wanted + 8)


def _until_struck_again(notes: np.ndarray, onsets: np.ndarray) -> np.ndarray:
    order = np.lexsort((onsets, notes["pitch"]))
    gaps = np.diff(onsets[order])
    wait = np.full(len(notes), np.inf)
    wait[order[:-1]] = np.where((np.diff(notes["pitch"][order]) == 0) & (gaps > 0), gaps, np.inf)
    return wait
