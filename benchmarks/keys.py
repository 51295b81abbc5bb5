"""Signatures, default names, their doubts, and what a correction mends, on validation works.

    python -m benchmarks.keys DATA

DATA holds `train`, `train-piano`, `train-keyboard` and `train-pop`. See docs/keys.md.
"""

import argparse
from collections import defaultdict
from pathlib import Path

import numpy as np

from benchmarks.learned import print_calibration
from midi2score.keys import Pitched, signatures
from midi2score.keys.doubts import signature_probabilities
from midi2score.model.signatures import Key
from midi2score.model.transcription import KeyChange
from midi2score.spelling.comparison.report import align
from midi2score.spelling.correcting import correct_names
from midi2score.spelling.fitting import fit_to_local_keys
from training.tonal import checks, music

FOLDERS = ("train", "train-piano", "train-keyboard", "train-pop")
SAMPLED_NAMES = 3  # wrong ones of each movement, corrected one at a time
PASSAGE_SHARE = 0.6  # of a span's names: with more wrong, its passage is on the other side


def guess(notes: Pitched, corrected: list[KeyChange]) -> tuple[np.ndarray, np.ndarray]:
    """Each span's signature and the probability of it, where the file states none."""
    bar, unknown = notes.bar[notes.spans.firsts], [signatures.Passage(0, None)]
    changes, search = signatures.settle_keys(unknown, corrected, notes.evidence, notes.spans, bar)
    changes = signatures.without_early(changes, corrected)
    in_force = np.searchsorted([start for start, _ in changes], bar, "right") - 1
    fifths = np.array([key.fifths for _, key in changes])[in_force]
    return fifths, signature_probabilities(search)[np.arange(len(bar)), fifths + 7]


def judge_signatures(notes: Pitched, found: dict[str, list]) -> float:
    """The share of spans with the published signature, on either side."""
    published, (fifths, probabilities) = notes.signature[notes.spans.firsts], guess(notes, [])
    found["signature probabilities"].append([fifths == published, probabilities])
    if (wrong := (fifths != published) & notes.spans.downbeat).any():
        first = notes.spans.firsts[wrong.argmax()]
        change = KeyChange(int(notes.bar[first]), Key(int(notes.signature[first])))
        found["key"].append([np.mean(f == published) for f in (fifths, guess(notes, [change])[0])])
    return np.mean((fifths - published) % 12 == 0)


def judge_names(
    notes: Pitched, written: np.ndarray, found: dict[str, list], random: np.random.Generator
) -> list[float]:
    """The shares of right names and of bars with no wrong one, under the published signatures."""
    fifths, probabilities = fit_to_local_keys(checks.default_names(written), notes, in_context=True)
    wrong, span = fifths != written["fifths"], notes.spans.span
    found["name probabilities"].append([~wrong, probabilities])
    for row in random.permutation(np.flatnonzero(wrong))[:SAMPLED_NAMES].tolist():
        mended = correct_names(fifths, probabilities, notes, {row: written["fifths"][row]})
        left = mended != written["fifths"]
        kind = "passage" if wrong[span == span[row]].mean() > PASSAGE_SHARE else "single"
        found[kind].append([np.sum(wrong & ~left) - 1, np.sum(left & ~wrong)])
    return [1 - wrong.mean(), 1 - len(set(notes.bar[wrong])) / len(set(notes.bar))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    data, random = parser.parse_args().data, np.random.default_rng(0)
    shares, found = defaultdict(list), defaultdict(list)
    for movement in (m for folder in FOLDERS for m in music.load(data / folder) if m.held_out):
        notes = checks.in_keys(movement.notes, guess=False)
        if movement.kind == "pop":  # its labels have neither names nor sides
            shares["pop"].append([judge_signatures(notes, defaultdict(list)), np.nan, np.nan])
        else:
            names = judge_names(notes, movement.notes, found, random)
            shares[movement.kind].append([judge_signatures(notes, found), *names])
    rows = [[kind, *(100 * np.mean(shares[kind], 0)).tolist()] for kind in sorted(shares)]
    print(align([["%", "signature", "names", "bars with every name right"], *rows]))
    print_calibration(*np.hstack(found["signature probabilities"]), "spans")
    print_calibration(*np.hstack(found["name probabilities"]))
    before, after = 100 * np.mean(found["key"], 0)
    print(f"\n{len(found['key'])} keys corrected: from {before:.1f}% of spans to {after:.1f}%")
    for kind in ("single", "passage"):
        mended, broken = np.mean(found[kind], 0)
        print(f"{len(found[kind])} {kind} names: each mends {mended:.1f} and breaks {broken:.1f}")


if __name__ == "__main__":
    main()
