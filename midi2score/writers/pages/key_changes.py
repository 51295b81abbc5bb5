"""Key changes that differ from staff to staff, as those of transposing instruments and drums do.

Verovio's MusicXML reader gives every staff the first part's new key. Its own format, MEI, can say
what is meant, so such a score is read, mended as MEI, and read again.
"""

from collections import defaultdict
from typing import Any

from lxml import etree

MEI = "{http://www.music-encoding.org/ns/mei}"


def uneven_changes(score: Any) -> dict[int, dict[int, int]]:
    """By bar (from 0), the new signature of each staff (from 1), where they are not all alike."""
    changes: dict[int, dict[int, int]] = defaultdict(dict)
    staves = 0
    for part in score.iter("part"):
        own = range(staves + 1, staves + 1 + int(part.findtext("measure/attributes/staves", 1)))
        staves = own[-1]
        for bar, measure in enumerate(part.iter("measure")):
            if bar and (fifths := measure.findtext("attributes/key/fifths")):
                changes[bar] |= dict.fromkeys(own, int(fifths))
    return {
        bar: keys
        for bar, keys in changes.items()
        if len(keys) < staves or len(set(keys.values())) > 1
    }


def mended(mei: str, changes: dict[int, dict[int, int]]) -> str:
    root = etree.fromstring(mei.encode(), etree.XMLParser(huge_tree=True))
    measures = list(root.iter(f"{MEI}measure"))
    for bar, keys in changes.items():
        definition = measures[bar].getprevious()
        if definition is None or definition.tag != f"{MEI}scoreDef":
            definition = etree.Element(f"{MEI}scoreDef")
            measures[bar].addprevious(definition)
        etree.strip_elements(definition, f"{MEI}keySig")
        group = etree.SubElement(definition, f"{MEI}staffGrp")
        for staff, fifths in keys.items():
            signature = f"{abs(fifths)}{'s' if fifths > 0 else 'f'}" if fifths else "0"
            staff_definition = etree.SubElement(group, f"{MEI}staffDef", n=str(staff))
            etree.SubElement(staff_definition, f"{MEI}keySig", sig=signature)
    return str(etree.tostring(root, encoding="unicode"))
