"""Find the sung line of a song by its words, its name or its notes, whatever sound plays it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from midi2score.model.columns import Floats, Ints
from midi2score.model.performance import Performance, PlayedNotes
from midi2score.parts import names, staves, syllables, texture
from midi2score.parts.instruments import BY_NAME, WINDS
from midi2score.parts.lines import Line
from midi2score.parts.melody import tunefulness

# Judgements. Shares are of a line's onsets.
LEAST_SYLLABLES = 4
LEAST_MET, LEAST_WORDED = 0.45, 0.3  # of the syllables, and of the onsets, that meet the other
OWN_TRACK_BONUS, NAME_BONUS, TEXTURE_COST = 0.3, 0.15, 0.1
MOST_HARMONY = 0.55  # of the notes, struck with another: two singers in thirds have a half
MOST_TRIADS = 0.1  # likewise, with two others
WIDEST_NAMED = 26  # semitones
# For a line that nothing but its notes shows to be sung.
LEAST_TUNEFULNESS = 11.0
LEAST_NOTES = 48
MOST_CHORDS, MOST_LEAPS, MOST_FAST = 0.3, 0.16, 0.3
FAST_SECONDS, BREATH_SECONDS = 0.13, 0.25
WIDEST, LOWEST_MIDDLE, HIGHEST_MIDDLE = 21, 52, 84
FEWEST_REPEATED, MOST_REPEATED = 0.045, 0.6  # syllables repeat notes, and riffs little else
LONGEST_PHRASE = 30  # notes between breaths, in the mean
HORN_SECTION = 3  # so many winds play their own tunes


def with_singers(
    chosen: Sequence[Line], left_out: Sequence[Line], performance: Performance
) -> tuple[list[Line], list[str]]:
    """The chosen lines with the singers' as voices and the tune's as the lead, and any warning.

    Who sings is judged in the whole band, so it does not change when tracks are left out.
    """
    lines = [*chosen, *left_out]
    hands = {line for pair in staves.pair_hands(list(lines)) if len(pair) == 2 for line in pair}
    pitched = [line for line in lines if not line.drums]
    free = [
        line
        for line in pitched
        if line not in hands and not line.division and line.options.staves != 2
    ]
    worded = _by_words(free, pitched, performance)
    choir = sum(_in_a_choir(line) for line in lines) > 1
    lead = worded[0] if worded else None
    if not lead and not choir and len(lines) > 1:
        lead = _by_name(free, lines) or _by_notes(free, lines)
    fates, warnings = {}, []
    for line in (own for own in dict.fromkeys([lead, *worded]) if own and own in chosen):
        made, undo = line, f"--track-option {line.option}:instrument="
        if line.kind.family == "voice" or line.asked:
            pass
        elif line in worded or not _names_an_instrument(line):
            made = _as_singer(line)
            if line.program > 0 or not (line in worded or names.SINGER.search(line.name)):
                warnings.append(
                    f"{line.title} is taken for a singer; {undo}{line.program + 1} "
                    f"writes it for {line.kind.name}"
                )
        else:
            warnings.append(f"{line.title} has the tune, and is on top; {undo}voice has it sung")
        fates[line] = replace(made, lead=line is lead and not (choir and _in_a_choir(line)))
    return [fates.get(line, line) for line in chosen], warnings


def _in_a_choir(line: Line) -> bool:
    return line.kind.size_of == "voice"


def _names_an_instrument(line: Line) -> bool:
    return any(kind.family != "voice" for kind in names.read_name(line.name).kinds)


def _as_singer(line: Line) -> Line:
    """It keeps its sound for playback, and a name that is no instrument's."""
    name = line.name if names.SINGER.search(line.name) and not _names_an_instrument(line) else ""
    return replace(line, kind=BY_NAME["Voice"], name=name, named=True)


def _top_line(notes: PlayedNotes) -> tuple[Ints, Floats, Floats]:
    """The highest pitch, the onset and the release of each chord."""
    first = np.flatnonzero(np.diff(notes.onset_seconds, prepend=-1) > texture.TOGETHER_SECONDS)
    release = np.maximum.reduceat(notes.release_seconds, first)
    return np.maximum.reduceat(notes.pitch, first), notes.onset_seconds[first], release


def _has_a_singers_texture(line: Line) -> bool:
    low, middle, high = np.percentile(_top_line(line.notes)[0], [2, 50, 98])
    onsets = line.notes.onset_seconds
    triads = int(np.sum(onsets[2:] - onsets[:-2] < texture.TOGETHER_SECONDS)) / len(onsets)
    single = texture.struck_together(line.notes) <= MOST_HARMONY and triads <= MOST_TRIADS
    single &= texture.chord_share(line.notes) <= MOST_HARMONY
    two_hands = line.keyboard and staves.two_handed(line) > 0.5 and high - low > WIDEST
    return bool(single and high - low <= WIDEST_NAMED and middle > 45 and not two_hands)


def _by_words(free: list[Line], pitched: list[Line], performance: Performance) -> list[Line]:
    """For each track of words, the line that meets them best if it could sing them."""
    verses: dict[int, list[float]] = defaultdict(list)
    for syllable in performance.syllables:
        if not syllable.verse:
            verses[syllable.track].append(syllable.seconds)
    found = []
    for track, times in sorted(verses.items(), key=lambda verse: -len(verse[1])):
        if len(times) < LEAST_SYLLABLES or not pitched:
            continue
        met = {
            own: syllables.shares_met(_top_line(own.notes)[1], np.array(times)) for own in pitched
        }
        match = {
            own: words
            + syllables.TUNE_WEIGHT * notes
            + OWN_TRACK_BONUS * (own.track == track)
            - TEXTURE_COST * (own.kind.family == "bass" or not _has_a_singers_texture(own))
            + NAME_BONUS * bool(own.kind.family == "voice" or names.SINGER.search(own.name))
            for own, (words, notes) in met.items()
        }
        best = max(match, key=match.__getitem__)
        fits = met[best][0] >= LEAST_MET and (met[best][1] >= LEAST_WORDED or best.track == track)
        if fits and best in free and _has_a_singers_texture(best):
            found.append(best)
    return found


def _by_name(free: list[Line], lines: Sequence[Line]) -> Line | None:
    """A "Vocal" is always sung, a "Melody" in a band or on a keyboard, a "Lead" if it can be."""
    band = len(lines) > 2
    ranks = {}
    for line in free:
        voice = line.kind.family == "voice"
        if names.BACKING.search(line.name) or (line.asked and not voice):
            continue
        if voice and line.named and line.kind.name != "Choir":
            ranks[line] = 2 + line.asked
        elif names.SINGER.search(line.name) and (band or line.keyboard):
            ranks[line] = 2 * _has_a_singers_texture(line)
        elif names.MELODY.fullmatch(line.name) and band:
            ranks[line] = int(_is_singable(line.notes, named=True))
    if not any(ranks.values()):
        return None
    best = [line for line, rank in ranks.items() if rank == max(ranks.values())]
    return best[int(np.argmax(tunefulness([line.notes for line in best])))]


def _by_notes(free: list[Line], lines: Sequence[Line]) -> Line | None:
    """A song has a rhythm section, or lines on a voice's sound."""
    families = [line.kind.family for line in lines if not line.drums]
    rhythm_section = {"guitar", "bass"} & set(families)
    band = len(lines) > 2 and rhythm_section and (len(families) < len(lines) or len(families) > 3)
    horns = len({line.kind for line in free if line.named and line.kind.family in WINDS})
    able = [
        line
        for line in free
        if (band or line.kind.family == "voice")
        and not line.asked
        and not names.BACKING.search(line.name)
        and not (horns >= HORN_SECTION and line.kind.family in WINDS)
        and _is_singable(line.notes, voiced=line.kind.family == "voice")
    ]
    if not able:
        return None
    tuneful = dict(zip(free, tunefulness([line.notes for line in free]), strict=True))
    best = max(able, key=tuneful.__getitem__)
    return best if tuneful[best] >= LEAST_TUNEFULNESS - 2 * (best.kind.family == "voice") else None


def _is_singable(notes: PlayedNotes, *, named: bool = False, voiced: bool = False) -> bool:
    """One line, in a singer's compass, that moves by step, repeats notes and stops for breath.

    One that is `named` as the tune need only lie well, and a `voiced` sound need repeat no notes.
    """
    pitch, onset, release = _top_line(notes)
    if len(pitch) < (2 if named else LEAST_NOTES):
        return False
    low, middle, high = np.percentile(pitch, [2, 50, 98])
    moves = np.abs(np.diff(pitch))
    breaths = np.sum(onset[1:] - release[:-1] > BREATH_SECONDS)
    phrased = (
        FEWEST_REPEATED * (not voiced) <= np.mean(moves == 0) <= MOST_REPEATED
        and len(pitch) <= LONGEST_PHRASE * (breaths + 1)
        and np.mean(moves > 5) <= MOST_LEAPS
    )
    return bool(
        (phrased or named)
        and texture.struck_together(notes) <= MOST_CHORDS
        and high - low <= WIDEST
        and LOWEST_MIDDLE <= middle <= HIGHEST_MIDDLE
        and np.mean(np.diff(onset) < FAST_SECONDS) <= MOST_FAST
    )
