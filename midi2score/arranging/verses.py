"""Stack the words of a repeat's passes as verses, and print their refrain once."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import count, takewhile

from midi2score.arranging.repeats import Passes
from midi2score.model.columns import Ints
from midi2score.model.transcription import Lyric

SHORTEST_REFRAIN = 8  # syllables; a judgement
WITHIN_WORD = ("middle", "end")


def stacked_verses(
    lyrics: Sequence[Lyric], bar: Ints, twin: Sequence[int], repeats: Sequence[Passes]
) -> Iterator[Lyric]:
    """The lyrics with their printed verses. For each row, `twin` is the one that is printed."""
    # By repeat, by the verse that they had, and by pass.
    lines: dict[tuple[int, int], dict[int, list[Lyric]]] = defaultdict(lambda: defaultdict(list))
    starts = [passes.start for passes in repeats]
    line: list[Lyric] = []
    for lyric in sorted(lyrics, key=lambda lyric: (lyric.verse, lyric.row)):
        at = int(bar[lyric.row])
        if (index := bisect_right(starts, at) - 1) >= 0 and at < repeats[index].stop:
            line = lines[index, lyric.verse][(at - starts[index]) // repeats[index].length]
        elif not (line and lyric.syllabic in WITHIN_WORD and lyric.verse == line[0].verse):
            line = []  # else a word that runs on out of the repeat stays on its line
            yield lyric
            continue
        line.append(lyric)
    numbers: dict[int, Iterator[int]] = defaultdict(count)
    for (index, _), passes in lines.items():
        fork = starts[index] + repeats[index].body
        bodies = [[s for s in own if bar[twin[s.row]] < fork] for own in passes.values()]
        refrain = _refrain(bodies, twin)
        first, *later = passes.values()
        top = next(numbers[index])
        yield from (lyric._replace(verse=top) for lyric in first)
        for own, body in zip(later, bodies[1:], strict=True):
            ending = own[len(body) :]
            if refrain and ending and bar[ending[0].row] >= repeats[index].stop:
                yield from (lyric._replace(verse=top) for lyric in ending)  # of the refrain's word
                ending = []
            if kept := body[: len(body) - refrain] + ending:
                verse = next(numbers[index])
                yield from (lyric._replace(verse=verse) for lyric in kept)


def _refrain(bodies: Sequence[Sequence[Lyric]], twin: Sequence[int]) -> int:
    """The syllables, in whole words, with which all the passes end alike; 0 if they are few."""
    ends = zip(*map(reversed, bodies), strict=False)
    alike = list(takewhile(lambda own: len({(twin[s.row], s.text) for s in own}) == 1, ends))
    if all(len(body) == len(alike) for body in bodies):
        return len(alike)
    while alike and alike[-1][0].syllabic in WITHIN_WORD:
        alike.pop()
    return len(alike) if len(alike) >= SHORTEST_REFRAIN else 0
