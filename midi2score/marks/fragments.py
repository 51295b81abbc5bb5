"""Join the fragments of a syllable, which karaoke files colour letter by letter: "f-r-e-e"."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from midi2score.marks.melismas import is_one_syllable
from midi2score.model.performance import Syllable

VOWELS = "aeiouyàáâãäåæèéêëìíîïòóôõöøùúûüýÿěůőűąęıăāēīōū"
# Consonants that are sung as a syllable: "could-n't", "rhy-thm", and the Czech "sr-dce".
SYLLABIC = re.compile(r"n'?t|thm|sm|[^aeiou']?'[nl]|[b-z]+[rl][b-z]*")
LONG_E = re.compile(r"\W*(m|b|h|w|sh|th|y)ee\W*", re.IGNORECASE)  # which is only held


def whole_syllables(syllables: Sequence[Syllable]) -> list[Syllable]:
    """One verse, in which each syllable is held as far as its last fragment."""
    whole: list[Syllable] = []
    word: list[Syllable] = []
    for syllable in syllables:
        word.append(syllable)
        if syllable.ends_word or syllable is syllables[-1]:
            whole += _syllables(word) if len(word) > 1 else word
            word = []
    return whole


def _letters(text: str) -> str:
    return re.sub(r"[^\w']", "", text.lower().replace("’", "'"))


def _is_consonants(text: str) -> bool:
    letters = _letters(text)
    return bool(re.fullmatch("[b-df-hj-np-tv-xz']*", letters)) and not SYLLABIC.fullmatch(letters)


def _syllables(word: list[Syllable]) -> Iterator[Syllable]:
    texts = [piece.text for piece in word]
    held = [_letters(b) == _letters(a)[-1:] in VOWELS for a, b in pairwise(texts)]
    spelt_out = any(map(_is_consonants, texts)) or any(held)
    # "I'-ve", "lo-ve" and "yo-u" are one syllable in English, but French and Spanish sing two.
    english = re.fullmatch(
        r"[a-z]+'(ve|re|ll|d|m|s)|you|your|[lg][io]ve|[sc]ome", _letters("".join(texts))
    )
    groups = [word[:1]]
    for piece, same_vowel in zip(word[1:], held, strict=True):
        so_far = "".join(own.text for own in groups[-1])
        one = (spelt_out or english) and is_one_syllable(
            re.sub("(?<=[aeiouy])ing", "-ing", "".join(texts))
        )
        if one or same_vowel or _is_consonants(piece.text) or _is_consonants(so_far):
            groups[-1].append(piece)
        else:
            groups.append([piece])
    for group in groups:
        last = group[-1]
        until = last.held_seconds or (last.seconds if len(group) > 1 else None)
        text = _joined([piece.text for piece in group])
        yield last._replace(seconds=group[0].seconds, text=text, held_seconds=until)


def _joined(texts: list[str]) -> str:
    """A vowel that is only drawn out is written once.

    >>> [_joined(word.split("-")) for word in ("f-r-e-e", "lo-o-o-ve", "me-e", "mo-on", "go-o")]
    ['free', 'love', 'me', 'moon', 'go']
    """
    text = "".join(texts)
    if len(texts) == 1:
        return text
    text = re.sub(r"(?i)(e)e+", r"\1e", text)
    if LONG_E.fullmatch(text):
        text = re.sub("(?i)(e)e", r"\1", text)
    return re.sub(r"(?i)(o)o+(?=[dfklmnpt]\W*$)|([aiouy])\2+", lambda m: m[2] or m[0][:2], text)
