"""Which instrument a track is, and how it is named and written."""

import pytest

from midi2score.errors import OptionError
from midi2score.parts import instruments
from midi2score.parts.drums import KIT, OTHER_KITS, drum
from midi2score.parts.names import instrument_called
from tests.music import line
from tests.parts.finding import BASS, TUNE, meta, moved, named, names, on, parts, tracks

FLUTE, CLARINET, BASSOON, HORN, TRUMPET, ALTO_SAX, TENOR_SAX = 73, 71, 70, 60, 56, 65, 66
CHORDS = line("C3+G3+E4+C5:2 F2+C4+F4+A4 " * 8)


def solo(name, program, notes=None, **options):
    [part] = parts(tracks(named(name) + on(0, notes or line(TUNE), program)), **options)
    return part.instrument


@pytest.mark.parametrize(
    ("name", "program", "own_name", "semitones", "steps"),
    [
        ("Clarinet in A", CLARINET, "Clarinet in A", -3, -2),
        ("Klarinette in B", CLARINET, "Clarinet in B♭", -2, -1),
        ("Es-Klarinette", CLARINET, "Clarinet in E♭", 3, 2),
        ("Clarinetti in La", None, "Clarinet in A", -3, -2),
        ("Clarinette en si bémol", None, "Clarinet in B♭", -2, -1),
        ("C Clarinet 2", CLARINET, "Clarinet in C", 0, 0),
        ("Cl. (A)", CLARINET, "Clarinet in A", -3, -2),
        ("Bass Clarinet", CLARINET, "Bass Clarinet", -14, -8),
        ("Clarinetto basso in La", CLARINET, "Bass Clarinet in A", -15, -9),
        ("Bassklarinette", None, "Bass Clarinet", -14, -8),
        ("B. Cl.", CLARINET, "Bass Clarinet", -14, -8),
        ("Corno di bassetto", CLARINET, "Basset Horn", -7, -4),
        ("Alto Flute", FLUTE, "Alto Flute", -5, -3),
        ("Flûte en sol", FLUTE, "Alto Flute", -5, -3),
        ("Altflöte", FLUTE, "Alto Flute", -5, -3),
        ("Flauto piccolo", FLUTE, "Piccolo", 12, 7),
        ("Flûte à bec", None, "Recorder", 0, 0),
        ("Oboe d'amore", 68, "Oboe d'amore", -3, -2),
        ("Cor anglais", 68, "English Horn", -7, -4),
        ("Corni inglesi", None, "English Horn", -7, -4),
        ("Contrabassoon", BASSOON, "Contrabassoon", -12, -7),
        ("Kontrafagott", None, "Contrabassoon", -12, -7),
        ("Contrebasson", None, "Contrabassoon", -12, -7),
        ("Sax Tenor", None, "Tenor Saxophone", -14, -8),
        ("Tenor Sax", ALTO_SAX, "Tenor Saxophone", -14, -8),
        ("BariSax", ALTO_SAX, "Baritone Saxophone", -21, -12),
        ("Saxes", TENOR_SAX, "Tenor Saxophone", -14, -8),
        ("Tenor 2", ALTO_SAX, "Tenor Saxophone", -14, -8),
        ("Sax in Bb", None, "Tenor Saxophone", -14, -8),
        ("French Horns", None, "Horn in F", -7, -4),
        ("Horn in Eb", HORN, "Horn in E♭", -9, -5),
        ("Horn in E-flat 2", HORN, "Horn in E♭", -9, -5),
        ("2 Hörner in D", HORN, "Horn in D", -10, -6),
        ("Corni in Do", HORN, "Horn in C", -12, -7),
        ("Horn in B basso", HORN, "Horn in B♭ basso", -14, -8),
        ("Flugelhorn", HORN, "Flugelhorn", -2, -1),
        ("Trumpet in C", TRUMPET, "Trumpet in C", 0, 0),
        ("Trombe in Re", TRUMPET, "Trumpet in D", 2, 1),
        ("Trompette en ut", None, "Trumpet in C", 0, 0),
        ("Piccolo Trumpet in A", TRUMPET, "Piccolo Trumpet in A", 9, 5),
        ("Trumpet B", TRUMPET, "Trumpet in B♭", -2, -1),
        ("TrumpetInC", TRUMPET, "Trumpet in C", 0, 0),
        ("Flute 2 / Piccolo", FLUTE, "Flute", 0, 0),
        ("Baritone", 58, "Baritone Horn", 0, 0),
        ("Altos", 48, "Viola", 0, 0),
        ("Cl Gtr", None, "Electric Guitar", 0, 0),
        ("Oboi", None, "Oboe", 0, 0),
        ("Tromboni", None, "Trombone", 0, 0),
        ("Bratschen", None, "Viola", 0, 0),
        ("Violoncelli", 48, "Cello", 0, 0),
        ("Contrabbassi", None, "Double Bass", -12, -7),
        ("Guitar", 30, "Distortion Guitar", 0, 0),
        ("Bass Guitar", None, "Electric Bass", -12, -7),
        ("Vocals", ALTO_SAX, "Voice", 0, 0),
        ("Oboe", CLARINET, "Oboe", 0, 0),
    ],
)
def test_the_name_decides(name, program, own_name, semitones, steps):
    found = solo(name, program)
    assert (found.own_name, found.semitones, found.steps) == (own_name, semitones, steps)
    assert program in (None, found.program)


@pytest.mark.parametrize(
    ("name", "program", "notes", "printed"),
    [
        ("Clarinet in A", CLARINET, None, "Clarinet in A"),
        ("Sax", TENOR_SAX, None, "Sax (Tenor Saxophone)"),
        ("Tuba in Bb", 58, line(BASS), "Tuba"),
        ("Horns", 61, CHORDS, "Horns (Brass)"),
        ("Trumpet", 89, CHORDS, "Trumpet (Warm Pad)"),
        ("Flute / Clarinet", CLARINET, None, "Flute / Clarinet"),
    ],
)
def test_the_printed_name_never_contradicts_the_transposition(name, program, notes, printed):
    assert solo(name, program, notes).name == printed


def test_at_concert_pitch_the_name_loses_its_key():
    assert solo("Horn in Eb 2", HORN).at_concert_pitch().name == "Horn 2"


@pytest.mark.parametrize(("program", "semitones"), [(9, 24), (13, 12), (8, 12)])
def test_bells_sound_octaves_above_their_notes(program, semitones):
    assert solo("", program, moved(line(TUNE), 24)).semitones == semitones
    assert solo("", program, moved(line(TUNE), -19)).semitones == 0


def test_a_clarinet_far_below_its_range_is_a_bass_clarinet():
    assert solo("", CLARINET, moved(line(BASS), 5)).name == "Bass Clarinet"


def test_a_tracks_own_signature_tells_the_key_of_its_instrument():
    def staff(channel, program, key, music):
        return on(channel, [meta("key_signature", key=key), *line(music)], program)

    tune, natural = "D5 E5 F#5 G5 A5 B5 C#6 D6", "D4 F#4 A4 D5 E5"
    score = tracks(
        staff(0, FLUTE, "D", tune),
        staff(1, CLARINET, "F", tune),
        staff(2, HORN, "C", natural),
        staff(3, HORN, "C", "C#4 D#4 F4 G#4 B4"),
        staff(4, TRUMPET, "D", natural),
    )
    assert names(score) == ["Flute", "Clarinet in A", "Horn in D", "Horn in F", "Trumpet in C"]


def test_an_instrument_name_counts_where_the_track_has_none():
    violin, cello = (meta("instrument_name", name=name) for name in ("Violin", "Cello"))
    assert names(tracks(on(0, [violin, *line(TUNE)]), on(1, [cello, *line(BASS)]))) == [
        "Violin",
        "Cello",
    ]


def test_a_synthesisers_name_is_not_printed():
    synthesiser = meta("instrument_name", name="GS Wavetable")
    assert names(tracks(on(0, [synthesiser, *line(TUNE)], FLUTE))) == ["Flute"]


@pytest.mark.parametrize(
    ("others", "bass"),
    [(["Soprano", "Tenor"], "Bass"), (["Violin"], "Double Bass"), (["Guitar"], "Electric Bass")],
)
def test_the_other_players_tell_what_a_bass_is(others, bass):
    band = [named(name) + on(n, moved(line(TUNE), -7 * n)) for n, name in enumerate(others)]
    assert parts(tracks(*band, named("Bass") + on(5, line(BASS))))[-1].instrument.own_name == bass


def test_a_bass_line_an_octave_too_high_is_read_in_the_bass_clef(page):
    band = on(1, line(TUNE), FLUTE), on(2, line("C4+E4+G4:4 " * 9), 16)
    data = tracks(*band, on(0, moved(line(BASS), 17), 33))
    low, fretted = (page(data, tab=tab).xpath("//part[3]")[0] for tab in (False, True))
    assert low.xpath(".//clef/sign/text()") == ["F"] and not low.xpath(".//octave-change")
    assert set(fretted.xpath(".//octave-change/text()")) == {"-1"}


def test_a_bass_guitar_keeps_its_clef_for_a_high_passage(page):
    data = tracks(on(0, line(BASS + "F3:1 G3 A3 Bb3 " * 6), 33))
    assert page(data).xpath("//clef/sign/text()") == ["F"]


def test_a_bassoons_sound_far_above_the_bassoon_gets_the_treble_clef(page):
    data = tracks(on(0, line(BASS + "A5:1 B5 C6 A5 " * 2), BASSOON))
    assert page(data).xpath("//clef/sign/text()") == ["F", "G"]


def test_horns_on_a_saxophones_sound_are_not_in_f():
    assert solo("Horns", ALTO_SAX).own_name == "Alto Saxophone"


def test_a_backing_singer_keeps_to_one_clef(page):
    data = tracks(on(0, line("E3 F3 G3 A3 " * 6 + "E4 F4 G4 A4 " * 4), 52))
    assert page(data).xpath("//clef/clef-octave-change/text() | //clef/sign/text()") == ["G", "-1"]


def test_a_daws_names_find_the_bass_and_the_saxophones():
    band = {"Trumpet": TUNE, "Tenor 1": "C4 D4 E4 G4", "808 Bassline": BASS}
    found = parts(tracks(*(named(name) + on(0, line(music)) for name, music in band.items())))
    assert [part.instrument.semitones for part in found] == [-14, -2, -12]


def test_a_track_can_be_given_its_instrument_and_staves():
    data = tracks(named("Oboe") + on(0, line(TUNE), 68), on(1, line(BASS), 0))
    asked = {2: {"instrument": "clarinet in A"}, 3: {"instrument": 7, "staves": 2}}
    found = [part.instrument for part in parts(data, track_options=asked)]
    assert [(i.name, i.program, i.semitones, i.staves) for i in found] == [
        ("Clarinet in A", CLARINET, -3, 1),
        ("Harpsichord", 6, 0, 2),
    ]
    with pytest.raises(OptionError, match="unknown instrument 'kazoo'"):
        parts(data, track_options={2: {"instrument": "kazoo"}})


def test_every_instrument_can_be_asked_for_by_its_own_name():
    wrong = [k.name for k in instruments.KINDS if instrument_called(k.name).name != k.name]
    assert wrong == ["Bass"]  # the singer; a band's bass is meant far more often


@pytest.mark.parametrize(
    ("kit", "number", "part", "name"),
    [(40, 39, "Brush Kit", "Brush Slap"), (48, 43, "Percussion", "Timpani G")],
)
def test_a_kit_keeps_its_program_and_its_drums_names(kit, number, part, name):
    data = tracks(on(9, moved(line("C4 C4 C4 C4"), number - 60), kit))
    [kit_part] = parts(data)
    instrument = kit_part.instrument
    assert (instrument.name, instrument.program, drum(number, kit).name) == (part, kit, name)


@pytest.mark.parametrize("kit", [0, *OTHER_KITS])
def test_every_drum_has_a_sound_and_a_lilypond_name_of_its_own(kit):
    drums = [drum(number, kit) for number in KIT]
    assert all(one.sound for one in drums)
    assert len({one.short_name for one in drums}) == len(drums)


def staves(*band):
    return [(part.instrument.name, part.instrument.staves) for part in parts(tracks(*band))]


def test_a_pop_song_has_its_melody_above_a_piano_on_two_staves():
    melody = named("MELODY") + on(0, line(TUNE), 0)
    piano = named("PIANO") + on(2, line("C2:1 G2 E3+G3+C4:2 " * 8), 0)
    fills = named("BRIDGE") + on(1, line("G3:1 C4 E4 G4 | C6 E6 G6 E6 " * 4), 0)
    assert staves(piano, fills, melody) == [("Melody", 1), ("Piano", 2), ("Bridge", 1)]
    assert staves(melody, piano) == [("Melody", 1), ("Piano", 2)]


def test_a_hand_that_another_instrument_doubles_stays_in_the_piano():
    right, left = named("Piano RH") + on(1, line(TUNE), 0), named("Piano LH") + on(2, line(BASS), 0)
    assert staves(on(0, line(TUNE), FLUTE), right, left) == [("Flute", 1), ("Piano", 2)]


def test_the_tracks_of_one_hand_share_its_staff():
    hands = {"Piano RH 1": TUNE, "Piano RH 2": "E4:4 F4 G4", "Piano LH": BASS}
    [piano] = parts(tracks(*(named(name) + on(0, line(music)) for name, music in hands.items())))
    assert (piano.staff == (piano.notes.track == 3)).all()


def test_a_lone_bass_line_on_a_keyboards_sound_has_one_staff():
    assert staves(on(0, line("G1 B1 D2 E2 C3 E3 G3 A3 " * 4), 4)) == [("Electric Piano", 1)]


@pytest.mark.parametrize(
    ("name", "clefs"),
    [
        ("Viola", [("alto", "treble")]),
        ("Cello", [("bass", "tenor", "treble")]),
        ("Tenor", [("treble_8vb",)]),
        ("Piano", [("treble", "bass"), ("bass", "treble")]),
    ],
)
def test_each_instrument_has_its_clefs(name, clefs):
    assert list(solo(name, None, line("C3+E4 G3+C5 " * 4)).clefs) == clefs
