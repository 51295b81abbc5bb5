"""Takes, from the events that the page sends to the score and the MIDI file."""

import io
import random

import mido
import pytest

from tests.music import line
from tests.review.client import LEFT, RIGHT, minuet


def performance(beat, start, spread=0.012):
    """The minuet's events, played twice through, with the pedal down at its end."""
    rng, events = random.Random(1), []
    for note in line(f"{RIGHT} | " * 2) + line(f"{LEFT} | " * 2):
        onset = start + beat * float(note.onset) + rng.gauss(0, spread)
        release = onset + 0.92 * beat * float(note.length)
        events += [[onset, 0x90, note.pitch, rng.randint(60, 80)], [release, 0x80, note.pitch, 0]]
    events += [[start + 18.2 * beat, 0xB0, 64, 127], [start + 24 * beat, 0xB0, 64, 0]]
    return sorted(events)


def record(client, events, tempo="", metre="3/4"):
    take = client.ask("POST", "takes", json={"tempo": tempo, "metre": metre}).json["id"]
    for first in (0, 10, 5):  # a request whose answer is lost is sent again
        client.ask(
            "POST", f"takes/{take}/events", json={"first": first, "events": events[first:][:999]}
        )
    return take


def written(client):
    return [note[1:] for note in client.notes]


@pytest.mark.parametrize("latency", [0, 0.03, 0.09])
def test_a_take_to_a_click_has_no_wrong_bar(client, latency):
    client.open(minuet(times=2))
    published = written(client)
    take = record(client, performance(0.5, 3 + latency), tempo="120")
    state = client.ask("POST", f"takes/{take}/open").json
    assert written(client) == published
    assert (state["name"], state["guesses"]["tempo"]["chosen"]) == ("Take 1.mid", "120")


def test_a_take_outlives_its_server_and_is_downloaded_whole(client, start):
    events = performance(0.6, 5)[:-8]  # the cable is pulled with keys down
    record(client, [])
    take = record(client, events)
    later = start()
    (listed,) = later.ask("GET", "library").json["takes"]
    struck = sum(event[1] == 0x90 for event in events)
    assert (listed["id"], listed["notes"]) == (take, struck)
    kinds = [
        m.type for m in mido.MidiFile(file=io.BytesIO(later.ask("GET", f"takes/{take}/midi").data))
    ]
    assert (kinds.count("note_on"), kinds.count("note_off")) == (struck, struck)
    assert "control_change" in kinds
    assert len(later.ask("POST", f"takes/{take}/open").json["notes"]) == struck


def test_a_trim_keeps_the_corrections_and_can_be_taken_back(client):
    take = record(client, performance(0.5, 1.5), tempo="120")
    client.ask("POST", f"takes/{take}/open")
    client.correct("A4", "remove")
    client.change(
        "correct", notes=[n.id for n in client.notes if n.name == "F♯5"][1:], kind="name", value=""
    )
    whole = written(client)
    client.change("trim/start", notes=[next(n.id for n in client.notes if n.bar == 4)])
    state = client.change("trim/end", notes=[[n.id for n in client.notes if n.bar == 2][-1]])
    assert (len(state["bars"]), client.said, state["take"]["trimmed"]) == (3, ["Named G♭"], True)
    assert client.ask("POST", f"takes/{take}/open").json["piece"] == state["piece"]
    client.change("trim/whole")
    assert written(client) == whole


def test_undo_and_redo_walk_through_trims_and_corrections(client):
    take = record(client, performance(0.5, 1.5), tempo="120")
    client.ask("POST", f"takes/{take}/open")
    steps = [written(client)]
    for action in ("correct", "trim/start", "correct", "trim/end"):
        note = next(note.id for note in client.notes if note.bar == 2)
        client.change(action, notes=[note], kind="remove", value="")
        steps.append(written(client))
    for step, wanted in (("undo", steps[-2::-1]), ("redo", steps[1:])):
        for notes in wanted:
            assert client.state[step]
            client.change(step)
            assert written(client) == notes
        assert not client.state[step]
    client.change("undo")
    client.ask("POST", f"takes/{take}/open")
    assert written(client) == steps[-2]


@pytest.mark.parametrize(
    "event", [[0, 0x90, 200, 1], [0, 0xF8], ["x", 0x90, 60, 1], [1e9, 0x90, 60, 1], 7, [0]]
)
def test_what_is_no_event_is_refused(client, event):
    take = record(client, [])
    answer = client.ask("POST", f"takes/{take}/events", json={"first": 0, "events": [event]})
    assert answer.status_code == 400
    assert "no note was played" in client.ask("POST", f"takes/{take}/open").json["error"]


def test_a_recent_file_opens_again_with_its_corrections(client, start):
    client.open(minuet(), "old.mid")
    client.correct("A4", "remove")
    later = start()
    (piece,) = later.ask("GET", "library").json["pieces"]
    assert later.ask("POST", f"library/{piece['checksum']}").json["name"] == "old.mid"
    assert later.said == ["Not a note"]
