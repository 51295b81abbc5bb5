"""Real playing with labels: pianists aligned to their scores, and jazz solos with tapped beats."""

import csv
from fractions import Fraction
from pathlib import Path

import numpy as np

from midi2score import midi
from midi2score.model.rhythm import Clock
from midi2score.model.signatures import QUARTER, Metre
from midi2score.network.labels import FILLING, GRACE, PULSES, WRITTEN, Pulse
from training.performances import pedal_table
from training.simulate.player import PRESS, Take
from training.simulate.quantize import quantized

# Judgements.
SOLO_DIVISIONS = {2: 0.0, 4: 2.0, 3: 1.5, 6: 5.0, 8: 9.0}
TRIPLET_FEEL = 0.585  # a soloist whose off-beats lie later in the beat is labelled at two thirds
SWUNG_STYLES, STRAIGHT_STYLES = ("swing", "twobeat"), ("latin", "funk")
FEWEST_NOTES = 40


def _played(path: Path) -> tuple[np.ndarray, np.ndarray]:
    performance = midi.read(path)
    notes, pedal = performance.notes, pedal_table(performance)
    presses = np.zeros(len(notes), PRESS)
    presses["pitch"], presses["velocity"] = notes.pitch, notes.velocity
    presses["seconds"] = notes.onset_seconds
    presses["held"] = notes.release_seconds - notes.onset_seconds
    return presses, np.column_stack([pedal["down_seconds"], pedal["up_seconds"]])


def _rows(path: Path) -> list[dict[str, str]]:
    lines = (line for line in path.read_text("utf-8").splitlines() if not line.startswith("#"))
    return list(csv.DictReader(lines, delimiter="\t"))


def _ticks(quarters: str) -> int:
    return round(Fraction(quarters) * QUARTER)


def aligned_takes(path: Path) -> list[Take]:
    """The runs of even bars in a take, whose labels are in the `.tsv` file beside it."""
    presses, pedal = _played(path)
    presses["role"], upper, downbeat = FILLING, np.zeros(len(presses), int), []
    for row in (row for row in _rows(path.with_suffix(".tsv")) if row["onset"]):
        distance = np.abs(presses["seconds"] - float(row["seconds"]))
        at = np.argmin(distance + (presses["pitch"] != int(row["pitch"])))
        value, upper[at] = _ticks(row["value"] or "0"), int(row["beats"])
        labels = WRITTEN if value else GRACE, _ticks(row["onset"]), value, int(row["staff"])
        presses[["role", "onset", "value", "hand"]][at] = labels
        downbeat += [labels[1]] * (row["downbeat"] == "1")
    starts = np.unique(downbeat)
    length, beats = int(np.median(np.diff(starts))), int(np.median(upper[upper > 0]))
    metre = Metre(beats, 4 * QUARTER * beats // length)
    known = np.maximum.accumulate(np.arange(len(presses)) * (presses["role"] != FILLING))
    shift = starts[(starts.searchsorted(presses["onset"][known], "right") - 1).clip(0)] % length
    pulse, takes = Pulse.of(metre), []
    presses["onset"] += length - shift
    for field in ("onset", "value"):
        presses[field] = presses[field] * pulse.length // length
    for run in np.split(presses, np.flatnonzero(np.diff(shift)) + 1):
        written = run[run["role"] == WRITTEN]
        if len(written) >= FEWEST_NOTES:
            ticks, row = np.unique(written["onset"], return_inverse=True)
            times = np.maximum.accumulate(np.bincount(row, written["seconds"]) / np.bincount(row))
            takes.append(
                Take(run, pedal, Clock(times + 1e-5 * np.arange(len(ticks)), ticks * 1.0), metre)
            )
    return takes


def jazz_takes(path: Path) -> list[Take]:
    """A solo in even bars, if its style says whether it swings. Only its beats are labelled."""
    presses, pedal = _played(path)
    beats = _rows(path.with_suffix(".beats"))
    times, number, upper = (
        np.array([float(b[k]) for b in beats]) for k in ("seconds", "beat", "beats")
    )
    metre, style = Metre(int(upper[0]), 4), path.stem.rpartition("-")[2]
    count = number[0] - 1 + metre.upper + np.arange(len(times))
    even = np.all(count % metre.upper == number - 1) and Pulse.of(metre) in PULSES[:4]
    if not even or style not in SWUNG_STYLES + STRAIGHT_STYLES:
        return []
    clock, period = Clock(times, count * QUARTER), np.median(np.diff(times))
    played = clock.to_ticks(presses["seconds"]) / QUARTER
    off = played - np.rint(played)
    played -= np.median(off[np.abs(off - 0.05) < 0.2])  # soloists lie behind the beat
    beat, phase = np.divmod(played, 1)
    in_beat = np.bincount((played + 0.12).astype(int))[(played + 0.12).astype(int)]
    pair = (in_beat <= 2) & (phase > 0.4) & (phase < 0.82)
    late = style in SWUNG_STYLES and pair.any() and np.median(phase[pair]) > TRIPLET_FEEL
    if style in SWUNG_STYLES:
        played = np.where(pair, beat + 0.5 + 0.1 * (phase - 0.6), played)
    written = np.maximum.accumulate(quantized(played, period, SOLO_DIVISIONS, one_line=True))
    presses["onset"] = np.rint(written * QUARTER)
    presses["onset"] += (
        late * (pair & (presses["onset"] % QUARTER == QUARTER // 2)) * (QUARTER // 6)
    )
    presses["role"] = np.where(np.diff(presses["onset"], append=-1) == 0, GRACE, WRITTEN)
    return [Take(presses, pedal, clock, metre, clock, swung=style in SWUNG_STYLES)]
