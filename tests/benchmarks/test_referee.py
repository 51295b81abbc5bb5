"""Plant one fault in a copy of a published score, and see just the right figures fall."""

import json
import random
from dataclasses import replace

import pytest
from lxml import etree

from benchmarks.referee import __main__ as command
from benchmarks.referee import alignment, page
from benchmarks.referee.faults import Fault, spoilers
from benchmarks.referee.figures import PERCENTAGES, judge, judge_set
from benchmarks.referee.truth import Played, Truth, notes_of, read_truth, write_truth
from midi2score import musicxml
from midi2score.model.signatures import QUARTER
from tests.scores import score

RIGHT, LEFT = "E5:1 D5 C5 F#5 | G5:2 A5:1 B5", "C3:2 D3 | G3:4"  # ten notes


@pytest.fixture
def truth():
    notes = notes_of(musicxml.read(etree.fromstring(score([RIGHT, LEFT]))))
    return Truth([Played(n.onset / QUARTER, n.pitch, n) for n in notes], symbols=10)


@pytest.fixture
def verdict(tmp_path):
    def of(truth, text):
        (tmp_path / "a.musicxml").write_text(text)
        return judge(truth, tmp_path / "a.musicxml")

    return of


def shortfalls(verdict):
    figures = verdict.figures
    return {n: round(figures[n]) for n in PERCENTAGES if figures.get(n, 100) != 100}


def test_the_published_score_is_perfect(truth, verdict):
    result = verdict(truth, score([RIGHT, LEFT]))
    assert shortfalls(result) == {}
    assert (result.figures["right"], result.figures["clutter"]) == (100, 1)


@pytest.mark.parametrize(
    ("old", "new", "figures", "fault"),
    [
        ("F#5", "Gb5", {"spelling": 90}, Fault("spelling", "under the right key")),
        ("G5:2", "G5:1 r", {"value": 90}, Fault("value", "2 written as 1")),
    ],
)
def test_one_wrong_note_spoils_its_bar(truth, verdict, old, new, figures, fault):
    result = verdict(truth, score([RIGHT.replace(old, new), LEFT]))
    assert shortfalls(result) == {"right": 90, "clean": 50} | figures
    assert [faults for faults in result.bars if faults] == [{fault}]


def test_a_late_note_is_wrong_once_and_not_ever_after(truth, verdict):
    result = verdict(truth, score(["E5:1 D5 C5 F#5 | G5:2 r:1 A5 | B5 r:3", LEFT + " | r:4"]))
    assert shortfalls(result)["rhythm"] == 90


def test_a_tie_changes_only_the_clutter(truth, verdict):
    result = verdict(truth, score([RIGHT, "C3:2 D3 | G3:2~ G3"]))
    assert (shortfalls(result), result.figures["clutter"]) == ({}, 1.1)


def test_a_note_in_the_other_hand(truth, verdict):
    result = verdict(truth, score(["E5:1 D5 C5 F#5 | r:2 A5:1 B5", "C3:2 D3 | G3+G5:2 r"]))
    assert shortfalls(result) == {"right": 80, "clean": 50, "value": 90, "staff": 90, "voices": 62}


def test_a_missing_note_is_wrong_in_every_figure(truth, verdict):
    result = verdict(truth, score([RIGHT.replace("D5", "r"), LEFT]))
    assert set(shortfalls(result).values()) == {90, 50}
    assert result.bars == [{Fault("missing")}, set()]


def test_wrong_barlines_leave_the_notes_right_but_no_bar_clean(truth, verdict):
    text = score(["E5:1 D5 | C5 F#5 | G5:2 | A5:1 B5", "C3:2 | D3 | G3~ | G3"], metre="2/4", key=1)
    assert shortfalls(verdict(truth, text)) == {"clean": 0, "key": 0, "metre": 0, "bars": 73}


def test_only_live_playing_may_be_written_in_halved_values(truth, verdict):
    halved = score(["E5:1/2 D5 C5 F#5 | G5:1 A5:1/2 B5", "C3:1 D3 | G3:2"], metre="4/8")
    assert shortfalls(verdict(replace(truth, live=True), halved)) == {"level": 0}
    assert verdict(truth, halved).figures["right"] == 0


@pytest.mark.parametrize(
    "text",
    [score([RIGHT + " r", LEFT]), score([RIGHT, LEFT]).replace("<part-list>", "<part-list>x")],
)
def test_an_overfull_bar_or_a_breach_of_the_schema_is_not_valid(truth, verdict, text):
    assert shortfalls(verdict(truth, text)) == {"valid": 0}


def test_an_unreadable_score_gets_nothing(truth, verdict):
    result = verdict(truth, "<score")
    assert set(result.figures.values()) == {0} and "well-formed" in result.trouble


def test_a_partial_truth_gives_chords_and_allows_the_other_side_of_the_key(tmp_path, verdict):
    rows = ["seconds pitch onset downbeat beats key chord", "0 61 0 1 4 7 1:maj"]
    rows += ["1 63 1 0 4 7 1:maj", "2 65 2 0 4 7 10:min", "3 68 3 0 4 7 "]
    (tmp_path / "a.tsv").write_text("\n".join(rows).replace(" ", "\t"))
    root = "<root><root-step>D</root-step><root-alter>-1</root-alter></root>"
    symbol = f"<harmony>{root}<kind>dominant</kind></harmony>"
    text = score(["Db4 Eb4 F4 Ab4"], key=-5)
    result = verdict(read_truth(tmp_path / "a.tsv"), text.replace("<note>", symbol + "<note>", 1))
    assert shortfalls(result) == {"chords": 67}
    assert result.figures["symbols_a_bar"] == 1 and "right" not in result.figures


@pytest.mark.parametrize(("chords", "counted"), [("CCCCGGGG", True), ("CCGGGGCC", False)])
def test_pop_barlines_count_only_where_the_chords_bear_them_out(tmp_path, chords, counted):
    rows = ["seconds pitch onset downbeat beats key chord"]
    rows += [f"{n} 60 {n} {int(n % 4 == 0)} 4 0 {chord}" for n, chord in enumerate(chords)]
    (truth := tmp_path / "pop" / "a.tsv").parent.mkdir()
    truth.write_text("\n".join(rows).replace(" ", "\t"))
    (tmp_path / "a.musicxml").write_text(score(["C4 C4 C4 C4 | C4 C4 C4 C4"]))
    assert ("bars" in judge_set([truth], tmp_path)["a"].figures) == counted


@pytest.mark.parametrize(
    ("notes", "count"),
    [
        (["<pitch/><type>32nd</type>", "<rest/><type>16th</type>"], 0),
        (["<pitch/><type>64th</type>", "<chord/><pitch/><type>64th</type>"], 1),
        (["<rest/><type>32nd</type>"], 1),
        (["<rest/><time-modification/>", "<pitch/><tie/><time-modification/>"], 2),
        (["<pitch/><voice>1</voice>", "<pitch/><voice>2</voice>", "<rest/><voice>2</voice>"], 1),
    ],
)
def test_fuss(notes, count):
    bar = "".join(f"<note>{note}</note>" for note in notes)
    assert page.fuss(etree.fromstring(f"<s><part><measure>{bar}</measure></part></s>")) == count


def test_spoilers_tell_what_mending_one_cause_would_gain():
    staff, value = Fault("staff", "a"), Fault("value", "b")
    lines = list(spoilers([[{staff}, {staff, value}, set(), set()]]))
    assert lines[1:3] == ["| staff | 50.0 | 25.0 |", "| value | 25.0 | 0.0 |"]


@pytest.mark.parametrize("seed", range(5))
def test_the_common_subsequence_is_a_longest_one(seed):
    rng = random.Random(seed)
    a, b = (rng.choices(range(5), k=40) for _ in "ab")
    row = [0] * 41
    for x in a:
        above, row = row, [0]
        for j, y in enumerate(b):
            row.append(above[j] + 1 if x == y else max(above[j + 1], row[j]))
    pairs = alignment.common_subsequence(a, b)
    assert len(pairs) == row[-1] and all(a[i] == b[j] for i, j in pairs)


def test_the_command_counts_a_missing_score_as_nothing(truth, tmp_path, capsys):
    truth.played.append(Played(7.5, 90, None))  # a slip of the player's
    for name in "ab":
        write_truth(truth, tmp_path / f"{name}.tsv")
    (tmp_path / "a.musicxml").write_text(score([RIGHT, LEFT]))
    command.main([str(tmp_path), str(tmp_path), "--json"])
    printed = capsys.readouterr()
    assert read_truth(tmp_path / "a.tsv") == truth
    assert json.loads(printed.out)["mean"]["clean"] == 50 and "b.musicxml" in printed.err
