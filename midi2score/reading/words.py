"""Which of a file's texts are its title, composer, copyright, track names and markers."""

import html
import re
from typing import NamedTuple

from midi2score.ensemble.names import is_placeholder, names_a_player
from midi2score.model.performance import PlayedNotes
from midi2score.reading.text import Text

LONGEST_LINE = 200  # characters in a title, a credit or a notice

_COMPOSER = re.compile(
    r"(?:(?:composer|music|musique|musik|m[uú]sica|作曲)\s*[:：]|"
    r"(?:composed|(?:words and )?music|written) by\b:?|by )\s*(.+)",
    re.IGNORECASE,
)
_TITLE = re.compile(r"(?:title|titre|titel|song)\s*:\s*(.+)", re.IGNORECASE)
_NOTICE = re.compile(r"copyright\b|©|\(c\)\s*\S", re.IGNORECASE)
_SEQUENCER_CREDIT = re.compile(
    r"(?:created|generated|sequenced?|produced|edited|arranged)\b|https?:|www\.", re.IGNORECASE
)
_MARKUP = re.compile(r"</?(?:a|b|i|p|br)(?:\s[^<>]*)?/?>")
_ENTITY = re.compile(r"&(?:copy|lt|gt|amp|quot);")


class Heading(NamedTuple):
    title: str
    composer: str
    copyright: str


def track_names(texts: list[Text], tracks: int) -> tuple[str, ...]:
    """Each track's first name, or failing that its instrument's."""
    names = [""] * tracks
    for kind in ("track_name", "instrument_name"):
        for text in texts:
            if text.kind == kind and not names[text.track]:
                names[text.track] = text.line[:LONGEST_LINE]
    return tuple(names)


def heading(texts: list[Text], names: tuple[str, ...], notes: PlayedNotes) -> Heading:
    playing = set(notes.track.tolist())
    remarks = [text.line for text in texts if text.kind == "text"]
    # Karaoke files give the title, the artist and the sequencer in that order.
    karaoke = [line[2:].strip() for line in remarks if line.startswith("@T")]
    # Credits are also left as the names of empty tracks.
    remarks += karaoke + [name for track, name in enumerate(names) if track not in playing]

    titles = karaoke[:1] + _matches(_TITLE, remarks)
    # The first track's name is the sequence's, unless that track is one player among several.
    if (0 not in playing or len(playing) == 1) and not names_a_player(names[0]):
        titles += [text.line for text in texts if (text.track, text.kind) == (0, "track_name")]
    titles = [title for title in titles if not is_placeholder(title) and not _NOTICE.match(title)]

    composers = _matches(_COMPOSER, remarks)
    composers += [line for line in karaoke[1:2] if not _SEQUENCER_CREDIT.match(line)]

    notices = [_plain(text.line) for text in texts if text.kind == "copyright"]
    notices += [line for line in remarks if _NOTICE.match(line)]
    notices = [line for line in notices if line and not _SEQUENCER_CREDIT.match(line)]
    return Heading(*(_first(lines) for lines in (titles, composers, notices)))


def markers(texts: list[Text]) -> list[tuple[int, str]]:
    """The markers, once each however many tracks repeat them."""
    found = ((text.tick, text.line[:LONGEST_LINE]) for text in texts if text.kind == "marker")
    return list(dict.fromkeys((tick, line) for tick, line in found if line))


def _matches(pattern: re.Pattern[str], lines: list[str]) -> list[str]:
    return [found[1] for line in lines if (found := pattern.match(line))]


def _first(lines: list[str]) -> str:
    if not lines:
        return ""
    return lines[0] if len(lines[0]) <= LONGEST_LINE else lines[0][: LONGEST_LINE - 1] + "…"


def _plain(notice: str) -> str:
    """A notice that was written as HTML, as text."""
    if not _ENTITY.search(notice):
        return notice
    return " ".join(_ENTITY.sub(lambda e: html.unescape(e[0]), _MARKUP.sub(" ", notice)).split())
