"""The title of a piece."""

from midi2score.model.performance import Performance
from midi2score.model.texts import undecorated
from midi2score.options import Options
from midi2score.parts import names
from midi2score.parts.choirs import four_plain_lines
from midi2score.parts.identify import identify
from midi2score.parts.lines import find_lines

MOST_TRACKS = 8  # of a hymn


def title_of(performance: Performance, stem: str) -> str:
    """The file's own, or else `stem`. A hymn's may be the name of the soprano's track."""
    if title := undecorated(performance.title):
        return title
    first = undecorated(performance.track_names[0])
    reading = names.read_name(first)
    a_player = reading.whole or names.SINGER.search(first) or len(first) < 4
    few = len(performance.track_names) <= MOST_TRACKS
    if few and not a_player and (names.label(first) or len(first) > names.LONGEST_NAME):
        lines = identify(find_lines(performance.notes, performance, Options()), performance)
        if any(line.track == 0 for line in four_plain_lines(lines)):
            return first
    return stem
