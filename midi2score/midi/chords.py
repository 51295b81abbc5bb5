"""The chords that a file names, in Yamaha's XF events or as text."""

import re
from collections.abc import Sequence

from midi2score.model.performance import StatedChord, fifths_of

# By XF's number for the type. Its "1+8" is a bare octave, written as the root's own chord.
XF_SUFFIXES = (
    *("", "6", "maj7", "maj7#11", "add9", "maj9", "69", "aug", "m", "m6", "m7", "m7b5", "madd9"),
    *("m9", "m11", "mmaj7", "mmaj9", "dim", "dim7", "7", "7sus4", "7b5", "9", "7#11", "13", "7b9"),
    *("7b13", "7#9", "maj7#5", "7#5", "", "5", "sus4", "sus2"),
)
XF_NATURAL = 3  # its accidentals run from three flats to three sharps
LEAST_CHORDS, CHORD_SHARE = 3, 0.8  # for a track's texts to be chord names

_NAME = re.compile(r"([A-G][#b]?)(.*?)(?:/([A-G][#b]?))?")
_NO_CHORD = re.compile(r"N\.? ?C\.?")
_SUFFIX = re.compile(
    r"(m|dim|aug)?(maj)?(5|69|6|7|9|11|13)?(sus[24]|add(2|4|9|11|13)|[#b](5|9|11|13)|alt){0,4}"
)
_SPELLINGS = (
    (r"^(m?)(M|Maj|maj|MAJ|ma)?7\((9|11|13)\)", r"\1\2\3"),
    (r"^(m?)\(9\)", r"\1add9"),
    (r"[(), ]", ""),
    (r"^(min|mi|-)", "m"),
    (r"^(M|Maj|maj|major)$", ""),
    (r"^(m?)(Maj|MAJ|ma(?=\d)|M|j)", r"\1maj"),
    (r"^(m?)[Δ△^]7?", r"\1maj7"),
    (r"^[øØ]7?", "m7b5"),
    (r"^(°|o(?=7))", "dim"),
    (r"^(\+|aug)7$|^7(\+|aug)$", "7#5"),
    (r"^\+$", "aug"),
    (r"\+(?=\d)", "#"),
    (r"-(?=\d)", "b"),
    (r"6/9|6add9", "69"),
    (r"sus(?![24])", "sus4"),
)


def xf_chord(seconds: float, data: bytes) -> StatedChord | None:
    """From the bytes 43 7B 01, root, type, bass and the bass's type."""
    if len(data) < 5:
        return None
    root, bass = _xf_note(data[3]), _xf_note(data[5]) if len(data) > 5 else None
    if root is None or data[4] >= len(XF_SUFFIXES):
        return StatedChord(seconds, None, "")
    return StatedChord(seconds, root, XF_SUFFIXES[data[4]], None if bass == root else bass)


def _xf_note(byte: int) -> int | None:
    accidental, letter = divmod(byte, 16)
    if not 1 <= letter <= 7 or accidental > 2 * XF_NATURAL:
        return None
    return fifths_of("CDEFGAB"[letter - 1]) + 7 * (accidental - XF_NATURAL)


def named_chord(seconds: float, text: str) -> StatedChord | None:
    """
    >>> named_chord(0, "F#min7(b5)/A"), named_chord(0, "Bridge")
    (StatedChord(seconds=0, root=6, suffix='m7b5', bass=3), None)
    """
    text = text.replace("♭", "b").replace("♯", "#")
    if _NO_CHORD.fullmatch(text):
        return StatedChord(seconds, None, "")
    if len(text) > 20 or not (found := _NAME.fullmatch(text)):
        return None
    suffix = found[2]
    for spelling, plain in _SPELLINGS if suffix else ():
        suffix = re.sub(spelling, plain, suffix)
    if not _SUFFIX.fullmatch(suffix):
        return None
    return StatedChord(
        seconds, fifths_of(found[1]), suffix, fifths_of(found[3]) if found[3] else None
    )


def are_chords(chords: Sequence[StatedChord], texts: int, *, sung: bool) -> bool:
    """Whether so many texts, of which these read as chords, are a track's chord names.

    Bare letters may also be rehearsal marks, which begin the alphabet, or a tutor's note names.
    """
    if len(chords) < max(LEAST_CHORDS, CHORD_SHARE * texts):
        return False
    if any(chord.suffix or chord.bass is not None for chord in chords):
        return True
    roots = {chord.root for chord in chords}
    return not sung and roots != {fifths_of(letter) for letter in "ABCDEFG"[: len(roots)]}
