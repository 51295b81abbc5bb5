"""The whole MusicXML document: music21's header and part list, and then the parts."""

from xml.etree.ElementTree import Element

from music21 import instrument, layout, spanner, stream
from music21.musicxml.m21ToXml import PartExporter, ScoreExporter

from midi2score.writers.musicxml.measures import part_text
from midi2score.writers.musicxml.text import lines
from midi2score.writers.walk import Player, drums_of, players


def to_musicxml(score: stream.Score) -> bytes:
    """The MusicXML of a Score from `build_score`, which is left as it was."""
    parts = players(score)
    header = _HeaderExporter(score, parts)
    pieces = [f'<score-partwise version="{header.xmlRoot.get("version")}">\n']
    pieces += [lines(element, 1) for element in header.elements()]
    for player in parts:
        pieces += part_text(player)
    pieces.append("</score-partwise>\n")
    return header.xmlHeader() + "".join(pieces).encode()


class _HeaderExporter(ScoreExporter):
    """Exports what comes before the parts, without today's date or music21's stand-in names."""

    def __init__(self, score: stream.Score, parts: list[Player]) -> None:
        super().__init__(score, makeNotation=False)
        groups = list(score.getElementsByClass(layout.StaffGroup))
        self.spannerBundle = spanner.SpannerBundle(list(groups))
        self.groupsToJoin = [group for group in groups if group.symbol == "brace"]
        self.partExporterList = [_PartListExporter(player, self) for player in parts]

    def elements(self) -> list[Element]:
        self.setScoreLayouts()
        self.setScoreHeader()
        unwanted = ["movement-title", "identification/encoding/encoding-date"]
        if not self.stream.metadata.composer:
            unwanted.append("identification/creator")
        for path in unwanted:
            for parent in self.xmlRoot.findall(f"{path}/.."):
                parent.remove(parent.findall(path.rpartition("/")[2])[0])
        return list(self.xmlRoot)


class _PartListExporter(PartExporter):
    """Exports a part's entry in the part list, with an instrument for each of its drums."""

    def __init__(self, player: Player, parent: ScoreExporter) -> None:
        super().__init__(parent=parent)  # given the staff, it would search all of it for spanners
        self.stream, self.player = player.streams[0], player
        self.xmlRoot.set("id", str(player.instrument.partId))
        self.instrumentStream = stream.Stream()

    def getXmlScorePart(self) -> Element:
        element: Element = super().getXmlScorePart()
        played: list[instrument.Instrument] = [*drums_of(self.player)] or [self.player.instrument]
        element.extend([self.instrumentToXmlScoreInstrument(one) for one in played])
        element.extend([self.instrumentToXmlMidiInstrument(one) for one in played])
        return element
