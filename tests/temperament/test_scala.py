import pytest

from midi2score import InputError
from midi2score.temperament import TEMPERAMENTS
from midi2score.temperament.scala import read_scala

WERCKMEISTER = """! werckmeister.scl
!
Tempérament III
 12
!
 256/243
 192.180 D
 32/27 ! Eb
 390.225
 4 / 3
 1024/729
 696.090
 128/81
 888.270
 16/9
 1092.180
 2
"""


def read(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "mine.scl"
    path.write_bytes(text.encode(encoding))
    return read_scala(path)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (WERCKMEISTER, "latin-1"),
        (WERCKMEISTER, "utf-16"),
        (WERCKMEISTER.replace("\n", "\r\n"), "utf-8-sig"),
        (WERCKMEISTER.replace("\n", "\r"), "utf-8"),
        (WERCKMEISTER.replace("\n", "\n\n"), "utf-8"),
        (WERCKMEISTER.replace("Tempérament III", ""), "utf-8"),
        (WERCKMEISTER.replace("Tempérament III", "1691"), "utf-8"),
    ],
)
def test_forms_of_a_scale(tmp_path, text, encoding):
    temperament = read(tmp_path, text, encoding)
    assert temperament.name == "mine.scl"
    assert temperament.cents == pytest.approx(TEMPERAMENTS["werckmeister-3"].cents, abs=0.001)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (" 12\n", " 19\n", "19 notes"),
        (" 12\n", " twelve\n", "not a Scala file"),
        ("390.225", "390,225", "line 9"),
        ("390.225", "390", "full stop"),
        ("16/9", "16/0", "line 15"),
        ("16/9", "16/9/2", "line 15"),
        ("16/9", "16/-9", "line 15"),
        ("16/9", "-16/9", "line 15"),
        (" 2\n", " 3/1\n", "octave"),
        (" 2\n", "", "only 11"),
        (WERCKMEISTER, "", "not a Scala file"),
    ],
)
def test_faults_are_named(tmp_path, old, new, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, WERCKMEISTER.replace(old, new))


@pytest.mark.parametrize(
    "after",
    [" cents", "cents", ", a fifth", ",G", ". Pure", ".", "\tE\\", " / 12 tones", "(D)", "e"],
)
def test_any_text_may_follow_a_pitch(tmp_path, after):
    text = WERCKMEISTER.replace("696.090", f"696.090{after}").replace("16/9", f"16/9{after}")
    assert read(tmp_path, text).cents == read(tmp_path, WERCKMEISTER).cents
