"""The General MIDI drums, with those that GS and General MIDI 2 add, on a five-line staff.

The kit proper has its usual places. The hand percussion has none that is agreed, so each takes a
place and head that no other drum has.
"""

from typing import Literal, NamedTuple

from midi2score.model.parts import Clef, Instrument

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

    @property
    def sound(self) -> str:
        """MusicXML's id for it, if it has one."""
        return next((sound for word, sound in SOUNDS.items() if word in self.name), "")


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


STANDARD, BRUSH, ORCHESTRA, EFFECTS = 0, 40, 48, 56  # the kits whose keys mean different things
KIT_NAMES = {
    **{STANDARD: "Drum Kit", 8: "Room Kit", 16: "Power Kit", 24: "Electronic Kit"},
    **{25: "Analog Kit", 32: "Jazz Kit", BRUSH: "Brush Kit", ORCHESTRA: "Orchestra Kit"},
    EFFECTS: "Sound Effects",
}
_TIMPANI = ("F", "F♯", "G", "G♯", "A", "A♯", "B", "c", "c♯", "d", "d♯", "e", "f")
_TIMPANI_PLACES = ("D4", "D4", "E4", "E4", "F4", "F4", "G4", "A4", "A4", "B4", "B4", "C5", "D5")
OTHER_KITS = {
    BRUSH: {
        38: Drum("Brush Tap", "C5", "normal", "brushtap"),
        39: Drum("Brush Slap", "C5", "diamond", "brushslap"),
        40: Drum("Brush Swirl", "C5", "slash", "brushswirl"),
    },
    ORCHESTRA: {
        27: KIT[42]._replace(short_name="orchhh"),
        28: KIT[44]._replace(short_name="orchhhp"),
        29: KIT[46]._replace(short_name="orchhho"),
        30: KIT[51]._replace(short_name="orchride"),
        35: Drum("Concert Bass Drum 2", "E4", "normal", "concertbdb"),
        36: Drum("Concert Bass Drum", "F4", "normal", "concertbd"),
        38: Drum("Concert Snare Drum", "C5", "normal", "concertsn"),
        39: KIT[85]._replace(place="B4", head="x", short_name="orchcastanets"),
        40: Drum("Concert Snare Drum 2", "C5", "diamond", "concertsnb"),
        # The timpani stand where the bass clef has their notes, and the sharps have other heads.
        **{
            41 + step: Drum(
                f"Timpani {name}",
                place,
                "circle-x" if "♯" in name else "slash",
                f"timpani{'abcdefghijklm'[step]}",
            )
            for step, (name, place) in enumerate(zip(_TIMPANI, _TIMPANI_PLACES, strict=True))
        },
        57: Drum("Concert Cymbal 2", "B5", "x", "concertcymb"),
        59: Drum("Concert Cymbal 1", "A5", "x", "concertcym"),
        88: Drum("Applause", "C6", "slash", "applause"),
    },
}
# MusicXML's sounds, by a word of the drum's name. The first that is found counts.
SOUNDS = {
    **{"Hi-Hat": "metal.hi-hat", "Bass Drum": "drum.bass-drum", "Timpani": "drum.timpani"},
    **{"Electric Snare": "drum.snare-drum.electric", "Tom": "drum.tom-tom"},
    **dict.fromkeys(("Snare", "Side Stick", "Brush"), "drum.snare-drum"),
    **{"Crash": "metal.cymbal.crash", "Ride": "metal.cymbal.ride", "Clap": "effect.hand-clap"},
    **{"Chinese": "metal.cymbal.chinese", "Splash": "metal.cymbal.splash"},
    **{"Concert Cymbal": "metal.cymbal.clash", "Tambourine": "drum.tambourine"},
    **{"Cowbell": "metal.bells.cowbell", "Vibraslap": "rattle.vibraslap", "Bongo": "drum.bongo"},
    **{"Conga": "drum.conga", "Timbale": "drum.timbale", "Agogo": "metal.bells.agogo"},
    **{"Cabasa": "rattle.cabasa", "Maracas": "rattle.maraca", "Whistle": "effect.whistle"},
    **{"Guiro": "wood.guiro", "Claves": "wood.claves", "Wood Block": "wood.wood-block"},
    **{"Cuica": "drum.cuica", "Triangle": "metal.triangle", "Shaker": "rattle.shaker"},
    **{"Jingle": "metal.bells.jingle-bell", "Bell Tree": "metal.bells.bell-tree"},
    **{"Castanets": "wood.castanets", "Surdo": "drum.surdo", "High Q": "effect.high-q"},
    **{"Slap": "effect.slap", "Scratch": "effect.scratch", "Sticks": "wood.drum-sticks"},
    **{"Click": "effect.metronome-click", "Metronome": "effect.metronome-bell"},
    "Applause": "effect.applause",
}


def layout_of(kit: int) -> int:
    """The kit whose keys a program has. Each kit's variations follow it."""
    return kit // 8 * 8 if BRUSH <= kit < EFFECTS + 8 else STANDARD


def drum_kit(program: int) -> Instrument:
    own = KIT_NAMES.get(program) or KIT_NAMES.get(program // 8 * 8, KIT_NAMES[STANDARD])
    name, short = {ORCHESTRA: ("Percussion", "Perc."), EFFECTS: (own, "SFX")}.get(
        layout_of(program), (KIT_NAMES[layout_of(program)], "Dr.")
    )
    clefs: tuple[tuple[Clef, ...], ...] = (("percussion",),)
    sound = "drum.group.set" if short == "Dr." else "drum.group"
    return Instrument(name, short, program, "drums", clefs, drums=True, own_name=own, sound=sound)


# Bass drums, snare, side stick, toms, hi-hat, crashes and ride: those that any drummer can place.
USUAL_DRUMS = {KIT[number] for number in (22, 26, *range(35, 39), *range(40, 52), 57)}


def drum(number: int, kit: int = STANDARD) -> Drum:
    """The drum of a MIDI number in a kit. One that no standard names is still told apart."""
    layout = layout_of(kit)
    if found := OTHER_KITS.get(layout, {}).get(number) or KIT.get(number):
        return found._replace(name=f"Effect {number}") if layout == EFFECTS else found
    letters = "".join("abcdefghij"[int(digit)] for digit in str(number))
    return Drum(f"Percussion {number}", "C5" if number > max(KIT) else "G4", "slash", f"x{letters}")
