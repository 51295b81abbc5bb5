"""Turn elements into indented text, a piece at a time, so that pieces can be used again."""

from xml.etree.ElementTree import Element

IN_MEASURE = 3  # the depth of a note: in a measure, in a part, in the score

_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"})


def lines(element: Element, depth: int = IN_MEASURE) -> str:
    """The element as whole lines."""
    indent, tag = "  " * depth, element.tag
    if len(element):
        inside = "".join([lines(child, depth + 1) for child in element])
        return f"{indent}<{_opening(element)}>\n{inside}{indent}</{tag}>\n"
    if element.text:
        return f"{indent}<{_opening(element)}>{element.text.translate(_ESCAPES)}</{tag}>\n"
    return f"{indent}<{_opening(element)}/>\n"


def _opening(element: Element) -> str:
    opening = element.tag
    for name, value in element.items():
        opening += f' {name}="{value.translate(_ESCAPES)}"'
    return opening


def leaf(tag: str, text: object) -> Element:
    element = Element(tag)
    element.text = str(text)
    return element


def insert_before(parent: Element, child: Element, *followers: str) -> None:
    """Add a child in front of the first with one of the given tags, or else at the end."""
    places = (place for place, other in enumerate(parent) if other.tag in followers)
    parent.insert(next(places, len(parent)), child)
