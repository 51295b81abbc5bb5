"""Read every training folder, find the files that hold the same music, and show the split.

    python -m training.copies DATA [--write]

`--write` replaces `copies.tsv`. That may move works to the other side, so refit after it.

A piece is known by its *phrases*: runs of intervals between the top notes of successive chords.
They survive transposition, another edition's barring and most of a live performance.
"""

import argparse
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from training import corpus, folders, performances, pop

# All by judgement.
PHRASE_INTERVALS = 10
FEWEST_DISTINCT_INTERVALS = 6  # scales, trills and broken chords belong to everyone
MOST_OWNERS = 6  # and so does a phrase that more pieces have
CHORD_SPREAD_SECONDS = 0.04
SHARED_PART, FEWEST_SHARED = 0.1, 8  # of the phrases of the piece that has fewer

LOADERS = {
    "train": corpus.load,
    "train-piano": corpus.load,
    "train-keyboard": corpus.load,
    "train-hands": performances.load_hands,
    "train-pop": pop.load,
    "train-drums": performances.load_drums,
}


def phrases(notes: np.ndarray) -> set[bytes]:
    """The phrases of a table of notes, written or played, in order of onset."""
    if "onset_seconds" in notes.dtype.names:
        starts = np.diff(notes["onset_seconds"], prepend=-np.inf) > CHORD_SPREAD_SECONDS
    else:
        starts = np.diff(notes["onset"], prepend=-1) > 0
    if starts.sum() <= PHRASE_INTERVALS:
        return set()
    tops = np.maximum.reduceat(notes["pitch"], np.flatnonzero(starts))
    runs = sliding_window_view(np.diff(tops).astype(np.int8), PHRASE_INTERVALS)
    distinct = 1 + np.count_nonzero(np.diff(np.sort(runs)), axis=1)
    return {run.tobytes() for run in runs[distinct >= FEWEST_DISTINCT_INTERVALS]}


def find_copies(pieces: dict[str, np.ndarray]) -> Iterator[tuple[str, str]]:
    """The pairs of names whose notes have much in common."""
    owners, sizes = defaultdict(list), {}
    for name, notes in sorted(pieces.items()):
        found = phrases(notes)
        sizes[name] = len(found)
        for phrase in found:
            owners[phrase].append(name)
    rare = (names for names in owners.values() if len(names) <= MOST_OWNERS)
    shared = Counter(pair for names in rare for pair in combinations(names, 2))
    for (a, b), count in sorted(shared.items()):
        if count >= max(FEWEST_SHARED, SHARED_PART * min(sizes[a], sizes[b])):
            yield a, b


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, help=f"the folder that holds {', '.join(LOADERS)}")
    parser.add_argument("--write", action="store_true", help="replace copies.tsv")
    args = parser.parse_args()
    pitched = {}
    print("| folder | files | works | notes | files held out | notes held out |")
    print("|---" * 6 + "|")
    for name, load in LOADERS.items():
        pieces = load(args.data / name)
        held = [piece for piece in pieces if piece.held_out]
        notes, held_notes = (sum(len(piece.notes) for piece in some) for some in (pieces, held))
        works = len({piece.work for piece in pieces})
        print(f"| {name} | {len(pieces)} | {works} | {notes} | {len(held)} | {held_notes} |")
        if load is not performances.load_drums:
            pitched |= {f"{name}/{piece.name}": piece.notes for piece in pieces}
    listing = "".join(f"{a}\t{b}\n" for a, b in find_copies(pitched))
    if args.write:
        folders.COPIES.write_text(listing, "utf-8")
    elif listing != folders.COPIES.read_text("utf-8"):
        raise SystemExit(f"{folders.COPIES} does not list the copies in this data: see --write")


if __name__ == "__main__":
    main()
