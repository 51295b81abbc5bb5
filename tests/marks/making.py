"""Music for the tests of marks, and the marks in a form that is easy to compare."""

from midi2score import pipeline
from midi2score.model.signatures import QUARTER
from midi2score.options import Options
from tests.music import line

SCALE = "C5 D5 E5 F5 G5 F5 E5 D5 "


def marked(data, **options):
    return pipeline.run(data, Options(**options)).transcription


def scale(count, value=1, velocity=lambda index: 72, gate=lambda index: 1):
    """So many even notes. Their velocities and gates are functions of their places."""
    notes = line(f"C5:{value} {SCALE[3:]}" + SCALE * (count // 8))[:count]
    return [
        note._replace(length=note.length * gate(index), velocity=round(velocity(index)))
        for index, note in enumerate(notes)
    ]


def at_quarters(marks):
    return [(mark[0] / QUARTER, mark[1]) for mark in marks]


def spans(lines):
    return [(start / QUARTER, end / QUARTER, kind) for start, end, kind in lines]


def slope(start, end, first, last):
    """A tempo map that moves evenly between two tempos, in eighths."""
    steps = 2 * (end - start)
    return {start + i / 2: first + (last - first) * (i + 1) / steps for i in range(steps)}
