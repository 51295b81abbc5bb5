"""MIDI files written in hexadecimal, with 96 ticks (hex 60) to the quarter note."""

import struct

NOTE = "00 90 3c 50  60 80 3c 00"  # middle C for one quarter note
END = "00 ff 2f 00"


def smf(*tracks, count=None, form=1, division=96):
    bodies = [bytes.fromhex(f"{track} {END}") for track in tracks]
    header = b"MThd" + struct.pack(">IHHH", 6, form, count or len(tracks), division)
    return header + b"".join(b"MTrk" + struct.pack(">I", len(body)) + body for body in bodies)


def text(kind, data):
    return f"00 ff {kind:02x} {len(data):02x} {data.hex()} "


def sysex(data):
    return f"00 f0 {len(bytes.fromhex(data)) + 1:02x} {data} f7 "


def note(channel=0, key=60):
    return f"00 9{channel:x} {key:02x} 50 60 8{channel:x} {key:02x} 00 "


def parameter(number, value, channel=0):
    return f"00 b{channel:x} 65 00 00 b{channel:x} 64 {number:02x} 00 b{channel:x} 06 {value:02x} "
