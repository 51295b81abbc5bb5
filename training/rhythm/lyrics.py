"""Read the words of the training songs, and count how each common syllable is stressed."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from midi2score import musicxml
from midi2score.model.performance import Syllable
from midi2score.network.lyrics import HASH_BUCKETS, LYRIC, lyric_features
from training import cache, folders
from training.corpus import Piece
from training.simulate.excerpts import Excerpt

VERSION = "lyrics1"  # of the tables in the cache
SYLLABLE = np.dtype([("bar", "i4"), ("ticks", "i8"), ("text", "U16"), ("ends_word", "?")])
FEWEST_SONGS = 6  # a rarer syllable would tell the network the label for its own song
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


def on_notes(piece: Piece, sung: np.ndarray) -> np.ndarray:
    """The network's features for each note. The first part that has a note there sings it."""
    notes, features = piece.notes, np.zeros((len(piece.notes), len(LYRIC)))
    if len(sung):
        syllables = [Syllable(0.0, *row, 0) for row in sung[["text", "ends_word"]].tolist()]
        order = np.lexsort((-notes["pitch"], notes["part"], notes["value"] == 0, notes["onset"]))
        onsets = piece.bars["start"][sung["bar"]] + sung["ticks"]
        rows = order[notes["onset"][order].searchsorted(onsets).clip(max=len(notes) - 1)]
        features[rows] = lyric_features(syllables)
    return features


def stress_table(songs: Iterable[Excerpt]) -> np.ndarray:
    """A figure from -1 to 1 for each hash of a syllable.

    A syllable gets a half for each neighbour on a weaker beat, and loses one for each on a
    stronger. Every song has one vote.
    """
    total, seen = np.zeros(HASH_BUCKETS), np.zeros(HASH_BUCKETS)
    for song in songs:
        sung, pulse = song.notes[song.notes["lyric"][:, 0] > 0], song.pulse
        if len(sung) < 2:
            continue
        levels = pulse.length, np.lcm(pulse.length // 2, pulse.beat), pulse.beat, pulse.beat // 2
        rises = np.sign(np.diff(sum(sung["onset"] % level == 0 for level in levels)))
        stress, hashes = (
            (np.append(0, rises) - np.append(rises, 0)) / 2,
            sung["lyric"][:, 0].astype(int),
        )
        uses = np.bincount(hashes, minlength=HASH_BUCKETS)
        total += np.bincount(hashes, stress, HASH_BUCKETS) / np.maximum(uses, 1)
        seen += uses > 0
    return np.where(seen >= FEWEST_SONGS, total / (seen + UNSEEN_WEIGHT), 0)
