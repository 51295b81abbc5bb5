"""Read the training scores into arrays, with a cache, and hold a tenth of them back.

    python -m training.corpus ../shared/data/train

Times are ticks (`QUARTER` to the quarter note), ties are merged and pitches are sounding ones.
Repeats are not unfolded.
"""

import hashlib
import pickle
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np
from lxml import etree

from midi2score.model.rhythm import Sign
from midi2score.model.signatures import QUARTER

NOTE = np.dtype(
    [
        ("pitch", "i2"),
        ("fifths", "i2"),  # the name on the line of fifths: F is -1, C is 0
        ("onset", "i8"),
        ("value", "i8"),  # 0 for a grace note
        ("part", "i2"),
        ("staff", "i2"),  # within the part, from 0
        ("voice", "i2"),  # the file's own number, within the part
        ("key", "i2"),  # the signature in force
        ("signs", "i2"),  # of `Sign`
        ("slurred", "?"),
        ("fermata", "?"),
    ]
)
BAR = np.dtype([("start", "i8"), ("length", "i8"), ("upper", "i2"), ("lower", "i2")])
TEMPO = np.dtype([("onset", "i8"), ("quarters_per_minute", "f8")])

SEMITONES = dict(zip("CDEFGAB", (0, 2, 4, 5, 7, 9, 11), strict=True))
SIGNS = {
    "staccato": Sign.STACCATO,
    "staccatissimo": Sign.STACCATO,
    "arpeggiate": Sign.ROLLED,
    "trill-mark": Sign.TRILL,
    "mordent": Sign.MORDENT,
    "inverted-mordent": Sign.SHORT_TRILL,
    "turn": Sign.TURN,
    "tremolo": Sign.TREMOLO,
}


@dataclass(frozen=True)
class Piece:
    name: str
    notes: np.ndarray  # of NOTE, by onset; grace notes first and in written order, then by pitch
    bars: np.ndarray  # of BAR
    tempos: np.ndarray  # of TEMPO; may be empty
    staves: tuple[int, ...]  # how many each part has
    openings: tuple[int, ...]  # the bars that are numbered afresh, or follow a final barline

    @property
    def held_back(self) -> bool:
        """Whether the piece is kept for choosing models, and never fitted."""
        return zlib.crc32(self.name.encode()) % 10 == 0


class _PartReader:
    def __init__(self, part: int) -> None:
        self.part, self.staves, self.divisions = part, 1, 1.0
        self.key, self.metre, self.transpose = 0, (4, 4), (0, 0)
        self.notes: list[list[int]] = []
        self.tempos: list[tuple[int, int, float]] = []  # bar, offset, tempo
        self.bars: list[tuple[int, int, int]] = []  # length, upper, lower
        self.slurs: set[int] = set()

    def read_bar(self, measure: etree._Element) -> None:
        cursor = onset = length = 0.0
        for element in measure:
            if element.tag == "attributes":
                self._attributes(element)
            elif element.tag in ("direction", "sound"):
                for sound in element.iter("sound"):
                    if tempo := sound.get("tempo"):
                        self.tempos.append((len(self.bars), round(cursor), float(tempo)))
            elif element.tag in ("backup", "forward", "note"):
                children = {child.tag: child for child in element}
                duration = float(children["duration"].text) if "duration" in children else 0
                value = duration * QUARTER / self.divisions
                if element.tag == "backup":
                    cursor = max(0, cursor - value)
                elif "chord" not in children:
                    onset, cursor = cursor, cursor + value
                if "pitch" in children and "cue" not in children:
                    self._note(element, children, round(onset), round(value))
                length = max(length, cursor)
        upper, lower = self.metre
        self.bars.append((round(length) or 4 * QUARTER * upper // lower, upper, lower))

    def _attributes(self, element: etree._Element) -> None:
        self.divisions = float(element.findtext("divisions") or self.divisions)
        self.staves = max(self.staves, int(element.findtext("staves") or 1))
        self.key = int(element.findtext("key/fifths") or self.key)
        if beats := element.findtext("time/beats"):
            self.metre = sum(map(int, beats.split("+"))), int(element.findtext("time/beat-type"))
        if chromatic := element.findtext("transpose/chromatic"):
            semitones, steps = int(chromatic), int(element.findtext("transpose/diatonic") or 0)
            octaves = int(element.findtext("transpose/octave-change") or 0)
            self.transpose = semitones + 12 * octaves, 7 * semitones - 12 * steps

    def _note(
        self, element: etree._Element, children: dict[str, etree._Element], onset: int, value: int
    ) -> None:
        name = {child.tag: child.text for child in children["pitch"]}
        alter = round(float(name.get("alter", 0)))
        pitch = 12 * (int(name["octave"]) + 1) + SEMITONES[name["step"]] + alter
        fifths = "FCGDAEB".index(name["step"]) - 1 + 7 * alter
        staff = int(children["staff"].text) - 1 if "staff" in children else 0
        voice = int(children["voice"].text) if "voice" in children else 1
        signs = fermata = tied = 0
        for mark in children["notations"].iter() if "notations" in children else ():
            signs |= SIGNS.get(mark.tag, 0)
            fermata |= mark.tag == "fermata"
            tied |= mark.tag == "tied" and mark.get("type") == "stop"
            if mark.tag == "slur":
                (self.slurs.add if mark.get("type") == "start" else self.slurs.discard)(voice)
        if element.get("print-object") == "no" and not tied:
            return
        semitones, shift = self.transpose
        self.notes.append(
            [
                *(pitch + semitones, fifths + shift, onset, value, self.part, staff, voice),
                *(self.key + shift, signs, voice in self.slurs, fermata, len(self.bars), tied),
            ]
        )


def read(path: Path) -> Piece:
    """Read one compressed MusicXML file."""
    with zipfile.ZipFile(path) as archive:
        container = etree.fromstring(archive.read("META-INF/container.xml"))
        root = etree.fromstring(archive.read(container.find(".//{*}rootfile").get("full-path")))
    readers = []
    for index, part in enumerate(root.findall("part")):
        readers.append(_PartReader(index))
        for measure in part.findall("measure"):
            readers[-1].read_bar(measure)
    shapes = [max(bar) for bar in zip(*(reader.bars for reader in readers), strict=True)]
    starts = np.cumsum([0] + [length for length, _, _ in shapes]).tolist()
    notes = [note for reader in readers for note in _merge_ties(reader.notes, starts)]
    notes.sort(key=lambda note: (note[2], note[3] and note[0]))
    tempos = {starts[bar] + offset: tempo for r in readers for bar, offset, tempo in r.tempos}
    return Piece(
        path.stem,
        np.array([tuple(note) for note in notes], NOTE),
        np.array([(start, *shape) for start, shape in zip(starts, shapes, strict=False)], BAR),
        np.array(sorted(tempos.items()), TEMPO),
        tuple(reader.staves for reader in readers),
        tuple(_openings(root.find("part").findall("measure"))),
    )


def _openings(measures: list[etree._Element]) -> Iterator[int]:
    for index, (before, measure) in enumerate(pairwise(measures), 1):
        final = before.xpath("barline[bar-style='light-heavy' and not(repeat)]")
        if final or measure.get("number") in ("0", "1"):
            yield index


def _merge_ties(rows: list[list[int]], starts: list[int]) -> list[list[int]]:
    notes: list[list[int]] = []
    ending: dict[tuple[int, int], list[int]] = {}
    for *note, bar, tied in rows:
        note[2] += starts[bar]
        if tied and (first := ending.pop((note[0], note[2]), None)):
            first[3] += note[3]
            note = first
        else:
            notes.append(note)
        ending[note[0], note[2] + note[3]] = note
    return notes


def load(folder: Path) -> list[Piece]:
    """Every score of a folder, by name. A cache in the temporary folder saves a second reading."""
    paths = sorted(folder.resolve().glob("*.mxl"))
    if not paths:
        raise SystemExit(f"no .mxl files in {folder}")
    digest = hashlib.sha256(repr(paths).encode() + Path(__file__).read_bytes()).hexdigest()
    cache = Path(tempfile.gettempdir(), f"midi2score-corpus-{digest[:16]}.pickle")
    if not cache.exists():
        partial = cache.with_suffix(".partial")
        partial.write_bytes(pickle.dumps([vars(read(path)) for path in paths]))
        partial.replace(cache)
    return [Piece(**fields) for fields in pickle.loads(cache.read_bytes())]


if __name__ == "__main__":
    pieces = load(Path(sys.argv[1]))
    print(f"{len(pieces)} pieces, {sum(len(piece.notes) for piece in pieces)} notes")
