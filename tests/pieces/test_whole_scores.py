"""Short public-domain pieces, each written as it should be printed. `staves` explains the text.

The MIDI files are played from these scores, and keep no spelling, voice, tie, beam or rest. The
scores are what a musician would write, so never change one just to match the program.
"""

import io
import random

import pytest

import midi2score
from tests import music, rules
from tests.pieces import staves
from tests.pieces.staves import Staff

# The opening of the psalm tune "Southwell" (1579), newly set, with a suspension at the cadence.
CHORALE = [
    Staff("treble, 1b, 4/4", ["D4:1 | F4 F4 E4 E4 | D4:3 D4:1 | F4 F4 G4 G4 | A4:4"]),
    Staff("treble, 1b, 4/4", ["A3:1 | D4 D4:2 C#4!:1 | A3:3 A3:1 | D4 C4 D4 E4 | E4:4"]),
    Staff(
        "treble 8, 1b, 4/4",
        ["F3:1 | A3 Bb3 A3 [A3:1/2 G3] | F3:3 F3:1 | A3 A3 Bb3 D4~ | D4:2 C#4!"],
    ),
    Staff("bass, 1b, 4/4", ["D3:1 | D3 G2 A2 A2 | D3:3 D3:1 | [D3:1/2 E3] F3:1 Bb2 Bb2 | A2:4"]),
]

# Petzold, Minuet in G, bars 9 to 16.
MINUET = [
    Staff(
        "treble, 1#, 3/4",
        [
            """D5:1 [G4:1/2 A4 B4 C5] | D5:1 G4 G4 | E5 [C5:1/2 D5 E5 F#5] | G5:1 G4 G4 |
            C5 [D5:1/2 C5 B4 A4] | B4:1 [C5:1/2 B4 A4 G4] | A4:1 [B4:1/2 A4 G4 F#4] | G4:3"""
        ],
    ),
    Staff(
        "bass, 1#, 3/4",
        [
            """B3:2 A3:1 | G3 B3 G3 | C4:3 | B3:1 [C4:1/2 B3 A3 G3] |
            A3:2 F#3:1 | G3:2 B3:1 | C4 D4 D3 | G3:2 G2:1"""
        ],
    ),
]

# Mozart, Sonata K. 545, without the trill. The left hand is in the treble clef.
ALBERTI_BASS = [
    Staff(
        "treble, 0#, 4/4",
        [
            """C5:2 E5:1 G5 | B4:3/2 [C5:1/4 D5] C5:1 r |
            A5:2 G5:1 C6 | G5 [F5:1/2 E5:1/4 F5] E5:1 r"""
        ],
    ),
    Staff(
        "treble, 0#, 4/4",
        [
            """[C4:1/2 G4 E4 G4] [C4 G4 E4 G4] | [D4 G4 F4 G4] [C4 G4 E4 G4] |
            [C4 A4 F4 A4] [C4 G4 E4 G4] | [B3 G4 D4 G4] [C4 G4 E4 G4]"""
        ],
    ),
]

# Beethoven, Sonata op. 27 no. 2: triplets, and a B sharp.
MOONLIGHT = [
    Staff(
        "treble, 4#, 2/2",
        [
            """[G#3:1/3 C#4 E4] [G#3 C#4 E4] [G#3 C#4 E4] [G#3 C#4 E4] |
            [G#3 C#4 E4] [G#3 C#4 E4] [G#3 C#4 E4] [G#3 C#4 E4] |
            [A3 C#4 E4] [A3 C#4 E4] [A3 D4! F#4] [A3 D4 F#4] |
            [G#3 B#3! F#4] [G#3 C#4 E4] [G#3 C#4 D#4!] [F#3 B#3 D#4] | E3+G#3+C#4:4"""
        ],
    ),
    Staff(
        "bass, 4#, 2/2",
        ["C#2+C#3:4 | B1+B2 | A1+A2:2 F#1+F#2 | G#1+G#2 G#1+G#2 | C#2+G#2+C#3:4"],
    ),
]

# A chain of suspensions in the manner of Corelli: two voices in one hand, over a walking bass.
SUSPENSIONS = [
    Staff(
        "treble, 1b, 4/4",
        [
            "F5:4~ | F5:2 E5~ | E5 D5~ | D5 C5~ | C5 Bb4~ | Bb4 A4",
            "A4:2 C5 | G4:4 | F4 | E4 | D4:2 E4 | F4:4",
        ],
    ),
    Staff(
        "bass, 1b, 4/4",
        ["F2:1 F3 A3 F3 | C3 D3 E3 C3 | Bb2 C3 D3 Bb2 | A2 Bb2 C3 A2 | G2 Bb2 C3 C2 | F2:4"],
    ),
]

# "Greensleeves", with its pickup and words.
GREENSLEEVES = [
    Staff(
        "treble, 1#, 6/8",
        [
            """E4:1/2 | G4:1 A4:1/2 [B4:3/4 C5:1/4 B4:1/2] | A4:1 F#4:1/2 [D4:3/4 E4:1/4 F#4:1/2] |
            G4:1 E4:1/2 [E4:3/4 D#4!:1/4 E4:1/2] | F#4:1 D#4!:1/2 B3:1 E4:1/2 |
            G4:1 A4:1/2 [B4:3/4 C5:1/4 B4:1/2] | A4:1 F#4:1/2 [D4:3/4 E4:1/4 F#4:1/2] |
            [G4:3/4 F#4:1/4 E4:1/2] [D#4!:3/4 C#4!:1/4 D#4:1/2] | E4:3/2 E4"""
        ],
        lyrics="""A- las, my love, _ you do me wrong _ to cast me off _ dis- cour- teous- ly, for
        I have lov- _ ed you so long, _ de- light- _ ing in _ your com- pany.""",
    )
]

# "When the Saints Go Marching In" in F, for a trumpet in B flat, bass guitar and drums.
BAND = [
    Staff(
        "treble, 1#, 4/4",
        ["r:1 G4 B4 C5 | D5:4~ | D5:1 G4 B4 C5 | D5:2 B4 | G4 B4 | A4:4"],
        sounds=-2,
    ),
    Staff(
        "bass, 1b, 4/4",
        ["r:4 | F2:1 A2 C3 D3 | F3 C3 A2 G2 | F2 A2 C3 A2 | F3 E3 D3 B2! | C3:4"],
        sounds=-12,
    ),
    Staff(
        "percussion, 4/4",
        [
            "r:4 |" + "[hat:1/2 hat snare+hat hat] [hat hat snare+hat hat] |" * 5,
            "s:4 |" + "kick:1 r kick r |" * 5,
        ],
    ),
]


def as_written(events):
    return events


def loosely(events):
    """Each note a little off its beat, and released early."""
    rng = random.Random(1)
    return [
        event._replace(onset=event.onset + rng.uniform(-0.02, 0.02), length=event.length * 0.9)
        if isinstance(event, music.Note)
        else event
        for event in events
    ]


@pytest.fixture(params=[as_written, loosely])
def play(request):
    """Play some staves into one track."""
    return lambda *some, start=0: request.param(
        [event for staff in some for event in staves.play(staff, start)]
    )


def assert_printed(data, expected):
    output = io.BytesIO()
    midi2score.convert(data, output)
    rules.check(output.getvalue())
    found = staves.read(output.getvalue())
    wrong = list(staves.differences(expected, found))
    assert not wrong, "\n".join(wrong)
    return rules.read(output.getvalue()).root


def test_chorale_in_open_score(play):
    names = ["Soprano", "Alto", "Tenor", "Bass"]
    tracks = [play(staff, start=3) for staff in CHORALE]
    root = assert_printed(music.midi(*tracks, names=names, programs=[52] * 4), CHORALE)
    listing = [entry.findtext("part-name") or entry.get("type") for entry in root.find("part-list")]
    assert listing == ["start", *names, "stop"]  # one bracket


def test_minuet_with_both_hands_in_one_track_and_no_key(play):
    assert_printed(music.midi(play(*MINUET), metre="3/4", tempo=120), MINUET)


def test_alberti_bass_above_middle_c_stays_in_the_left_hand(play):
    assert_printed(music.midi(play(*ALBERTI_BASS), tempo=132), ALBERTI_BASS)


def test_triplets_in_c_sharp_minor(play):
    assert_printed(music.midi(*map(play, MOONLIGHT), metre="2/2", tempo=54), MOONLIGHT)


def test_two_voices_in_one_hand(play):
    assert_printed(music.midi(*map(play, SUSPENSIONS)), SUSPENSIONS)


def test_three_voices_in_one_hand_keep_their_values():
    """Editors would number these voices in several ways, so only the notes are compared."""
    lines = "E5:4 | D5 | C5", "G4:2 A4~ | A4 G4 | G4:4", "C5:1 B4 C5:2 | C5:1 B4:3 | E4:4"
    right = [note for line in lines for note in staves.play(Staff("", [line]))]
    left = music.line("C3:2 F2 | G2:4 | C3")
    output = io.BytesIO()
    midi2score.convert(music.midi(right, left), output)
    meant = sorted((note.onset, note.pitch, note.length) for note in right + left)
    assert rules.attacks(output.getvalue()) == meant


def test_song_in_six_eight_with_a_pickup(play):
    data = music.midi(play(*GREENSLEEVES, start=2.5), metre="6/8", tempo=80, programs=[53])
    assert_printed(data, GREENSLEEVES)


def test_small_band(play):
    trumpet, bass, drums = map(play, BAND)
    data = music.midi(trumpet, bass, drums, programs=[56, 33, 0], channels=[0, 1, 9], tempo=160)
    assert_printed(data, BAND)
