"""Figures on validation movements, by kind of music, from the weights that midi2score is using."""

from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from midi2score.keys import Pitched, line
from midi2score.keys.chords import group_chords
from midi2score.keys.guessing import free_search
from midi2score.keys.network import weigh_evidence
from midi2score.keys.spans import cut_spans
from midi2score.spelling.fitting import fit_to_local_keys
from midi2score.spelling.learned.network import name_probabilities, run_network
from midi2score.spelling.running import spell_arrays
from training.tonal.music import Movement

SAMPLE_NOTES = 500  # from the middle of each movement, for a check that must be quick


def in_keys(notes: np.ndarray, *, guess: bool) -> Pitched:
    """What the key stage would make of a movement, with guessed or published signatures."""
    columns = notes["pitch"], notes["onset"], notes["duration"]
    rows, bar = np.arange(len(notes)), np.maximum.accumulate(notes["bar"])
    spans = cut_spans(notes["onset"], bar)
    evidence = weigh_evidence(*columns, spans)
    signature = (
        free_search(evidence, spans).signatures()[spans.span] if guess else notes["signature"]
    )
    minor = line.KEY_MINOR[notes["key"]] == 1
    return Pitched(rows, rows, *columns, bar, signature, minor, spans, evidence)


def default_names(notes: np.ndarray) -> np.ndarray:
    return spell_arrays(notes["pitch"], notes["onset"], notes["duration"]).fifths


def mean_by_kind(
    movements: Sequence[Movement], right: Callable[[np.ndarray], np.ndarray]
) -> dict[str, float]:
    """Per cent of the notes that are right, each movement counting once."""
    shares = defaultdict(list)
    for movement in movements:
        shares[movement.kind].append(right(movement.notes).mean())
    return {kind: 100 * np.mean(shares[kind]) for kind in sorted(shares)}


def signatures(movements: Sequence[Movement]) -> dict[str, float]:
    """Guessed signatures, on either enharmonic side."""

    def right(notes: np.ndarray) -> np.ndarray:
        return (in_keys(notes, guess=True).signature - notes["signature"]) % 12 == 0

    return mean_by_kind(movements, right)


def names_given_sides(movements: Sequence[Movement]) -> dict[str, float]:
    """The spelling network alone, told each passage's side."""

    def right(notes: np.ndarray) -> np.ndarray:
        notes = notes[max(0, len(notes) - SAMPLE_NOTES) // 2 :][:SAMPLE_NOTES]
        pitch, chord = notes["pitch"], group_chords(notes["onset"])
        outputs = run_network(pitch, notes["onset"], notes["duration"], chord)
        chosen = name_probabilities(outputs, pitch, chord, notes["key"]).argmax(1)
        return line.candidates(pitch)[np.arange(len(notes)), chosen] == notes["fifths"]

    return mean_by_kind([movement for movement in movements if movement.kind != "pop"], right)


def learned_names(movements: Sequence[Movement]) -> dict[str, float]:
    """The whole learned speller, with no signatures."""

    def right(notes: np.ndarray) -> np.ndarray:
        columns = notes["pitch"], notes["onset"], notes["duration"]
        return spell_arrays(*columns, speller="learned").fifths == notes["fifths"]

    return mean_by_kind([movement for movement in movements if movement.kind != "pop"], right)


def converted_names(movements: Sequence[Movement], *, in_context: bool) -> dict[str, float]:
    """The default speller's names, trained on the published signatures."""

    def right(notes: np.ndarray) -> np.ndarray:
        pitched = in_keys(notes, guess=False)
        fifths, _ = fit_to_local_keys(default_names(notes), pitched, in_context=in_context)
        return fifths == notes["fifths"]

    return mean_by_kind([movement for movement in movements if movement.kind != "pop"], right)
