"""Barred music from all the training folders, and excerpts of it as a sequencer might hold them.

Times are in eighths, counted from a barline.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from midi2score.model.rhythm import Sign
from midi2score.model.signatures import Metre
from midi2score.rhythm.metre.evidence import DOWNBEATS, EIGHTH, EIGHTH_OF, LENGTHS, METRE_OF, METRES
from midi2score.rhythm.metre.features import EARLY, GridNotes
from midi2score.rhythm.metre.lyrics import Sung, traits_of
from training import corpus, performances, pop
from training.chord_bars import eighths_in_bar
from training.metre import lyrics

UNKNOWN = -100  # the place of an eighth in a metre that is not told apart, or in an overfull bar
FEWEST_EIGHTHS, FEWEST_NOTES = 24, 12
SHARES = {"score": 0.79, "pop": 0.18, "drums": 0.03}  # of the excerpts
SYLLABLE = np.dtype([("eighth", "f8"), *lyrics.TEXT])
SAME_BARS = {Metre(4, 8): Metre(2, 4), Metre(4, 2): Metre(2, 2), Metre(2, 1): Metre(2, 2)}
# The scores have few bars of five or seven, so some are made by cutting eighths from others:
# from which metre, into which, and the eighths that are kept, over one bar or two.
ODD_METRES = (
    (Metre(4, 4), Metre(7, 8), np.arange(8) < 7),
    (Metre(6, 8), Metre(5, 8), np.arange(6) < 5),
    (Metre(6, 4), Metre(5, 4), np.arange(12) < 10),
    (Metre(3, 4), Metre(5, 4), np.arange(12) < 10),
)


@dataclass(frozen=True)
class Barred:
    """Music, and the place of each of its eighths."""

    name: str
    kind: str  # "score", "pop" or "drums"
    held_back: bool
    notes: GridNotes  # by onset
    places: np.ndarray
    eighth_seconds: float  # 0 where the tempo is unknown
    pedal: np.ndarray
    syllables: np.ndarray = field(default_factory=lambda: np.zeros(0, SYLLABLE))  # all the piece's
    sung: Sung | None = None  # those of this excerpt, once `with_lyrics` has described them


def load(folders: Sequence[Path]) -> list[Barred]:
    """The music of folders of scores, of pop arrangements with labels, or of drumming."""
    music: list[Barred] = []
    for folder in folders:
        if any(folder.glob("*-labels.mid")):
            music += filter(_on_its_grid, map(_arrangement, pop.load(folder)))
        elif any(folder.glob("*.mid")):
            music += map(_drumming, performances.load_drums(folder))
        else:
            for piece, words in zip(corpus.load(folder), lyrics.load(folder), strict=True):
                music += _movements(piece, words)
    return [
        barred
        for barred in music
        if np.sum(barred.places >= 0) >= FEWEST_EIGHTHS and len(barred.notes) >= FEWEST_NOTES
    ]


def with_lyrics(music: Barred) -> Barred:
    """The music with its syllables described, by the table of stress that is in use."""
    if not len(table := music.syllables):
        return music
    return replace(music, sung=Sung(table["eighth"], traits_of(lyrics.as_syllables(table))))


def _places(bars: np.ndarray, scale: int = 1) -> tuple[np.ndarray, int]:
    """The place of each eighth from the first bar's downbeat on, and the tick of that downbeat."""
    rows, before = [], 0
    for start, length, upper, lower, overfull in bars.tolist():
        full = Metre(upper, lower).length
        pickup = length < full and before + length <= full
        rows.append((start, length, start + (length - full) * pickup, upper, lower, overfull))
        before = length
    origin = rows[0][2]
    places = np.full(scale * (rows[-1][0] + rows[-1][1] - origin) // EIGHTH + 1, UNKNOWN)
    for start, length, downbeat, upper, lower, overfull in rows:
        metre = Metre(upper, max(1, lower // scale))
        metre = SAME_BARS.get(metre, metre)
        first, astray = divmod(scale * (downbeat - origin), EIGHTH)
        if metre in METRES and not overfull and not astray:
            begin, end = (scale * (tick - origin) // EIGHTH for tick in (start, start + length))
            row = METRES.index(metre)
            places[begin:end] = DOWNBEATS[row] + (np.arange(begin, end) - first) % LENGTHS[row]
    return places, origin


def _movements(piece: corpus.Piece, words: np.ndarray) -> Iterator[Barred]:
    for first, end in pairwise([0, *piece.openings, len(piece.bars)]):
        bars = piece.bars[first:end]
        start, stop = bars["start"][0], bars["start"][-1] + bars["length"][-1]
        notes = piece.notes[(piece.notes["onset"] >= start) & (piece.notes["onset"] < stop)]
        notes = notes[notes["value"] > 0]
        scale = 2 if np.median(bars["lower"]) == 16 else 1
        places, origin = _places(bars, scale)
        onset, value = (
            scale * ticks / EIGHTH for ticks in (notes["onset"] - origin, notes["value"])
        )
        held = value * np.where(notes["signs"] & Sign.STACCATO, 0.5, 1)
        tempos = piece.tempos[piece.tempos["onset"] <= (start + stop) / 2]["quarters_per_minute"]
        own = words[(words["bar"] >= first) & (words["bar"] < end)]
        sung = scale * (piece.bars["start"][own["bar"]] + own["ticks"] - origin) / EIGHTH
        rows = zip(sung.tolist(), own["text"].tolist(), own["ends_word"].tolist(), strict=True)
        yield Barred(
            f"{piece.name}:{first}",
            "score",
            piece.held_back,
            _notes(notes["pitch"], onset, held, np.full(len(notes), 80), notes["part"]),
            places,
            30 / tempos[-1] / scale if len(tempos) and tempos[-1] > 0 else 0.0,
            np.zeros(0),
            np.array(list(rows), SYLLABLE),
        )


def _arrangement(piece: pop.Arrangement) -> Barred:
    notes = piece.notes[piece.notes["onset"] >= 0]
    places = _places(piece.bars)[0]
    row, changes = METRE_OF[places.max()], np.rint(piece.chords["onset"] / EIGHTH).astype(int)
    in_bar = eighths_in_bar(changes, LENGTHS[row], len(places))
    seconds, onset = piece.notes["onset_seconds"], piece.notes["onset"] / EIGHTH
    return Barred(
        piece.name,
        "pop",
        piece.held_back,
        _notes(
            notes["pitch"],
            notes["onset"] / EIGHTH,
            notes["held"] / EIGHTH,
            notes["velocity"],
            notes["role"] % 4,
        ),
        np.full(len(places), UNKNOWN) if in_bar is None else DOWNBEATS[row] + in_bar,
        np.ptp(seconds) / np.ptp(onset),
        np.interp(piece.pedal["down_seconds"], seconds, onset),
    )


def _on_its_grid(music: Barred) -> bool:
    """The labels of one arrangement in twenty leave most of its notes between the eighths."""
    phases = np.bincount(np.rint(12 * music.notes.onset).astype(int) % 12, minlength=12)
    return phases.argmax() == 0


def _drumming(piece: performances.DrumPerformance) -> Barred:
    notes, metre = piece.notes, piece.metre
    onset = np.maximum(2 * notes["onset_quarters"], 0)
    starts = range(0, int(onset.max() * EIGHTH) + 1, metre.length)
    bars = np.array([(s, metre.length, metre.upper, metre.lower, 0) for s in starts], corpus.BAR)
    struck = _notes(notes["pitch"], onset, 0.2, notes["velocity"], np.full(len(notes), 9))
    return Barred(
        piece.name,
        "drums",
        piece.held_back,
        replace(struck, drum=np.ones(len(notes), bool)),
        _places(bars)[0],
        30 / piece.quarters_per_minute,
        np.zeros(0),
    )


def _notes(
    pitch: np.ndarray,
    onset: np.ndarray,
    held: np.ndarray | float,
    velocity: np.ndarray,
    part: np.ndarray,
) -> GridNotes:
    pitch, velocity, part = (column.astype(np.int64) for column in (pitch, velocity, part))
    notes = GridNotes(pitch, onset, onset + held, velocity, part, np.zeros(len(pitch), bool))
    return notes.take(np.argsort(onset, kind="stable"))


def cut(music: Barred, first: int, count: int) -> Barred:
    """So many eighths from the `first`, or as many as there are."""
    places = music.places[first : first + count]
    rows = np.searchsorted(music.notes.onset + EARLY, (first, first + len(places) - 1e-6))
    eighth = np.arange(len(music.places))
    sung = _sung_in(music.sung, (eighth >= first) & (eighth < first + count))
    kept = replace(music, notes=music.notes.take(slice(*rows)), sung=sung)
    return _retimed(kept, lambda t: t - first, places)


def _sung_in(sung: Sung | None, eighths: np.ndarray) -> Sung | None:
    if sung is None:
        return None
    kept = eighths.take((sung.onset + EARLY).astype(int), mode="clip") if len(eighths) else []
    return Sung(sung.onset[kept], sung.traits[kept]) if np.any(kept) else None


def _retimed(music: Barred, move: Callable[[np.ndarray], np.ndarray], places: np.ndarray) -> Barred:
    notes = replace(music.notes, onset=move(music.notes.onset), release=move(music.notes.release))
    sung = music.sung and music.sung._replace(onset=move(music.sung.onset))
    return replace(music, notes=notes, places=places, pedal=move(music.pedal), sung=sung)


def without(music: Barred, kept: np.ndarray) -> Barred:
    """The music with only the eighths that are `kept`, closed up."""
    struck = music.notes.take(kept[(music.notes.onset + EARLY).astype(int)])
    edges, times = np.arange(len(kept) + 1), np.append(0, np.cumsum(kept))
    left = replace(music, notes=struck, sung=_sung_in(music.sung, kept))
    return _retimed(left, lambda t: np.interp(t, edges, times), music.places[kept])


def usual_metre(music: Barred) -> Metre:
    return METRES[np.bincount(METRE_OF[music.places[music.places >= 0]], minlength=1).argmax()]


def in_odd_metre(music: Barred, random: np.random.Generator) -> Barred:
    ways = [way for way in ODD_METRES if way[0] == usual_metre(music)]
    if not ways or np.ptp(music.places) >= ways[0][0].length // EIGHTH:
        return music
    _, metre, pattern = ways[random.integers(len(ways))]
    eighth = (EIGHTH_OF[music.places[0]] + np.arange(len(music.places))) % len(pattern)
    if np.any(EIGHTH_OF[music.places] != eighth % (ways[0][0].length // EIGHTH)):
        return music
    return without(replace(music, places=DOWNBEATS[METRES.index(metre)] + eighth), pattern[eighth])


def with_slip(music: Barred, random: np.random.Generator) -> Barred:
    """The music with the last beats of one bar cut, held for longer, or played again."""
    barlines = np.flatnonzero(np.isin(music.places, DOWNBEATS))[2:-1]
    metre = usual_metre(music)
    beats = metre.length // metre.beat
    if not len(barlines) or beats < 2:
        return music
    barline, span = random.choice(barlines), random.integers(1, beats) * metre.beat // EIGHTH
    eighth, way = np.arange(len(music.places)), random.random()
    if way < 0.5:
        return without(music, (eighth < barline - span) | (eighth >= barline))
    # The added eighths count as a short bar.
    places = np.insert(music.places, barline, DOWNBEATS[METRES.index(metre)] + np.arange(span))
    longer = _retimed(music, lambda t: t + span * (t + EARLY >= barline), places)
    ending = (music.notes.onset + EARLY >= barline - span) & (music.notes.onset + EARLY < barline)
    again = music.notes.take(ending & (way < 0.75))
    again = replace(again, onset=again.onset + span, release=again.release + span)
    return replace(longer, notes=_together(longer.notes, again))


def _together(*tables: GridNotes) -> GridNotes:
    notes = GridNotes.join(tables)
    return notes.take(np.argsort(notes.onset, kind="stable"))


def doubled(music: Barred) -> Barred:
    """In values twice as long, where that gives a metre that is told apart."""
    table = np.full((len(METRE_OF) + 1, 2), UNKNOWN)
    for row, metre in enumerate(METRES):
        if (longer := Metre(metre.upper, metre.lower // 2)) in METRES:
            eighths = DOWNBEATS[METRES.index(longer)] + np.arange(2 * LENGTHS[row])
            table[:-1][row == METRE_OF] = eighths.reshape(-1, 2)
    places = table[np.maximum(music.places, -1)].ravel()
    if np.all(places < 0):
        return music
    return _retimed(
        replace(music, eighth_seconds=music.eighth_seconds / 2), lambda t: 2 * t, places
    )


def _with_drums(music: Barred, drums: Barred, random: np.random.Generator) -> Barred:
    """Both are in 4/4 throughout. The drums may enter late, and may end early."""
    entry = random.integers(len(music.places) // 2) if random.random() < 0.5 else 0
    first = 8 * random.integers(max(1, (len(drums.places) - len(music.places)) // 8))
    first += EIGHTH_OF[music.places[entry]]
    hits = cut(drums, first, len(music.places) - entry).notes
    hits = replace(hits, onset=hits.onset + entry, release=hits.release + entry)
    return replace(music, notes=_together(music.notes, hits))


def _thinned(notes: GridNotes, random: np.random.Generator) -> GridNotes:
    """One part alone, or all but one; or the top line of a solo."""
    parts = np.unique(notes.part)
    if len(parts) > 1:
        chosen = notes.part == (parts[0] if random.random() < 0.6 else random.choice(parts))
        return notes.take(chosen if random.random() < 0.6 else ~chosen)
    notes = notes.take(np.lexsort((notes.pitch, notes.onset)))
    tops = np.diff(notes.onset, append=np.inf) > 0
    return notes.take(tops & (notes.pitch >= np.median(notes.pitch) - 3))


def _sequenced(music: Barred, random: np.random.Generator) -> Barred:
    """With a sequencer's gate, humanising and swing, and with or without what a file may lack."""
    notes, count = music.notes, len(music.notes)
    held = (notes.release - notes.onset) * random.choice([1, 0.95, 0.95, 0.9, 0.8, 0.6])
    onset, velocity, part = notes.onset, notes.velocity, notes.part
    if random.random() < 0.15:
        held = held * random.lognormal(0, 0.3, count)
    if random.random() < 0.08 and usual_metre(music).lower == 4 and music.places[0] >= 0:
        offbeat = np.abs((onset + EIGHTH_OF[music.places[0]]) % 2 - 1) < EARLY
        onset = onset + offbeat / 3
    if random.random() < 0.2:
        onset = onset + random.normal(0, random.uniform(0, 0.08), count)
    if random.random() < 0.3:
        velocity = np.full(count, 80)
    elif music.kind == "score" and random.random() < 0.5:
        levels = random.choice([49, 64, 80, 96], len(music.places) // 24 + 2)
        noise = random.normal(0, random.choice([0, 5]), count)
        velocity = (levels[(onset.clip(0) // 24).astype(int)] + noise).astype(np.int64)
    if random.random() < 0.15:
        part = notes.drum.astype(np.int64)
    onset = np.clip(onset, 0, len(music.places) - 1.1 * EARLY)
    pitch = notes.pitch + random.integers(-5, 7) * ~notes.drum
    return replace(
        music,
        notes=GridNotes(pitch.clip(0, 126), onset, onset + held, velocity, part, notes.drum),
        pedal=music.pedal[: len(music.pedal) * (random.random() < 0.5)],
        eighth_seconds=music.eighth_seconds * random.lognormal(0, 0.15) * (random.random() < 0.85),
    )


class Excerpts:
    """Draws varied excerpts. A long piece is drawn more often, but not in proportion."""

    def __init__(self, music: Sequence[Barred], random: np.random.Generator) -> None:
        self.music, self.random = music, random
        self.drums = [m for m in music if m.kind == "drums" and usual_metre(m) == Metre(4, 4)]
        kinds = np.array([m.kind for m in music])
        sizes = np.array([min(len(m.places), 1500) ** 0.5 for m in music])
        for kind in set(kinds):
            sizes[kinds == kind] *= SHARES[kind] / sizes[kinds == kind].sum()
        self.edges = np.cumsum(sizes) / sizes.sum()

    def draw(self, count: int) -> Barred:
        """At most `count` eighths."""
        while True:
            excerpt = self._vary(self.music[self.edges.searchsorted(self.random.random())], count)
            if len(excerpt.notes) >= FEWEST_NOTES and np.any(excerpt.places >= 0):
                return _sequenced(excerpt, self.random)

    def _vary(self, music: Barred, count: int) -> Barred:
        random = self.random
        opening = int(music.notes.onset[0] + EARLY)
        spare = max(opening, len(music.places) - count)
        first = opening if random.random() < 0.25 else random.integers(opening, spare + 1)
        music = cut(music, first, count)
        if len(music.notes) < FEWEST_NOTES or np.sum(music.places >= 0) < FEWEST_EIGHTHS / 2:
            return cut(music, 0, 0)
        if random.random() < 0.15:
            music = replace(music, notes=_thinned(music.notes, random))
        common = np.all(METRE_OF[music.places.clip(0)] == METRES.index(Metre(4, 4)))
        if self.drums and music.kind == "pop" and common and random.random() < 0.3:
            music = _with_drums(music, self.drums[random.integers(len(self.drums))], random)
        luck = random.random()
        if luck < 0.04 and music.places.min() >= 0:
            return in_odd_metre(music, random)
        if luck < 0.10 and music.kind == "score":
            return cut(doubled(music), 0, count)
        return with_slip(music, random) if luck > 0.9 else music
