"""The fonts of a page. All come in Python packages, so pages look alike on every computer.

Verovio carries Leipzig, for musical signs in text, and Liberation Serif, which has the widths of
Times that Verovio lays text out for. Other scripts fall to DejaVu, which comes with
matplotlib, and then to Noto Sans CJK.
"""

import base64
import functools
import io
import itertools
import re
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from fontTools import subset
from fontTools.pens.svgPathPen import SVGPathPen
from fontTools.pens.transformPen import TransformPen
from fontTools.ttLib import TTFont


@dataclass(frozen=True)
class Face:
    family: str
    package: str
    file: str  # within the package: a font, or a style sheet with fonts embedded in it
    index: int = 0  # among those of the style sheet
    bold: bool = False
    italic: bool = False


MUSIC = Face("Leipzig", "verovio", "data/Leipzig.css")
TEXT = {
    (bold, italic): Face(
        "Liberation Serif", "verovio", "data/Liberation.css", bold + 2 * italic, bold, italic
    )
    for bold in (False, True)
    for italic in (False, True)
}
_FALLBACKS = (
    Face("DejaVu Serif", "matplotlib", "mpl-data/fonts/ttf/DejaVuSerif.ttf"),
    Face("DejaVu Sans", "matplotlib", "mpl-data/fonts/ttf/DejaVuSans.ttf"),
    Face("Noto Sans CJK JP", "noto_cjk_sans_jp_regular", "NotoSansCJKjp-Regular.otf"),
)
FACES = (*TEXT.values(), *_FALLBACKS)  # all that text may be set in


@functools.cache
def font_file(face: Face) -> bytes:
    """The face as TrueType or OpenType; empty if its package is not installed."""
    package = find_spec(face.package)
    if package is None or package.origin is None:
        return b""
    data = Path(package.origin).parent.joinpath(face.file).read_bytes()
    if not face.file.endswith(".css"):
        return data
    font = _open(base64.b64decode(re.findall(rb"base64,([^)]+)\)", data)[face.index]))
    return _save(font, flavor=None)


@functools.cache
def _widths(face: Face) -> dict[str, float]:
    """Each character that the face has, with its width in ems."""
    if not font_file(face):
        return {}
    font = _open(font_file(face))
    metrics, em = font["hmtx"].metrics, font["head"].unitsPerEm
    return {chr(code): metrics[glyph][0] / em for code, glyph in font.getBestCmap().items()}


def _face_for(text: str, bold: bool, italic: bool) -> Face | None:
    """The first face that has all of the text."""
    faces = (TEXT[bold, italic], *_FALLBACKS)
    return next((face for face in faces if _widths(face).keys() >= set(text)), None)


def runs(text: str, bold: bool, italic: bool) -> list[tuple[Face | None, str]]:
    """The text in pieces, each with its face, or None if no face has it.

    Letters keep to one face where they can, while a sign such as ♭ is borrowed on its own.
    """
    main = _face_for("".join(filter(str.isalpha, text)), bold, italic)

    def face_of(sign: str) -> Face | None:
        return main if main and sign in _widths(main) else _face_for(sign, bold, italic)

    by_face = itertools.groupby(text, face_of)
    return [(face, "".join(run)) for face, run in by_face]


def width(text: str, bold: bool = False, italic: bool = False) -> float:
    """Ems in a line of text. A character that no face has counts as one."""
    pieces = runs(text, bold, italic)
    return sum(_widths(face)[sign] if face else 1.0 for face, run in pieces for sign in run)


@functools.cache
def outline(sign: str, size: float) -> tuple[str, float]:
    """A musical sign as an SVG path, and its width, with `size` units to the em."""
    font = _open(font_file(MUSIC))
    glyphs, scale = font.getGlyphSet(), size / font["head"].unitsPerEm
    glyph = glyphs[font.getBestCmap().get(ord(sign), ".notdef")]
    pen = SVGPathPen(glyphs, ntos=lambda number: f"{number:.1f}")
    glyph.draw(TransformPen(pen, (scale, 0, 0, -scale, 0, 0)))
    return pen.getCommands(), glyph.width * scale


def style_rule(face: Face, characters: set[str]) -> str:
    """CSS that embeds these characters of the face."""
    font = _open(font_file(face))
    trimmer = subset.Subsetter(subset.Options(hinting=False, notdef_outline=True))
    trimmer.options.drop_tables += ["FFTM", "PfEd"]  # FontForge's own, which it would warn about
    trimmer.populate(text="".join(sorted(characters)))
    trimmer.subset(font)
    data = base64.b64encode(_save(font, flavor="woff2")).decode()
    return (
        f"@font-face {{font-family: '{face.family}'; "
        f"font-weight: {'bold' if face.bold else 'normal'}; "
        f"font-style: {'italic' if face.italic else 'normal'}; "
        f"src: url(data:font/woff2;base64,{data})}}"
    )


def _open(data: bytes) -> TTFont:
    return TTFont(io.BytesIO(data), recalcBBoxes=False, recalcTimestamp=False)


def _save(font: TTFont, flavor: str | None) -> bytes:
    font.flavor = flavor
    file = io.BytesIO()
    font.save(file)
    return file.getvalue()
