"""What a user says of free playing changes just what was asked."""

from dataclasses import replace

import numpy as np
import pytest

from midi2score.errors import OptionError
from midi2score.midi import read
from midi2score.model.corrections import Corrections
from midi2score.model.rhythm import bar_at
from midi2score.model.signatures import QUARTER, Metre
from midi2score.network import encoder
from midi2score.options import Options
from midi2score.options.parsing import make_options
from midi2score.pipeline import Draft
from tests.live.test_planted import hear
from tests.live.test_readings import note_at, played
from tests.music import Note, line, midi
from tests.rhythm.planting import later
from tests.rhythm.tunes import JIG, MARCH, MINUET, POP, WALTZ

METRES = [Metre(2, 4), Metre(3, 4), Metre(4, 4), Metre(6, 8), Metre(2, 2), Metre(11, 8)]


def recorded(music, tempo):
    """A file of free playing as it is read, and the planted ticks by the notes' ids."""
    _, part, planted = played(music, tempo=tempo)
    own = part.notes
    columns = own.onset_quarters, own.release_quarters - own.onset_quarters, own.pitch, own.velocity
    performance = read(
        midi([Note(*row) for row in zip(*map(np.ndarray.tolist, columns), strict=True)], tempo=120)
    )
    return performance, dict(zip(performance.notes.id.tolist(), planted.tolist(), strict=True))


def places(rhythm):
    """By played note: its bar, and its ticks since that bar's downbeat."""
    notes = rhythm.parts[0].take(np.argsort(rhythm.parts[0].source))
    bar = bar_at(rhythm.bars, notes.onset)
    return bar, notes.onset - np.array([one.downbeat for one in rhythm.bars])[bar]


@pytest.mark.parametrize("seed", range(8))
def test_a_barline_or_metre_holds_and_leaves_the_earlier_bars(seed):
    rng = np.random.default_rng(seed)
    performance, planted = recorded([POP, MINUET, JIG, MARCH][seed % 4], tempo=110)
    draft, said = Draft(performance, Options()), Corrections()
    for note in np.take(
        [*planted], np.sort(rng.integers(len(planted) // 4, len(planted), 5))
    ).tolist():
        before = draft.rhythm[1]
        if metre := rng.choice([None] * 4 + METRES):
            said = replace(said, metres={**said.metres, note: metre})
        else:
            said = replace(said, barlines={**said.barlines, note: True})
        draft = draft.revised(Options(corrections=said))
        after, row = draft.rhythm[1], int(np.flatnonzero(draft.rhythm[0][0].notes.id == note)[0])
        (old_bar, old), (bar, new) = places(before), places(after)
        earlier = old_bar < old_bar[row]
        assert after.bars[: old_bar[row] - 1] == before.bars[: old_bar[row] - 1]
        assert np.array_equal((bar[earlier], new[earlier]), (old_bar[earlier], old[earlier]))
        assert new[row] == 0 and metre in (None, after.bars[bar[row]].metre)


def test_a_metre_holds_to_the_end():
    performance, part, planted = played(POP + later(POP, 64) + later(MINUET, 128), tempo=104)
    said = Corrections(metres={note_at(planted, 32): Metre(2, 4)})
    assert {bar.metre for bar in hear(performance, part, corrections=said).bars[9:]} == {
        Metre(2, 4)
    }


def test_a_barline_asks_the_network_nothing_new(monkeypatch):
    performance, planted = recorded(MINUET, tempo=112)
    draft = Draft(performance, Options())
    bars = draft.rhythm[1].bars
    monkeypatch.setattr(encoder, "onnx_session", None)
    said = Corrections(barlines={note: True for note in planted if planted[note] == 25 * QUARTER})
    assert draft.revised(Options(corrections=said)).rhythm[1].bars != bars


@pytest.mark.parametrize("table", ["left_out", "removed"])
def test_removing_notes_moves_no_barline(table):
    performance, planted = recorded(WALTZ, tempo=130)
    downbeats = dict.fromkeys(
        [note for note in planted if planted[note] % (3 * QUARTER) == 0][2:-2], True
    )
    plain = Draft(performance, Options()).marks
    thinned = Draft(performance, Options(corrections=Corrections(**{table: downbeats}))).marks
    assert thinned.bars == plain.bars
    assert len(thinned.parts[0].notes) == len(planted) - len(downbeats)


@pytest.mark.parametrize("given", [{}, {"time_signature": Metre(4, 4)}, {"timing": "grid"}])
@pytest.mark.parametrize("factor", [0.5, 2.0])
@pytest.mark.parametrize("music", [POP, WALTZ], ids=["pop", "waltz"])
def test_other_note_values_rescale_exactly(music, factor, given):
    performance, part, _ = played(music, tempo=100, click="timing" in given)
    plain, scaled = (hear(performance, part, note_values=f, **given) for f in (1.0, factor))
    assert np.array_equal(np.diff(scaled.parts[0].onset), factor * np.diff(plain.parts[0].onset))
    assert scaled.bars[1].metre.upper == plain.bars[1].metre.upper


@pytest.mark.parametrize("click", [False, True])
@pytest.mark.parametrize("factor", [0.5, 2.0])
def test_other_note_values_keep_every_hand_voice_and_rest(factor, click):
    lengths = np.random.default_rng(0).uniform(0.3, 1.6, len(MARCH))
    music = [n._replace(length=n.length * share) for n, share in zip(MARCH, lengths, strict=True)]
    performance, _, _ = played(music, tempo=100, click=click)
    performance = replace(performance, track_names=("Piano",))
    plain, scaled = (Draft(performance, Options(note_values=f)).voices[0] for f in (1.0, factor))
    early = plain.onset < 56 * QUARTER  # the last notes end with the last bar
    assert np.array_equal(scaled.value[early], factor * plain.value[early])
    assert np.array_equal([scaled.staff, scaled.voice], [plain.staff, plain.voice])


def test_halving_and_then_giving_the_halved_metre_changes_nothing():
    performance, part, _ = played(MINUET, tempo=112)
    halved = hear(performance, part, note_values=0.5)
    again = hear(performance, part, note_values=0.5, time_signature=Metre(3, 8))
    assert again.bars == halved.bars
    assert np.array_equal(again.parts[0].onset, halved.parts[0].onset)


@pytest.mark.parametrize("sixteenths", [1, 2, 3, 4, 6])
def test_a_pickup_is_what_was_asked(sixteenths):
    performance, part, _ = played(line("G4:1/2") + later(MARCH, 0.5), tempo=100)
    rhythm = hear(performance, part, pickup=sixteenths * QUARTER // 4)
    first = rhythm.bars[0]
    assert (first.pickup, first.length) == (True, sixteenths * QUARTER // 4)
    assert rhythm.parts[0].onset[0] == 0


def test_a_barline_against_the_music_is_followed_by_doubtful_ones():
    performance, part, planted = played(WALTZ, tempo=130)
    said = Corrections(barlines={note_at(planted, 25): True})
    doubts = hear(performance, part, corrections=said).bar_doubts
    assert max(doubts[:8]) < 0.5 < min(doubts[10:]) and doubts[9] == 0


@pytest.mark.parametrize(
    ("beats", "cause"),
    [(np.arange(40) * 600, "milliseconds"), (300 + np.arange(40), "another file")],
)
def test_beats_that_cannot_be_the_musics_are_refused(beats, cause):
    performance, part, _ = played(WALTZ)
    with pytest.raises(OptionError, match=cause):
        hear(performance, part, beats=tuple(beats))


@pytest.mark.parametrize("row", ["{0},{1:.3f}", "{0}\t{1:.2f}", '"{0}";"{1:.1f}"'])
def test_numbered_beats_are_refused(row, tmp_path):
    path = tmp_path / "beats.csv"
    path.write_text("\n".join(row.format(n + 1, 0.6 * n) for n in range(8)))
    with pytest.raises(OptionError, match="the beat's number"):
        make_options(beats=path)
