"""Sixteen bars each, in the plainest styles."""

from tests.music import line

TUNE = line(
    "E4:1 E4 F4 G4 | G4 F4 E4 D4 | C4 C4 D4 E4 | E4:3/2 D4:1/2 D4:2 |"
    "E4:1 E4 F4 G4 | G4 F4 E4 D4 | C4 C4 D4 E4 | D4:3/2 C4:1/2 C4:2 |" * 2
)
WALTZ = line("C3:1 E4+G4 E4+G4 | G2 D4+F4 D4+F4 | G2 B3+F4 B3+F4 | C3 C4+E4 C4+E4 |" * 4) + line(
    "E5:2 G5:1 | B5:3/2 A5:1/2 G5:1 | F5:2 D5:1 | C5:3 |" * 4
)
POP = line(
    "".join(f"{c}:3/2 {c} {c}:1 |" for c in ("C4+E4+G4", "B3+D4+G4", "C4+E4+A4", "C4+F4+A4")) * 4
) + line("C2:2 C3:3/2 C3:1/2 | G2:2 G2:3/2 G2:1/2 | A2:2 A2:3/2 A2:1/2 | F2:2 F2:3/2 F2:1/2 |" * 4)
JIG = line("C3:3/2 E3+G3 | F2 F3+A3 | G2 D3+G3 | C3 E3+G3 |" * 4) + line(
    "C5:1 E5:1/2 G5 E5 G5 | A5:1 F5:1/2 C6:3/2 | B5:1/2 A5 G5 D5:1 F5:1/2 | E5:3/2 C5 |" * 4
)
MINUET = line("C3:2 D3:1 | E3:3 | F3 | E3 | D3 | C3 | G3:1 E3 C3 | G3 G2:2 |" * 2) + line(
    "G5:1 C5:1/2 D5 E5 F5 | G5:1 C5 C5 | A5 F5:1/2 G5 A5 B5 | C6:1 C5 C5 |"
    "F5 G5:1/2 F5 E5 D5 | E5:1 F5:1/2 E5 D5 C5 | B4:1 C5:1/2 D5 E5 C5 | D5:3 |" * 2
)
ROCK = line("F#2:1/2 " * 96) + line("C2:1 D2:3/4 D2:1/4 C2:1/2 C2 D2:1 |" * 12)
MARCH = line(
    "C3:1 E4+G4 G2 E4+G4 | F2 F4+A4 C3 F4+A4 | G2 D4+F4 D3 D4+F4 | C3 E4+G4 G2 E4+G4 |" * 4
) + line("E5:3/2 D5:1/2 C5:1 E5 | A5:3 F5:1 | G5:3/2 F5:1/2 D5:1 B4 | C5:4 |" * 4)
WALKING_BASS = line("C2:1 E2 G2 A2 | F2 A2 C3 A2 | G2 B2 D3 B2 | C3 G2 E2 D2 |" * 4) + line(
    "C4+E4+G4:2 C4+E4+G4 | C4+F4+A4:4 | B3+D4+G4:2 B3+D4+F4 | C4+E4+G4:4 |" * 4
)
BALLAD = line(
    "C3:1/2 G3 C4 E4 G4 E4 C4 G3 | A2 E3 A3 C4 E4 C4 A3 E3 |"
    "F2 C3 F3 A3 C4 A3 F3 C3 | G2 D3 G3 B3 D4 B3 G3 D3 |" * 4
) + line("E5:2 G5:1 E5 | C5:3 E5:1 | F5:2 A5:1 F5 | D5:4 |" * 4)
