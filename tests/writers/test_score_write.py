"""`write` on the music21 Score that `transcribe` gives."""

import io
import zipfile

import pytest
from music21 import converter

import midi2score
from midi2score.writers import to_musicxml
from midi2score.writers.pages.notebook import inline_score
from tests import rules
from tests.engraving.making import engraved
from tests.music import midi
from tests.schema import schema_errors
from tests.writers import sample

TUNE = midi("C5:1 D5 E5 G5 C5:4", programs=[73])


def test_an_unchanged_score_is_written_as_convert_writes_it(tmp_path):
    midi2score.convert(TUNE, file := io.BytesIO(), format="musicxml")
    written = midi2score.transcribe(TUNE).write("musicxml", tmp_path / "a").read_bytes()
    assert written.partition(b"<score-")[2] == file.getvalue().partition(b"<score-")[2] != b""


@pytest.mark.parametrize(
    ("format", "given", "keywords", "written"),
    [
        (None, "a.xml", {}, "a.xml"),
        ("musicxml", "a", {}, "a.musicxml"),
        (None, "a.mxl", {}, "a.mxl"),
        ("mxl", "a", {}, "a.mxl"),
        ("xml", "a.xml", {"compress": True}, "a.mxl"),
        ("musicxml", "a.xml", {"makeNotation": False}, "a.xml"),
        ("midi", "a.mid", {}, "a.mid"),
    ],
)
def test_files_are_named_as_music21_names_them(tmp_path, format, given, keywords, written):
    path = midi2score.transcribe(TUNE).write(format, tmp_path / given, **keywords)
    assert [path] == list(tmp_path.iterdir()) == [tmp_path / written]
    assert zipfile.is_zipfile(path) == written.endswith(".mxl")
    assert len(converter.parse(path, storePickle=False).flatten().notes) == 5


@pytest.mark.parametrize(
    ("music", "path"),
    [
        (sample.nocturne, "//note[staff=1]/pitch/*/text()"),
        (sample.swelling, "//note[staff=2]/pitch/*/text()"),
        (sample.song, "//lyric[extend]/@number | //extend/@type"),
        (sample.riff, "//staff-details/@number | //staff-tuning/*/text()"),
        (sample.riff, "//string/text() | //fret/text()"),
        (sample.everything, "//instrument/@id"),
    ],
)
def test_a_changed_score_keeps_what_music21s_exporter_would_lose(tmp_path, music, path):
    engraving = engraved(music())
    score, ours = inline_score(engraving, "a4"), to_musicxml(engraving)
    score.metadata.title = "Changed & <kept>"
    written = score.write("musicxml", tmp_path / "a.musicxml").read_bytes()
    root = rules.read(written).root
    assert root.findtext("work/work-title") == "Changed & <kept>"
    assert sorted(root.xpath(path)) == sorted(rules.read(ours).root.xpath(path)) != []
    assert rules.attacks(written) == rules.attacks(ours)
    assert not schema_errors(written)
