"""Read the words of the training songs, and count how each common syllable is stressed."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from midi2score import musicxml
from midi2score.model.performance import Syllable
from midi2score.rhythm.metre.lyrics import SLOTS
from training import cache, folders

VERSION = "lyrics1"  # of the tables in the cache
TEXT = [("text", "U16"), ("ends_word", "?")]
SYLLABLE = np.dtype([("bar", "i4"), ("ticks", "i8"), *TEXT])
FEWEST_SONGS = 6  # a rarer syllable would tell the network the answer for its own song
UNSEEN_WEIGHT = 4  # songs in which a syllable is taken to be as strong as its neighbours


def load(folder: Path) -> list[np.ndarray]:
    """For each score, in the order of `corpus.load`: the first verse of its busiest singer."""
    paths = folders.files(folder, *(f"*{suffix}" for suffix in musicxml.SUFFIXES))
    return [tables["syllables"] for tables in cache.read_all(paths, _read, VERSION)]


def _read(path: Path) -> cache.Tables:
    root = musicxml.parse(path)
    parts = root.findall("part")
    singer = max(parts, key=lambda part: sum(1 for _ in part.iter("lyric")))
    verse = {}
    for index, lyric in enumerate(singer.iter("lyric")):
        if lyric.get("number", "1") == "1" and (text := lyric.findtext("text")):
            lyric.getparent().set("id", f"sung{index}")
            verse[f"sung{index}"] = text, lyric.findtext("syllabic") not in ("begin", "middle")
    for part in parts:
        if part is not singer or not verse:
            root.remove(part)
    score = musicxml.read(root)
    sung = {
        (note.bar, round(note.onset - score.measures[note.bar].start)): verse[note.id]
        for note in score.notes
        if note.id in verse
    }
    return {"syllables": np.array([(*at, *sung[at]) for at in sorted(sung)], SYLLABLE)}


def as_syllables(table: np.ndarray) -> list[Syllable]:
    """The rows of a table that has the fields of `TEXT`, without their times."""
    return [Syllable(0.0, text, ends, 0) for text, ends in table[["text", "ends_word"]].tolist()]


def stress_table(songs: Iterable[tuple[np.ndarray, Sequence[float]]]) -> np.ndarray:
    """From each song's slots and the strengths of their beats, a figure from -1 to 1 for each slot.

    A syllable gets a half for each neighbour that it outweighs, and loses one for each that
    outweighs it. Every song has one vote.
    """
    total, seen = np.zeros(SLOTS), np.zeros(SLOTS)
    for slots, strengths in songs:
        rises = np.sign(np.diff(strengths))
        stress = (np.append(0, rises) - np.append(rises, 0)) / 2
        uses = np.bincount(slots, minlength=SLOTS)
        total += np.bincount(slots, stress, SLOTS) / np.maximum(uses, 1)
        seen += uses > 0
    return np.where(seen >= FEWEST_SONGS, total / (seen + UNSEEN_WEIGHT), 0).astype(np.float16)
