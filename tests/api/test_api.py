import gc
import io

import mido
import music21
import pytest

import midi2score
from tests.cli.running import TUNE
from tests.music import midi


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "Little Air.mid"
    path.write_bytes(TUNE)
    return path


def test_convert_tells_what_it_wrote(path):
    done = midi2score.convert(path)
    assert done.files == (path.with_suffix(".musicxml"),)
    assert (done.bars, done.notes, done.key, done.metre) == (4, 10, "G major", "3/4")
    assert (done.tempo, done.beat, done.timing) == (96, "quarter", "sequenced")
    assert done.guessed == done.warnings == ()
    assert len(music21.converter.parseData(done.files[0].read_text()).flatten().notes) == 10


def test_every_kind_of_source_gives_the_same_score(path):
    scores = set()
    with path.open("rb") as file:
        for source in (path, str(path), TUNE, io.BytesIO(TUNE), file, mido.MidiFile(path)):
            target = io.BytesIO()
            assert midi2score.convert(source, target, format="ly", title="Air").files == ()
            scores.add(target.getvalue())
    assert len(scores) == 1


def test_the_title_falls_back_on_the_name(path):
    def title(source, **options):
        return midi2score.convert(source, io.BytesIO(), **options).title

    assert title(path) == "Little Air"
    assert title(path, title="") == title(TUNE) == ""
    path.write_bytes(midi("C4 D4", title="Minuet"))
    assert title(path) == "Minuet"
    assert title(path, title="Trio") == "Trio"


def test_transcribe_gives_a_music21_score_that_music21_can_work_on():
    score = midi2score.transcribe(TUNE, speller="ps13")
    assert isinstance(score, music21.stream.Score)
    assert [pitch.nameWithOctave for pitch in score.pitches][5:8] == ["E5", "F#5", "G5"]
    assert score.transpose("M2").pitches[0].nameWithOctave == "A4"
    assert b"<step>F</step>" in music21.musicxml.m21ToXml.GeneralObjectExporter(score).parse()


def test_transcribe_warns_of_repairs():
    with pytest.warns(midi2score.RepairWarning):
        midi2score.transcribe(TUNE[:-6])


def test_errors_have_their_kinds(path):
    with pytest.raises(midi2score.InputError):
        midi2score.transcribe(b"no music")
    with pytest.raises(midi2score.InputError, match="folder"):
        midi2score.convert(path.parent, path.with_name("a.ly"))
    with pytest.raises(midi2score.OptionError, match="no option 'kee'"):
        midi2score.transcribe(path, kee="C")
    with pytest.raises(midi2score.OptionError, match="needs one"):
        midi2score.convert(TUNE)
    with pytest.raises(midi2score.OptionError, match="bytes"):
        midi2score.convert(TUNE, io.StringIO())
    with pytest.raises(midi2score.OutputError):
        midi2score.convert(path, path / "a.ly")
    assert gc.isenabled()


def test_every_public_name_loads():
    assert all(callable(getattr(midi2score, name)) for name in midi2score.__all__)
    assert [str(name) for name in midi2score.spell([62, 66, 69], [0, 1, 2])] == ["D4", "F#4", "A4"]
