"""Reading corpora."""

import zipfile
from unicodedata import normalize

import pytest

from midi2score.errors import InputError
from midi2score.spelling import Name
from midi2score.spelling.comparison.corpus import find_pieces, read_pieces

OPND = '((500 "Bs3" 250 2)\n (0 "Eff5" 1000 1) ; a remark\n (0 "An2" 125.5))'


def note(name, duration, more=""):
    step, alter, octave = name
    pitch = f"<pitch><step>{step}</step><alter>{alter}</alter><octave>{octave}</octave></pitch>"
    return f"<note>{more}{pitch}{f'<duration>{duration}</duration>' if duration else ''}</note>"


SCORE = f"""<score-partwise>
<identification><creator type="composer">Clara Schumann (1819-1896)</creator></identification>
<part id="clarinet">
<measure><attributes><divisions>2</divisions>
<transpose><diatonic>-1</diatonic><chromatic>-2</chromatic></transpose></attributes>
<direction><sound tempo="60"/></direction>
{note(("F", 0, 5), 4, '<tie type="start"/>')}</measure>
<measure><sound tempo="120"/>{note(("F", 0, 5), 2, '<tie type="stop"/>')}
{note(("A", 1, 5), 0, "<grace/>")}{note(("G", 1, 5), 2)}</measure></part>
<part id="piano">
<measure><attributes><divisions>1</divisions></attributes>
{note(("C", 0, 4), 1)}{note(("G", -1, 4), 1, "<chord/>")}<backup><duration>1</duration></backup>
<note><rest/><duration>1</duration></note>{note(("D", 0, 3), 1, "<cue/>")}</measure>
<measure><forward><duration>1</duration></forward>{note(("C", -1, 3), 1)}</measure></part>
</score-partwise>"""


def read(path):
    (piece,), _ = read_pieces(path, find_pieces(path))
    names = map(str, map(Name, piece.pitch.tolist(), piece.fifths.tolist()))
    return piece, list(zip(piece.onset, names, piece.duration, piece.voice, strict=True))


@pytest.mark.parametrize(
    ("encoding", "newline"), [("utf-8", "\r"), ("utf-8-sig", "\r\n"), ("utf-16", "\n")]
)
def test_opnd(tmp_path, encoding, newline):
    path = tmp_path / "beetbhsym101m.opnd-m"
    path.write_text(OPND, encoding=encoding, newline=newline)
    piece, notes = read(path)
    assert notes == [(0, "A2", 0.1255, 0), (0, "Ebb5", 1, 1), (0.5, "B#3", 0.25, 2)]
    assert (piece.composer, piece.pitch.tolist()) == ("Beethoven", [45, 74, 60])


@pytest.mark.parametrize("suffix", [".musicxml", ".MXL"])
def test_musicxml_is_read_at_sounding_pitch_with_ties_merged(tmp_path, suffix):
    path = tmp_path / f"romance{suffix}"
    path.write_text(SCORE)
    if suffix == ".MXL":
        with zipfile.ZipFile(path, "w") as archive:
            container = (
                '<container><rootfiles><rootfile full-path="a.xml"/></rootfiles></container>'
            )
            archive.writestr("META-INF/container.xml", container)
            archive.writestr("a.xml", SCORE)
    piece, notes = read(path)
    assert piece.composer == "Schumann"
    assert notes == [
        (0, "C4", 1, 1),
        (0, "Gb4", 1, 1),
        (0, "Eb5", 2.5, 0),
        (2.5, "Cb3", 0.5, 1),
        (2.5, "F#5", 0.5, 0),
        (2.5, "G#5", 0.05, 0),
    ]


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.opnd-m", "", "not a whole list"),
        ("a.opnd-m", "()", "no pitched notes"),
        ("a.opnd-m", OPND[:-1], "not a whole list"),
        ("a.opnd-m", OPND.replace("Bs3", "Hs3"), "Hs3"),
        ("a.opnd-m", OPND.replace("Bs3", "Bs9"), "outside MIDI's range"),
        ("a.xml", SCORE[:200], "not well-formed"),
        ("a.xml", "<html/>", "not MusicXML"),
        ("a.xml", "<score-timewise/>", "timewise"),
        ("a.xml", SCORE.replace("<divisions>2", "<divisions>0"), "bar 1"),
        ("a.xml", SCORE.replace("<step>A", "<step>H"), "bar 2"),
        ("a.mid", "", "no score here"),
    ],
    ids=range(11),
)
def test_a_bad_file_is_named_with_its_fault(tmp_path, name, text, cause):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=f"{name}: .*{cause}"):
        read(tmp_path / name)


@pytest.mark.parametrize("form", ["NFC", "NFD"])
@pytest.mark.parametrize(("creator", "file"), [("Antonín Dvořák", "a"), ("", "dvořák-op7")])
def test_a_composer_is_one_name_however_the_accents_are_stored(tmp_path, form, creator, file):
    path = tmp_path / normalize(form, f"{file}.musicxml")
    text = SCORE.replace("Clara Schumann (1819-1896)", normalize(form, creator))
    path.write_text(text, encoding="utf-8")
    assert read(path)[0].composer == "Dvořák"
