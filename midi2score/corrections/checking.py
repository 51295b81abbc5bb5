"""Find the corrections that do not hold in the result, and say why.

The stages only do their best. Judging by the result means that none can fail in silence.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from midi2score.corrections import places
from midi2score.corrections.kinds import HANDS, KINDS, Correction, in_words, name_of
from midi2score.model.columns import Ints
from midi2score.model.corrections import Corrections, by_row
from midi2score.model.performance import Performance
from midi2score.model.rhythm import bar_at
from midi2score.model.signatures import Key, bar_numbers
from midi2score.model.transcription import Transcription, WrittenPart
from midi2score.options import Options
from midi2score.options.values import fraction_of_whole

MOST_LISTED = 10  # corrections that get a warning each
REMOVED = "another correction removes the note"


class Found(NamedTuple):
    """Where a played note is written."""

    part: WrittenPart
    row: int
    bar: int  # counted from 0

    @property
    def onset(self) -> int:
        return int(self.part.notes.onset[self.row])


class Unmet(NamedTuple):
    reason: str
    bar: int | None = None  # as printed, where the note is written


def ids_of(part: WrittenPart) -> Ints:
    """The id of each written note."""
    return part.notes.source if part.played is None else part.played.id[part.notes.source]


def key_of_bar(music: Transcription, bar: int) -> Key:
    return music.keys[int(music.key_at([music.bars[bar].start])[0])].key


def locate(music: Transcription, notes: Sequence[int]) -> dict[int, Found]:
    """Those of the notes that are written."""
    found, wanted = dict[int, Found](), {note: note for note in notes}
    for part in music.parts:
        rows = by_row(wanted, ids_of(part))
        bars = bar_at(music.bars, part.notes.onset[list(rows)]).tolist() if rows else []
        found |= {rows[row]: Found(part, row, bar) for row, bar in zip(rows, bars, strict=True)}
    return found


def find_unmet(
    corrections: Corrections,
    performance: Performance,
    first: Transcription,
    whole: Transcription,
    score: Transcription,
) -> dict[Correction, Unmet]:
    """`whole` has every track, and is not yet arranged. `score` is what is printed.

    `first` is the whole before its notes were edited.
    """
    played = set(performance.notes.id.tolist())
    played |= {level.id for bend in performance.bends.values() for level in bend.levels}
    said = list(in_words(corrections))
    notes = [one.note for one in said]
    found, printed = locate(whole, notes), locate(score, notes)
    unedited = locate(first, [*corrections.moves])
    numbers, printed_numbers = bar_numbers(whole.bars), bar_numbers(score.bars)
    unmet = {}
    for one in said:
        if one.note not in played:
            unmet[one] = Unmet("the file has no such note")
        elif one.kind in ("remove", "unplayed"):
            continue
        elif one.note in corrections.removed or one.note in corrections.left_out:
            unmet[one] = Unmet(REMOVED)
        elif one.note not in found:
            unmet[one] = Unmet("the note is left out, or is part of an ornament")
        else:
            own, shown = found[one.note], printed.get(one.note)
            if one.kind in ("move", "grid"):
                reason = _onset_reason(one, corrections, whole, own, unedited.get(one.note, own))
            else:
                # A note that is right as it is may be arranged in any way, as for a lead sheet.
                judged = own if one.note in corrections.confirmed else shown or own
                reason = _reason(one, corrections, whole, found, judged)
            if reason:
                unmet[one] = Unmet(
                    reason, printed_numbers[shown.bar] if shown else numbers[own.bar]
                )
    return unmet


def _reason(
    one: Correction,
    corrections: Corrections,
    music: Transcription,
    found: Mapping[int, Found],
    shown: Found,
) -> str:
    """Empty if the correction holds. `shown` is its note as printed, where it is."""
    own = found[one.note]
    part, row = own.part, own.row
    one = one._replace(kind=one.kind.removeprefix("figure-"))
    grace = bool(shown.part.notes.grace[shown.row])
    if one.kind in ("confirm", "chord", "section", "lyric"):
        return "a grace note takes no syllable" if grace and one.kind == "lyric" else ""
    if one.kind in ("grace", "no-grace"):
        return "" if grace == (one.kind == "grace") else "it has no note to lead to"
    if one.kind == "voice":
        voice = str(shown.part.notes.voice[shown.row] + 1)
        return "" if voice == one.value else f"it has to stay in voice {voice}"
    if one.kind == "key":
        return _key_reason(corrections.keys, one.note, music, found)
    if one.kind == "hand":
        part, row = shown.part, shown.row
        if part.instrument.staves == 1:
            return "its part has one staff"
        if part.notes.staff[row] >= len(HANDS):
            return "it is on the pedals' staff"
        hand = HANDS[part.notes.printed_staff[row]]
        return "" if hand == one.value else f"it has to stay in the {hand} hand"
    if one.kind == "name":
        if part.instrument.drums:
            return "a drum has no name"
        name = name_of(int(part.fifths[row]))
        return "" if name == one.value else f"the note sounds as {name}"
    if one.kind == "value":
        if not (value := int(shown.part.notes.value[shown.row])):
            return "it is a grace note"
        written = fraction_of_whole(value)
        return "" if written == one.value else f"it has to be written as {written}"
    return _bar_reason(one, corrections, music, found)


def _onset_reason(
    one: Correction, corrections: Corrections, music: Transcription, own: Found, unedited: Found
) -> str:
    ticks = KINDS[one.kind].parse(one.value)
    if own.part.notes.grace[own.row]:
        return "a grace note goes with its main note" if one.kind == "move" else ""
    if one.kind == "grid":
        bar = music.bars[own.bar]
        on_grid = own.onset == bar.start or (own.onset - bar.downbeat) % ticks == 0
        return "" if on_grid or one.note in corrections.moves else "it would be past the last bar"
    changed = one.note in corrections.grids or one.note in corrections.non_graces
    return "" if changed or own.onset == unedited.onset + ticks else "it would be outside the piece"


def _key_reason(
    keys: Mapping[int, Key], note: int, music: Transcription, found: Mapping[int, Found]
) -> str:
    if all(part.instrument.drums for part in music.parts):
        return "drums have no key"
    key = key_of_bar(music, found[note].bar)
    if key.fifths == keys[note].fifths:  # a change of mode alone is not printed
        return ""
    rivals = [keys[other] for other in keys.keys() & found if found[other].bar == found[note].bar]
    if key.fifths in (rival.fifths for rival in rivals):
        return f"another correction gives that bar {key}"
    return f"the bar stays in {key}"


def _bar_reason(
    one: Correction, corrections: Corrections, music: Transcription, found: Mapping[int, Found]
) -> str:
    def said_at(tick: int, notes: Iterable[int]) -> bool:
        return any(found[note].onset == tick for note in (found.keys() & notes) - {one.note})

    onset, bar = found[one.note].onset, music.bars[found[one.note].bar]
    starts_bar, fixed = onset == bar.downbeat, [*corrections.barlines, *corrections.metres]
    opens = one.kind == "metre" and onset == min(
        part.notes.onset.min(initial=onset) for part in music.parts
    )
    if starts_bar == (one.kind == "no-bar") and not opens:
        if said_at(onset, fixed if starts_bar else corrections.non_barlines):
            return "another correction of that chord says the opposite"
        if one.note in corrections.moves or one.note in corrections.grids:
            return "another correction moves the note"
        return f"{'every' if starts_bar else 'no'} reading has a barline there"
    if one.kind != "metre" or bar.metre == corrections.metres[one.note]:
        return ""
    if said_at(onset, (note for note, metre in corrections.metres.items() if metre == bar.metre)):
        return f"another correction gives that bar {bar.metre}"
    if said_at(bar.end, fixed):
        return f"another correction ends that bar after {bar.metre}"
    return f"the bar stays in {bar.metre}"


def warnings(unmet: Mapping[Correction, Unmet]) -> Iterator[str]:
    listed = sorted(unmet, key=lambda one: places.tick_of(one.note))
    for one in listed[:MOST_LISTED]:
        reason, bar = unmet[one]
        where = "" if bar is None else f" in bar {bar}"
        note = places.describe(one.note)
        yield f"the correction '{one.words}'{where} ({note}) is not met: {reason}"
    if len(listed) > MOST_LISTED:
        yield f"further corrections that are not met: {len(listed) - MOST_LISTED:,}"


def overruled_options(options: Options, music: Transcription) -> Iterator[str]:
    """A warning for each option that gives way to a correction."""
    corrections, numbers = options.corrections, bar_numbers(music.bars)
    for kind, said, opening, later in (
        ("metre", corrections.metres, options.time_signature, options.later_metres),
        ("key", corrections.keys, options.key, options.later_keys),
    ):
        found = locate(music, list(said))
        corrected = {max(numbers[own.bar], 1): said[note] for note, own in found.items()}
        for number, given in ((1, opening), *later):
            if given and corrected.get(number, given) != given:
                yield f"the {kind} given for bar {number} gives way to a correction"
    first = music.bars[0]
    pickup = first.length if first.pickup else 0
    barred = corrections.barlines or corrections.non_barlines or corrections.metres
    if barred and options.pickup not in (None, pickup):
        yield "the pickup that was given gives way to a correction"
