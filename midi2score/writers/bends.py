"""A bend's size as guitarists give it, for the formats that have no sign of their own."""

_QUARTERS = ("", "¼", "½", "¾")


def bend_words(semitones: float, *, prebent: bool = False, released: bool = False) -> str:
    """
    >>> bend_words(2), bend_words(3, released=True), bend_words(1, prebent=True)
    ('full', '1½, release', 'pre-bend ½')
    """
    tones, quarters = divmod(round(2 * semitones), 4)
    size = "full" if (tones, quarters) == (1, 0) else f"{tones or ''}{_QUARTERS[quarters]}"
    return "pre-bend " * prebent + size + ", release" * released
