"""The instruments of General MIDI, and a few more that only a track's name can ask for."""

from dataclasses import dataclass
from typing import Literal, cast

from midi2score.model.parts import Clef

# From written to sounding pitch, in semitones and steps.
TRANSPOSITIONS = {
    "": (0, 0), "8va": (12, 7), "15ma": (24, 14), "8vb": (-12, -7),
    "B♭": (-2, -1), "A": (-3, -2), "F": (-7, -4), "E♭": (-9, -5),
    "B♭-low": (-14, -8), "E♭-low": (-21, -12), "G": (-5, -3),
}  # fmt: skip
_CLEFS = {"G": "treble", "F": "bass", "C": "alto", "T": "tenor", "g": "treble_8vb"}


@dataclass(frozen=True, slots=True)
class Entry:
    """How an instrument is written for, before its notes are known."""

    program: int
    name: str
    abbreviation: str
    family: str
    rank: int  # its place in the family, from the top
    clefs: tuple[Clef, ...]  # the usual one first
    # "hands": a grand staff by custom. "wide": one where the notes need it. "one": never.
    staves: Literal["hands", "wide", "one"]
    semitones: int
    steps: int
    aliases: tuple[str, ...]  # in lower case, without accents


def _entries(table: str) -> list[Entry]:
    """Under each family's heading, a row for each instrument, in score order."""
    entries: list[Entry] = []
    family = ""
    for rank, line in enumerate(table.strip().splitlines()):
        if line.startswith("["):
            family = line.strip("[]")
            continue
        program, name, short, written, others = (cell.strip() for cell in line.split("|"))
        letters, *marks = written.split()
        staves = next((mark for mark in marks if mark in ("hands", "wide")), "one")
        transposition = TRANSPOSITIONS[next((mark for mark in marks if mark != staves), "")]
        plain = name.lower().split(" in ")[0].replace("-", " ")
        entries.append(
            Entry(
                int(program.rstrip("+")),
                name,
                short,
                family,
                rank,
                tuple(cast(Clef, _CLEFS[letter]) for letter in letters),
                cast(Literal["hands", "wide", "one"], staves),
                *transposition,
                aliases=(plain, *filter(None, others.split(", "))),
            )
        )
    return entries


# Program | name | abbreviation | clefs, staves, transposition | other names.
# The first row with a program is General MIDI's instrument; a row marked + only borrows its sound.
_TABLE = """
[woodwind]
72 | Piccolo | Picc. | G 8va | ottavino
73 | Flute | Fl. | G | flauto, flote, flauta
73+ | Alto Flute in G | A. Fl. | G G |
74 | Recorder | Rec. | G | blockflote
75 | Pan Flute | Pan Fl. | G |
76 | Blown Bottle | Btl. | G |
77 | Shakuhachi | Shak. | G |
78 | Whistle | Whs. | G |
79 | Ocarina | Oc. | G |
68 | Oboe | Ob. | G | hautbois, oboi
69 | English Horn | E. Hn. | G F | cor anglais, corno inglese
111 | Shehnai | Sheh. | G |
109 | Bagpipe | Bagp. | G |
71 | Clarinet in B♭ | Cl. | G B♭ | clarinetto, clarinette, klarinette, clarinete
71+ | Bass Clarinet in B♭ | B. Cl. | G B♭-low |
70 | Bassoon | Bsn. | FT | fagotto, fagott, basson, fagot
70+ | Contrabassoon | Cbsn. | F 8vb |
64 | Soprano Saxophone | S. Sax. | G B♭ | soprano sax
65 | Alto Saxophone | A. Sax. | G E♭ | alto sax
66 | Tenor Saxophone | T. Sax. | G B♭-low | tenor sax
67 | Baritone Saxophone | Bar. Sax. | G E♭-low | baritone sax, bari sax
22 | Harmonica | Harm. | G |
[brass]
60 | Horn in F | Hn. | GF F | french horn, corno, corni
56 | Trumpet in B♭ | Tpt. | G B♭ | tromba, trompette, trompete, trompeta
59 | Muted Trumpet in B♭ | Tpt. | G B♭ |
56+ | Cornet in B♭ | Cnt. | G B♭ |
56+ | Flugelhorn | Flghn. | G B♭ |
61 | Brass Section | Brass | GF wide | brass
57 | Trombone | Tbn. | FT | posaune, bass trombone, tenor trombone
58+ | Euphonium | Euph. | FT | baritone horn
58 | Tuba | Tba. | F |
[voice]
53+ | Voice | V. | G | vocal, vox, voix, voce, voz, gesang, singstimme, canto, singer
52+ | Soprano | S. | G | sopran
52+ | Mezzo-soprano | Mez. | G | mezzo
52+ | Alto | A. | G | contralto
52+ | Tenor | T. | g | tenore
52+ | Baritone | Bar. | F |
52+ | Bass | B. | F | basso, basse, bajo
52 | Choir | Ch. | GF wide | choir aahs, chorus
53 | Voice Oohs | Vo. | GF wide |
[strings]
40 | Violin | Vln. | G | violino, violini, violon, violine, geige
110 | Fiddle | Fid. | G |
41 | Viola | Vla. | CG | viole, bratsche
42 | Cello | Vc. | FTG | violoncello, violoncelle, celli, violoncelli
43 | Double Bass | Db. | FTG 8vb | contrabass, contrabasso, contrebasse, kontrabass
48 | Strings | Str. | GF wide | string ensemble
49 | Slow Strings | Str. | GF wide |
44 | Tremolo Strings | Str. | GF wide |
45 | Pizzicato Strings | Pizz. | GF wide |
[synthesizer]
80 | Square Lead | Lead | GF wide |
81 | Sawtooth Lead | Lead | GF wide |
82 | Calliope Lead | Lead | GF wide |
83 | Chiff Lead | Lead | GF wide |
84 | Charang Lead | Lead | GF wide |
85 | Voice Lead | Lead | GF wide |
86 | Fifths Lead | Lead | GF wide |
87 | Bass and Lead | Lead | GF wide |
54 | Synth Voice | Syn. Vo. | GF wide |
62 | Synth Brass | Syn. Br. | GF wide |
63 | Synth Brass | Syn. Br. | GF wide |
50 | Synth Strings | Syn. Str. | GF wide |
51 | Synth Strings | Syn. Str. | GF wide |
55 | Orchestra Hit | Hit | GF wide |
88 | New Age Pad | Pad | GF wide |
89 | Warm Pad | Pad | GF wide |
90 | Polysynth Pad | Pad | GF wide |
91 | Choir Pad | Pad | GF wide |
92 | Bowed Pad | Pad | GF wide |
93 | Metallic Pad | Pad | GF wide |
94 | Halo Pad | Pad | GF wide |
95 | Sweep Pad | Pad | GF wide |
96 | Rain Synth | Syn. | GF wide |
97 | Soundtrack Synth | Syn. | GF wide |
98 | Crystal Synth | Syn. | GF wide |
99 | Atmosphere Synth | Syn. | GF wide |
100 | Brightness Synth | Syn. | GF wide |
101 | Goblins Synth | Syn. | GF wide |
102 | Echoes Synth | Syn. | GF wide |
103 | Sci-fi Synth | Syn. | GF wide |
[plucked]
25+ | Mandolin | Mdn. | G |
24+ | Ukulele | Uk. | G |
105 | Banjo | Bjo. | g |
104 | Sitar | Sit. | GF |
106 | Shamisen | Sham. | GF |
107 | Koto | Koto | GF |
[guitar]
24 | Classical Guitar | Gtr. | g | guitar, guitare, gitarre, guitarra, chitarra, nylon guitar
25 | Acoustic Guitar | Ac. Gtr. | g | steel guitar
26 | Jazz Guitar | El. Gtr. | g |
27 | Electric Guitar | El. Gtr. | g | clean guitar
28 | Muted Guitar | El. Gtr. | g |
29 | Overdriven Guitar | El. Gtr. | g |
30 | Distortion Guitar | El. Gtr. | g |
31 | Guitar Harmonics | Gtr. | g |
[harp]
46 | Harp | Hp. | GF hands | arpa, harpe, harfe
[keyboard]
8 | Celesta | Cel. | GF hands 8va |
0 | Piano | Pno. | GF hands | pianoforte, klavier, acoustic grand piano, acoustic piano, keyboard
1 | Piano | Pno. | GF hands | bright acoustic piano
2 | Electric Grand Piano | El. Pno. | GF hands |
3 | Honky-tonk Piano | Pno. | GF hands |
4 | Electric Piano | El. Pno. | GF hands | rhodes
5 | Electric Piano | El. Pno. | GF hands |
6 | Harpsichord | Hpd. | GF hands | cembalo, clavecin
7 | Clavinet | Clav. | GF hands |
21 | Accordion | Acc. | GF hands |
23 | Bandoneon | Band. | GF hands |
19 | Organ | Org. | GF hands | church organ, orgel, orgue, organo
16 | Drawbar Organ | Org. | GF hands |
17 | Percussive Organ | Org. | GF hands |
18 | Rock Organ | Org. | GF hands |
20 | Reed Organ | Org. | GF hands | harmonium
[bass]
32 | Acoustic Bass | Bass | F 8vb | upright bass, string bass
33 | Electric Bass | El. Bass | F 8vb | bass guitar
34 | Picked Bass | El. Bass | F 8vb |
35 | Fretless Bass | El. Bass | F 8vb |
36 | Slap Bass | El. Bass | F 8vb |
37 | Slap Bass | El. Bass | F 8vb |
38 | Synth Bass | Syn. Bass | F 8vb |
39 | Synth Bass | Syn. Bass | F 8vb |
[percussion]
47 | Timpani | Timp. | F | pauken
9 | Glockenspiel | Glock. | G 15ma |
13 | Xylophone | Xyl. | G 8va |
11 | Vibraphone | Vib. | G | vibes
12 | Marimba | Mar. | GF wide |
14 | Tubular Bells | Bells | G |
10 | Music Box | M. Box | GF wide |
15 | Dulcimer | Dulc. | GF wide |
108 | Kalimba | Kal. | G |
112 | Tinkle Bell | Bell | G |
114 | Steel Drums | St. Dr. | GF |
113 | Agogo | Ago. | G |
115 | Woodblock | W. Bl. | G |
116 | Taiko | Taiko | F |
117 | Melodic Toms | Toms | F |
118 | Synth Drum | Syn. Dr. | F |
119 | Reverse Cymbal | Rev. Cym. | G |
[effects]
120 | Fret Noise | FX | GF |
121 | Breath Noise | FX | GF |
122 | Seashore | FX | GF |
123 | Birdsong | FX | GF |
124 | Telephone | FX | GF |
125 | Helicopter | FX | GF |
126 | Applause | FX | GF |
127 | Gunshot | FX | GF |
"""
_ALL = _entries(_TABLE)
_BORROWED = {line.split("|")[1].strip() for line in _TABLE.splitlines() if "+ |" in line}

GENERAL_MIDI = tuple(sorted((e for e in _ALL if e.name not in _BORROWED), key=lambda e: e.program))
NAMED = tuple(entry for entry in _ALL if entry.name in _BORROWED)
KIT = Entry(0, "Drums", "Dr.", "drums", 0, ("percussion",), "one", 0, 0, ())
