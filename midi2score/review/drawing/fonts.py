"""The fonts of the pages, whole. A browser fetches only those that it needs, and only once."""

from midi2score.writers.pages import fonts

_FACES = (fonts.MUSIC, *fonts.FACES)


def style_sheet() -> str:
    return "".join(
        f"@font-face {{font-family: '{face.family}'; src: url(fonts/{number}); "
        f"font-weight: {'bold' if face.bold else 'normal'}; "
        f"font-style: {'italic' if face.italic else 'normal'}}}\n"
        for number, face in enumerate(_FACES)
    )


def font_file(number: int) -> bytes:
    """Empty if there is no such font."""
    return fonts.font_file(_FACES[number]) if number < len(_FACES) else b""
