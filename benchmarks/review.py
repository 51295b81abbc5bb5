"""Time corrections on the review page, from the key press to the new drawing on the screen.

Each kind is made on a note in the middle of each file, and undone. The figures are medians. "CPU"
is that of the server, its engravers and the browser together, until the pages in view are in their
final layout. It is the figure to trust on a busy machine. In a long score it overstates the wait,
since an excerpt is on the screen before the whole layout is begun.
"""

import argparse
import contextlib
import statistics
import sys
import tempfile
from pathlib import Path

import psutil
from playwright.sync_api import Page

from benchmarks.browser import chromium, finished
from benchmarks.serving import serving

TARGET = 1.5  # seconds
KEYS = {  # the last of which makes the correction
    "bar": ["b"],
    "metre": ["t", "ArrowDown", "Enter"],
    "key": ["k", "ArrowRight", "Enter"],
    "hand": ["h"],
    "name": ["n"],
    "value": ["v", "ArrowRight", "Enter"],
    "remove": ["Delete"],
}

_SELECT = """async () => {
  const { notes } = await import("./store.js");
  const { select } = await import("./selection.js");
  const offbeat = notes.all.filter((note) => note.onset > notes.bars[note.bar].downbeat);
  const pitched = offbeat.filter((note) => !notes.staves[note.staff].drums);
  const handed = pitched.filter((note) => notes.staves[note.staff].hand);
  const suitable = handed.length ? handed : pitched;
  select([suitable[suitable.length >> 1]]);
  return handed.length > 0;
}"""
# A task that is set in an animation frame runs once that frame has been painted.
_WATCH = """() => {
  window.timed = new Promise((resolve) => {
    let pressed;
    addEventListener("keydown", (event) => (pressed = event.timeStamp), { once: true });
    const stop = () => setTimeout(() => resolve((performance.now() - pressed) / 1000));
    const watcher = new MutationObserver(() => requestAnimationFrame(stop));
    watcher.observe(document.getElementById("score"), { attributeFilter: ["data-shown"] });
    watcher.observe(document.getElementById("problem-text"), { childList: true });
  });
}"""


def cpu_seconds() -> float:
    """Of all that this process has started."""
    total = 0.0
    for child in psutil.Process().children(recursive=True):
        with contextlib.suppress(psutil.Error):
            total += sum(child.cpu_times()[:4])
    return total


def time_correction(page: Page, keys: list[str]) -> tuple[float, float]:
    """Seconds on the clock, and of CPU."""
    page.evaluate(_SELECT)
    page.locator(".ring").wait_for()
    for key in keys[:-1]:
        page.keyboard.press(key)
    page.wait_for_timeout(1000)  # for the neighbouring pages to be drawn
    page.evaluate(_WATCH)
    before = cpu_seconds()
    page.keyboard.press(keys[-1])
    waited = page.evaluate("timed")
    finished(page)
    used = cpu_seconds() - before
    if page.get_attribute("#undo", "aria-disabled") == "true":
        raise RuntimeError(f"no correction was made: {page.text_content('#problem-text')}")
    page.keyboard.press("Control+z")
    finished(page)
    return waited, used


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--runs", type=int, default=3)
    args = parser.parse_args()
    slowest = 0.0
    with tempfile.TemporaryDirectory() as store, chromium() as browser:
        for file in args.files:
            with serving(Path(store), file) as served, browser.new_page() as page:
                page.set_viewport_size({"width": 1400, "height": 900})
                page.set_default_timeout(300_000)
                page.goto(served.address)
                finished(page)
                print(f"{file.name}: {page.get_attribute('#score', 'aria-label')}")
                print(f"  {'correction':10} {'seconds':>8} {'CPU':>6}")
                has_hands = page.evaluate(_SELECT)
                for kind in (kind for kind in KEYS if has_hands or kind != "hand"):
                    runs = [time_correction(page, KEYS[kind]) for _ in range(args.runs)]
                    waited, used = map(statistics.median, zip(*runs, strict=True))
                    slowest = max(slowest, waited)
                    print(f"  {kind:10} {waited:8.2f} {used:6.2f}", flush=True)
    print(f"The slowest took {slowest:.2f} s; the target is {TARGET} s.")
    sys.exit(slowest > TARGET)


if __name__ == "__main__":
    main()
