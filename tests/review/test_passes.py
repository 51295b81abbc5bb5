"""What is said of a printed note is said of each time that it is played."""

import pytest

from tests.music import line, midi, text

STRAIN = "C5:1 D5 E5 F5 | G5:2 E5 | A5:1 G5 F5 E5 | D5:4 | E5:2 C5 | A4:4 | B4:2 D5 | C5:4"


@pytest.fixture
def folded(client):
    client.open(midi(f"{STRAIN} | {STRAIN} | C6:2 B5 | D6:4", programs=[73], metre="4/4", key="C"))
    assert len(client.set(repeats=True)["bars"]) == 10
    return client


@pytest.mark.parametrize("bars", [None, "2-9"])
@pytest.mark.parametrize(
    ("kind", "value"), [("remove", ""), ("value", "1/8"), ("move", "later"), ("grace", "")]
)
def test_the_repeat_stays_and_no_other_bar_changes(folded, kind, value, bars):
    count = len(folded.set(bars=bars)["bars"])
    state = folded.correct("A5", kind, value)
    (row,) = state["corrections"]
    assert len(state["bars"]) == count
    assert [state["bars"][bar]["number"] for bar in state["change"]["bars"]] == [3]
    assert (row["bars"], row["count"], len(row["notes"])) == ([3], 1, 2)


def test_the_opposite_cancels_it_in_every_pass(folded):
    folded.correct("A5", "value", "1/8")
    assert folded.correct("A5", "value", "1/4")["corrections"] == []


def test_a_note_that_is_removed_after_the_repeat_has_its_printed_bar(folded):
    assert folded.correct("B5", "remove")["corrections"][0]["bars"] == [9]


def test_a_chord_symbol_is_there_in_each_pass_when_they_are_written_out(folded):
    folded.change("chords", notes=[folded.note("A5").id], texts={"0": "F"})
    assert [name for _, name in folded.set(repeats=None)["texts"]["chords"]] == ["F", "F"]


@pytest.mark.parametrize(("riff", "bars"), [("C5:1 E5 G5 A5", 1), ("C5:2 E5 | G5:2 A5", 2)])
def test_bar_repeats_stay_and_their_notes_cannot_be_selected(client, riff, bars):
    client.open(midi(f"{riff} | " * 4 + "D5:4", programs=[73], metre="4/4", key="C"))
    client.set(bar_repeats=True)
    assert [note.name for note in client.notes] == ["C5", "E5", "G5", "A5", "D5"]
    (row,) = client.correct("A5", "remove")["corrections"]
    assert [note.name for note in client.notes] == ["C5", "E5", "G5", "D5"]
    assert row["bars"] == [bars, 2 * bars, 3 * bars, 4 * bars]
    assert client.state["warnings"] == []


def signatures(state):
    return state["staves"][0]["keys"], [bar["metre"] for bar in state["bars"]]


@pytest.mark.parametrize(
    ("kind", "first", "second", "back"),
    [("key", "D major", "G major", "C major"), ("metre", "2/2", "8/8", "4/4")],
)
def test_a_signature_changes_within_the_repeat_and_is_one_row(folded, kind, first, second, back):
    before = signatures(folded.state)
    for value in (first, second):
        state = folded.correct("A5", kind, value)
        keys, metres = signatures(state)
        if kind == "key":
            assert (keys[:2], metres) == ([[0, "C major"], [2, value]], before[1])
        else:
            assert metres == ["4/4"] * 2 + [value] * 8
        assert [(row["bars"], row["words"][-len(value) :]) for row in state["corrections"]] == [
            ([3], value)
        ]
    state = folded.correct("A5", kind, back)
    assert (state["corrections"], signatures(state)) == ([], before)


def song(*verses):
    words = " ".join(verses).split()
    tune = line(" | ".join([STRAIN] * len(verses)))
    sung = [text(note.onset, "lyrics", f"{word} ") for note, word in zip(tune, words, strict=True)]
    return midi([*tune, *sung], programs=[53], metre="4/4", key="C")


def verses(state):
    lines = {}
    for _, verse, syllable in state["texts"]["lyrics"]:
        lines[verse] = f"{lines.get(verse, '')} {syllable}".strip()
    return list(lines.values())


REFRAIN = "and we sing it all the whole day long"
FIRST, SECOND = f"one two three four five six ten {REFRAIN} now", "red blue green grey pink tan jet"


@pytest.mark.parametrize(
    ("place", "verse", "old", "count"), [(1, 0, "two", 1), (1, 1, "blue", 1), (9, 0, "sing", 2)]
)
def test_a_mended_syllable_is_where_it_is_sung_when_the_repeat_is_written_out(
    client, place, verse, old, count
):
    (straight,) = verses(client.open(song(FIRST, f"{SECOND} {REFRAIN} now")))
    assert verses(client.set(repeats=True)) == [FIRST, SECOND]
    notes = [client.notes[place].id]
    state = client.change("words", notes=notes, verse=verse, text="new")
    assert verses(state) == [own.replace(old, "new") for own in (FIRST, SECOND)]
    assert client.said == ["Words: new"] and straight.count(old) == count
    assert verses(client.set(repeats=None)) == [straight.replace(old, "new")]
    client.set(repeats=True)
    assert client.change("words", notes=notes, verse=verse, text=old)["corrections"] == []
