"""A voice that passes between the staves."""

from tests.engraving.making import PIANO, engraved, events, found, part, piece

ARPEGGIO = "C3:1/4 G3 E4 G4"


def rising(line=ARPEGGIO, *upper, split=60, **settings):
    """A left-hand voice whose notes from the split upwards are printed on the upper staff."""
    notes = part(*upper, lower=[line], instrument=PIANO).notes
    crossed = (notes.staff == 1) & (notes.pitch >= split)
    return piece(part(*upper, lower=[line], instrument=PIANO, crossed=crossed), **settings)


def test_it_stays_one_voice_under_one_beam():
    notes = found(rising(metre="1/4"), "//note")
    assert [note.findtext("staff") for note in notes] == ["2", "2", "1", "1"]
    assert len({note.findtext("voice") for note in notes}) == 1
    assert [note.findtext("beam") for note in notes] == ["begin", "continue", "continue", "end"]


def test_its_beam_lies_between_the_staves():
    assert [e.stem for e in events(rising(metre="1/4"), 1)] == ["up", "up", "down", "down"]


def test_a_beam_that_is_wholly_on_the_other_staff_turns_as_usual():
    assert {event.stem for event in events(rising("C4:1/2 E4", metre="1/4"), 1)} == {"up"}


def test_the_host_turns_away_from_a_visitor():
    music = rising(ARPEGGIO, "E5", metre="1/4")
    assert [event.stem for event in events(music, 0)] == ["up"]


def test_accidentals_hold_on_the_staff_where_they_are_printed():
    def accidentals(music):
        return [note.findtext("accidental") for note in found(music, "//note[pitch]")]

    assert accidentals(rising("r:1 F4", "F#4:1")) == ["sharp", "natural"]
    assert accidentals(rising("r:1 F#4", "F#4:1")) == ["sharp", None]
    assert accidentals(rising("r:1 F#4", "F#4:1", split=127)) == ["sharp", "sharp"]


def test_crossed_notes_do_not_change_the_clef_of_their_own_staff():
    line = "C3:4 C5:1 D5 E5 F5 C3:4"
    assert found(rising(line), "//clef[@number=2]/sign/text()") == ["F"]
    assert found(rising(line, split=127), "//clef[@number=2]/sign/text()") == ["F", "G", "F"]


def test_no_note_crosses_while_there_is_an_octave_line():
    music = rising("C3:2 E4 C3 E4", "C7:1 D7 E7 F7 C5:4")
    assert [event.crossed for event in events(music, 1)] == [False, False, False, True]


def test_a_staff_that_is_only_visited_has_no_rest():
    [upper, _] = engraved(rising(f"{ARPEGGIO} " * 4 + "C3:4")).parts[0].staves
    assert [len(measure.voices) for measure in upper.measures] == [0, 1]


def test_the_host_keeps_only_the_rests_that_the_visitor_does_not_fill():
    def rests(music):
        return [event.figure.start for event in events(music, 0) if not event.heads]

    assert rests(rising(f"C3:2 {ARPEGGIO} {ARPEGGIO}", "E5:2")) == []
    assert len(rests(rising(f"{ARPEGGIO} {ARPEGGIO} C3:2", "E5:2"))) == 1


def test_a_rest_between_crossed_notes_crosses_with_them():
    crossed = [event.crossed for event in events(rising("E4:1 r E4 r C3 r", metre="6/4"), 1)]
    assert crossed == [True, True, True, False, False, False]
