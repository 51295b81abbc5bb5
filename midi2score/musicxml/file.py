"""From a plain or compressed MusicXML file to its root element."""

import zipfile
import zlib
from pathlib import Path
from typing import Any

from lxml import etree

from midi2score.errors import InputError

SUFFIXES = (".musicxml", ".xml", ".mxl")
Element = Any  # lxml has no annotations


def parse(path: Path) -> Element:
    """The `score-partwise` element. No entity is expanded, and nothing is fetched."""
    try:
        root = _root(path)
    except etree.XMLSyntaxError as error:
        raise InputError(f"is not well-formed XML ({error.msg})") from error
    except (KeyError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError("is an archive with no readable score") from error
    if root.tag == "score-timewise":
        raise InputError("is timewise MusicXML; save it as partwise")
    if root.tag != "score-partwise":
        raise InputError("is not MusicXML")
    return root


def _root(path: Path) -> Element:
    parser = etree.XMLParser(resolve_entities=False, no_network=True, remove_blank_text=True)
    if not zipfile.is_zipfile(path):
        return etree.fromstring(path.read_bytes(), parser)
    with zipfile.ZipFile(path) as archive:
        container = etree.fromstring(archive.read("META-INF/container.xml"), parser)
        name = container.xpath("string(//*[local-name()='rootfile']/@full-path)")
        return etree.fromstring(archive.read(name), parser)
