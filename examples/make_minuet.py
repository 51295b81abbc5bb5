"""Write minuet.mid: the opening of Petzold's Minuet in G, both hands in one track, with no key.

Run it from the repository's root: python -m examples.make_minuet
"""

from pathlib import Path

from tests.music import line, midi

RIGHT = """
D5:1 G4:1/2 A4 B4 C5 | D5:1 G4 G4 | E5 C5:1/2 D5 E5 F#5 | G5:1 G4 G4 |
C5 D5:1/2 C5 B4 A4 | B4:1 C5:1/2 B4 A4 G4 | F#4:1 G4:1/2 A4 B4 G4 | A4:3 |
D5:1 G4:1/2 A4 B4 C5 | D5:1 G4 G4 | E5 C5:1/2 D5 E5 F#5 | G5:1 G4 G4 |
C5 D5:1/2 C5 B4 A4 | B4:1 C5:1/2 B4 A4 G4 | A4:1 B4:1/2 A4 G4 F#4 | G4:3
"""
LEFT = """
G3+B3+D4:2 A3:1 | B3:3 | C4 | B3 | A3 | G3 | D4:1 B3 G3 | D4 D3:1/2 C4 B3 A3 |
B3:2 A3:1 | G3 B3 G3 | C4:3 | B3:1 C4:1/2 B3 A3 G3 | A3:2 F#3:1 | G3:2 B3:1 | C4 D4 D3 | G3:2 G2:1
"""

if __name__ == "__main__":
    notes = line(RIGHT, gate=0.9) + line(LEFT, gate=0.9)
    data = midi(notes, metre="3/4", tempo=120, title="Minuet in G")
    Path(__file__).with_name("minuet.mid").write_bytes(data)
