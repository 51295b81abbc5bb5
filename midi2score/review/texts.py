"""Turn typed words, chord symbols and section marks into choices."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from midi2score.corrections import Correction
from midi2score.corrections.checking import ids_of, key_of_bar, locate
from midi2score.corrections.choices import find
from midi2score.corrections.kinds import KINDS, made, name_of
from midi2score.corrections.text import HELD, as_typed, harmony_of
from midi2score.errors import OptionError
from midi2score.model.summary import counted
from midi2score.model.transcription import Harmony, Transcription
from midi2score.options import verses
from midi2score.review.choices import Choices
from midi2score.review.revision import Revision

_SEVERAL_VERSES = re.compile(r"\n\s*\n|^\D{0,8}\d{1,2}[.:)]\s", re.MULTILINE)


def typed_verses(text: str, first: int) -> dict[int, list[str]]:
    r"""By verse, from 0. Lines are one verse, unless numbers or empty lines show several.

    >>> typed_verses("A - maz-ing _\ngra-", 0), typed_verses("2. la\n3. di", 0)
    ({0: ['A-', 'maz-', 'ing', '_', 'gra-']}, {1: ['la'], 2: ['di']})
    """
    found = {first: verses.syllables(text)}
    if _SEVERAL_VERSES.search(text.strip()):
        try:
            several = verses.verses(text)
        except ValueError as error:
            raise OptionError(f"the text {error}") from None
        offset = first if several[0].number == 1 else 0
        found = {offset + verse.number - 1: verse.syllables for verse in several}
    return {
        verse: [one.text + "-" * (not one.ends_word) or HELD for one in own]
        for verse, own in found.items()
    }


def with_words(now: Revision, notes: Sequence[int], first_verse: int, text: str) -> Choices:
    """Set verses from the first note on, a syllable to a chord.

    Where several notes are given, those that the words do not reach lose theirs.
    """
    first = find(now.draft.score, notes[0])
    own, ids = first.part.notes, ids_of(first.part)
    on_staff = (own.staff == own.staff[first.row]) & (own.onset >= first.onset) & (own.grace == 0)
    rows = np.flatnonzero(on_staff & (own.voice == own.voice[first.row]))
    sung = list({int(own.onset[row]): row for row in rows.tolist()}.values())  # each chord's top
    chosen = set(own.onset[np.isin(ids, notes)].tolist())
    least = sum(own.onset[row] <= max(chosen) for row in sung)
    said = []
    for verse, words in typed_verses(text, first_verse).items():
        if len(words) > len(sung):
            raise OptionError(
                f"verse {verse + 1} has {counted(len(words), 'syllable')}, "
                f"but the voice has only {counted(len(sung), 'note')} from here"
            )
        words += [""] * (least - len(words))
        said += [made(int(ids[r]), "lyric", (verse, w)) for r, w in zip(sung, words, strict=False)]

    def is_so(music: Transcription) -> Callable[[Correction], bool]:
        there = lyrics_of(music)
        return lambda one: there.get((one.note, _held(one)[0]), "") == _held(one)[1]

    printed = is_so(now.draft.score)
    said = [one for one in said if not printed(one)]
    wanted = lyrics_of(now.draft.score) | {(c.note, _held(c)[0]): _held(c)[1] for c in said}
    rivals = [*said, *_where_sung(now, said)]
    without = replace(now.choices, corrections=now.choices.corrections.without(*rivals))
    if without != now.choices:
        original = is_so(now.draft.revised(without.options()).score)
        said = [one for one in said if not original(one)]

    def faults(choices: Choices) -> int:
        got = lyrics_of(now.draft.revised(choices.options()).score)
        return sum(got.get(key, "") != wanted.get(key, "") for key in got.keys() | wanted.keys())

    # Passes are stacked by their words, so new ones may be stacked otherwise than was asked.
    as_sung, as_printed = (
        replace(without, corrections=without.corrections.adding(*own))
        for own in (_where_sung(now, said), said)
    )
    return as_printed if as_sung == as_printed else min(as_sung, as_printed, key=faults)


def _where_sung(now: Revision, said: Sequence[Correction]) -> list[Correction]:
    """A verse that is stacked under a repeat belongs to its own pass, and a refrain to them all.

    Said so, a syllable is still in its place when the repeat is written out.
    """
    if not now.draft.options.repeats:
        return list(said)
    sung, printed = lyrics_of(now.draft.marks), lyrics_of(now.draft.score)
    if any(verse for _, verse in sung):  # the verses were under each other before
        return list(said)
    stacked, found = {note for note, verse in printed if verse}, []
    for one in said:
        (verse, text), passes = _held(one), now.passes.in_repeats(one.note)
        notes = passes[verse : verse + 1]
        if not verse and one.note not in stacked and (one.note, 0) in sung:
            notes = [note for note in passes if (note, 0) in sung]
        found += [made(note, "lyric", (0, text)) for note in notes] or [one]
    return found


def lyrics_of(music: Transcription) -> dict[tuple[int, int], str]:
    """As they would be typed, by verse and by the id of each note of their chords."""
    found = {}
    for part in filter(lambda part: part.lyrics, music.parts):
        notes, ids = part.notes, ids_of(part).tolist()
        onset, voice = notes.onset.tolist(), notes.voice_number.tolist()
        for lyric in part.lyrics:
            ends = onset[lyric.row], onset[lyric.last or lyric.row] + 1
            for row in range(*notes.onset.searchsorted(ends)):
                if voice[row] == voice[lyric.row] and not notes.grace[row]:
                    text = as_typed(lyric) if onset[row] == ends[0] else HELD
                    found[ids[row], lyric.verse] = text
    return found


def with_texts(now: Revision, note: int, kind: str, texts: Mapping[int, str]) -> Choices:
    """Chords as they are printed, or sections. Each is at so many ticks from the note."""
    stage = "marks" if kind == "chord" else "score"  # after which they are set
    music, file = getattr(now.draft, stage), now.choices.corrections
    passes = now.passes.in_repeats(note) if kind == "chord" else [note]
    onsets = {one: find(music, one).onset for one in passes}
    if kind == "chord":
        shift = chord_shift(now, note)
        given = {at: harmony_of(_held(made(note, kind, (0, t)))[1]) for at, t in texts.items()}
        texts = {at: chord_name(one.shifted(-shift)) if one else "" for at, one in given.items()}
    held = [one for one in file.corrections if one.kind == kind]
    found = locate(music, [one.note for one in held])
    ticks = {onset + at for onset in onsets.values() for at in texts}
    rivals = [c for c in held if c.note in found and found[c.note].onset + _held(c)[0] in ticks]
    without = replace(now.choices, corrections=file.without(*rivals))
    if kind == "chord" and now.draft.options.chords is False:
        without = without.with_keywords({"chords": None})
    music = getattr(now.draft.revised(without.options()), stage)
    there = dict(music.rehearsal_marks)
    if kind == "chord":
        there = {at: chord_name(harmony) for at, harmony in music.chords}
    said = [
        made(one, kind, (at, text))
        for one, onset in onsets.items()
        for at, text in texts.items()
        if there.get(onset + at, "") != text
    ]
    return replace(without, corrections=without.corrections.adding(*said))


def chord_shift(now: Revision, note: int) -> int:
    """The fifths by which a chord at the note is printed away from its sound."""
    shown, sounding = find(now.draft.score, note), find(now.draft.marks, note)
    return printed_fifths(now, shown.bar) - key_of_bar(now.draft.marks, sounding.bar).fifths


def printed_fifths(now: Revision, bar: int) -> int:
    """The signature of the staff that has the chord symbols."""
    parts = [part for part in now.score.parts if not part.instrument.drums]
    keys = [key for start, key in parts[0].keys.items() if start <= bar] if parts else []
    return (keys[-1] if keys else key_of_bar(now.draft.score, bar)).fifths


def chord_name(harmony: Harmony) -> str:
    if harmony.kind == "none":
        return harmony.suffix
    bass = "" if harmony.bass is None else f"/{name_of(harmony.bass)}"
    return name_of(harmony.root) + harmony.suffix + bass


def _held(correction: Correction) -> tuple[int, str]:
    said: tuple[int, str] = KINDS[correction.kind].parse(correction.value)
    return said
