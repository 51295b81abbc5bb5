"""Run a speller: check and sort the notes going in, and check the names coming out."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from midi2score.errors import InputError, Midi2ScoreError
from midi2score.model.columns import Bools, Floats, Ints
from midi2score.model.signatures import Key
from midi2score.options.parsing import make_options
from midi2score.spelling.names import Name
from midi2score.spelling.protocol import Notes, Speller, SpellerError, Spelling
from midi2score.spelling.registry import DEFAULT, get_speller, in_one_line, label_of
from midi2score.system.resources import one_thread

LONGEST_TIME = 1e9  # seconds: microseconds up to here are exact in a float
LAST_DURATION = 0.5  # seconds, for the last chord when no durations are given
FARTHEST_PLACE = 700  # a hundred sharps or flats: anything beyond is not a name

_shared_name = lru_cache(maxsize=4096)(Name)


def spell(
    pitches: ArrayLike,
    onsets: ArrayLike,
    durations: ArrayLike | None = None,
    voices: ArrayLike | None = None,
    speller: str | Speller = DEFAULT,
    *,
    speller_options: Mapping[str, Any] | None = None,
    key: str | Key | None = None,
) -> list[Name]:
    """Name MIDI numbers. The notes may come in any order, and the names come back in that order.

    Times are in seconds. Without `durations`, a note lasts until the next onset. `voices` are
    numbers or strings. `key`, such as "Bb" or "F# minor", is a hint that only some spellers take.

    >>> [str(name) for name in spell([64, 68, 71], [0, 0, 0], speller="ps13")]
    ['E4', 'G#4', 'B4']
    """
    pitch = checked_pitches(pitches)
    signature = minor = None
    if hint := make_options(key=key).key:
        signature = np.full(len(pitch), hint.fifths)
        minor = np.full(len(pitch), hint.mode == "minor")
    fifths, confidence = spell_arrays(
        pitch, onsets, durations, voices, speller, speller_options, signature=signature, minor=minor
    )
    if confidence is None:
        return list(map(_shared_name, pitch.tolist(), fifths.tolist()))
    return list(map(Name, pitch.tolist(), fifths.tolist(), confidence.tolist()))


def spell_arrays(
    pitches: ArrayLike,
    onsets: ArrayLike,
    durations: ArrayLike | None = None,
    voices: ArrayLike | None = None,
    speller: str | Speller = DEFAULT,
    speller_options: Mapping[str, Any] | None = None,
    *,
    signature: Ints | None = None,
    minor: Bools | None = None,
) -> Spelling:
    """`spell` with arrays for an answer, and with a key hint for each note."""
    chosen = get_speller(speller, speller_options)
    pitch = checked_pitches(pitches)
    onset = _times("onsets", onsets, len(pitch))
    duration = _legato(onset) if durations is None else _times("durations", durations, len(pitch))
    if (duration < 0).any():
        raise InputError("durations cannot be negative")
    voice = np.zeros_like(pitch) if voices is None else _voices(voices, len(pitch))
    if not len(pitch):
        return Spelling(pitch)

    order = np.lexsort((voice, duration, pitch, onset))
    columns: list[Any] = [pitch, onset - min(onset.min(), 0), duration, voice]
    if signature is not None:
        columns += [signature, np.zeros(len(pitch), bool) if minor is None else minor]
    columns = [column[order] for column in columns]
    for column in columns:
        column.flags.writeable = False
    fifths, confidence = _ask(chosen, label_of(speller), Notes(*columns))
    back = np.empty_like(order)
    back[order] = np.arange(len(order))
    return Spelling(fifths[back], None if confidence is None else confidence[back])


def checked_pitches(pitches: ArrayLike) -> Ints:
    pitch = _numbers(pitches)
    if pitch is None or not ((pitch >= 0) & (pitch <= 127) & (pitch == np.rint(pitch))).all():
        raise InputError("pitches must be a sequence of MIDI numbers, whole and from 0 to 127")
    return pitch.astype(np.int64)


def _ask(speller: Speller, label: str, notes: Notes) -> Spelling:
    try:
        with one_thread():
            answer = speller.spell(notes)
    except Midi2ScoreError:
        raise
    except (Exception, SystemExit) as error:
        raise SpellerError(f"the speller {label} failed: {in_one_line(error)}") from error
    places, probabilities = answer if isinstance(answer, Spelling) else (answer, None)
    fifths = _checked_fifths(label, notes, places)
    if probabilities is None:
        return Spelling(fifths)
    confidence = _numbers(probabilities)
    if confidence is None or len(confidence) != len(notes) or not _within(confidence, 0, 1):
        raise SpellerError(f"the speller {label} must give each note a confidence from 0 to 1")
    return Spelling(fifths, confidence)


def _checked_fifths(label: str, notes: Notes, places: object) -> Ints:
    numbers = _numbers(places)
    if numbers is None or not _within(numbers, -FARTHEST_PLACE, FARTHEST_PLACE):
        raise SpellerError(f"the speller {label} must return places on the line of fifths")
    if len(numbers) != len(notes):
        raise SpellerError(f"the speller {label} gave {len(numbers)} names for {len(notes)} notes")
    misfits = np.flatnonzero((numbers - 7 * notes.pitch) % 12)
    if len(misfits):
        first = misfits[0]
        raise SpellerError(
            f"the speller {label} put MIDI number {notes.pitch[first]}, at "
            f"{notes.onset[first]:.3f} s, at {numbers[first]:g} on the line of fifths, "
            "which is not a name of that pitch"
        )
    return numbers.astype(np.int64)


def _numbers(values: object) -> Floats | None:
    """A flat array of floats, or None if `values` is not a sequence of numbers."""
    try:
        array = np.asarray(values)
        return array.astype(float) if array.ndim == 1 and array.dtype.kind in "iufO" else None
    except (TypeError, ValueError, OverflowError):
        return None


def _within(numbers: Floats, low: float, high: float) -> bool:
    return bool(((numbers >= low) & (numbers <= high)).all())


def _times(what: str, values: ArrayLike, count: int) -> Floats:
    seconds = _numbers(values)
    if seconds is None or not _within(seconds, -LONGEST_TIME, LONGEST_TIME):
        raise InputError(f"{what} must be a sequence of seconds, finite and below {LONGEST_TIME:g}")
    _check_count(what, seconds, count)
    return seconds


def _voices(values: ArrayLike, count: int) -> Ints:
    try:
        labels = np.asarray(values)
        if labels.ndim != 1:
            raise ValueError(values)
        voice = labels if labels.dtype.kind == "i" else np.unique(labels, return_inverse=True)[1]
    except (TypeError, ValueError):
        raise InputError("voices must be a sequence of numbers or of strings") from None
    _check_count("voices", voice, count)
    return voice.astype(np.int64)


def _check_count(what: str, column: NDArray[Any], count: int) -> None:
    if len(column) != count:
        raise InputError(f"there are {count} pitches but {len(column)} {what}")


def _legato(onset: Floats) -> Floats:
    times, chord = np.unique(onset, return_inverse=True)
    return np.append(np.diff(times), LAST_DURATION)[chord]
