"""The file as a synthesiser hears it: ports, banks, resets, tuning, modes, pedals and curves."""

import pytest

from midi2score.midi import read
from midi2score.model.performance import NO_PROGRAM
from tests.midi.writing import NOTE, note, parameter, smf, sysex, text

GM_ON, GM2_ON = sysex("7e 7f 09 01"), sysex("7e 7f 09 03")
GS_RESET, XG_ON = sysex("41 10 42 12 40 00 7f 00 41"), sysex("43 10 4c 00 00 7e 00")
WHEEL_UP, WHEEL_DOWN = "00 e0 7f 7f ", "00 e0 00 00 "
RESET_CONTROLLERS = "00 b0 79 00 "


def port(number):
    return f"00 ff 21 01 {number:02x} "


def bank(number, channel=0):
    return f"00 b{channel:x} 00 {number:02x} 00 c{channel:x} 30 "


def column(name, *tracks):
    return getattr(read(smf(*tracks)).notes, name).tolist()


def test_each_port_has_its_own_channels():
    assert column("program", f"00 c0 28 {NOTE}", port(1) + NOTE) == [40, NO_PROGRAM]


def test_a_port_holds_for_the_whole_of_its_tick():
    flute, violin = f"00 c0 49 {port(0)} {NOTE}", f"00 c0 28 {port(1)} {NOTE}"
    assert column("program", flute, violin) == [73, 40]
    assert column("channel", flute, violin) == [0, 16]


def test_one_track_can_switch_between_ports():
    track = f"{port(0)} 00 c0 49 {port(1)} 00 c0 28 {NOTE} {port(0)} {NOTE}"
    assert (column("program", track), column("release_quarters", track)) == ([40, 73], [1, 2])


@pytest.mark.parametrize("other", [text(9, b"Out B"), text(0x7F, bytes.fromhex("43 00 01 01"))])
def test_a_device_name_or_yamahas_event_is_a_port(other):
    piano = text(9, b"Out A") + f"00 c0 00 00 b0 40 7f {NOTE}"
    performance = read(smf(piano, other + NOTE, text(9, b"Out A") + note(2)))
    assert performance.notes.channel.tolist() == [0, 16, 2]
    assert [press.track for press in performance.pedal] == [0]


@pytest.mark.parametrize(
    ("setting", "drum"),
    [
        (sysex("41 10 42 12 40 11 15 02 18"), True),  # GS: use for rhythm part
        (sysex("41 10 42 12 40 11 15 02 18") + bank(0), True),
        (sysex("41 10 42 12 40 11 15 02 18") + "01 f0 05 7e 7f 09 01 f7", False),
        (sysex("43 10 4c 08 00 07 02"), True),  # XG: part mode
        (bank(127), True),
        (bank(120), True),
        (GM2_ON + bank(120), True),
        (GM_ON + XG_ON + bank(127), True),
        (GS_RESET + bank(127), False),  # the MT-32's pitched sounds
        (GM_ON + bank(127), False),
        ("00 c0 49 00 b0 00 7f", False),  # no program change follows
    ],
)
def test_a_channel_is_given_to_drums_by_its_standard(setting, drum):
    assert column("drum", setting + NOTE) == [drum]


def test_a_bank_takes_effect_at_the_next_program_change():
    track = f"00 c0 49 {NOTE} 00 b0 00 7f {NOTE} 00 c0 00 {NOTE} {bank(0)} {NOTE}"
    assert column("drum", track) == [False, False, True, False]


@pytest.mark.parametrize(
    ("setting", "drum"),
    [
        (XG_ON + bank(0, 9), False),
        (GM2_ON + bank(121, 9), False),
        (XG_ON + "00 c9 19", True),
        (GS_RESET + bank(0, 9), True),
        (bank(0, 9), True),
    ],
)
def test_channel_ten_is_pitched_only_where_the_standard_says(setting, drum):
    assert column("drum", setting + note(9)) == [drum]


def test_a_reset_wipes_a_program_that_has_been_heard_and_no_other():
    assert column("program", f"00 c0 28 {NOTE} {GM_ON} {NOTE}") == [40, NO_PROGRAM]
    assert column("program", "00 c0 28 01 f0 05 7e 7f 09 01 f7 60" + NOTE[2:]) == [40]


@pytest.mark.parametrize(
    ("setting", "pitch"),
    [
        (parameter(2, 66), 62),
        (parameter(1, 0), 59),  # fine tuning, at its end
        (parameter(1, 80), 60),
        (parameter(2, 66) + "00 b0 63 01 00 b0 62 08 00 b0 06 50", 62),  # a maker's parameter
        (parameter(2, 66) + RESET_CONTROLLERS, 62),
        (parameter(2, 66, channel=1), 60),
        (sysex("7f 7f 04 04 00 3d"), 57),
        (sysex("7f 7f 04 04 00 3d") + parameter(2, 69), 62),
        (sysex("41 10 42 12 40 00 05 42 79"), 62),
        (sysex("41 10 42 12 40 11 16 34 65"), 48),
        (sysex("41 10 42 12 40 12 16 34 64"), 60),
        (sysex("43 10 4c 00 00 06 42"), 62),
        (sysex("43 10 4c 08 00 08 4c"), 72),
        (WHEEL_UP, 62),
        (parameter(0, 12) + WHEEL_DOWN, 48),
        (WHEEL_DOWN + parameter(0, 12), 48),
        ("00 e0 00 50", 60),  # a quarter tone
        (WHEEL_UP + RESET_CONTROLLERS, 60),
    ],
)
def test_notes_are_at_sounding_pitch(setting, pitch):
    assert column("pitch", setting + NOTE) == [pitch]


def test_tuning_ends_at_a_reset_and_never_moves_a_drum():
    tuned = sysex("7f 7f 04 04 00 42")
    assert column("pitch", tuned + NOTE + note(9, 38) + XG_ON + NOTE) == [62, 38, 60]


def test_a_pitch_that_is_tuned_off_the_keyboard_comes_back_by_octaves():
    assert column("pitch", parameter(2, 88) + note(key=120)) == [120]


def test_tracks_share_a_channels_bends_only_with_its_program():
    assert column("pitch", WHEEL_UP, NOTE) == [62]
    assert column("pitch", f"00 c0 05 {WHEEL_UP} {NOTE}", note(key=48)) == [50, 62]
    assert column("pitch", f"00 c0 05 {WHEEL_UP} {NOTE}", "00 c0 21" + note(key=48)) == [48, 62]
    assert column("pitch", WHEEL_UP + NOTE, note(key=48)) == [48, 62]  # a DAW's two instruments


@pytest.mark.parametrize("controller", [120, 123, 124, 125, 126, 127])
@pytest.mark.parametrize("track", ["", "00 ff 01 00"])
def test_a_mode_message_ends_the_notes(controller, track):
    message = f"60 b0 {controller:02x} 00"
    tracks = ["00 90 3c 50", track + message] if track else ["00 90 3c 50" + message]
    performance = read(smf(*tracks))
    assert (performance.notes.release_quarters.tolist(), performance.repairs) == ([1], ())


def test_in_mono_mode_a_note_ends_the_one_before():
    legato = "00 90 3c 50 60 90 3e 50 30 80 3c 00 30 80 3e 00"
    assert column("release_quarters", "00 b0 7e 01" + legato) == [1, 2]
    assert column("release_quarters", legato) == [1.5, 2]


def test_the_three_pedals_are_kept_and_a_reset_lifts_them():
    down = "00 b0 40 7f 00 b0 43 7f"
    performance = read(
        smf(f"{down} {NOTE} 00 b0 42 7f {NOTE} {RESET_CONTROLLERS} {NOTE} {down} {NOTE}")
    )
    assert [press[:2] for press in performance.pedal] == [(0, 1), (1.5, 2)]
    assert [press[:2] for press in performance.soft_pedal] == [(0, 1), (1.5, 2)]
    assert [press[:2] for press in performance.sostenuto] == [(0.5, 1)]


def test_a_reset_restores_expression_and_leaves_the_volume():
    track = f"00 b0 07 50 00 b0 0b 20 {NOTE} 00 b0 0b 40 {NOTE} {RESET_CONTROLLERS} {NOTE}"
    curves = {
        c.controller: (c.seconds.tolist(), c.values.tolist()) for c in read(smf(track)).curves
    }
    assert curves == {7: ([0], [80]), 11: ([0, 0.5, 1], [32, 64, 127])}


def spread_over_channels(bend):
    return "".join(f"00 e{n:x} 00 40" * bend + note(n) for n in range(6, 12))


@pytest.mark.parametrize(
    ("track", "channels"),
    [
        (parameter(6, 15) + spread_over_channels(bend=False), 1),
        (spread_over_channels(bend=True), 1),
        (spread_over_channels(bend=False), 6),
    ],
)
def test_an_mpe_zone_is_one_pitched_channel(track, channels):
    notes = read(smf(track)).notes
    assert len(set(notes.channel.tolist())) == channels
    assert notes.drum.any() == (channels > 1)


def test_an_mpe_zone_bends_each_note_by_four_octaves_and_shares_its_masters_pedal():
    performance = read(smf(parameter(6, 15) + "00 b0 40 7f 00 e1 00 50" + note(1) + note(2)))
    assert performance.notes.pitch.tolist() == [72, 60]
    assert [press.channel for press in performance.pedal] == [0]


def signature(sharps):
    return f"00 ff 59 02 {sharps % 256:02x} 00 "


def fifths(*tracks):
    return [event.key.fifths for event in read(smf(*tracks)).keys]


SCALE = "".join(note(key=key) for key in (60, 62, 64, 65, 67, 69, 71, 72))


def test_the_last_signature_at_a_tick_wins():
    assert fifths(signature(0) + signature(1), SCALE) == [1]


def test_between_tracks_the_signature_that_fits_the_notes_wins():
    clarinet = "00 c0 47" + signature(2) + SCALE
    assert fifths(clarinet, clarinet, signature(0) + SCALE) == [0]
    assert fifths(signature(0) + SCALE, signature(-3) + SCALE) == [0]
    assert fifths(signature(0), "00 c0 41" + signature(2) + parameter(2, 66) + SCALE) == [2]


def test_a_player_who_changes_instrument_does_not_change_the_key():
    clarinet = "00 c0 47" + signature(2) + SCALE + signature(-3) + SCALE
    assert set(fifths(clarinet, signature(0) + SCALE * 2)) == {0}


def test_a_notes_id_outlives_tuning_and_other_notes():
    [alone] = column("id", "60" + NOTE[2:])
    assert column("id", parameter(2, 66) + note(key=50) + NOTE)[1] == alone == 96 << 15 | 60 << 4


def test_like_notes_have_different_ids():
    assert len(set(column("id", "00 90 3c 50" * 40 + "00 90 3d 50" + NOTE, NOTE))) == 43
