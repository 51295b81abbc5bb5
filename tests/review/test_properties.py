"""Random corrections of random pieces, made as the page makes them."""

import random

import pytest
from lxml import etree

from tests.music import Note, line, midi
from tests.review.client import LEFT, RIGHT, band
from tests.rules import check
from tests.voices.test_part import random_piano

VALUES = {
    **dict.fromkeys(["hand", "name", "remove", "grace", "no-grace", "confirm"], ("",)),
    "value": ("1/16", "1/8", "1/12", "1/4", "3/8", "1/2", "3/2"),
    "voice": ("1", "2", "3"),
    "move": ("earlier", "later", "+1/4", "-1/12", "+1/32"),
    "grid": ("1/4", "1/8", "1/12", "1/16"),
    "key": ("D major", "F minor"),
    "bar": ("",),
    "metre": ("3/4", "6/8"),
}
IN_THEIR_BARS = ("hand", "name", "remove", "value", "voice")
STEPS = 10


def piece(seed):
    rng = random.Random(seed)
    if seed % 4 == 0:
        return midi(random_piano(seed, 60))
    if seed % 4 == 1:
        notes = line(f"{RIGHT} | " * 3) + line(f"{LEFT} | " * 3)
        loose = [Note(1 + 1.2 * n.onset + rng.gauss(0, 0.03), n.length, n.pitch) for n in notes]
        return midi(loose)
    if seed % 4 == 2:
        ornaments = "G4:1 E4:19/20 D4:1/20 E4:2 | " + "C5:1/8 G5 " * 8 + "D5:1/3 E5 F5 G5:1 | "
        return midi(ornaments * 2, "C3+G3:2 C3+E3 | " * 4, metre="4/4")
    drums = "C2+F#2:1/2 F#2 D2+F#2 F#2 " * 4
    return rng.choice([band(), midi("C5:1 D5 E5:2 | G5:4", drums, channels=[0, 9])])


def bars_of(musicxml):
    """What is printed in each bar, with durations in quarters."""
    parts = []
    for part in etree.fromstring(musicxml).iter("part"):
        divisions = int(part.findtext(".//divisions"))
        etree.strip_elements(part, "divisions", "sound")
        for length in part.iter("duration", "offset"):
            length.text = str(int(length.text) / divisions)
        parts.append(
            [
                [(e.tag, e.items(), (e.text or "").strip()) for e in m.iterdescendants()]
                for m in part
            ]
        )
    return list(zip(*parts, strict=True))


def act(client, rng):
    notes = client.notes
    first = rng.randrange(len(notes))
    chosen = notes[first : first + rng.choice([1, 1, 2, 6])]
    ids, kind = [note.id for note in chosen], rng.choice([*VALUES, "words", "chords"])
    if kind == "words":
        text = rng.choice(["la", "", "Ky-ri-e _", "one\n\ntwo"])
        return kind, chosen, client.change(kind, notes=ids, verse=0, text=text)
    if kind == "chords":
        return kind, chosen, client.change(kind, notes=ids, texts={"0": rng.choice(["Am7", ""])})
    return (
        kind,
        chosen,
        client.change("correct", notes=ids, kind=kind, value=rng.choice(VALUES[kind])),
    )


def holds(kind, row, before, after):
    """Of the kinds whose effect the page's list of notes shows. `row` is the action's."""
    own = [(before[id], after.get(id)) for id in row["notes"]]
    return {
        "remove": all(new is None for _, new in own),
        "hand": all(new and new.staff != old.staff for old, new in own),
        "name": all(new and new.name != old.name for old, new in own),
        "grace": all(new and new.value == "grace note" for _, new in own),
        "no-grace": all(new and new.value != "grace note" for _, new in own),
        "value": all(new and row["words"].endswith(new.value) for _, new in own),
    }.get(kind, True)


@pytest.mark.parametrize("seed", range(8))
def test_each_holds_or_says_why_and_nothing_changes_unseen(client, seed):
    rng = random.Random(seed)
    client.open(piece(seed))
    first = old = client.fetch("download/musicxml").data
    for _ in range(STEPS):
        revision, before = client.state["revision"], {note.id: note for note in client.notes}
        kind, chosen, state = act(client, rng)
        assert "internal" not in state.get("error", "")
        new, after = client.fetch("download/musicxml").data, {n.id: n for n in client.notes}
        if state.get("revision", revision) == revision:
            assert new == old
            continue
        check(new)
        for row in state["change"]["added"]:
            if set(row["notes"]) <= {note.id for note in chosen}:
                assert row["unmet"] or holds(kind, row, before, after), (kind, row)
        earlier = bars_of(old)
        differ = {bar for bar, own in enumerate(bars_of(new)) if own not in earlier}
        assert differ <= set(state["change"]["bars"])
        if kind in IN_THEIR_BARS and not state["change"]["removed"]:
            own = {note.bar for note in chosen}
            for note in (n for n in after.values() if n != before.get(n.id) and n.bar not in own):
                tied_in = note.bar < max(own) and note._replace(value="")
                assert tied_in == before[note.id]._replace(value=""), kind
        old = new
    while rows := client.state["corrections"]:
        assert "error" not in client.change("take-back", id=rng.choice(rows)["id"])
    assert client.fetch("download/musicxml").data == first
