"""The training music as movements in seconds, labelled with local keys, and varied copies."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from midi2score.fitted.paths import best_path
from midi2score.keys import line
from midi2score.model.signatures import QUARTER
from training import cache, corpus, folders, pop

NOTE = np.dtype(
    [
        ("pitch", "i8"),
        ("onset", "f8"),
        ("duration", "f8"),
        ("fifths", "i8"),  # in pop arrangements, which have no names, only a guess from the key
        ("signature", "i8"),
        ("key", "i8"),  # the local key, as a row of line.KEY_FIFTHS
        ("bar", "i8"),
        ("line", "i8"),  # one number for each staff
    ]
)
CLASSICAL = (
    *("abrams", "arne", "arriaga", "beethoven", "boccherini", "cherubini", "gambarini", "haydn"),
    *("hoffmeister", "mozart", "paradis", "saint", "shield", "zumsteeg"),
)
GRACE_SECONDS = 0.07
SHORTEST_MOVEMENT, FEWEST_NOTES = 24, 40  # bars, notes
POP_GRID = QUARTER // 12
VERSION = "movements1"  # of the labelled movements in the cache

# Judged shares of each name, in fifths from the tonic, for labelling local keys.
MAJOR = {-6: 0.05, -5: 0.2, -4: 0.7, -3: 0.7, -2: 1, -1: 10, 0: 19, 1: 20, 2: 12, 3: 9, 4: 14, 5: 9}
MAJOR |= {6: 1.6, 7: 0.7, 8: 0.7, 9: 0.5, 10: 0.1}
MINOR = {-8: 0.05, -7: 0.1, -6: 0.3, -5: 1.2, -4: 9, -3: 14, -2: 3.5, -1: 10, 0: 19, 1: 20, 2: 11}
MINOR |= {3: 2, 4: 1.3, 5: 7, 6: 1.4, 7: 0.1, 8: 0.05}
RAREST_SHARE = 0.015
KEY_CHANGE_COST, KEY_DISTANCE_COST = 6.0, 0.3  # nats, and nats for each fifth; judgements


@dataclass(frozen=True)
class Movement:
    name: str
    kind: str  # classical, song, quartet, piano, keyboard or pop
    notes: np.ndarray  # of NOTE, by onset and then pitch
    held_out: bool


def load(folder: Path) -> list[Movement]:
    """Each pop arrangement of a folder, or each movement of its scores."""
    if any(folder.glob("*-labels.mid")):
        songs = [song for song in pop.load(folder) if len(song.keys)]
        return [Movement(song.name, "pop", _arrangement(song), song.held_out) for song in songs]
    pieces = {piece.name: piece for piece in corpus.load(folder)}

    def label(path: Path) -> cache.Tables:
        movements = _movements(pieces[path.stem])
        sizes = np.array([len(notes) for notes in movements], int)
        return {"notes": np.concatenate([np.zeros(0, NOTE), *movements]), "sizes": sizes}

    paths = [path for path in folders.files(folder, "*") if path.stem in pieces]
    return [
        Movement(path.stem, _kind(folder, path.stem), notes, pieces[path.stem].held_out)
        for path, tables in zip(paths, cache.read_all(paths, label, VERSION), strict=True)
        for notes in np.split(tables["notes"], np.cumsum(tables["sizes"]))
        if len(notes) >= FEWEST_NOTES
    ]


def _kind(folder: Path, name: str) -> str:
    form, _, rest = name.partition("-")
    if form in ("song", "quartet"):
        return "classical" if rest.partition("-")[0] in CLASSICAL else form
    return "keyboard" if folder.name.endswith("keyboard") else "piano"


def _arrangement(song: pop.Arrangement) -> np.ndarray:
    played = song.notes[song.notes["labelled"]]
    keys = song.keys[np.searchsorted(song.keys["onset"][1:], played["onset"], "right")]
    pace = np.ptp(played["onset_seconds"]) / np.ptp(played["onset"])
    # The key stage sees written times, so the player's small liberties are taken out.
    onset = np.rint(played["onset"] / POP_GRID) * POP_GRID
    notes = np.zeros(len(played), NOTE)
    notes["pitch"], notes["line"] = played["pitch"], played["role"]
    notes["onset"] = pace * onset
    notes["duration"] = pace * np.ceil(np.maximum(played["held"], 1) / QUARTER * 4) * QUARTER / 4
    notes["bar"] = np.searchsorted(song.bars["start"], onset, "right") - 1
    notes["signature"] = (keys["fifths"] + 5) % 12 - 5
    notes["key"] = 2 * (notes["signature"] - line.KEY_FIFTHS[0]) + keys["minor"]
    flattest = notes["signature"] - 3
    notes["fifths"] = (line.circle(notes["pitch"]) - flattest) % 12 + flattest
    return in_order(notes)


def _movements(piece: corpus.Piece) -> list[np.ndarray]:
    written = piece.notes[np.abs(piece.notes["fifths"] - 2) <= line.SHARPEST - 2]
    tempos = piece.tempos if len(piece.tempos) else np.array([(0, 100)], corpus.TEMPO)
    ticks = np.append(0, np.append(tempos["onset"][1:], piece.bars["start"][-1] + 99 * QUARTER))
    paces = 60 / np.clip(tempos["quarters_per_minute"], 30, 300) / QUARTER
    seconds = np.append(0, np.cumsum(np.diff(ticks) * paces))
    notes = np.zeros(len(written), NOTE)
    notes["pitch"], notes["fifths"] = written["pitch"], written["fifths"]
    notes["signature"] = np.clip(written["key"], -7, 7)
    notes["line"] = 2 * written["part"] + written["staff"]
    notes["bar"] = np.searchsorted(piece.bars["start"], written["onset"], "right") - 1
    notes["onset"] = np.interp(written["onset"], ticks, seconds)
    notes["duration"] = np.interp(written["onset"] + written["value"], ticks, seconds)
    notes["duration"] -= notes["onset"]
    for row in np.flatnonzero(written["value"][:-1] == 0)[::-1]:
        same = written["onset"][row] == written["onset"][row + 1]
        notes["onset"][row] = notes["onset"][row + same] - GRACE_SECONDS
        notes["duration"][row] = GRACE_SECONDS
    cuts = np.searchsorted(notes["bar"], _movement_starts(piece))
    movements = [in_order(movement) for movement in np.split(notes, cuts) if len(movement)]
    for movement in movements:
        movement["onset"] -= movement["onset"][0]
        movement["key"] = local_keys(movement)
    return movements


def _movement_starts(piece: corpus.Piece) -> list[int]:
    """The bars that open later movements. A song has none."""
    starts = [0]
    for bar in () if piece.name.startswith("song") else piece.openings:
        if starts[-1] + SHORTEST_MOVEMENT <= bar <= len(piece.bars) - SHORTEST_MOVEMENT:
            starts.append(bar)
    return starts[1:]


def in_order(notes: np.ndarray) -> np.ndarray:
    return notes[np.lexsort((notes["pitch"], notes["onset"]))]


def local_keys(notes: np.ndarray) -> np.ndarray:
    """The local key of each note: the cheapest path of keys through the published names."""
    names = range(line.FLATTEST, line.SHARPEST + 1)
    keys = list(zip(line.KEY_TONIC.tolist(), line.KEY_MINOR.tolist(), strict=True))
    shares = [
        [(MAJOR, MINOR)[minor].get(name - tonic, RAREST_SHARE) for tonic, minor in keys]
        for name in names
    ]
    onsets, chord = np.unique(notes["onset"], return_inverse=True)
    present = np.zeros((len(onsets), len(names)))
    present[chord, notes["fifths"] - line.FLATTEST] = 1
    distance = np.abs(line.KEY_FIFTHS[:, None] - line.KEY_FIFTHS)
    change = KEY_CHANGE_COST + KEY_DISTANCE_COST * np.minimum(distance, 6)
    np.fill_diagonal(change, 0)
    return best_path(present @ -np.log(shares), change)[chord]


def vary(notes: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """The same music in another texture, at another tempo, and played less exactly."""
    notes = notes.copy()
    lines = np.unique(notes["line"])
    if random.random() < 0.06:
        notes = notes[notes["line"] == lines[0]]
    elif len(lines) > 2 and random.random() < 0.3:
        dropped = random.choice(lines, random.integers(1, len(lines) - 1), replace=False)
        notes = notes[~np.isin(notes["line"], dropped)]
    if random.random() < 0.15:
        _break_chords(notes, random)
    if random.random() < 0.3:
        double = notes[notes["line"] == random.choice([lines[0], lines[-1], random.choice(lines)])]
        double["pitch"] += -12 if len(double) and double["pitch"].mean() < 60 else 12
        notes = np.concatenate([notes, double])
    if len(notes) > 20 and random.random() < 0.15:
        notes = notes[random.random(len(notes)) > 0.08]
    notes["pitch"] += 12 * random.choice([-1, 0, 0, 0, 0, 0, 1])
    notes = notes[(notes["pitch"] >= 0) & (notes["pitch"] <= 127)]
    stretch = random.lognormal(0, 0.35)
    notes["onset"] *= stretch
    notes["duration"] *= stretch * random.uniform(0.9, 1)
    if random.random() < 0.25:
        notes["duration"] *= random.uniform(0.5, 1) * random.lognormal(0, 0.3, len(notes))
    if random.random() < 0.4:
        notes["onset"] += random.uniform(0.005, 0.035) * random.uniform(-1, 1, len(notes))
    return in_order(notes)


def _break_chords(notes: np.ndarray, random: np.random.Generator) -> None:
    """Play the notes of each chord one after another, upwards or downwards."""
    onsets, firsts, chord, sizes = np.unique(
        notes["onset"], return_index=True, return_inverse=True, return_counts=True
    )
    step = (np.diff(onsets, append=onsets[-1] + 1) / sizes)[chord]
    place = np.arange(len(notes)) - firsts[chord]
    if random.random() < 0.3:
        place = -place % sizes[chord]
    broken = (step > 0.06) & (notes["line"] != notes["line"].min())
    notes["onset"] += broken * place * step
    notes["duration"] = np.where(broken, step, notes["duration"])
