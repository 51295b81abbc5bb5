"""Print as one part the players who share a staff, and an organ's manuals and pedals."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from midi2score.arranging.sharing import VOICES, in_chords, passages, pooled, rhythm_of
from midi2score.arranging.verses import same_words, under_each_voice
from midi2score.model.columns import Bools, Ints, groups
from midi2score.model.editing import in_order, without_words
from midi2score.model.parts import Clef, Instrument, PlayedPart
from midi2score.model.performance import CHANNELS
from midi2score.model.signatures import Bar
from midi2score.model.summary import counted
from midi2score.model.transcription import (
    Lyric,
    Technique,
    Transcription,
    VoicedNotes,
    WrittenPart,
)
from midi2score.options import Options
from midi2score.options.tracks import TrackOptions
from midi2score.parts.instruments import SECTIONS
from midi2score.parts.names import abbreviate

MIDDLE_C = 60


def condensed(
    music: Transcription, players: Sequence[PlayedPart], options: Options
) -> tuple[Transcription, list[str]]:
    """`players` are the played parts, in the order of the written ones."""
    sharing: dict[object, list[int]] = defaultdict(list)
    for index, player in enumerate(players):
        sharing[player.shared_staff or player].append(index)
    written = under_each_voice(music.parts, options)
    parts: list[WrittenPart] = []
    warnings = []
    for members in sharing.values():
        part, *others = own = [written[index] for index in members]
        if others and players[members[-1]].pedalboard:
            part = _with_pedals(part, others[-1])
        elif others:
            part, changed = _on_one_staff(own, music.bars, options)
            if changed:
                warnings.append(
                    f"{part.instrument.name}: {counted(changed, 'note')} changed in length, "
                    "for want of voices on the staff"
                )
        if players[members[0]].shared_staff and parts and _share_words(part, parts[-1]):
            part = replace(part, words_above=True)
        parts.append(part)
    return replace(music, parts=tuple(parts)), warnings


def _with_pedals(manuals: WrittenPart, pedals: WrittenPart) -> WrittenPart:
    part, member = pooled([manuals, pedals])
    staff = np.where(member, manuals.instrument.staves, part.notes.staff)
    clefs = (*manuals.instrument.clefs, *pedals.instrument.clefs)
    instrument = replace(manuals.instrument, clefs=clefs)
    notes = replace(part.notes, staff=staff)
    return in_order(replace(part, instrument=instrument, notes=notes, pedal=()))


def _share_words(part: WrittenPart, above: WrittenPart) -> bool:
    voices = part.instrument.family == above.instrument.family == "voice"
    return voices and bool(part.lyrics) and same_words(part, above)


def _on_one_staff(
    members: list[WrittenPart], bars: Sequence[Bar], options: Options
) -> tuple[WrittenPart, int]:
    """The part, and how many notes lost their values. A keyboard among them brings two staves."""
    instrument = _instrument(members, options)
    if max(np.diff([np.median(own.notes.pitch) for own in members])) > 2:
        members = sorted(members, key=lambda own: -own.notes.pitch.mean())
    tags = _tags(members) if instrument.family in SECTIONS else []
    part, member = pooled(list(_with_words_once(members)))
    notes = part.notes
    staff, voice = notes.staff.copy(), notes.voice.copy()
    for number, own in enumerate(members):
        if own.instrument.staves < instrument.staves:
            staff[member == number] = np.median(own.notes.pitch) < MIDDLE_C
    notes = replace(notes, staff=staff, crossed=np.zeros(len(notes), bool))
    sung = instrument.family == "voice"
    words = [mark for own in members for mark in own.techniques]
    said, alone = "", np.zeros(len(notes), bool)
    for rows in passages(notes, bars):
        lines = [rows[own] for own in groups(8 * member[rows] + notes.voice[rows])]
        stems = (
            [[line] for line in lines] if sung and options.max_voices > 1 else _stems(notes, lines)
        )
        numbers = VOICES[min(len(stems), options.max_voices)]
        if sung and len(stems) == 1 < options.max_voices and member[rows[0]] == len(members) - 1:
            numbers = (1,)  # a singer keeps to one voice, so that the words and slurs do
        for place, together in enumerate(stems):
            voice[np.concatenate(together)] = numbers[min(place, len(numbers) - 1)]
        alone[rows] = member[rows] == member[rows].min()
        now = _who_plays(notes, lines, member, tags, sung)
        if now and now != said:
            words.append(Technique(int(notes.onset[rows].min()), now))
        said = now
    part = replace(
        part,
        instrument=instrument,
        notes=replace(notes, voice=voice),
        techniques=_one_at_a_time(words),
        own_words=len({member[lyric.row] for lyric in part.lyrics}) > 1,
    )
    return in_chords(_with_marks(part, members, member, alone))


def _stems(notes: VoicedNotes, lines: list[Ints]) -> list[list[Ints]]:
    """The lines of a passage, with the neighbours that can share their stems together."""
    stems = [[lines[0]]]
    for upper, lower in pairwise(lines):
        if rhythm_of(notes, upper) == rhythm_of(notes, lower) and _never_meet(notes, upper, lower):
            stems[-1].append(lower)
        else:
            stems.append([lower])
    return stems


def _never_meet(notes: VoicedNotes, upper: Ints, lower: Ints) -> bool:
    """A chord would hide who has which note where lines cross or meet, unless they are one."""
    if len(upper) != len(lower):
        return True
    apart = notes.pitch[upper] - notes.pitch[lower]
    return bool((apart > 0).all() or not apart.any())


def _who_plays(
    notes: VoicedNotes, lines: list[Ints], member: Ints, tags: list[str], sung: bool
) -> str:
    """What says so, where a passage has one line for several players."""
    present = sorted({int(member[line[0]]) for line in lines})
    if not tags or len(present) == 1:
        return tags[present[0]] if tags else ""
    first = notes.pitch[lines[0]].tolist(), rhythm_of(notes, lines[0])
    unison = all((notes.pitch[own].tolist(), rhythm_of(notes, own)) == first for own in lines)
    return f"a {len(present)}" * (unison and not sung)


def _tags(members: list[WrittenPart]) -> list[str]:
    """What calls each player alone: "1." and "2." for two of a kind."""
    if numbers := _numbers([own.instrument.name for own in members]):
        return [f"{number}." for number in numbers]
    return [own.instrument.abbreviation for own in members]


def _numbers(names: list[str]) -> list[str]:
    """Those of names that differ in nothing else."""
    found = [re.fullmatch(r"(.+) (\d+|[IV]+)", name) for name in names]
    alike = all(found) and len({own[1] for own in found if own}) == 1
    return [own[2] for own in found if own] * alike


def _one_at_a_time(words: list[Technique]) -> tuple[Technique, ...]:
    at: dict[int, list[Technique]] = defaultdict(list)
    for mark in words:
        at[mark.onset].append(mark)
    return tuple(
        own[0]._replace(text=", ".join(dict.fromkeys(mark.text for mark in own if mark.text)))
        for _, own in sorted(at.items())
    )


def _with_words_once(members: list[WrittenPart]) -> Iterator[WrittenPart]:
    """A singer who has the words of one above keeps only their slurs. Others get further lines."""
    printed: list[WrittenPart] = []
    lines = 0
    for own in members:
        if any(same_words(own, above) for above in printed):
            yield without_words(own)
            continue
        lyrics: list[Lyric] = [lyric._replace(verse=lyric.verse + lines) for lyric in own.lyrics]
        lines = max((lyric.verse + 1 for lyric in lyrics), default=lines)
        printed += [own] * bool(lyrics)
        yield replace(own, lyrics=tuple(lyrics))


def _with_marks(
    part: WrittenPart, members: list[WrittenPart], member: Ints, leads: Bools
) -> WrittenPart:
    """With the dynamics of the highest player in each passage. `leads` has that player's notes."""
    order = np.flatnonzero(leads)[part.notes.onset[leads].argsort(kind="stable")]
    onsets, whose = part.notes.onset[order], member[order]

    def leader(tick: int) -> int:
        return int(whose[max(0, int(onsets.searchsorted(tick, "right")) - 1)])

    each = list(enumerate(members))
    return replace(
        part,
        dynamics=tuple(sorted(m for n, p in each for m in p.dynamics if leader(m.onset) == n)),
        hairpins=tuple(sorted(m for n, p in each for m in p.hairpins if leader(m.start) == n)),
        expressions=tuple(
            sorted(m for n, p in each for m in p.expressions if leader(m.onset) == n)
        ),
        pedal=next((own.pedal for own in members if own.pedal), ()),
    )


def _instrument(members: list[WrittenPart], options: Options) -> Instrument:
    """Instruments that transpose in different ways are written as they sound."""
    own = [part.instrument for part in members]
    asked = [_asked(part, options) for part in members]
    if len({one.semitones for one in own}) > 1:
        own = [replace(one.at_concert_pitch(), semitones=0, steps=0) for one in own]
    clefs = max((one.clefs for one in own), key=len)
    if clef := next((one.clef for one in asked if one.clef), None):
        clefs = ((clef,), *clefs[1:])
    elif len(clefs) == 1 and len({one.clefs for one in own}) > 1:
        middle = np.median(np.concatenate([part.notes.pitch for part in members]))
        both: tuple[Clef, ...] = ("treble", "bass") if middle >= MIDDLE_C else ("bass", "treble")
        clefs = (both[:1] if own[0].family == "voice" else both,)
    name, short = (
        _joint(names) for names in zip(*((o.name, o.abbreviation) for o in own), strict=True)
    )
    if len(given := {one.name for one in asked if one.name is not None}) == 1:
        name = given.pop()
        short = abbreviate(name)
    strings = own[0].strings if len({one.strings for one in own}) == 1 else ()
    return replace(own[0], name=name, abbreviation=short, clefs=clefs, strings=strings)


def _asked(part: WrittenPart, options: Options) -> TrackOptions:
    assert part.played is not None
    track, channel = int(part.played.track[0]), int(part.played.channel[0])
    return options.for_track(track + 1, channel % CHANNELS + 1)


def _joint(names: Sequence[str]) -> str:
    """
    >>> _joint(["Horn in F 1", "Horn in F 2"]), _joint(["S.", "A."])
    ('Horn in F 1, 2', 'S. / A.')
    """
    if numbers := _numbers(list(names)):
        return ", ".join([names[0], *numbers[1:]])
    return " / ".join(dict.fromkeys(names))
