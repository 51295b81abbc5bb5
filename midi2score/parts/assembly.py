"""Make parts of lines: their staves, names, pedals and order."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from typing import TypeVar

import numpy as np

from midi2score.model.parts import Instrument, PlayedPart
from midi2score.model.performance import FOOT, Curve, Pedalling, Performance, PlayedNotes
from midi2score.options.tracks import TrackOptions
from midi2score.parts import instruments, names, staves, texture
from midi2score.parts.drums import drum_kit
from midi2score.parts.instruments import BY_NAME, KINDS, SECTIONS, WINDS
from midi2score.parts.lines import Line

RINGING_NOTES = 1.2  # still sounding, in the mean, when a guitar that lets them ring plays the next
ORGAN = -3  # as `PlayedPart.shared_staff`
HIGH_BASS = 48  # C3, which is written above the staff; a judgement

Place = tuple[int, int]  # track and channel
Event = TypeVar("Event", Pedalling, Curve)


def assemble(
    lines: list[Line], performance: Performance, order: Sequence[TrackOptions] = ()
) -> tuple[PlayedPart, ...]:
    """The parts in score order, after any whose tracks are in `order`."""
    groups = staves.pair_hands([line for line in lines if not line.copy])
    groups += staves.pair_hands([line for line in lines if line.copy])
    families = [group[0].kind.family for group in groups]
    orchestra = families.count("strings") >= 3 and "woodwind" in families
    song = any(line.lead for line in lines)
    groups.sort(key=lambda own: (_place_in_score(own, orchestra, song), lines.index(own[0])))
    if order:
        groups.sort(key=lambda group: _asked_place(group, order))
    # A track's name is that of a part only if the track has no other.
    claims = Counter(
        claim
        for group in groups
        for claim in {(line.track, line.name) for line in group if not line.drums}
    )
    heard = _Heard(performance)
    parts = []
    for group in groups:
        part = _part(group, alone=len(groups) < 3)
        if not group[0].drums:
            own = [line.name for line in group if claims[line.track, line.name] == 1]
            part = replace(part, instrument=_named(part.instrument, group, own, orchestra))
        parts.append(heard.by(replace(part, instrument=_as_asked(part.instrument, group))))
    return _numbered(parts)


def _asked_place(group: list[Line], order: Sequence[TrackOptions]) -> int:
    asked = (n for n, place in enumerate(order) if any(line.among([place]) for line in group))
    return next(asked, len(order))


def _place_in_score(group: list[Line], orchestra: bool, song: bool) -> float:
    """A song has its tune on top, and then its other singers. An orchestra has them lower."""
    line = group[0]
    family = line.kind.family
    if song and not orchestra and not line.drums and (line.lead or family == "voice"):
        return -1 - line.lead
    if line.drums:
        return BY_NAME["Timpani"].order + 0.5 if orchestra else len(KINDS)
    if orchestra and line.kind.name in ("Harp", "Celesta"):
        return BY_NAME["Violin"].order - 0.5
    tune = len(group) == 1 and family not in SECTIONS and staves.is_a_melody(line)
    if line.kind.size_of == "voice" and "solo" not in names.words_of(line.name):
        return line.kind.order
    if tune or family == "voice":
        return BY_NAME["Voice"].order - 0.5 * line.lead
    if family == "other":
        return BY_NAME["Harmonica"].order
    return line.kind.order


def _part(group: list[Line], *, alone: bool) -> PlayedPart:
    first = group[0]
    if first.drums:
        kit = drum_kit(first.program)
        if first.name:
            kit = replace(kit, name=first.name, abbreviation=names.abbreviate(first.name))
        return PlayedPart(kit, first.notes)
    notes, staff = first.notes, None
    if len(group) == 2:
        hands = sorted((line.notes for line in group), key=lambda hand: -hand.pitch.mean())
        notes = PlayedNotes.join(hands)
        order = np.lexsort((notes.track, notes.pitch, notes.onset_quarters))
        notes, staff = notes.take(order), (order >= len(hands[0])).astype(np.int64)
    grand = len(group) == 2 or staves.needs_two_staves(first, alone=alone)
    instrument = instruments.instrument_for(
        first.kind, first.program, notes.pitch, grand=grand, named=first.named
    )
    if first.keyboard and not grand and not first.asked and staves.is_a_melody(first):
        instrument = replace(instrument, family="voice")  # the keyboard stands in for a singer
    elif not grand and (
        first.kind.name == "Voice" or (first.lead and instrument.family == "voice")
    ):
        may_move = first.options.octave is None
        instrument = instruments.for_a_singer(instrument, notes.pitch, may_move=may_move)
    elif not grand and _backs_a_singer(first):
        instrument = instruments.for_a_singer(instrument, notes.pitch, may_move=False)
    elif not grand and not alone and _is_too_high(first):
        instrument = replace(instrument, clefs=(("bass", "treble"),), semitones=0, steps=0)
    elif first.division == "pedal":
        instrument = replace(instrument, clefs=(("bass",),))
    plucked = first.kind.program in instruments.PLUCKED
    ringing = plucked and texture.held_over(notes) >= RINGING_NOTES
    return PlayedPart(
        instrument,
        notes,
        staff,
        copy=first.copy is not None,
        ringing=ringing,
        lead=first.lead,
        shared_staff=ORGAN if first.division else first.shared_staff,
        pedalboard=first.division == "pedal",
        manuals=first.manuals,
    )


def _backs_a_singer(line: Line) -> bool:
    """One line on a choir's sound is sung by people, who keep to one clef."""
    single = texture.struck_together(line.notes) < staves.SINGLE_LINE
    return line.kind.family == "voice" and not line.kind.clefs and single


def _is_too_high(line: Line) -> bool:
    """A bass line above its staff, with room to go down, lies an octave above the player's own."""
    if line.kind.family != "bass" or line.options.octave is not None or line.options.clef:
        return False
    pitch = line.notes.pitch
    return bool(np.median(pitch) >= HIGH_BASS and pitch.min() - 12 >= min(line.kind.strings))


class _Heard:
    """The pedals and controllers of the file, by track and channel."""

    def __init__(self, performance: Performance) -> None:
        pedals = performance.pedal, performance.soft_pedal, performance.sostenuto
        self.pedals = [_by_place(presses) for presses in pedals]
        self.curves = _by_place([own for own in performance.curves if own.controller != FOOT])

    def by(self, part: PlayedPart) -> PlayedPart:
        """Where a part's channels have different curves, the busiest channel's counts."""
        notes = part.notes
        stride = int(notes.channel.max()) + 1
        codes, counts = np.unique(notes.track * stride + notes.channel, return_counts=True)
        places = [
            divmod(code, stride) for code in codes[np.argsort(counts, kind="stable")].tolist()
        ]
        pedal, soft, sostenuto = (
            tuple(sorted({p[:2]: p for place in places for p in presses[place]}.values()))
            for presses in self.pedals
        )
        curves = {curve.controller: curve for place in places for curve in self.curves[place]}
        if part.instrument.drums:
            return replace(part, curves=curves)
        if part.staff is None and np.ptp(notes.track):
            curves = {number: self._spliced(notes, curve) for number, curve in curves.items()}
        return replace(part, pedal=pedal, soft_pedal=soft, sostenuto=sostenuto, curves=curves)

    def _spliced(self, notes: PlayedNotes, usual: Curve) -> Curve:
        """Where tracks take turns, each has its own curve for as long as it plays."""
        firsts = np.flatnonzero(np.diff(notes.track, prepend=-1))
        starts = np.append(-np.inf, notes.onset_seconds[firsts[1:]])
        seconds, values = [], []
        for row, start, end in zip(firsts, starts, [*starts[1:], np.inf], strict=True):
            heard = self.curves[int(notes.track[row]), int(notes.channel[row])]
            curve = next((own for own in heard if own.controller == usual.controller), usual)
            first, stop = curve.seconds.searchsorted([start, end], "right").tolist()
            seconds.append(curve.seconds[max(first - 1, 0) : stop].clip(start))
            values.append(curve.values[max(first - 1, 0) : stop])
        times = np.concatenate(seconds)
        last = np.diff(times, append=np.inf) > 0
        return usual._replace(seconds=times[last], values=np.concatenate(values)[last])


def _by_place(events: Sequence[Event]) -> dict[Place, list[Event]]:
    places: dict[Place, list[Event]] = defaultdict(list)
    for event in events:
        places[event.track, event.channel].append(event)
    return places


def _named(
    instrument: Instrument, group: list[Line], own: list[str], orchestra: bool
) -> Instrument:
    first = group[0]
    name = " / ".join(dict.fromkeys(filter(None, own)))
    hands = len(group) == 2 and names.HAND.search(name)
    if not names.label(name) or hands or (first.asked and names.read_name(name).kinds):
        name, short = instrument.name, instrument.abbreviation
    elif name == instrument.name:
        short = instrument.abbreviation
    else:
        short = names.abbreviate(name)
        if instrument.in_choir and name.startswith(instrument.name):
            short = instrument.abbreviation + name.removeprefix(instrument.name)
        name = _true_to_pitch(name, first)
    scored = first.copy == "double" and (orchestra or instrument.family in SECTIONS)
    if first.copy and not scored:
        name, short = (
            own if first.copy in own.lower() else f"{own} ({first.copy})" for own in (name, short)
        )
    return replace(instrument, name=name, abbreviation=short)


def _as_asked(instrument: Instrument, group: list[Line]) -> Instrument:
    """With the user's settings for any of its tracks. A hand's clef is that of its own staff."""
    asked = reduce(TrackOptions.overruled_by, (line.options for line in group))
    if asked.name is not None:
        instrument = replace(instrument, name=asked.name, abbreviation=names.abbreviate(asked.name))
    if instrument.drums:
        return replace(instrument, chords=asked.chords)
    clefs = list(instrument.clefs)
    for staff, line in enumerate(sorted(group, key=lambda line: -line.notes.pitch.mean())):
        if line.options.clef:
            low = len(group) == 1 and line.options.clef == "bass"
            clefs[-1 if low else staff] = (line.options.clef,)
    capo = names.capo(group[0].name) if asked.capo is None else asked.capo
    return replace(
        instrument,
        clefs=tuple(clefs),
        chords=asked.chords,
        tab=asked.tab,
        capo=capo * bool(instrument.strings),
    )


def _true_to_pitch(name: str, line: Line) -> str:
    """The name, with whatever a reader needs in order to know how the staff transposes."""
    kind, reading = line.kind, names.read_name(name)
    other_key = reading.key is not None and (reading.key - kind.key) % 12
    if other_key and reading.kinds[0].family in WINDS:
        name = reading.without_key  # a tuba in B flat is written as it sounds
        reading = names.read_name(name)
    if not reading.kinds:
        plain = not kind.semitones % 12 or (reading.whole and reading.size == kind.size != "")
        return name if plain else f"{name} ({kind.name})"
    told = {names.with_key(named, reading.key).semitones for named in reading.kinds}
    if kind.semitones in told or not any(semitones % 12 for semitones in (*told, kind.semitones)):
        return name
    if reading.key is None and any(named.order == kind.order for named in reading.kinds):
        return f"{name} in {instruments.key_name(kind.key)}"
    return f"{name} ({kind.name})"


def _numbered(parts: list[PlayedPart]) -> tuple[PlayedPart, ...]:
    """Parts of one name become Violin 1, Violin 2."""
    totals = Counter(part.instrument.name for part in parts if not part.pedalboard)
    seen: Counter[str] = Counter()
    for index, part in enumerate(parts):
        name, short = part.instrument.name, part.instrument.abbreviation
        if totals[name] > 1 and name:
            seen[name] += 1
            while f"{name} {seen[name]}" in totals:
                seen[name] += 1
            number = f"({seen[name]})" if name[-1].isdigit() else seen[name]
            name, short = f"{name} {number}", f"{short} {number}"
            instrument = replace(part.instrument, name=name, abbreviation=short)
            parts[index] = replace(part, instrument=instrument)
    return tuple(parts)
