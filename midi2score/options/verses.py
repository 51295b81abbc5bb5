"""Verses as people type them: a line for each, with hyphens between the syllables."""

import os
import re
import unicodedata
from typing import Any, NamedTuple

from midi2score.options import text_files, values

MOST_VERSES = 20
_NUMBER = re.compile(
    r"(?:(?:verse|stanza|strophe|vers|vs?\.?) ?(\d{1,2})\b[.:)]?|\(?(\d{1,2})(?:[.:)]|(?= |$))) ?",
    re.IGNORECASE,
)
_REFRAIN = re.compile(r"[\[(]?(?:refrain|chorus|kehrvers)(?:[\]):.]+ ?|$)", re.IGNORECASE)
# In Chinese, Japanese and Korean each character is a syllable, but for the small kana.
_UNSPACED = re.compile(
    "(?<=[\u3001-\u30ff\u4e00-\u9fff\uac00-\ud7a3\uff01-\uff1f])"
    "(?=[\u3041-\u30fa\u4e00-\u9fff\uac00-\ud7a3])(?![ぁぃぅぇぉっゃゅょァィゥェォッャュョ])"
)
_SIGNS = {
    **dict.fromkeys(map(ord, "\u2010\u2011\u2212\u00ad"), "-"),
    **dict.fromkeys(map(ord, "\ufeff\u200b\x1a")),
}


class TypedSyllable(NamedTuple):
    text: str  # empty for a note that holds the syllable before
    ends_word: bool = True


class Verse(NamedTuple):
    number: int
    syllables: tuple[TypedSyllable, ...]
    refrain: tuple[TypedSyllable, ...] = ()


def lyrics(value: Any) -> dict[str, Any]:
    """The fields of `Options` that a switch, or the name of a file of verses, fills."""
    try:
        return {"lyrics": values.switch(value)}
    except ValueError:
        if not isinstance(value, str | os.PathLike):
            raise ValueError("give the name of a text file, or True or False") from None
    from midi2score.midi.encoding import decode

    data = text_files.read(value)
    (text,) = decode([data], None, [None])
    if (
        len(data) > text_files.LARGEST
        or "\0" in text
        or text.startswith(("<?xml", "{\\rtf", "%PDF"))
    ):
        raise ValueError("is not plain text; save or export it as UTF-8 .txt")
    return {"verses": verses(text)}


def verses(value: Any) -> tuple[Verse, ...]:
    """From a text, or a list of its lines.

    >>> [(v.number, [s.text for s in v.syllables]) for v in verses("1. Mor-ning _ light\\n3. Eve")]
    [(1, ['Mor', 'ning', '', 'light']), (3, ['Eve'])]
    """
    text = "\n".join(map(values.text, value if isinstance(value, list | tuple) else [value]))
    text = unicodedata.normalize("NFC", text.translate(_SIGNS))
    lines = [" ".join(line.split()) for line in text.splitlines()]
    found = [
        Verse(number, _whole_words(words), _whole_words(refrain))
        for number, words, refrain in _numbered(lines)
    ]
    if not (found := [verse for verse in found if any(own.text for own in verse.syllables)]):
        raise ValueError("holds no words")
    if len(found) > MOST_VERSES:
        raise ValueError(
            f"has {len(found)} verses, and the limit is {MOST_VERSES}: put each verse on one line, "
            "or start each with its number"
        )
    return tuple(found)


def _whole_words(words: str) -> tuple[TypedSyllable, ...]:
    return syllables(re.sub(r"-(?=[-_ ]*$)", "", words))


def _numbered(lines: list[str]) -> list[tuple[int, str, str]]:
    """A verse may take several lines, if numbers or empty lines show where the next begins.

    What stands above verse 1 is a heading. Each verse comes with its number and the refrain.
    """
    numbers = [_NUMBER.match(line) for line in lines]
    blocks = [block.count("\n") + 1 for block in re.split("\n{2,}", "\n".join(lines).strip())]
    stanzas = sum(size > 1 for size in blocks) > 1
    numbered = any(numbers)
    sung: list[tuple[int, list[str]]] = []
    refrain: list[str] = []
    current: list[str] | None = None
    for line, number in zip(lines, numbers, strict=True):
        if number:
            count = int(number[1] or number[2])
            sung = [own for own in sung if own[0] or count > 1]
            sung.append((count, current := [line[number.end() :]]))
        elif mark := _REFRAIN.match(line):
            current = [] if any(refrain) else refrain
            current.append(line[mark.end() :])
        elif not line:
            current = current if numbered or not any(current or ()) else None
        elif current is None or not (numbered or stanzas or current is refrain):
            sung.append((0, current := [line]))
        else:
            current.append(line)
    if stanzas and not numbered and blocks[0] == 1:
        sung = sung[1:]
    sung, refrain = (sung, refrain) if sung else ([(1, refrain)], [])
    return [
        (count or place, " ".join(own), " ".join(refrain))
        for place, (count, own) in enumerate(sung, 1)
    ]


def syllables(words: str) -> tuple[TypedSyllable, ...]:
    """Punctuation that stands alone goes with the word before, and "~" joins two on one note."""
    found: list[TypedSyllable] = []
    last = None  # the place of the last syllable with text
    words = _UNSPACED.sub(" ", re.sub(r"(?<=\w)–(?=\w)| – ", "-", words)).replace("ー", "_")
    for piece in re.findall(r"_|-+|[^\s_-]+", words):
        if piece == "_":
            found.append(TypedSyllable(""))
        elif piece[0] == "-":
            if last is not None:
                found[last] = found[last]._replace(ends_word=False)
        elif last is not None and not any(map(str.isalnum, piece)) and piece not in "&«“(¿¡":
            found[last] = found[last]._replace(text=found[last].text + piece)
        else:
            last = len(found)
            found.append(TypedSyllable(piece.replace("~", "‿")))
    return tuple(found)
