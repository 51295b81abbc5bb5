"""One small score with everything that can be printed."""

from midi2score.model.rhythm import Sign, TempoMark
from midi2score.model.signatures import QUARTER
from midi2score.model.transcription import Label, Lyric, Pedal
from tests.engraving.making import CLARINET, KIT, PIANO, part, piece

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
