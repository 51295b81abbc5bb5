"""The table of instruments, which is kept in instruments.txt, and how each is written."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import cast

import numpy as np

from midi2score.model.columns import Ints
from midi2score.model.parts import Clef, Instrument
from midi2score.model.performance import fifths_of

LETTERS = "FCGDAEB"  # in fifths, from -1
GRAND_STAFF: tuple[tuple[Clef, ...], ...] = (("treble", "bass"), ("bass", "treble"))
WINDS = ("woodwind", "brass")
# Programs are counted from 0 here. First, those between which one player changes with a switch.
SAME_PLAYER = (range(6), range(16, 21), range(24, 32), range(32, 40), range(48, 52))
PLAYERS = np.array([next((s[0] for s in SAME_PLAYER if p in s), p) for p in range(128)])
# Sounds that come from a keyboard or a mallet instrument, and may fill two staves.
PLAYED_FROM_KEYS = frozenset((11, 12, 44, 45, *range(48, 56), 61, 62, 63, *range(80, 104)))
PLUCKED = frozenset((*range(24, 32), 104, 105, 106, 107))
SECTIONS = ("voice", "strings", "woodwind", "brass")  # whose players in unison each have a part
TREMOLO, PIZZICATO, MUTED_BRASS = 44, 45, 59
TECHNIQUES = {TREMOLO: "trem.", PIZZICATO: "pizz.", MUTED_BRASS: "mute"}
USERS_OF_TECHNIQUES = dict.fromkeys((44, 45), (40, 41, 42, 43, 48, 49, 50, 51)) | {59: (56, 57, 60)}
ENDS_OF_TECHNIQUES = {44: "ord.", 45: "arco", 59: "open"}
# By family or name, the highest string first. The banjo's short fifth string is left out.
OPEN_STRINGS = {
    "guitar": (64, 59, 55, 50, 45, 40),
    "bass": (43, 38, 33, 28),
    "Banjo": (62, 59, 55, 50),
    "Mandolin": (76, 69, 62, 55),
    "Ukulele": (69, 64, 60, 67),
}
# MusicXML has these sounds for the instrument in other keys.
KEYED_SOUNDS = {"wind.reed.clarinet": ("A", "D", "G"), "brass.trumpet": ("C", "D")}
LOWEST_OWN_CLEF = 46  # lower than this, a guitar or violin sound is playing a bass line
LOWEST_WIND_CLEF = 53  # likewise, as written for a transposing instrument
HIGHEST_BASS_CLEF = 67  # a bass player reads the bass clef, unless the middle note is this high
HIGHEST_ON_LEDGERS = 74  # and keeps to it, with ledger lines or 8va, up to this written note
HIGHEST_SUNG_MIDDLE, HIGHEST_SUNG = 76, 81  # E5 and A5: a higher tune is written an octave down
LOWEST_TREBLE = 59  # a part whose middle note is written lower than this takes the bass clef


@dataclass(frozen=True)
class InstrumentKind:
    """A row of the table. Keys are counted in fifths from C."""

    name: str
    abbreviation: str
    programs: tuple[int, ...]
    general_midi: bool  # whether it is what those programs mean
    low: int
    high: int
    semitones: int
    keys: tuple[int, ...]
    clefs: tuple[Clef, ...]
    sound: str
    size: str
    size_of: str
    called: tuple[str, ...]
    family: str
    order: int

    @property
    def program(self) -> int:
        return self.programs[0]

    @property
    def key(self) -> int:
        """The note that sounds for a written C, from G flat to B."""
        return (7 * self.semitones + 6) % 12 - 6

    @property
    def strings(self) -> tuple[int, ...]:
        return OPEN_STRINGS.get(self.name) or OPEN_STRINGS.get(self.family, ())

    def share_in_range(self, pitch: Ints) -> float:
        return float(np.mean((pitch >= self.low) & (pitch <= self.high)))

    def in_key(self, key: int) -> "InstrumentKind":
        """The instrument built in another key: the usual way, or else as near as can be."""
        if (key - self.key) % 12 == 0:
            return self
        below = 7 * (self.key - self.keys[0]) % 12 if key in self.keys else 6
        moved = (7 * (key - self.key) + below) % 12 - below
        sound = self.sound.removesuffix(".bflat").removesuffix(".eflat")
        if key_name(key) in KEYED_SOUNDS.get(sound, ()):
            sound += f".{key_name(key).lower()}"
        return replace(
            self,
            name=f"{self.name.partition(' in ')[0]} in {key_name(key)}",
            abbreviation=f"{self.abbreviation.removeprefix('E♭ ')} in {key_name(key)}",
            semitones=self.semitones + moved,
            low=self.low + moved,
            high=self.high + moved,
            sound=sound,
        )


def key_name(fifths: int) -> str:
    sharps, letter = divmod(fifths + 1, 7)
    return LETTERS[letter] + "♯" * sharps + "♭" * -sharps


def _read_table() -> tuple[InstrumentKind, ...]:
    kinds: list[InstrumentKind] = []
    family = ""
    for row in Path(__file__).with_suffix(".txt").read_text("utf-8").splitlines():
        if row.startswith("["):
            family = row.strip("[]")
        elif row and not row.startswith("#"):
            cells = [cell.strip() for cell in row.split("|")]
            name, short, programs, compass, semitones, keys, clefs, sound, size, called = cells
            ends = [7 * fifths_of(n[:-1]) % 12 + 12 * int(n[-1]) + 12 for n in compass.split()]
            kind = InstrumentKind(
                name=name,
                abbreviation=short,
                programs=tuple(int(number) - 1 for number in programs.strip("()").split()),
                general_midi="(" not in programs,
                low=min(ends, default=0),
                high=max(ends, default=127),
                semitones=int(semitones or 0),
                keys=tuple(map(fifths_of, keys.split())),
                clefs=cast(tuple[Clef, ...], tuple(clefs.split())),
                sound=sound,
                size=size.partition(" ")[0],
                size_of=size.partition(" ")[2],
                called=tuple(called.split(", ")) if called else (),
                family=family,
                order=len(kinds),
            )
            kinds.append(kind)
    return tuple(kinds)


KINDS = _read_table()
BY_NAME = {kind.name: kind for kind in KINDS}
BY_PROGRAM = {program: kind for kind in KINDS if kind.general_midi for program in kind.programs}
NAMES = tuple(BY_PROGRAM[program].name for program in range(128))


def change_of_sound(old: int, new: int) -> str:
    """What tells a player to change from one program to another.

    >>> change_of_sound(48, 45), change_of_sound(45, 48), change_of_sound(27, 30)
    ('pizz.', 'arco', 'Distortion Guitar')
    """
    return TECHNIQUES.get(new) or ENDS_OF_TECHNIQUES.get(old) or NAMES[new]


def singers_clef(low: float, middle: float, high: float, lowest_tenor: int) -> Clef:
    """By a line's usual range. One that goes below an alto's needs high notes to stay in treble.

    >>> [singers_clef(*line, 52) for line in [(55, 62, 69), (50, 62, 69), (52, 66, 79)]]
    ['treble', 'treble_8vb', 'treble']
    """
    if middle >= 60 and (low >= 54 or high >= 74):
        return "treble"
    return "treble_8vb" if middle >= lowest_tenor else "bass"


def for_a_singer(instrument: Instrument, pitches: Ints, *, may_move: bool) -> Instrument:
    """A sound that stands in for a voice often lies above it. The notes keep that for playback."""
    low, middle, high = np.percentile(pitches, [5, 50, 95]).tolist()
    octaves = 0
    while may_move and (middle > HIGHEST_SUNG_MIDDLE or (high > HIGHEST_SUNG and low > 66)):
        octaves, low, middle, high = octaves + 1, low - 12, middle - 12, high - 12
    clef = singers_clef(low, middle, high, lowest_tenor=52)
    return replace(instrument, clefs=((clef,),), semitones=12 * octaves, steps=7 * octaves)


def instrument_for(
    kind: InstrumentKind, program: int, pitches: Ints, *, grand: bool, named: bool
) -> Instrument:
    """How these notes are written for the instrument, under its own name.

    `named` is false where only a program suggests it.
    """
    semitones, middle = kind.semitones, float(np.median(pitches))
    if semitones % 12 == 0 and middle < kind.low and not named:
        # A glockenspiel's sound is often played far below a glockenspiel.
        while semitones > 0 and middle - semitones < LOWEST_TREBLE:
            semitones -= 12
    middle -= semitones
    own: tuple[Clef, ...] = ("bass", "treble") if middle < LOWEST_TREBLE else ("treble", "bass")
    lowest = LOWEST_WIND_CLEF if kind.keys else LOWEST_OWN_CLEF
    if kind.family == "bass" and middle < HIGHEST_BASS_CLEF:
        own = ("bass",) if pitches.max() - semitones <= HIGHEST_ON_LEDGERS else ("bass", "treble")
    if kind.clefs and (middle >= lowest or kind.clefs[0] == "bass"):
        out_of_reach = kind.clefs[0] == "bass" and pitches.max() > max(
            kind.high, HIGHEST_ON_LEDGERS
        )
        own = tuple(dict.fromkeys((*kind.clefs, "treble"))) if out_of_reach else kind.clefs
    return Instrument(
        kind.name,
        kind.abbreviation,
        program,
        kind.family,
        GRAND_STAFF if grand else (own,),
        semitones,
        steps=4 * kind.key + (semitones - 7 * kind.key) // 12 * 7,
        own_name=kind.name,
        sound=kind.sound,
        strings=kind.strings,
    )
