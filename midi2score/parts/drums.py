"""The General MIDI drums, with those that GS and General MIDI 2 add, on a five-line staff.

The kit proper has its usual places. The hand percussion has none that is agreed, so each takes a
place and head that no other drum has.
"""

from typing import Literal, NamedTuple

Notehead = Literal["normal", "x", "circle-x", "diamond", "triangle", "slash"]


class Drum(NamedTuple):
    name: str
    place: str  # as if under a treble clef
    head: Notehead
    short_name: str  # LilyPond's, where it has one
    foot: bool = False

    @property
    def step(self) -> int:
        """The place in letter names from C0."""
        return 7 * int(self.place[1]) + "CDEFGAB".index(self.place[0])


GENERAL_MIDI = range(35, 82)  # the numbers of the original standard

KIT = {
    # Electronic kits send these for the edge of the hi-hat, which is written as its top is.
    22: Drum("Closed Hi-Hat Edge", "G5", "x", "hhedge"),
    26: Drum("Open Hi-Hat Edge", "G5", "circle-x", "hhoedge"),
    27: Drum("High Q", "A5", "slash", "highq"),
    28: Drum("Slap", "G5", "slash", "slap"),
    29: Drum("Scratch Push", "F5", "slash", "scratchpush"),
    30: Drum("Scratch Pull", "E5", "slash", "scratchpull"),
    31: Drum("Sticks", "D5", "x", "sticks"),
    32: Drum("Square Click", "D5", "slash", "click"),
    33: Drum("Metronome Click", "A4", "slash", "metronome"),
    34: Drum("Metronome Bell", "B4", "slash", "metronomebell"),
    35: Drum("Acoustic Bass Drum", "E4", "normal", "bda", foot=True),
    36: Drum("Bass Drum", "F4", "normal", "bd", foot=True),
    37: Drum("Side Stick", "C5", "x", "ss"),
    38: Drum("Acoustic Snare", "C5", "normal", "sna"),
    39: Drum("Hand Clap", "B4", "x", "hc"),
    40: Drum("Electric Snare", "C5", "diamond", "sne"),
    41: Drum("Low Floor Tom", "G4", "normal", "tomfl"),
    42: Drum("Closed Hi-Hat", "G5", "x", "hh"),
    43: Drum("High Floor Tom", "A4", "normal", "tomfh"),
    44: Drum("Pedal Hi-Hat", "D4", "x", "hhp", foot=True),
    45: Drum("Low Tom", "B4", "normal", "toml"),
    46: Drum("Open Hi-Hat", "G5", "circle-x", "hho"),
    47: Drum("Low-Mid Tom", "D5", "normal", "tomml"),
    48: Drum("Hi-Mid Tom", "E5", "normal", "tommh"),
    49: Drum("Crash Cymbal 1", "A5", "x", "cymc"),
    50: Drum("High Tom", "F5", "normal", "tomh"),
    51: Drum("Ride Cymbal 1", "F5", "x", "cymr"),
    52: Drum("Chinese Cymbal", "B5", "circle-x", "cymch"),
    53: Drum("Ride Bell", "F5", "diamond", "rb"),
    54: Drum("Tambourine", "D5", "diamond", "tamb"),
    55: Drum("Splash Cymbal", "C6", "x", "cyms"),
    56: Drum("Cowbell", "E5", "triangle", "cb"),
    57: Drum("Crash Cymbal 2", "B5", "x", "cymcb"),
    58: Drum("Vibraslap", "B5", "diamond", "vibs"),
    59: Drum("Ride Cymbal 2", "E5", "x", "cymrb"),
    60: Drum("Hi Bongo", "F5", "triangle", "boh"),
    61: Drum("Low Bongo", "D5", "triangle", "bol"),
    62: Drum("Mute Hi Conga", "B4", "circle-x", "cghm"),
    63: Drum("Open Hi Conga", "B4", "triangle", "cgho"),
    64: Drum("Low Conga", "A4", "triangle", "cgl"),
    65: Drum("High Timbale", "B4", "diamond", "timh"),
    66: Drum("Low Timbale", "A4", "diamond", "timl"),
    67: Drum("High Agogo", "E5", "circle-x", "agh"),
    68: Drum("Low Agogo", "D5", "circle-x", "agl"),
    69: Drum("Cabasa", "G5", "diamond", "cab"),
    70: Drum("Maracas", "G5", "triangle", "mar"),
    71: Drum("Short Whistle", "C6", "triangle", "whs"),
    72: Drum("Long Whistle", "C6", "diamond", "whl"),
    73: Drum("Short Guiro", "G4", "x", "guis"),
    74: Drum("Long Guiro", "G4", "circle-x", "guil"),
    75: Drum("Claves", "A4", "x", "cl"),
    76: Drum("Hi Wood Block", "C5", "triangle", "wbh"),
    77: Drum("Low Wood Block", "G4", "triangle", "wbl"),
    78: Drum("Mute Cuica", "A4", "circle-x", "cuim"),
    79: Drum("Open Cuica", "G4", "diamond", "cuio"),
    80: Drum("Mute Triangle", "A5", "circle-x", "trim"),
    81: Drum("Open Triangle", "A5", "triangle", "trio"),
    82: Drum("Shaker", "E5", "diamond", "shaker"),
    83: Drum("Jingle Bell", "A5", "diamond", "jinglebell"),
    84: Drum("Bell Tree", "B5", "triangle", "belltree"),
    85: Drum("Castanets", "C5", "circle-x", "castanets"),
    86: Drum("Mute Surdo", "F4", "circle-x", "surdomute"),
    87: Drum("Open Surdo", "F4", "triangle", "surdo"),
}


def drum(number: int) -> Drum:
    """The drum of a MIDI number. One that no standard names is still told apart by its name."""
    if number in KIT:
        return KIT[number]
    letters = "".join("abcdefghij"[int(digit)] for digit in str(number))
    return Drum(f"Percussion {number}", "C5" if number > max(KIT) else "G4", "slash", f"x{letters}")
