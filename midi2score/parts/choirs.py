"""Find a choir, give each of its voices a line, and pair them for a closed score."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations_with_replacement, pairwise

import numpy as np

from midi2score.parts import names, texture
from midi2score.parts.instruments import BY_NAME, InstrumentKind
from midi2score.parts.lines import Line, listed
from midi2score.parts.separation import count_lines, separate

VOICES = tuple(BY_NAME[name] for name in ("Soprano", "Alto", "Tenor", "Bass"))
# Judgements. The lowest, usual and highest middle note of each voice.
MIDDLES = ((62, 69, 77), (57, 64, 71), (52, 58, 65), (43, 50, 58))
DIVIDED_COST = 3  # semitones of misfit, for two lines of one voice
IN_RANGE = 0.97  # of a line's notes
WIDEST = 22  # semitones
MOST_CHORDS = 0.1
LEAST_NOTES = 8
SHORTEST_USUAL_SECONDS = 0.2  # from note to note
LEAST_TOGETHER = 0.5  # of a line's notes, that begin while another line sounds
CLOSED_STAVES = (-1, -2)  # as `Line.shared_staff`, where those of `--merge` count from 1


def with_choir(
    lines: Sequence[Line], whole: Sequence[Line], layout: str | None
) -> tuple[list[Line], list[str]]:
    """`whole` has the lines of every track, chosen or not. `layout` is the user's, if any."""
    plain = four_plain_lines(whole)
    voices = {line.place: kind for line, kind in zip(plain, VOICES, strict=False)}
    guessed = [line for line in lines if line.place in voices and line.kind.size_of != "voice"]
    lines = [_sung_by(line, voices[line.place]) if line in guessed else line for line in lines]
    sections = [line for line in lines if names.several_voices(line.name) and not line.asked]
    paired = [count_lines(line.notes) for line in sections if line.joinable] == [2, 2]
    if layout is None and whole and paired:
        return _replaced(lines, sections, _paired(_voices(sections))), []
    if layout is None:
        warning = f"{listed(guessed)} taken for a choir; --no-singers keeps the file's instruments"
        return lines, [warning] * bool(guessed)
    if not (singers := _singers(lines)):
        return lines, ["--choir finds no singers; name them with --track-option N:instrument=voice"]
    made = _voices(singers)
    return _replaced(lines, singers, _paired(made) if layout == "closed" else made), []


def _replaced(lines: Sequence[Line], old: list[Line], new: list[Line]) -> list[Line]:
    place = lines.index(old[0])
    return [*lines[:place], *new, *(line for line in lines[place:] if line not in old)]


def four_plain_lines(lines: Sequence[Line]) -> list[Line]:
    """Soprano, alto, tenor and bass, if just four lines have no instrument and lie as those do."""
    plain = [line for line in lines if _is_plain(line, line is lines[0]) and _is_single(line)]
    if len(plain) != len(VOICES) or any(line.drums or line.kind.strings for line in lines):
        return []
    plain.sort(key=lambda line: -line.notes.pitch.mean())
    for line, kind, (lowest, _, highest) in zip(plain, VOICES, MIDDLES, strict=True):
        notes = line.notes
        low, middle, high = np.percentile(notes.pitch, [2, 50, 98])
        others = [own.notes for own in plain if own is not line]
        if not (
            len(notes) >= LEAST_NOTES
            and lowest <= middle <= highest
            and 0 < high - low <= WIDEST
            and kind.share_in_range(notes.pitch) >= IN_RANGE
            and np.median(np.diff(notes.onset_seconds)) >= SHORTEST_USUAL_SECONDS
            and texture.accompanied(notes, others).mean() >= LEAST_TOGETHER
        ):
            return []
    return plain


def _is_plain(line: Line, first: bool) -> bool:
    """The first track may be named after the piece, and so after anything."""
    if line.drums or line.kind.family == "voice":
        return not line.drums
    titled = first and line.track == 0 and not names.read_name(line.name).whole
    said = line.named or names.HAND.search(line.name)
    return line.program <= 0 and not line.asked and not line.options.staves and (titled or not said)


def _is_single(line: Line) -> bool:
    return max(texture.chord_share(line.notes), texture.struck_together(line.notes)) <= MOST_CHORDS


def _sung_by(line: Line, kind: InstrumentKind) -> Line:
    """A line that had no sound of its own gets a choir's."""
    program = line.program if line.program > 0 else kind.program
    notes = replace(line.notes, program=np.full(len(line.notes), program))
    return replace(line, notes=notes, program=program, kind=kind, name="", named=True)


def _singers(lines: Sequence[Line]) -> list[Line]:
    """The lines that the user means by a choir. A soloist beside it keeps a staff."""
    free = [
        line for line in lines if not line.drums and (line.kind.family == "voice" or not line.asked)
    ]
    sized = [line for line in free if line.kind.size_of == "voice"]
    sized = [line for line in sized if "solo" not in names.words_of(line.name)]
    voices = [line for line in free if line.kind.family == "voice"]
    single = [line for line in free if _is_single(line)]
    if sum(count_lines(line.notes) for line in sized) >= len(VOICES):
        return sized
    if sum(count_lines(line.notes) for line in voices) > 1:
        return voices
    if len(single) == len(VOICES):
        return single
    unnamed = [line for line in free if not line.named]
    choice = next((own for own in (unnamed, free) if 0 < len(own) <= len(VOICES)), [])
    return choice if sum(count_lines(line.notes) for line in choice) > 1 else []


def _voices(singers: list[Line]) -> list[Line]:
    """A line for each voice, from the highest."""
    counts = [count_lines(line.notes) for line in singers]
    while sum(counts) > len(VOICES) and max(counts) > 1 and len(singers) <= len(VOICES):
        counts[counts.index(max(counts))] -= 1
    made = []
    for line, count in zip(singers, counts, strict=True):
        made += split(line, count) if count > 1 and len(singers) < len(VOICES) else [line]
    if all(line.kind.size_of == "voice" and line in singers for line in made):
        return sorted(made, key=lambda line: line.kind.order)
    made.sort(key=lambda line: -line.notes.pitch.mean())
    return [
        line if line.kind.size_of == "voice" and line in singers else _sung_by(line, kind)
        for line, kind in zip(made, _kinds(made), strict=True)
    ]


def split(line: Line, count: int) -> list[Line]:
    """So many lines from one, each for one staff."""
    options = replace(line.options, staves=1)
    lines = separate(line.notes, count)
    return [replace(line, notes=notes, options=options, apart=True) for notes in lines]


def voices_of(lines: list[Line]) -> list[Line]:
    """The lines of a choir's track, from the highest, each as the voice that suits it."""
    return [_sung_by(line, kind) for line, kind in zip(lines, _kinds(lines), strict=True)]


def _kinds(lines: list[Line]) -> list[InstrumentKind]:
    """The voices whose usual notes are nearest. Four lines may be SATB, SSAA or TTBB."""
    middles = [float(np.median(line.notes.pitch)) for line in lines]

    def misfit(voices: tuple[int, ...]) -> float:
        apart = sum(abs(MIDDLES[v][1] - middle) for v, middle in zip(voices, middles, strict=True))
        return apart + DIVIDED_COST * sum(upper == lower for upper, lower in pairwise(voices))

    choices = list(combinations_with_replacement(range(len(VOICES)), len(lines)))
    if len(lines) == len(VOICES):
        choices = [(0, 1, 2, 3), (0, 0, 1, 1), (2, 2, 3, 3)]
    return [VOICES[voice] for voice in min(choices, key=misfit)]


def _paired(voices: list[Line]) -> list[Line]:
    """Women over men; or else, as of four voices, the upper half over the lower."""
    women = sum(line.kind.order < BY_NAME["Tenor"].order for line in voices)
    upper = women if 0 < women < len(voices) != len(VOICES) else (len(voices) + 1) // 2
    return [replace(own, shared_staff=CLOSED_STAVES[n >= upper]) for n, own in enumerate(voices)]
