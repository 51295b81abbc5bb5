"""Small scores that between them have everything that can be printed."""

from dataclasses import replace
from itertools import pairwise

from midi2score.arranging.tablature import with_tablature
from midi2score.engraving.engraver import engrave_parts
from midi2score.model.parts import Instrument
from midi2score.model.performance import Effect
from midi2score.model.rhythm import Sign, TempoMark
from midi2score.model.score import Spanner
from midi2score.model.signatures import QUARTER
from midi2score.model.transcription import (
    ChordSymbol,
    Degree,
    Hairpin,
    Harmony,
    Label,
    Lyric,
    Pedal,
    Repeat,
    Slur,
    Technique,
    TempoWords,
)
from midi2score.options import Options
from tests.engraving.making import BASS, CLARINET, KIT, PIANO, engraved, part, piece, with_signs

VOICE = Instrument("Voice", "V.", 53, "voice", (("treble",),))
GUITAR = Instrument(
    "Guitar", "Gtr.", 25, "guitar", (("treble_8vb",),), strings=(64, 59, 55, 50, 45, 40)
)
AWKWARD = 'a "b" \\c #(error "ran") $x <d> & 100% {e} ~'


def everything(text="Song"):
    words = (Lyric(0, "Twin", "begin"), Lyric(1, "kle", "end"), Lyric(2, text, "single"))
    beats = [QUARTER * count for count in range(14)]
    return piece(
        part("C5:1 C5 G5 G5:1/3 A5 G5 F#5:3 D5:4", lyrics=words, dynamics=(Label(0, "mf"),)),
        part(
            "r:1 D5:0 C5:1 Bb4 A4 G4",
            instrument=CLARINET,
            signs=Sign.STACCATO,
            doubt=[0, 0.3, 0.2, 0, 0],
        ),
        part(
            "r:1 C4+E4+G4:4 C7:1 D7 E7 F7 C5:4",
            lower=["r:1 C3:2 E3 G2:2 G3 C2+C3:4"],
            instrument=PIANO,
            signs=Sign.TRILL,
            pedal=(
                Pedal(beats[1], beats[3]),
                Pedal(beats[3], beats[5]),
                Pedal(beats[9], beats[13]),
            ),
            dynamics=(Label(beats[1], "p"), Label(beats[7], "ff")),
        ),
        part("r:1 F#2 D2+A#2 F#2 D2+C#3 D#1 C7", "r:1 C2 r C2", instrument=KIT),
        pickup=1,
        keys={0: 0, 2: 1},
        tempos=(TempoMark(0, QUARTER, 120), TempoMark(beats[9], 3 * QUARTER // 2, 60)),
        rehearsal_marks=(Label(beats[5], text),),
        swing=QUARTER // 2,
        title=text,
        composer=text,
        copyright=text,
    )


def at(quarters):
    return round(quarters * QUARTER)


def song():
    """A lead sheet: chord symbols, two verses, an extender, and a repeat with endings."""
    words = (
        *(Lyric(0, "Oh", "single", last=2), Lyric(3, "sing", "begin"), Lyric(4, "ing", "end")),
        *(Lyric(0, "Ah", "single", 1, last=2), Lyric(3, "ring", "single", 1)),
        *(Lyric(5, "far", "single", last=7), Lyric(9, "home", "single")),
    )
    chords = (
        ChordSymbol(0, Harmony(0, "major", "")),
        ChordSymbol(at(2), Harmony(-2, "major-seventh", "maj7")),
        ChordSymbol(at(4), Harmony(6, "half-diminished", "m7b5", bass=3)),
        ChordSymbol(at(7), Harmony(1, "suspended-fourth", "7sus4", None, (Degree(7, 0, "add"),))),
        ChordSymbol(at(8), Harmony(0, "major", "add9", 2, (Degree(9, 0, "add"),))),
        ChordSymbol(at(12), Harmony(0, "none", "N.C.")),
        ChordSymbol(at(16), Harmony(-4, "minor", "m", bass=-3)),
    )
    tune = part(
        "C5:1 D5 E5 D5 C5:2 A4:1/2 B4 C5:1 G4:4 C5 E5",
        instrument=VOICE,
        lyrics=words,
        hairpins=(Hairpin(0, at(3), "crescendo"),),
    )
    repeat = Repeat(range(1, 2), (range(2, 3), range(3, 4)))
    return piece(tune, chords=chords, repeats=(repeat,), tempos=(TempoMark(0, QUARTER, 90),))


def nocturne():
    """Phrasing, ornaments, tremolos, the three pedals, and a voice that crosses staves."""
    upper = "E5:1 D5 C5 B4 | A4:1 A4 G4 G4 | r:2 E5:2 | C5+E5:4 | C5:4"
    lower = "C3:2 G2 | F2:2 G2 | C3:1/2 G3 E4 G4 r:2 | C2+C3:4 | C3:4"
    made = part(
        upper.replace("|", ""),
        lower=[lower.replace("|", "")],
        instrument=PIANO,
        dynamics=(Label(0, "p"), Label(at(4), "f")),
        expressions=(Label(at(12), "dim."),),
        hairpins=(Hairpin(at(1), at(4), "crescendo"), Hairpin(at(5), at(8), "diminuendo")),
        pedal=(
            *(Pedal(0, at(2)), Pedal(at(2), at(4))),
            *(Pedal(at(4), at(8), "sostenuto"), Pedal(at(8), at(16), "una corda")),
        ),
    )
    notes = made.notes
    rows = {
        (int(t), int(p)): row
        for row, (t, p) in enumerate(zip(notes.onset, notes.pitch, strict=True))
    }
    signs = {
        (0, 76): Sign.ACCENT,
        (at(4), 69): Sign.TRILL | Sign.UPPER_SEMITONE,
        (at(6), 67): Sign.TURN | Sign.UPPER_SEMITONE | Sign.LOWER_SEMITONE,
        (at(7), 67): Sign.MORDENT | Sign.LOWER_SEMITONE,
        **dict.fromkeys([(at(12), 72), (at(12), 76), (at(12), 36)], Sign.TREMOLO),
        (at(12), 48): Sign.TREMOLO | Sign.SECOND,
    }
    made = with_signs(made, *(signs.get(note, 0) for note in rows))
    made = replace(
        made,
        notes=replace(made.notes, crossed=(notes.staff == 1) & (notes.pitch >= 60)),
        slurs=(Slur(rows[0, 76], rows[at(3), 71]), Slur(rows[at(8), 48], rows[at(9.5), 67])),
    )
    return piece(
        made,
        tempos=(TempoMark(0, QUARTER, 120),),
        tempo_words=(TempoWords(at(8), "rit.", at(14)), TempoWords(at(16), "a tempo")),
        playback_tempos=(TempoMark(at(10), 3 * QUARTER // 2, 67), TempoMark(at(16), QUARTER, 120)),
        fermatas=(at(19),),
    )


def riff():
    """A guitar with tablature, bends and slides, and drums with a ghost note."""
    effects = [0, 0, 0, 0, Effect.SLIDE, 0, Effect.SCOOP, Effect.FALL, Effect.GHOST]
    guitar = part(
        "E2+B2+E3:2 D5:2 G4:1 A4 C5 E5 A3:2 D5",
        instrument=GUITAR,
        bend=[0, 0, 0, 2, 0, 0, 0, 0, 0, 1],
        effects=[*effects, Effect.BEND_RELEASE],
    )
    kit = part("D2:1 D2 G#3 D2+G#3 D2:4", instrument=KIT, effects=[0, Effect.GHOST, 0, 0, 0, 0])
    return with_tablature(piece(guitar, kit), ())[0]


def plucked():
    """A transposing instrument that changes its sound, and rests for three bars."""
    words = (Technique(at(2), "pizz.", 45), Technique(at(20), "arco", 43))
    double_bass = replace(BASS, name="Double Bass", program=43, sound="strings.contrabass")
    return piece(part("C2:1 D2 E2 F2 G2:4 r:12 C2:4", instrument=double_bass, techniques=words))


def high_voices(end=5):
    """A score with two voices under an octave line that ends in mid-bar, within beams."""
    upper = "C7:1 E7 G7 E7 C7:1/2 F#6 C6 E5 C5:1 E5 C5:4", "G6:2 A6 G6:1/2 A6 G5 A5 G4:1 A4 G4:4"
    score = engraved(piece(part(*upper, lower=["C3:4 C3 C3"], instrument=PIANO)))
    score.parts[0].staves[0].spanners = [Spanner(at(1), at(end), "octave", 1)]
    return score


def pedalled():
    """The pedal changes where now one voice of the left hand has a note, and now the other."""
    lower = ["E3:3/2 G3 E3:1 " * 2, "C2:1 G2:1 C2:2 " * 2]
    ends = [0, 1, 1.5, 2, 3, 5, 5.5, 6, 8]
    presses = tuple(Pedal(at(a), at(b)) for a, b in pairwise(ends))
    return piece(part("C5:4 C5", lower=lower, instrument=PIANO, pedal=presses))


def swelling():
    """Two hairpins within one note, and a pedal while the right hand visits the lower staff."""
    swell = Hairpin(at(0.5), at(2), "crescendo"), Hairpin(at(2), at(3.5), "diminuendo")
    visit = part(
        "C5:1 G3 A3 C5 C5:4",
        lower=["C2:4 C2"],
        instrument=PIANO,
        crossed=[0, 0, 1, 1, 0, 0, 0],
        pedal=(Pedal(at(1), at(2)), Pedal(at(2), at(7))),
    )
    return piece(part("C5:4 D5", hairpins=swell), visit)


def players_part():
    """A part that opens with a multi-bar rest, and has one that starts with a change of key."""
    flute = part("r:12 C5:4 r:16 D5:4")
    music = piece(
        flute, "C5:4 " * 9, keys={0: 0, 4: 2}, tempos=(TempoMark(0, QUARTER, 96),), title="Duo"
    )
    return engrave_parts(music, Options())[0][1]


SAMPLES = (everything, song, nocturne, riff, plucked, pedalled, swelling)
