"""MusicXML 4.0, plain or compressed, from music21's exporter."""

import io
import zipfile

from music21 import stream

from midi2score.writers.musicxml.document import to_musicxml

__all__ = ["to_musicxml", "to_mxl"]

_CONTAINER = """\
<?xml version="1.0" encoding="UTF-8"?>
<container>
  <rootfiles>
    <rootfile full-path="score.musicxml" media-type="application/vnd.recordare.musicxml+xml"/>
  </rootfiles>
</container>
"""


def to_mxl(score: stream.Score) -> bytes:
    """Compressed MusicXML. The archive holds no date and no trace of the system that wrote it."""
    members = (
        ("mimetype", b"application/vnd.recordare.musicxml", zipfile.ZIP_STORED),
        ("META-INF/container.xml", _CONTAINER.encode(), zipfile.ZIP_DEFLATED),
        ("score.musicxml", to_musicxml(score), zipfile.ZIP_DEFLATED),
    )
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content, compression in members:
            entry = zipfile.ZipInfo(name)
            entry.create_system, entry.external_attr = 3, 0o100644 << 16  # a Unix file, rw-r--r--
            archive.writestr(entry, content, compression)
    return data.getvalue()
