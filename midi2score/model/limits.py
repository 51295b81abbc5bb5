"""The sizes past which a file is refused. All lie well above real use."""

from midi2score.errors import InputError

MOST_BYTES = 32 * 2**20
MOST_NOTES = 500_000  # a symphony has about 100,000
MOST_EVENTS = 4_000_000  # notes' beginnings and ends, controllers and all else
MOST_BARS = 20_000
MOST_PARTS = 256
MOST_LINES = 16 * MOST_PARTS  # sounds on all tracks and channels, before they are joined into parts
MOST_STAFF_BARS = 200_000  # bars times staves; a symphony has about 50,000
MOST_TIES = 100_000  # over barlines, beyond one for each note


def check_bytes(count: int) -> None:
    if count > MOST_BYTES:
        raise InputError(f"the file is larger than the limit of {MOST_BYTES // 2**20} MB")


def check_notes(count: int) -> None:
    if count > MOST_NOTES:
        raise InputError(f"the file has more than the limit of {MOST_NOTES:,} notes")


def check_events(count: int) -> None:
    if count > MOST_EVENTS:
        raise InputError(f"the file has more than the limit of {MOST_EVENTS:,} events")


def check_parts(count: int) -> None:
    if count > MOST_PARTS:
        raise InputError(
            f"the score would have more than the limit of {MOST_PARTS} parts; choose fewer tracks"
        )


def check_lines(count: int) -> None:
    if count > MOST_LINES:
        check_parts(count)


def check_staff_bars(count: int) -> None:
    if count > MOST_STAFF_BARS:
        raise InputError(
            f"the score would have more than the limit of {MOST_STAFF_BARS:,} bars on all its "
            "staves together; choose fewer tracks"
        )


def check_ties(count: int, notes: int) -> None:
    if count > MOST_TIES + notes:
        raise InputError(f"the score would have more than the limit of {MOST_TIES:,} extra ties")


def check_bars(count: int) -> None:
    if count > MOST_BARS:
        raise InputError(f"the score would have more than the limit of {MOST_BARS:,} bars")
