"""What all staves share in each bar: its number, barlines, ending and marks."""

from collections.abc import Sequence
from itertools import pairwise

from midi2score.engraving.marks import score_marks
from midi2score.engraving.metre import Barring
from midi2score.model.score import Ending, Frame, Mark
from midi2score.model.signatures import Bar, bar_numbers
from midi2score.model.transcription import Jump, Repeat, Transcription


def make_frames(music: Transcription, barring: Barring, *, sections: bool) -> list[Frame]:
    """With `sections`, each rehearsal mark follows a double bar."""
    numbers = pairwise([0, *bar_numbers(music.bars)])
    frames = [
        Frame(number, number > before + bar.skipped)
        for (before, number), bar in zip(numbers, music.bars, strict=True)
    ]
    for index, marks in score_marks(music, barring).items():
        frames[index] = frames[index]._replace(marks=tuple(marks))
    doubled = [bar for bar, _ in music.keys]
    for index, frame in enumerate(frames if sections else ()):
        doubled += [index for mark in frame.marks if mark.kind == "rehearsal"]
    for index in filter(None, doubled):
        frames[index - 1] = frames[index - 1]._replace(barline="double")
    frames[-1] = frames[-1]._replace(barline="final")
    if music.jump:
        _add_jump(frames, music.jump, music.bars)
    for repeat in music.repeats:
        _add_repeat(frames, repeat, _verses(music, repeat))
    return frames


def _add_jump(frames: list[Frame], jump: Jump, bars: Sequence[Bar]) -> None:
    target, leave, origin = jump
    coda = origin + 1 < len(frames)
    words = f"{'D.S.' if target else 'D.C.'} al {'Coda' if coda else 'Fine'}"
    signs = [
        (leave, Mark(bars[leave].length, "jump", "To Coda" if coda else "Fine")),
        (origin, Mark(bars[origin].length, "jump", words)),
        *[(target, Mark(0, "segno"))] * bool(target),
        *[(origin + 1, Mark(0, "coda"))] * coda,
    ]
    for index, mark in signs:
        frames[index] = frames[index]._replace(marks=(*frames[index].marks, mark))
    for index in [leave, origin, *[target - 1] * bool(target)]:
        frames[index] = frames[index]._replace(barline="double")
    if not coda:
        frames[leave] = frames[leave]._replace(barline="final")


def _verses(music: Transcription, repeat: Repeat) -> int:
    """The fewest lines of words that a singer has under it; 0 if any part is not sung."""
    start, end = music.bars[repeat.body[0]].start, music.bars[repeat.body[-1]].end
    return min(
        len({one.verse for one in part.lyrics if start <= part.notes.onset[one.row] < end})
        for part in music.parts
    )


def _add_repeat(frames: list[Frame], repeat: Repeat, verses: int) -> None:
    """A repeat from the very start needs no opening sign, and one for each verse no count."""
    body, endings, passes = repeat
    frames[body[0]] = frames[body[0]]._replace(opens_repeat=body[0] > 0)
    if passes > max(2, verses) and not endings:
        marks = (*frames[body[0]].marks, Mark(0, "words", f"Play {passes} times"))
        frames[body[0]] = frames[body[0]]._replace(marks=marks)
    last = (endings[0] if endings else body)[-1]
    frames[last] = frames[last]._replace(barline="repeat", passes=passes)
    for numbers, bars in zip((tuple(range(1, passes)), (passes,)), endings, strict=False):
        for index in bars:
            ending = Ending(numbers, index == bars[0], index == bars[-1])
            frames[index] = frames[index]._replace(ending=ending)
