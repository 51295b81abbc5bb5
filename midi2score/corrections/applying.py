"""What is done for corrections around the stages that guess."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from midi2score.model.parts import PlayedPart
from midi2score.model.performance import Performance
from midi2score.model.rhythm import Rhythm
from midi2score.model.signatures import bar_numbers
from midi2score.model.summary import counted
from midi2score.options import Options

Parts = tuple[PlayedPart, ...]
FindParts = Callable[[Performance, Options], tuple[Parts, tuple[str, ...]]]

NEAR = 1 / 4  # beats from the place that `bar_at` names, within which its note must begin


def without_removed(
    find: FindParts, performance: Performance, options: Options
) -> tuple[Parts, tuple[str, ...]]:
    """The parts and warnings that `find` gives, had the removed notes never been played.

    So a stray low note no longer gives a tune a second staff.
    """
    removed, notes = list(options.corrections.removed), performance.notes
    parts, warnings = find(performance, options)
    held = np.concatenate([notes.id[:0], *(part.notes.id for part in parts)])
    if not (count := int(np.isin(held, removed).sum())):
        return parts, warnings
    shown = np.isin(notes.id, held)
    # A bent note is only taken out of its part, so that the notes which its bend makes stay.
    gone = shown & np.isin(notes.id, removed) & ~np.isin(notes.id, list(performance.bends))
    # A copy that is not written must not take the place of the note that it copies.
    sound = 128 * np.unique(notes.onset_quarters, return_inverse=True)[1] + notes.pitch
    gone |= ~shown & np.isin(sound, sound[gone])
    if (shown & ~gone).any():
        parts, warnings = find(replace(performance, notes=notes.take(~gone)), options)
    left = []
    for part in parts:
        if (kept := ~np.isin(part.notes.id, removed)).any():
            staff = None if part.staff is None else part.staff[kept]
            left.append(replace(part, notes=part.notes.take(kept), staff=staff))
    return tuple(left), (
        *warnings,
        f"left out {counted(count, 'note')} that the corrections remove",
    )


def with_bars_at(
    place: Callable[[Options], tuple[Parts, Rhythm]], options: Options
) -> tuple[Parts, Rhythm]:
    """Make a correction of each place of `bar_at`, in the bars that the earlier ones gave."""
    parts, rhythm = place(options)
    notes: dict[str, int | None] = {}
    for number, beat in options.bar_at:
        note = notes[f"{number}:{beat:g}"] = _note_on_beat(parts, rhythm, number, beat)
        if note is not None:
            barlines = {**options.corrections.barlines, note: True}
            options = replace(options, corrections=replace(options.corrections, barlines=barlines))
            parts, rhythm = place(options)
    downbeats = [bar.start for bar in rhythm.bars if not bar.pickup]
    starting = {
        note
        for part, timed in zip(parts, rhythm.parts, strict=True)
        for note in part.notes.id[timed.source[np.isin(timed.onset, downbeats)]].tolist()
    }
    warnings = [
        f"--bar-at {typed} is not met: "
        + ("no note begins there" if note is None else "no reading has a barline there")
        for typed, note in notes.items()
        if note not in starting
    ]
    return parts, replace(rhythm, warnings=(*rhythm.warnings, *warnings))


def _note_on_beat(parts: Parts, rhythm: Rhythm, number: int, beat: float) -> int | None:
    """The id of the full note that begins nearest to that beat of the bar with that number."""
    near = []
    for bar, own in zip(rhythm.bars, bar_numbers(rhythm.bars), strict=True):
        tick = bar.downbeat + round((beat - 1) * bar.metre.beat)
        if own == number and bar.start <= tick < bar.end:
            for part, timed in zip(parts, rhythm.parts, strict=True):
                distance = np.where(timed.grace > 0, np.inf, abs(timed.onset - tick))
                if distance.min() < NEAR * bar.metre.beat:
                    near.append((distance.min(), part.notes.id[timed.source[distance.argmin()]]))
    return int(min(near)[1]) if near else None
