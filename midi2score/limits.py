"""How much midi2score takes on. Each limit is a judgement, set well above real use.

A symphony is about a megabyte, with 100,000 notes in 2,000 bars of 30 parts.
"""

from midi2score.errors import InputError

MAX_BYTES = 32 * 2**20
MAX_TRACKS = 4_096
MAX_NOTES = 500_000
MAX_EVENTS = 3 * MAX_NOTES  # that bear on the score: most controllers do not
MAX_PARTS = 256
MAX_BARS = 20_000
MAX_BARS_IN_ALL_PARTS = 400_000


def check(count: float, limit: int, things: str) -> None:
    """Refuse a file that has more than `limit` of some things."""
    if count > limit:
        raise InputError(f"too large: more than {limit:,} {things}")


def check_bars(bars: float, parts: int = 1) -> None:
    """Refuse a score of too many bars. Call it before making them."""
    check(bars, MAX_BARS, "bars")
    check(bars * parts, MAX_BARS_IN_ALL_PARTS, "bars in all parts together")
