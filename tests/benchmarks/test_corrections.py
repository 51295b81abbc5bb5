"""The stand-in user of the corrections benchmark."""

import pytest

from benchmarks import corrections
from benchmarks.referee.truth import Note, Played, Truth, write_truth
from midi2score.corrections import places
from midi2score.model.signatures import QUARTER
from midi2score.options.parsing import make_options
from midi2score.pipeline import Draft
from tests.music import TICKS, line, midi

NOTES = line("C5:1 E5 G5 " * 8)
WALTZ = Truth(
    [
        Played(
            0.6 * n, note.pitch, Note(note.pitch, 0, n * QUARTER, QUARTER, n % 3 == 0, 3, 0, 1, "")
        )
        for n, note in enumerate(NOTES)
    ]
)


@pytest.mark.parametrize(
    ("options", "first"),
    [
        ({"time_signature": "3/4"}, None),
        ({"time_signature": "4/4"}, ("metre 3/4", 0)),
        ({"time_signature": "3/4", "pickup": "1/4"}, ("bar", 0)),
        ({"time_signature": "3/4,3:2/4"}, ("metre 3/4", 6)),
        ({"time_signature": "3/16"}, None),  # its surplus barlines fall between the notes
    ],
)
def test_the_first_wrong_bar_calls_for_a_correction(options, first):
    draft = Draft.of(midi(NOTES, metre="3/4"), make_options(**options))
    published = corrections.published_notes(WALTZ, draft.performance.notes)
    found = next(corrections.called_for(draft.marks, published), None)
    assert (found and (found.words, places.tick_of(found.note) / TICKS)) == first


def test_a_barline_too_many_is_corrected_between_two_that_are_right():
    notes = line("C5:1 " * 16)
    truth = Truth(
        [
            Played(0.6 * n, 72, Note(72, 0, n * QUARTER, 1, n % 4 == 0, 4, 0, 1, ""))
            for n in range(16)
        ]
    )
    draft = Draft.of(midi(notes), make_options(time_signature="4/8"))
    published = corrections.published_notes(truth, draft.performance.notes)
    found = next(corrections.called_for(draft.marks, published))
    assert (found.words, places.tick_of(found.note)) == ("no-bar", 2 * TICKS)


def test_the_table_shows_the_bars_mended(tmp_path, capsys):
    (tmp_path / "played").mkdir()
    (tmp_path / "played/a.mid").write_bytes(midi(NOTES, metre="5/4"))
    write_truth(WALTZ, tmp_path / "played/a.tsv")
    corrections.main([str(tmp_path), "--most", "2"])
    bars = [float(row.split("|")[-2]) for row in capsys.readouterr().out.splitlines()[2:]]
    assert bars[0] < 50 and bars[1:] == [100, 100]
