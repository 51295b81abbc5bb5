"""Compressed MusicXML."""

import io
import zipfile

_CONTAINER = """\
<?xml version="1.0" encoding="UTF-8"?>
<container>
  <rootfiles>
    <rootfile full-path="score.musicxml" media-type="application/vnd.recordare.musicxml+xml"/>
  </rootfiles>
</container>
"""


def compressed(musicxml: bytes) -> bytes:
    """The archive holds no date and no trace of the system that wrote it."""
    members = (
        ("mimetype", b"application/vnd.recordare.musicxml", zipfile.ZIP_STORED),
        ("META-INF/container.xml", _CONTAINER.encode(), zipfile.ZIP_DEFLATED),
        ("score.musicxml", musicxml, zipfile.ZIP_DEFLATED),
    )
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content, compression in members:
            entry = zipfile.ZipInfo(name)
            entry.create_system, entry.external_attr = 3, 0o100644 << 16  # a Unix file, rw-r--r--
            archive.writestr(entry, content, compression)
    return data.getvalue()
