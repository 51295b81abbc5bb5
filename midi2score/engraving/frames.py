"""What all staves share in each bar: its number, barlines, ending and marks."""

from itertools import pairwise

from midi2score.engraving.marks import score_marks
from midi2score.engraving.metre import Barring
from midi2score.model.score import Ending, Frame, Mark
from midi2score.model.signatures import bar_numbers
from midi2score.model.transcription import Repeat, Transcription


def make_frames(music: Transcription, barring: Barring) -> list[Frame]:
    numbers = pairwise([0, *bar_numbers(music.bars)])
    frames = [
        Frame(number, number > before + bar.skipped)
        for (before, number), bar in zip(numbers, music.bars, strict=True)
    ]
    for index, marks in score_marks(music, barring).items():
        frames[index] = frames[index]._replace(marks=tuple(marks))
    for change in music.keys[1:]:
        frames[change.bar - 1] = frames[change.bar - 1]._replace(barline="double")
    frames[-1] = frames[-1]._replace(barline="final")
    for repeat in music.repeats:
        _add_repeat(frames, repeat)
    return frames


def _add_repeat(frames: list[Frame], repeat: Repeat) -> None:
    """A repeat from the very start needs no opening sign."""
    body, endings, passes = repeat
    frames[body[0]] = frames[body[0]]._replace(opens_repeat=body[0] > 0)
    if passes > 2 and not endings:
        marks = (*frames[body[0]].marks, Mark(0, "words", f"Play {passes} times"))
        frames[body[0]] = frames[body[0]]._replace(marks=marks)
    last = (endings[0] if endings else body)[-1]
    frames[last] = frames[last]._replace(barline="repeat", passes=passes)
    for numbers, bars in zip((tuple(range(1, passes)), (passes,)), endings, strict=False):
        for index in bars:
            ending = Ending(numbers, index == bars[0], index == bars[-1])
            frames[index] = frames[index]._replace(ending=ending)
