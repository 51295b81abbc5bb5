"""Metre, barlines and pickup, where the file states none or the wrong ones."""

from fractions import Fraction

import numpy as np
import pytest

from midi2score.model.signatures import QUARTER, Metre
from midi2score.network import encoder
from midi2score.rhythm.constraints import Constraint
from midi2score.rhythm.decode.barlines import Grid, best_states, signatures_of
from tests.music import line, midi, text
from tests.rhythm.planting import (
    bar_lengths,
    evidence,
    later,
    metres,
    misheard,
    onsets,
    planted,
    rhythm_of,
)
from tests.rhythm.tunes import JIG, MARCH, MINUET, POP, WALTZ

UNDO = "--barlines file"


@pytest.mark.parametrize(
    ("music", "metre", "tempo"),
    [(WALTZ, "3/4", 140), (MINUET, "3/4", 112), (JIG, "6/8", 160), (POP, "4/4", 84)],
    ids=["waltz", "minuet", "jig", "pop"],
)
@pytest.mark.parametrize("stated", [None, "1/4", "4/4"])
def test_the_metre_comes_from_the_music(music, metre, tempo, stated):
    rhythm = rhythm_of(midi(music, metre=stated, tempo=tempo))
    assert (metres(rhythm), len(rhythm.bars), onsets(rhythm)) == ({metre}, 16, planted(music))
    assert ("metre" in rhythm.guessed) == (stated != metre)
    assert any(UNDO in warning for warning in rhythm.warnings) == (stated not in (None, metre))


@pytest.mark.parametrize("undo", [{"barlines": "file"}, {"time_signature": "4/4"}])
def test_the_user_can_keep_a_placeholder(undo):
    rhythm = rhythm_of(midi(WALTZ, metre="4/4"), **undo)
    assert (metres(rhythm), rhythm.warnings, onsets(rhythm)[0]) == ({"4/4"}, (), 0)


def test_a_metre_that_somebody_chose_is_kept_unless_the_user_asks():
    data = midi(POP, metre="3/4", tempo=84)
    assert metres(rhythm_of(data)) == {"3/4"}
    assert metres(rhythm_of(data, barlines="music")) == {"4/4"}


@pytest.mark.parametrize(("music", "metre"), [(WALTZ, "3/4"), (MARCH, "4/4")], ids=["3/4", "4/4"])
@pytest.mark.parametrize("upbeat", ["1", "1/2", "1/4", "1/3"])
def test_an_upbeat_at_time_zero_is_a_pickup(music, metre, upbeat):
    notes = line(f"G4:{upbeat}") + later(music, upbeat)
    rhythm = rhythm_of(midi(notes, metre=metre))
    assert rhythm.bars[0].pickup
    assert (metres(rhythm), onsets(rhythm)[1]) == ({metre}, bar_lengths(rhythm)[0])
    assert UNDO in rhythm.warnings[0]


@pytest.mark.parametrize(
    ("lead", "follow"),
    [pytest.param(0, 1, marks=misheard("a canon at one beat is taken for 3/4")), (4.36, 4.36)],
)
def test_a_few_phrases_of_three_bars_keep_their_metre(lead, follow):
    tune = line("C5:1 D5:1/2 E5 G5:1 E5 | A5:3/2 G5:1/2 F5:1 D5 | E5:1/2 C5 B4 D5 C5:2 | " * 3)
    bass = line("C2:1 G2 E2 G2 | F2 A2 D2 F2 | G2 G1 C2:2 | " * 3)
    data = midi(later(tune, lead), later(bass if lead else tune, follow), programs=[73, 33])
    assert metres(rhythm_of(data)) == {"4/4"}


def test_a_given_pickup_binds_the_search():
    rhythm = rhythm_of(midi(line("G4:1") + later(WALTZ, 1), metre=None), pickup=2)
    assert bar_lengths(rhythm)[0] == 2


@pytest.mark.parametrize(("extra", "odd"), [(1, 5), (2, 2)])
def test_one_slip_does_not_spoil_the_rest(extra, odd):
    music = MARCH + line(f"G2+G4:{extra}", start=64) + later(MARCH + later(MARCH, 64), 64 + extra)
    rhythm = rhythm_of(midi(music))
    assert [length for length in bar_lengths(rhythm) if length != 4] == [odd]
    assert UNDO in rhythm.warnings[0]


@pytest.mark.parametrize(("after", "bars"), [(12, [0]), (120, [0, 62])])
def test_a_slip_needs_some_bars_after_it(after, bars):
    waltz, grid = Metre(3, 4), Grid()
    heard = evidence((waltz, 0, 0.98), count=124 + after)
    heard.states[124:] = evidence((waltz, 4, 0.98), count=after).states
    path = best_states(grid, heard, Constraint(metre=waltz, tick=0), trusted=True, regular=False)
    assert [tick // QUARTER for tick, _ in signatures_of(grid, heard, path)] == bars
    assert np.all(path[:124] == path[0])


@pytest.mark.parametrize(
    ("metre", "bass", "tune", "tempo"),
    [
        ("5/4", "{0}2:1 {0}3 {0}3 {0}2 {0}3", "{0}5:2 {0}4:1 {0}5:3/2 {0}4:1/2", 140),
        ("7/8", "{0}2:1 {0}3 {0}3:3/2", "{0}5:1 {0}4:1/2 {0}5 {0}4 {0}5 {0}4", 140),
        ("3/8", "{0}2:1/2 {0}3 {0}3", "{0}5:1 {0}4:1/4 {0}5", 90),
        pytest.param(
            "2/2", "{0}2:2 {0}3", "{0}5:2 {0}4:1 {0}5", 220, marks=misheard("written in quarters")
        ),
        pytest.param(
            "3/2", "{0}2:4 {0}3:2", "{0}5:3 {0}4:1 {0}5:2", 170, marks=misheard("written in 3/4")
        ),
        pytest.param(
            "6/4",
            "{0}2:3 {0}3",
            "{0}5:2 {0}4:1 {0}5 {0}4 {0}5",
            170,
            marks=misheard("written in quarters"),
        ),
    ],
    ids=lambda value: value if str(value)[1] == "/" else "",
)
def test_the_rarer_metres_can_be_found(metre, bass, tune, tempo):
    roots = "CAFGCEDGAFDGCFGC"
    hands = [" ".join(bar.format(root) for root in roots * 2) for bar in (tune, bass)]
    rhythm = rhythm_of(midi(*hands, metre=None, tempo=tempo))
    assert metre in metres(rhythm) | {str(rival.time_signature) for rival in rhythm.runners_up}


@pytest.mark.parametrize("upbeat", [0, 1])
@pytest.mark.parametrize("given", [{"time_signature": "4/4"}, {}], ids=["metre given", "unknown"])
def test_lyrics_place_the_barlines_where_the_notes_cannot(upbeat, given):
    line_of = {
        1: "The |day |is |done, |and |night |has |come |a|gain, |and |all |the |world |is |still. ",
        0: "Sweet|ly |sing|ing |in |the |morn|ing, |lit|tle |birds |are |call|ing, |call|ing. ",
    }
    sung = [text(beat, "lyrics", s) for beat, s in enumerate(line_of[upbeat].split("|") * 4)]
    rhythm = rhythm_of(midi(line("G4:1 " * 64) + sung, metre=None), **given)
    assert rhythm.bars[1].length % (2 * QUARTER) == 0
    assert (rhythm.bars[1].start - rhythm.parts[0].onset[0]) // QUARTER % 2 == upbeat


def test_one_line_in_even_notes_keeps_the_files_bars():
    rhythm = rhythm_of(midi("C5:1 D5 E5 F5 G5 F5 E5 D5 " * 12))
    assert (set(bar_lengths(rhythm)), rhythm.warnings) == ({4}, ())


def test_a_few_displaced_bars_are_syncopation():
    music = MARCH + later([n for n in MARCH if n.onset < 15], 65) + later(MARCH, 80)
    rhythm = rhythm_of(midi(music))
    assert (set(bar_lengths(rhythm)), rhythm.warnings) == ({4}, ())


def test_a_late_recording_keeps_its_seconds_and_finds_its_bars():
    rhythm = rhythm_of(midi(later(POP, 1.37), metre="1/4", tempo=60))
    assert onsets(rhythm) == planted(POP)
    assert rhythm.clock.to_seconds(np.zeros(1)) == pytest.approx(1.37, abs=0.002)


def test_plain_bars_need_no_network(monkeypatch):
    monkeypatch.setattr("midi2score.rhythm.weigh_on_grid", None)
    assert metres(rhythm_of(midi(WALTZ, metre="3/4"))) == {"3/4"}


def test_a_sequenced_file_is_barred_without_the_rhythm_network(monkeypatch):
    monkeypatch.setattr(encoder, "onnx_session", None)
    assert metres(rhythm_of(midi(WALTZ, metre=None))) == {"3/4"}


def test_a_long_first_bar_is_an_upbeat_only_if_it_begins_lightly():
    signatures = {0: "5/4", 5: "4/4"}
    light = rhythm_of(midi(line("G4:1") + later(MARCH, 1), metre=signatures))
    heavy = rhythm_of(midi(line("C2+C3+C5:4 G4:1") + later(MARCH, 5), metre=signatures))
    assert (bar_lengths(light)[:2], metres(light), bar_lengths(heavy)[0]) == ([1, 4], {"4/4"}, 5)


def test_a_short_first_bar_among_mixed_metres_is_no_pickup():
    signatures = {0: "2/4", 2: "3/4", 5: "5/8", Fraction(15, 2): "4/4"}
    first = rhythm_of(midi("C4:1/2 " * 23, metre=signatures)).bars[0]
    assert (first.pickup, str(first.metre)) == (False, "2/4")


@pytest.mark.parametrize(("stated", "heard"), [("2/4", Metre(4, 4)), ("4/4", Metre(2, 4))])
def test_a_stated_metre_is_not_overruled_to_double_or_halve_its_bars(stated, heard, monkeypatch):
    monkeypatch.setattr(
        "midi2score.rhythm.weigh_on_grid", lambda *_: evidence((heard, 0, 1.0), count=192)
    )
    assert metres(rhythm_of(midi("C4:1/2 " * 192, metre=stated))) == {stated}


@pytest.mark.parametrize(("share", "stands"), [(0.4, True), (0.95, False)])
def test_a_notated_file_yields_only_to_sure_barlines(share, stands):
    waltz, grid = Metre(3, 4), Grid()
    heard, said = evidence((waltz, 2, share), count=192), Constraint(metre=waltz, tick=0)
    offsets = [
        grid.offset[best_states(grid, heard, said, trusted=True, regular=False, notated=notated)[0]]
        for notated in (True, False)
    ]
    assert offsets == [0 if stands else 2, 2]


@pytest.mark.parametrize("options", [{"pickup": "1/4"}, {"note_values": "halved"}])
def test_a_bar_that_a_later_signature_cuts_short_gets_its_own(options):
    data = midi("C4:1 " * 40, metre={0: "4/4", 20: "3/4"})
    assert all(bar.length == bar.metre.length for bar in rhythm_of(data, **options).bars[1:-1])
