"""The markup of lyric events: RP-026's tags, escapes and ruby, and the signs of Yamaha's XF."""

import re
from collections.abc import Sequence

from midi2score.midi.syllables import Piece

IDEOGRAPH = "[\u3005\u3400-\u9fff]"
_TAG = re.compile(r"(?<!\\)\{(?:@[^{}]*|#\s*+(\w*+)\s*+=?((?:\\.|[^{}\\])*+))(?:\}|(?=\{)|$)")
_TOKEN = re.compile(r"\\[rnt\\{}\[\]]|.", re.DOTALL)
_ESCAPES = {"\\r": "\r", "\\n": "\n", "\\t": " "}
# Karaoke files begin a line with a slash, and a verse with a backslash that escapes nothing.
_KARAOKE_MARK = re.compile(r"/\w|\\[^rnt\\{}\[\]]")
XF_HEADER = "$Lyrc"  # starts the cue point that announces XF lyrics
_XF_SIGNS = str.maketrans({"^": " ", ">": " ", "%": " ", "<": "\n"})  # space, tab, break and page
_XF_SYLLABLE = re.compile(r"<[^<>]*|[^^]*\^\s*")
LEAST_XF_SHARE = 0.2  # of the syllables, that open a page or end with a space, where no cue says XF


def without_xf_signs(pieces: Sequence[Piece], announced: bool) -> Sequence[Piece]:
    """
    >>> without_xf_signs([(0, "<Twin"), (1, "kle^")], announced=False)
    [(0, '\\nTwin'), (1, 'kle ')]
    """
    signed = sum(bool(_XF_SYLLABLE.fullmatch(text)) for _, text in pieces)
    if not announced and signed < LEAST_XF_SHARE * len(pieces):
        return pieces
    return [(seconds, text.translate(_XF_SIGNS)) for seconds, text in pieces]


def without_tags(text: str, information: dict[str, str]) -> str:
    """A tag such as {#Title=...} goes into `information`, under its name in lower case."""
    if "{" not in text:
        return text
    for name, value in _TAG.findall(text):
        information.setdefault(name.lower(), re.sub(r"\\([\\{}\[\]])", r"\1", value))
    return _TAG.sub("", text)


def readings(pieces: Sequence[Piece]) -> list[list[Piece]]:
    """The text with its escapes undone; and if it has ruby, the text again as it is pronounced.

    Ruby follows the characters that it spells, and may run on over several events.

    >>> readings([(0, "山[や"), (1, "ま]"), (2, "へ")])
    [[(0, '山'), (2, 'へ')], [(0, 'や'), (1, 'ま'), (2, 'へ')]]
    """
    if not any("\\" in text or "[" in text for _, text in pieces):
        return [list(pieces)]
    karaoke = any(_KARAOKE_MARK.match(text) for _, text in pieces)
    closes = max((i for i, (_, text) in enumerate(pieces) if "]" in text), default=-1)
    written: list[Piece] = []
    spoken: list[Piece] = []
    in_ruby, last = False, " "
    for index, (seconds, text) in enumerate(pieces):
        base = sound = ""
        for token in text if karaoke else _TOKEN.findall(text):
            if token == "[" and not in_ruby and last.isalnum() and index <= closes:
                in_ruby = True
                if not base and spoken and spoken[-1] == written[-1]:  # it spells the last event
                    before, spelt = spoken.pop()
                    rest = _without_base(spelt)
                    spoken += [(before, rest)] * bool(rest)
                sound = _without_base(sound)
            elif token == "]" and in_ruby:
                in_ruby, last = False, " "
            else:
                last = _ESCAPES.get(token, token[-1])
                base, sound = base + last * (not in_ruby), sound + last
        written += [(seconds, base)] * bool(base)
        spoken += [(seconds, sound)] * bool(sound)
    return [written] if spoken == written else [written, spoken]


def _without_base(text: str) -> str:
    """Ruby spells the ideographs before it or, where there are none, all that its event holds."""
    backwards = text[::-1]
    base = re.match(rf"{IDEOGRAPH}+|.*\S", backwards)
    return backwards[base.end() if base else 0 :][::-1]
