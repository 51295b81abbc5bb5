"""The General MIDI instruments, and how each is written."""

import numpy as np

from midi2score.model.columns import Ints
from midi2score.model.parts import Clef, Instrument

NAMES = """Piano, Bright Piano, Electric Grand Piano, Honky-tonk Piano, Electric Piano,
Electric Piano, Harpsichord, Clavinet, Celesta, Glockenspiel, Music Box, Vibraphone, Marimba,
Xylophone, Tubular Bells, Dulcimer, Drawbar Organ, Percussive Organ, Rock Organ, Organ, Reed Organ,
Accordion, Harmonica, Bandoneon, Classical Guitar, Acoustic Guitar, Jazz Guitar, Electric Guitar,
Muted Guitar, Overdriven Guitar, Distortion Guitar, Guitar Harmonics, Acoustic Bass, Electric Bass,
Picked Bass, Fretless Bass, Slap Bass, Slap Bass, Synth Bass, Synth Bass, Violin, Viola, Cello,
Double Bass, Tremolo Strings, Pizzicato Strings, Harp, Timpani, Strings, Slow Strings,
Synth Strings, Synth Strings, Choir, Voice, Synth Voice, Orchestra Hit, Trumpet in B♭, Trombone,
Tuba, Muted Trumpet in B♭, Horn in F, Brass, Synth Brass, Synth Brass, Soprano Saxophone,
Alto Saxophone, Tenor Saxophone, Baritone Saxophone, Oboe, English Horn, Bassoon, Clarinet in B♭,
Piccolo, Flute, Recorder, Pan Flute, Blown Bottle, Shakuhachi, Whistle, Ocarina, Square Lead,
Sawtooth Lead, Calliope Lead, Chiff Lead, Charang Lead, Voice Lead, Fifths Lead, Bass and Lead,
New Age Pad, Warm Pad, Polysynth Pad, Choir Pad, Bowed Pad, Metallic Pad, Halo Pad, Sweep Pad,
Rain, Soundtrack, Crystal, Atmosphere, Brightness, Goblins, Echoes, Sci-fi, Sitar, Banjo, Shamisen,
Koto, Kalimba, Bagpipe, Fiddle, Shehnai, Tinkle Bell, Agogo, Steel Drums, Woodblock, Taiko,
Melodic Tom, Synth Drum, Reverse Cymbal, Fret Noise, Breath Noise, Seashore, Birdsong, Telephone,
Helicopter, Applause, Gunshot""".replace("\n", " ").split(", ")

# Each family's programs, in score order. Whatever is missing here is "other".
FAMILIES = {
    "woodwind": [72, 73, *range(74, 80), 68, 69, 71, 70, *range(64, 68)],
    "brass": [60, 56, 59, 57, 58, 61, 62, 63],
    "voice": [53, 52, 54],
    "other": [],
    "guitar": [*range(24, 32)],
    "percussion": [47, 9, 13, 11, 12, 14, 10, 15, *range(112, 120)],
    "strings": [40, 110, 41, 42, 43, 44, 45, 48, 49, 50, 51],
    "keyboard": [46, 8, *range(8), *range(16, 22), 23],
    "bass": [*range(32, 40)],
    "drums": [],
}
# From written to sounding pitch, in semitones and steps.
TRANSPOSITIONS = {
    **dict.fromkeys((56, 59, 64, 71), (-2, -1)),
    **dict.fromkeys((60, 69), (-7, -4)),
    **dict.fromkeys((43, *range(32, 40)), (-12, -7)),
    65: (-9, -5),
    66: (-14, -8),
    67: (-21, -12),
    72: (12, 7),
}
CLEFS: dict[int, tuple[Clef, ...]] = {
    **dict.fromkeys(range(24, 32), ("treble_8vb",)),
    **dict.fromkeys((57, 70), ("bass", "tenor")),
    **dict.fromkeys((40, 64, 65, 66, 67), ("treble",)),
    41: ("alto", "treble"),
    42: ("bass", "tenor", "treble"),
}
GRAND_STAFF: tuple[tuple[Clef, ...], ...] = (("treble", "bass"), ("bass", "treble"))
# The programs between which one player changes with a switch.
SAME_PLAYER = (range(6), range(16, 21), range(24, 32), range(32, 40), range(48, 52))
PLAYERS = np.array([next((s[0] for s in SAME_PLAYER if p in s), p) for p in range(128)])
# Sounds that come from a keyboard or a mallet instrument, and may fill two staves.
PLAYED_FROM_KEYS = frozenset((11, 12, 44, 45, *range(48, 56), 61, 62, 63, *range(80, 104)))
PLUCKED = frozenset((*range(24, 32), 104, 105, 106, 107))
TECHNIQUES = {44: "trem.", 45: "pizz.", 59: "mute"}
USERS_OF_TECHNIQUES = dict.fromkeys((44, 45), (40, 41, 42, 43, 48, 49, 50, 51)) | {59: (56, 57, 60)}
ENDS_OF_TECHNIQUES = {44: "ord.", 45: "arco", 59: "open"}
DRUMS = -1  # in place of a program
DRUM_KIT = Instrument("Drum Kit", "Dr.", 0, "drums", (("percussion",),), drums=True)
LONGEST_WORD = 6  # letters, in an abbreviation
SHORT_WORDS = {
    **{"piano": "Pno.", "guitar": "Gtr.", "electric": "El.", "harpsichord": "Hpd."},
    **{"violin": "Vln.", "viola": "Vla.", "cello": "Vc.", "violoncello": "Vc.", "strings": "Str."},
    **{"flute": "Fl.", "oboe": "Ob.", "clarinet": "Cl.", "bassoon": "Bsn.", "piccolo": "Picc."},
    **{"horn": "Hn.", "trumpet": "Tpt.", "trombone": "Tbn.", "timpani": "Timp."},
    **{"soprano": "Sop.", "glockenspiel": "Glock.", "vibraphone": "Vib.", "marimba": "Mar."},
}
LOWEST_OWN_CLEF = 46  # lower than this, a guitar or violin sound is playing a bass line
LOWEST_TREBLE = 59  # a part whose middle note is written lower than this takes the bass clef


def family_of(program: int) -> str:
    return next((family for family, members in FAMILIES.items() if program in members), "other")


def change_of_sound(old: int, new: int) -> str:
    """What tells a player to change from one program to another.

    >>> change_of_sound(48, 45), change_of_sound(45, 48), change_of_sound(27, 30)
    ('pizz.', 'arco', 'Distortion Guitar')
    """
    return TECHNIQUES.get(new) or ENDS_OF_TECHNIQUES.get(old) or NAMES[new]


def abbreviate(name: str) -> str:
    """
    >>> abbreviate("Alto Saxophone"), abbreviate("Clarinet in B♭"), abbreviate("Violin 2")
    ('Alto Sax.', 'Cl.', 'Vln. 2')
    """
    words = name.partition(" in ")[0].partition(" (")[0].replace("-", " ").split()[:3]
    longest = LONGEST_WORD if len(words) > 1 else LONGEST_WORD + 2
    return " ".join(
        SHORT_WORDS.get(w.lower(), w if len(w) <= longest else w[:4].rstrip("aeiou") + ".")
        for w in words
    )


def instrument_for(program: int, pitches: Ints, *, grand: bool) -> Instrument:
    semitones, steps = TRANSPOSITIONS.get(program, (0, 0))
    middle = np.median(pitches) - semitones
    own: tuple[Clef, ...] = ("bass", "treble") if middle < LOWEST_TREBLE else ("treble", "bass")
    if middle >= LOWEST_OWN_CLEF or CLEFS.get(program, own)[0] == "bass":
        own = CLEFS.get(program, own)
    clefs = GRAND_STAFF if grand else (own,)
    name = NAMES[program]
    return Instrument(name, abbreviate(name), program, family_of(program), clefs, semitones, steps)


def score_order(instrument: Instrument) -> tuple[int, int]:
    members = FAMILIES[instrument.family]
    place = members.index(instrument.program) if instrument.program in members else 0
    return list(FAMILIES).index(instrument.family), place
