"""`midi2score evaluate`, on a corpus small enough to score by eye."""

import csv
import json
import sys

import pytest

from midi2score.cli import run

# key-chromatic names the first in C major, with one error. It takes the second for D flat major,
# so that all four notes are wrong strictly, and right once moved by a diminished second.
PIECES = {
    "adam-1.opnd-m": "Cn4 En4 Gn4 Cn5 Gn4 En4 Cn4 Gs4",
    "more/=eve.opnd-m": "Cs4 Es4 Gs4 Cs5",
}


@pytest.fixture
def evaluate(tmp_path, capsys):
    (tmp_path / "more").mkdir()
    for name, text in PIECES.items():
        notes = (f'({500 * i} "{note}" 500 1)' for i, note in enumerate(text.split()))
        (tmp_path / name).write_text(f"({' '.join(notes)})")

    def evaluate(*arguments, status=0):
        assert run(["evaluate", str(tmp_path), *arguments]) == status
        return capsys.readouterr()

    return evaluate


def test_json(evaluate):
    out, err = evaluate("--speller", "key-chromatic", "--json")
    (figures,) = json.loads(out)["spellers"]
    del figures["notes_per_second"]
    assert err == ""
    assert figures == {
        "speller": "key-chromatic",
        "notes": 12,
        "errors": 1,
        "accuracy": 91.6667,
        "strict_errors": 5,
        "strict_accuracy": 58.3333,
        "style_dependence": 8.8388,
        "diatonic_notes": 11,
        "diatonic_errors": 0,
        "diatonic_accuracy": 100,
        "other_notes": 1,
        "other_errors": 1,
        "other_accuracy": 0,
        "composers": {
            "Adam": {"notes": 8, "errors": 1, "accuracy": 87.5},
            "=eve": {"notes": 4, "errors": 0, "accuracy": 100},
        },
    }


def test_table(evaluate):
    rows = [row.split() for row in evaluate("--speller", "key-chromatic").out.splitlines()]
    assert rows[3][:8] == ["key-chromatic", "1", "91.67", "5", "58.33", "8.84", "100.00", "0.00"]
    assert rows[5:] == [["speller", "=eve", "Adam"], ["key-chromatic", "100.00", "87.50"]]


def test_csv_with_the_key_given(evaluate):
    out = evaluate("--speller", "key-chromatic", "--give-key", "--csv").out
    (row,) = csv.DictReader(out.splitlines())
    assert (row["strict_errors"], row["accuracy_Adam"]) == ("1", "87.5")


def test_wrong_notes(evaluate, tmp_path):
    out = evaluate("--speller", "key-chromatic", "--wrong-notes", "-").out
    assert out.splitlines()[1:] == ["key-chromatic,adam-1.opnd-m,3.5,68,G#4,Ab4,0,0"]
    (tmp_path / "more/=eve.opnd-m").rename(tmp_path / "=eve.opnd-m")
    evaluate("--speller", "key-chromatic", "--strict", "--wrong-notes", str(tmp_path / "wrong.csv"))
    rows = (tmp_path / "wrong.csv").read_text().splitlines()
    assert (len(rows), rows[1]) == (6, "key-chromatic,'=eve.opnd-m,0.0,61,C#4,Db4,0,1")


def test_the_papers_rows_and_variants_of_ones_own(evaluate):
    out = evaluate("--paper", "--without", "temperley", "--speller", "ps13:kpre=2,kpost=3", "--csv")
    labels = [row["speller"] for row in csv.DictReader(out.out.splitlines())]
    assert (len(labels), labels[0], labels[-1]) == (10, "ps1303:min_unit=0", "ps13:kpre=2,kpost=3")


def test_a_bad_file_is_left_out_with_a_warning(evaluate, tmp_path):
    (tmp_path / "torn.xml").write_text("<score")
    out, err = evaluate("--speller", "ps13", "--json")
    assert json.loads(out)["pieces"] == 2
    assert err.startswith(f"warning: left out {tmp_path / 'torn.xml'}: ")


def test_a_terminal_gets_a_progress_bar(evaluate, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "100%" in evaluate("--speller", "ps13").err


@pytest.mark.parametrize(
    "arguments",
    [
        "--speller nobody",
        "--speller ps13:kpre",
        "--speller ps13 --speller-option n=2",
        "--without nobody",
        "--speller ps13 --without ps13",
        "--json --csv",
    ],
)
def test_bad_options_get_one_line(evaluate, arguments):
    out, err = evaluate(*arguments.split(), status=2)
    assert (out, err.count("\n")) == ("", 1)
