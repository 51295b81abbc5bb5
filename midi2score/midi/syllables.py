"""Turn the sung texts of one track into syllables, words and verses."""

import re
from collections.abc import Sequence
from itertools import groupby

from midi2score.midi.encoding import clean
from midi2score.model.performance import Syllable

VERSE_NUMBER = re.compile(r"\d{1,2}[.)]")
MOST_VERSES = 8  # more texts at one time are a whole line, sent at once
LEAST_STACKED = 4  # times with several texts, for these to be verses...
LEAST_STACKED_SHARE = 0.25  # ...and their share of all times
LONGEST_WORD = 12  # syllables, in the mean

_LINE_MARK = re.compile(r"^\s*[/\\]+|[/\\]+\s*$|[\r\n]")

Piece = tuple[float, str]  # seconds, text


def syllables(readings: Sequence[Sequence[Piece]], track: int) -> list[Syllable]:
    """Each reading of the text is in order of time, with its spaces and line marks."""
    verses = []
    for raw in readings:
        pieces = [(seconds, _LINE_MARK.sub("\n", text)) for seconds, text in raw]
        spaced = _spaces_end_words(raw, pieces)
        verses += [_words(verse, spaced) for verse in _verses(_without_blanks(pieces))]
    return [
        syllable._replace(track=track, verse=verse)
        for verse, words in enumerate(verses)
        for syllable in words
    ]


def _spaces_end_words(raw: Sequence[Piece], pieces: Sequence[Piece]) -> bool:
    """RP-017 ends each word with a space. Other files send bare words, and hyphens within them."""
    if sum(text != text.strip() for _, text in pieces) > len(pieces) / 5:
        return True
    spaces = sum(text != text.strip(" ") for _, text in raw)
    hyphens = sum(text.strip().endswith("-") and bool(text.strip("- ")) for _, text in raw)
    return spaces > hyphens and spaces * LONGEST_WORD >= len(raw)


def _without_blanks(pieces: Sequence[Piece]) -> list[Piece]:
    """A piece that is only a space ends the word before it, and a verse's number opens the next."""
    kept: list[Piece] = []
    for seconds, text in pieces:
        if kept and kept[-1][0] == seconds and VERSE_NUMBER.fullmatch(kept[-1][1].strip()):
            kept[-1] = seconds, f"{kept[-1][1]} {text}"
        elif clean(text):
            kept.append((seconds, text))
        elif kept:
            kept[-1] = kept[-1][0], kept[-1][1] + text
    return kept


def _verses(pieces: list[Piece]) -> list[list[Piece]]:
    """A repeated strain carries the syllables of all its verses at one time, in order."""
    stacks = [list(stack) for _, stack in groupby(pieces, lambda piece: piece[0])]
    stacked = sum(len(stack) > 1 for stack in stacks)
    count = max(map(len, stacks), default=0)
    if stacked < max(LEAST_STACKED, LEAST_STACKED_SHARE * len(stacks)) or count > MOST_VERSES:
        return [pieces]
    return [[stack[verse] for stack in stacks if verse < len(stack)] for verse in range(count)]


def _words(pieces: Sequence[Piece], spaced: bool) -> list[Syllable]:
    """Words end at spaces; where a track has none, they go on only after hyphens.

    A singing synthesiser has "-" or "+" on each further note of a syllable.
    """
    found: list[Syllable] = []
    for index, (seconds, text) in enumerate(pieces):
        core = clean(text)
        following = pieces[index + 1][1] if index + 1 < len(pieces) else " "
        ends = not spaced or text[-1].isspace() or following[0].isspace()
        ends = ends or "\u3005" <= core[-1] <= "\u9fff"  # Chinese and Japanese have no hyphens
        hyphen = core.endswith("-") or (following.startswith("-") and following.strip() != "-")
        between = text[len(text.rstrip()) :] + following.removesuffix(following.lstrip())
        if core.strip("-_+ー－＋"):
            ends &= not hyphen
            found.append(Syllable(seconds, core.strip("-"), ends, 0, ends_line="\n" in between))
        elif found and seconds > found[-1].seconds:
            closes = found[-1].ends_word or (spaced and ends and "-" not in core)
            found[-1] = found[-1]._replace(held_seconds=seconds, ends_word=closes)
    return found
