"""Changes to the MusicXML before Verovio reads it, where it would print something else."""

from collections import defaultdict
from fractions import Fraction
from itertools import groupby
from operator import itemgetter
from typing import Any

from lxml import etree

from midi2score.writers.pages import crowded_rests
from midi2score.writers.pages.times import timed
from midi2score.writers.symbols import with_accidentals

_GAP_BEFORE_A_CLEF = (
    "part/measure[attributes/clef]/forward[voice]"
    "[not(voice = following-sibling::*/voice)][following-sibling::attributes/clef]"
)
_LONGEST_HYPHENS = 24  # quarters; a longer gap within a word is no melisma
_SHORTEST = 32  # 128ths in a quarter


def prepare(score: Any) -> None:
    _remove_the_unprinted(score)
    for number, note in enumerate(score.xpath("part/measure/note[not(@id or rest)]")):
        note.set("id", f"note{number}")  # by which to find it again
    crowded_rests.place(score)
    for mark in score.iterfind("part/measure/direction/direction-type/rehearsal"):
        mark.set("halign", "left")  # or a long one would stand out into the margin
    for words in score.xpath("part/measure/direction/direction-type/words[@justify='right']"):
        words.set("halign", "right")
    for swing in score.xpath("part/measure/direction[sound/swing]"):
        _join_to_tempo(swing)
    for part in score.xpath("part[measure/harmony]"):
        _gather_chords(part)
    for gap in score.xpath(_GAP_BEFORE_A_CLEF):
        _close_gap(gap)
    for kind in score.iter("kind"):
        if suffix := kind.get("text"):
            kind.set("text", with_accidentals(suffix))
    for part in score.xpath("part[measure/note/lyric]"):
        _shorten_hyphens(part)


def _remove_the_unprinted(score: Any) -> None:
    for name in score.xpath("part-list/score-part/*[@print-object='no']"):
        name.text = ""
    # Our "N.C." is also written as words, for MuseScore.
    twice = "part/measure/harmony[@print-object='no'][kind='none']/following-sibling::*[1]"
    hidden = f"{twice}[self::direction] | part/measure/harmony/degree[@print-object='no']"
    silent = "part/measure/direction[direction-type/words and not(normalize-space(direction-type))]"
    own_bracket = "part-list/part-group[following-sibling::*[2][self::part-group][@type='stop']]"
    for start in score.xpath(f"{own_bracket}[@type='start']"):  # Verovio would draw two
        start.getparent().remove(start.getnext().getnext())
        start.getparent().remove(start)
    for element in score.xpath(f"{hidden} | {silent}"):
        element.getparent().remove(element)
    for anchor in score.xpath("part/measure/note[@print-object='no'][rest][not(@id)]"):
        anchor.tag = "forward"  # in a voice of its own, it would push the others aside
        etree.strip_elements(anchor, "rest", "voice", "type")


def _close_gap(gap: Any) -> None:
    """End a voice that stops early with an invisible rest at the barline.

    Verovio would print the next bar's clef where it stops, before the other voices' last notes.
    """
    length = int(gap.xpath("../../measure/attributes/divisions/text()")[0]) // _SHORTEST
    gap.find("duration").text = str(int(gap.findtext("duration")) - length)
    rest = etree.Element("note", {"print-object": "no"})
    fields = {"rest": "", "duration": length, "voice": gap.findtext("voice"), "type": "128th"}
    for tag, value in (fields | {"staff": gap.findtext("staff", "1")}).items():
        etree.SubElement(rest, tag).text = str(value)
    gap.addnext(rest)


def _gather_chords(part: Any) -> None:
    """Put each bar's chord symbols at its start, in order, with their offsets.

    Verovio gives each the staff of the next note in the file, and spaces them in the file's order.
    """
    chords = [(place, element) for _, place, element in timed(part) if element.tag == "harmony"]
    for place, chord in sorted(chords, key=lambda chord: chord[0]):
        etree.strip_elements(chord, "offset")
        etree.SubElement(chord, "offset").text = str(place)
        for first in chord.getparent().xpath("(note | forward)[1]"):
            first.addprevious(chord)


def _shorten_hyphens(part: Any) -> None:
    """Verovio draws hyphens up to the next syllable of the same voice, however far that is."""
    begun: dict[str, list[Any]] = defaultdict(list)  # by verse, the syllables whose words go on
    times: dict[Any, Fraction] = {}
    lyrics = [(at, one) for at, _, note in timed(part) for one in note.iterfind("lyric[syllabic]")]
    for time, group in groupby(sorted(lyrics, key=itemgetter(0)), itemgetter(0)):
        together = [(lyric, lyric.findtext("syllabic")) for _, lyric in group]
        for lyric in (lyric for lyric, place in together if place in ("middle", "end")):
            waiting, voice = begun[lyric.get("number")], lyric.findtext("../voice")
            if own := [one for one in waiting if one.findtext("../voice") == voice]:
                waiting.remove(own[-1])
                if time - times[own[-1]] > _LONGEST_HYPHENS:
                    _part_with_hyphen(own[-1], lyric)
            elif waiting:
                _part_with_hyphen(waiting.pop(), lyric)
        for lyric in (lyric for lyric, place in together if place in ("begin", "middle")):
            begun[lyric.get("number")].append(lyric)
            times[lyric] = time


def _part_with_hyphen(first: Any, second: Any) -> None:
    one, other = first.find("syllabic"), second.find("syllabic")
    first.find("text").text += "-"
    one.text = "single" if one.text == "begin" else "end"
    other.text = "single" if other.text == "end" else "begin"


def _join_to_tempo(direction: Any) -> None:
    """The word "Swing" stands in one line with the opening tempo."""
    later = "following-sibling::*[self::note or direction-type/metronome][1][self::direction]"
    for tempo in direction.xpath(later):
        words = direction.find("direction-type")
        etree.SubElement(words, "words").text = "\N{NO-BREAK SPACE}"  # a plain one is dropped
        tempo.insert(0, words)
        direction.getparent().remove(direction)
