"""Set an ensemble on a grand staff for two hands.

The right hand has the tune on top and the left hand the bass. The other parts fill the hands as
far as they reach, without their doublings, and in the rhythm of one or two of them at a time.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from midi2score.arranging.reduction.filling import (
    find_doublings,
    in_rhythm,
    over_a_deep_bass,
    thin_out,
)
from midi2score.arranging.reduction.hands import BASS, INNER, LEFT, TUNE, share_out
from midi2score.arranging.reduction.outer import LineTable, find_bass, find_tune
from midi2score.arranging.sharing import in_chords, passages, pooled
from midi2score.model.columns import Bools, Ints
from midi2score.model.corrections import by_row
from midi2score.model.editing import with_rows
from midi2score.model.parts import Instrument, PlayedPart
from midi2score.model.performance import Effect
from midi2score.model.rhythm import Sign, bar_at
from midi2score.model.signatures import Bar
from midi2score.model.summary import counted
from midi2score.model.transcription import Label, Transcription, VoicedNotes, WrittenPart
from midi2score.options import Options
from midi2score.parts.instruments import BY_NAME, GRAND_STAFF

LOW_VOICE = 64  # a song's singer whose middle note is lower is played an octave up

_PIANO = BY_NAME["Piano"]
PIANO = Instrument(
    *(_PIANO.name, _PIANO.abbreviation, _PIANO.program, _PIANO.family, GRAND_STAFF),
    own_name=_PIANO.name,
    sound=_PIANO.sound,
)


def piano_reduction(
    music: Transcription, players: Sequence[PlayedPart], options: Options
) -> tuple[WrittenPart | None, list[str]]:
    """The piano's part, unless there are only drums. `players` played the music's parts."""
    pitched = [n for n, part in enumerate(music.parts) if not part.instrument.drums]
    if not pitched:
        return None, ["there is no piano reduction: there are only drums"]
    members = [music.parts[n] for n in pitched]
    leads = [players[n].lead or music.parts[n].instrument.sound == "voice.soprano" for n in pitched]
    part, member = pooled([_as_played(music.parts[n], players[n].lead) for n in pitched])
    notes, played = part.notes, part.played
    assert played is not None
    line = np.unique(16 * member + notes.voice_number, return_inverse=True)[1]
    bar = bar_at(music.bars, notes.onset)
    usable = (notes.grace == 0) & (notes.signs & Sign.SECOND.value == 0)
    usable &= played.effects[notes.source] & Effect.GHOST.value == 0

    role = np.full(len(notes), INNER)
    table = LineTable(notes, line, bar, usable, music.bars)
    lead = np.bincount(line, np.array(leads)[member]) > 0
    bassist = np.array([own.instrument.family == "bass" for own in members])[member]
    role[find_bass(table, np.bincount(line, bassist) > 0, lead)] = BASS
    role[find_tune(table, lead, role == BASS)] = TUNE
    seconds = played.onset_seconds[notes.source]
    octaves = over_a_deep_bass(notes, role == BASS, usable, bar, seconds)
    doubling = find_doublings(notes, member, line, role, usable) & ~octaves
    offered = usable & ~doubling & ((role != INNER) | in_rhythm(table, role, ~doubling) | octaves)
    thinned, passed = thin_out(table, role, usable & ~octaves, seconds, music.bars)
    wishes = dict.fromkeys(np.flatnonzero(octaves & (role == INNER)).tolist(), LEFT)
    wishes |= by_row(options.corrections.hands, played.id[notes.source])
    set_out = share_out(thinned, role, line, offered & ~passed, wishes)
    kept = set_out.staff >= 0
    doubling |= ~kept & usable & _sounds_anyway(set_out, kept)

    graces = _graces_of_the_tune(set_out, line, kept & (role == TUNE))
    role[graces] = TUNE
    set_out = replace(set_out, staff=set_out.staff.clip(0), signs=_signs(notes, role, line))
    rows = np.flatnonzero(kept | graces)
    part = _with_marks(replace(part, notes=set_out), members, member, role == TUNE, options)
    part = _in_voices(with_rows(part, rows), role[rows], music.bars, options.max_voices)
    return part, _warnings(
        moved=int(np.sum(kept & (set_out.pitch != notes.pitch))),
        lost=int(np.sum(~kept & ~doubling & ~graces)),
        doublings=int(doubling.sum()),
        hits=sum(len(own.notes) for own in music.parts if own.instrument.drums),
    )


def _warnings(moved: int, lost: int, doublings: int, hits: int) -> list[str]:
    unreached = "that no hand could reach"
    kinds = (lost, "note", f" {unreached}"), (doublings, "doubling", ""), (hits, "drum hit", "")
    left_out = ", ".join(counted(count, noun) + why for count, noun, why in kinds if count)
    said = [f"leaves out {left_out}"] * bool(left_out)
    said += [f"changes the octave of {counted(moved, 'note')} {unreached}"] * bool(moved)
    return [f"the piano reduction {'; it '.join(said)}"] * bool(said)


def _as_played(part: WrittenPart, lead: bool) -> WrittenPart:
    if lead and part.instrument.family == "voice" and np.median(part.notes.pitch) < LOW_VOICE:
        return replace(part, notes=replace(part.notes, pitch=part.notes.pitch + 12))
    return part


def _sounds_anyway(notes: VoicedNotes, kept: Bools) -> Bools:
    """Whether a note that is kept has the same name, and sounds as each one begins."""
    stride = int((notes.onset + notes.value).max()) + 1
    places = stride * (notes.pitch % 12) + notes.onset
    begun = np.sort(places[kept]).searchsorted(places, "right")
    sounding: Bools = begun > np.sort((places + notes.value)[kept]).searchsorted(places, "right")
    return sounding


def _signs(notes: VoicedNotes, role: Ints, line: Ints) -> Ints:
    """The filling has no ornaments, and a tremolo between two notes has lost its second."""
    place = line * (notes.onset.max() + 1) + notes.onset
    alternating = np.isin(place, place[notes.signs & Sign.SECOND.value > 0])
    signs = np.where(alternating, 0, notes.signs)
    return np.where(role == INNER, signs & (Sign.STACCATO | Sign.ACCENT).value, signs)


def _graces_of_the_tune(notes: VoicedNotes, line: Ints, tune: Bools) -> Bools:
    place = line * (notes.onset.max() + 1) + notes.onset
    return (notes.grace > 0) & np.isin(place, place[tune & (notes.staff == 0)])


def _with_marks(
    part: WrittenPart, members: list[WrittenPart], member: Ints, tune: Bools, options: Options
) -> WrittenPart:
    """As a piano's, with the words, slurs and dynamics of whoever has the tune."""
    notes, played = part.notes, part.played
    assert played is not None
    rows = np.flatnonzero(tune)[notes.onset[tune].argsort(kind="stable")]
    levels: list[Label] = []
    for row in rows.tolist():
        onset = int(notes.onset[row])
        said = [mark for mark in members[member[row]].dynamics if mark.onset <= onset]
        if said and (not levels or levels[-1].text != said[-1].text):
            levels.append(Label(onset, said[-1].text))

    def has_tune(number: int, tick: int) -> bool:
        place = max(0, int(notes.onset[rows].searchsorted(tick, "right")) - 1)
        return bool(len(rows)) and member[rows[place]] == number

    each, zeros = list(enumerate(members)), np.zeros(len(played), np.int64)
    return WrittenPart(
        PIANO,
        notes,
        part.fifths,
        lyrics=tuple(lyric for lyric in part.lyrics if tune[lyric.row] and not options.choir),
        slurs=tuple(slur for slur in part.slurs if tune[slur.first] and tune[slur.last]),
        dynamics=tuple(levels),
        hairpins=tuple(sorted(m for n, p in each for m in p.hairpins if has_tune(n, m.start))),
        expressions=tuple(
            sorted(m for n, p in each for m in p.expressions if has_tune(n, m.onset))
        ),
        played=replace(played, effects=zeros, bend=zeros),
    )


def _in_voices(part: WrittenPart, role: Ints, bars: Sequence[Bar], most: int) -> WrittenPart:
    """A hand has chords, unless its filling moves under a held tune or bass, or outlasts it."""
    notes = part.notes
    voice, value = np.zeros(len(notes), np.int64), notes.value.copy()
    for rows in passages(notes, bars):
        rows = rows[notes.grace[rows] == 0]
        outer, inner = rows[role[rows] != INNER], rows[role[rows] == INNER]
        if not len(outer) or not len(inner):
            continue
        values: Mapping[int, int] = dict(zip(notes.onset[outer], value[outer], strict=True))
        starts, ends = np.sort(notes.onset[outer]), np.sort((notes.onset + value)[outer])
        onset = notes.onset[inner]
        under_held = starts.searchsorted(onset) > ends.searchsorted(onset, "right")
        passed = starts.searchsorted(onset + value[inner]) > starts.searchsorted(onset, "right")
        if most > 1 and (under_held | passed).any():
            voice[outer if notes.staff[rows[0]] else inner] = 1
        else:
            value[inner] = [
                values.get(at, own) for at, own in zip(onset, value[inner], strict=True)
            ]
    graces = notes.grace > 0
    voice[graces] = 0
    return in_chords(replace(part, notes=replace(notes, voice=voice, value=value)))[0]
