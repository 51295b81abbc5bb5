"""Whatever the music and the options, every output is whole."""

import re
from functools import cache
from itertools import pairwise

import pytest

from midi2score import pipeline, writers
from midi2score.api import check_options
from midi2score.arranging.lead_sheet import melodies
from midi2score.engraving import engrave, engrave_parts
from midi2score.writers.pages import worker
from tests import rules
from tests.music import line, midi
from tests.pieces.drawn import draw
from tests.writers.test_lilypond import compile_files, needs_lilypond

SEEDS = range(40)


@cache
def converted(seed):
    data, count, given = draw(seed)
    options = check_options(given)
    return pipeline.run(data, options), options, count


def outputs(seed, format):
    """The score's, and then each part's."""
    result, options, _ = converted(seed)
    printed = pipeline.print_all(result.transcription, options, format)
    return [printed.score[0], *(pages[0] for _, pages in printed.parts)]


def unexplained_short_bars(musicxml):
    """Only the first and last bars, and the two halves of a split bar, may be short."""
    reading = rules.read(musicxml)
    bars = [bar for bar in reading.bars if bar.part == reading.bars[0].part]
    halves = [(a, b) for a, b in pairwise(bars) if a.length + b.length == a.full == b.full]
    whole = {bar for pair in halves for bar in pair}
    return [bar for bar in bars[1:-1] if bar.length != bar.full and bar not in whole]


@pytest.mark.parametrize("seed", SEEDS)
def test_the_musicxml_is_valid_with_whole_bars_and_every_note(seed):
    result, options, count = converted(seed)
    score, *parts = outputs(seed, "musicxml")
    for musicxml in (score, *parts):
        rules.check(musicxml)
        assert not unexplained_short_bars(musicxml)
    if not options.lead_sheet and not options.bars:
        counted = re.findall(r"left out (\d+) ", " ".join(result.warnings))
        assert len(rules.played_out(score)) + sum(map(int, counted)) == count


@pytest.mark.parametrize("seed", SEEDS[:12])
def test_pages_can_be_engraved_and_have_each_note_that_is_written_out(seed):
    pytest.importorskip("verovio")
    result, options, _ = converted(seed)
    musicxml = writers.for_pages(engrave(result.transcription, options))
    drawn = b"".join(worker.make_pages(musicxml, "svg", options.paper, None))
    assert set(re.findall(rb' id="n\d+"', musicxml)) <= set(re.findall(rb' id="n\d+"', drawn))


@pytest.mark.parametrize("seed", SEEDS)
def test_the_parts_are_whole_as_they_are_printed(seed):
    result, options, _ = converted(seed)
    music = result.transcription
    for _, score in engrave_parts(music, options, melodies(music)):
        rules.check(writers.for_pages(score))


@needs_lilypond
def test_lilyponds_own_bar_checks_pass(tmp_path):
    sources = {
        f"song{seed}-{number}": re.sub(r"(?s)\\layout.*", r"\\midi { } }", source.decode())
        for seed in SEEDS[:16]
        for number, source in enumerate(outputs(seed, "ly"))
    }
    assert not re.findall(".*(?:barcheck|error).*", compile_files(tmp_path, sources))


def test_notes_that_cannot_be_written_twice_are_counted():
    drums = midi("C2:1 D2 C2 D2", "C2:1 F#2 C2 F#2", programs=[0, 0], channels=[9, 9])
    warnings = pipeline.run(drums, check_options({})).warnings
    assert "left out 2 drum hits that another track doubles" in warnings
    unisons = midi(line("C5:4 E5") + line("C5:1 D5 E5 F5 G5:4"), programs=[73])
    result = pipeline.run(unisons, check_options({"max_voices": 1}))
    assert result.summary.notes == 6
    assert "left out 1 unison that no voice was free to hold" in result.warnings
