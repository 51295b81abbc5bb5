"""Bar-repeat signs. Verovio reads only that for one bar, and only on a part's first staff."""

import re
from typing import Any

from midi2score.writers.pages.text import SVG

_ID = "repeated-"  # starts the id of a rest that stands in for a sign; then comes MEI's name
# An unseen rest, unlike a space, keeps the chord symbols of the first of two bars apart.
_HIDDEN = {"mRpt": {"num.visible": "false"}, "mRest": {"visible": "false"}}


def mark(score: Any) -> bool:
    """Give an id to the rest of each bar under a sign, and say whether there are any."""
    count = 0
    for part in score.xpath("part[measure/attributes/measure-style/measure-repeat]"):
        signs: list[str] = []
        for measure in part.iterfind("measure"):
            for sign in measure.findall("attributes/measure-style/measure-repeat"):
                signs = {"1": ["mRpt"], "2": ["mRest", "mRpt2"]}.get(sign.text, [])
                sign.getparent().getparent().remove(sign.getparent())
            for rest in measure.iterfind("note[rest]") if signs else ():
                rest.set("id", f"{_ID}{signs[0]}-{(count := count + 1)}")
            signs.reverse()
    return count > 0


def set_signs(root: Any) -> None:
    """In the MEI. Our own counts stand in for Verovio's."""
    for rest in root.xpath(f"//*[starts-with(@xml:id, '{_ID}')]"):
        name = rest.xpath("string(@xml:id)").split("-")[1]
        rest.tag = rest.tag.replace("mRest", name)
        rest.attrib.update(_HIDDEN.get(name, {}))


def centre_on_barlines(page: Any) -> None:
    """Verovio draws the sign for two bars in the middle of the second."""
    for sign in page.iterfind(f".//{SVG}g[@class='mRpt2']"):
        line = next(g for g in sign.iterancestors() if g.get("class") == "staff").find(f"{SVG}path")
        left, _, right, _ = map(float, re.findall(r"-?[\d.]+", line.get("d")))
        sign.set("transform", f"translate({(left - right) / 2:g} 0)")
