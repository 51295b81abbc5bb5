"""Cut a note or a rest into the values that show the beat.

A note may cross the middle of a span in the ways that editions allow: dotted from either end of
it, or as the syncopation short-long-short. A rest never does, except for a dotted one that
opens a beat.
"""

from itertools import pairwise

from midi2score.engraving.metre import PLAIN, VALUES, Span
from midi2score.model.signatures import QUARTER


def cut_note(tree: Span, start: int, end: int, double_dots: bool) -> list[int]:
    """The ticks at which each of the tied values ends."""
    span = _smallest(tree, start, end)
    if _note_fits(span, start, end, double_dots):
        return [end]
    joints = _joints(span, start, end)
    if len(span.children) == 2:  # so that a dotted value may take in the middle
        joints += _joints(span.children[1], start, end)[:1]
    else:
        fitting = [at for at in joints if _note_fits(_smallest(span, start, at), start, at, False)]
        joints = fitting[-1:] or joints[:1]
    ways = (cut_note(span, start, at, False) + cut_note(span, at, end, False) for at in joints)
    return min(ways, key=len)


def cut_rest(tree: Span, start: int, end: int, pairs: bool) -> list[int]:
    """The ticks at which each rest ends. With `pairs`, the first two of three units may join."""
    span = _smallest(tree, start, end)
    length = end - start
    if start == span.start and VALUES.get(length, (0, 2))[1] < 2:
        opens_beat = span.end - start in PLAIN and span.end - start <= QUARTER
        if end == span.end or opens_beat or (pairs and _on_joints(span, start, end)):
            return [end]
    joints = _joints(span, start, end)
    paired = pairs and start == span.start and len(joints) > 1 and joints[1] - start in PLAIN
    at = joints[1] if paired else joints[0]
    return cut_rest(span, start, at, pairs) + cut_rest(span, at, end, pairs)


def _smallest(span: Span, start: int, end: int) -> Span:
    """The smallest span of the tree that holds the stretch."""
    while (start, end) != span[:2]:
        for child in span.children:
            if child.start <= start and end <= child.end:
                span = child
                break
        else:
            break
    return span


def _joints(span: Span, start: int, end: int) -> list[int]:
    return [child.start for child in span.children if start < child.start < end]


def _on_joints(span: Span, start: int, end: int) -> bool:
    children = span.children
    return any(start == c.start for c in children) and any(end == c.end for c in children)


def _note_fits(span: Span, start: int, end: int, double_dots: bool) -> bool:
    if end - start not in VALUES:
        return False
    dots = VALUES[end - start][1]
    if dots < 2 and ((start, end) == span[:2] or _on_joints(span, start, end)):
        return True
    for first, second in pairwise(span.children):
        half = first.end - first.start
        if first.start <= start < first.end < end <= second.end == first.end + half:
            if half not in PLAIN:  # between dotted beats, only whole beats cross
                return first.end - start == end - first.end == half // 2 and len(first.parts) == 2
            if start == first.start:
                return dots < 2 or double_dots
            return start == first.start + half // 2 and dots < 2
    return False
