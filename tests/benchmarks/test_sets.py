"""From a folder of scores to a table of figures."""

import io

import mido
import pytest

from benchmarks import accuracy, make_set, midi_edits
from benchmarks.referee.truth import read_truth
from midi2score import midi
from tests import music
from tests.scores import score

WALTZ = ["A4:1 | D5:2 E5:0 F#5:1 | E5:3~ | E5:1 C#5 A4 | D5:3", "r:1 | D3:3 | A2 | A3 | D3"]


@pytest.fixture
def scores(tmp_path):
    (tmp_path / "scores/dances").mkdir(parents=True)
    (tmp_path / "scores/dances/waltz.musicxml").write_text(score(WALTZ, metre="3/4", key=2))
    (tmp_path / "scores/notes.xml").write_text("<shopping/>")
    return tmp_path / "scores"


def test_each_variant_hides_more(scores, tmp_path, capsys):
    make_set.main([str(scores), str(tmp_path)])
    assert "notes.xml: is not MusicXML" in capsys.readouterr().err
    files = [mido.MidiFile(tmp_path / name / "dances-waltz.mid") for name in make_set.VARIANTS]
    hints = [{m.type for m in file if m.type.endswith("signature")} for file in files]
    assert hints == [{"key_signature", "time_signature"}, {"time_signature"}, set()]
    assert [len(file.tracks) for file in files] == [3, 1, 1]
    truth = read_truth(tmp_path / "bare/dances-waltz.tsv")
    assert len(truth.published) == len(truth.played) == 12
    assert {note.pitch for note in truth.published if note.downbeat} == {50, 74, 45, 76, 57}


def test_a_set_is_converted_and_judged(scores, tmp_path, capsys):
    make_set.main([str(scores), str(tmp_path), "--bars", "4"])
    capsys.readouterr()
    accuracy.main([str(tmp_path), "sequenced", "--flags=--key F", "--spoilers"])
    head, _, row, *rest = capsys.readouterr().out.splitlines()
    figures = dict(zip(head.split(" | "), row.split(" | "), strict=True))
    assert (figures["kept"], figures["bars"], figures["key"]) == ("100.0", "100.0", "0.0")
    assert "## sequenced" in rest


def test_the_beats_variant_gives_each_piece_its_beats(scores, tmp_path):
    make_set.main([str(scores), str(tmp_path)])
    (tmp_path / "bare/dances-waltz.beats").write_text("\n".join(map(str, range(8))))
    accuracy.main([str(tmp_path), "bare", "bare-beats", "--keep", str(tmp_path / "kept")])
    plain, tapped = (
        (tmp_path / "kept" / name / "dances-waltz.musicxml").read_text()
        for name in ("bare", "bare-beats")
    )
    assert "<per-minute>120<" in plain and "<per-minute>60<" in tapped


def test_a_set_that_exists_is_not_replaced(scores, tmp_path):
    (tmp_path / "bare").mkdir()
    with pytest.raises(SystemExit):
        make_set.main([str(scores), str(tmp_path)])
    assert not (tmp_path / "sequenced").exists()


def test_rough_moves_onsets_a_little_and_cuts_lengths():
    file = mido.MidiFile(file=io.BytesIO(music.midi("r:1 " + "C4 D4 " * 50)))
    notes = midi.read(midi_edits.rough(file)).notes
    errors = notes.onset_quarters - range(1, 101)
    assert -0.021 < errors.min() < -0.015 and 0.015 < errors.max() < 0.021
    assert notes.release_quarters - notes.onset_quarters == pytest.approx(0.8)
