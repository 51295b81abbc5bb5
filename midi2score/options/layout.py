"""The values of `--staff-size` and `--pages`."""

import re

from midi2score.options import values

SMALLEST_MM, LARGEST_MM = 2, 20
MOST_PAGES = 9999
MM = {"": 1.0, "mm": 1.0, "cm": 10.0, "pt": 25.4 / 72.27}


def staff_size(value: object) -> float:
    """In millimetres.

    >>> staff_size(7), staff_size("6,5 mm"), staff_size("20pt")
    (7.0, 6.5, 7.03)
    """
    match = re.fullmatch(r"(\d*[.,]?\d+) ?(mm|cm|pt|)", values.as_typed(value).lower())
    size = round(float(match[1].replace(",", ".")) * MM[match[2]], 2) if match else 0
    if not SMALLEST_MM <= size <= LARGEST_MM:
        raise ValueError(
            f"give the height of a staff, from {SMALLEST_MM} to {LARGEST_MM} mm: such as 7 or 20pt"
        )
    return size


def pages(value: object) -> int:
    return values.whole_number(value, 1, MOST_PAGES, "give a number of pages, such as 2")
