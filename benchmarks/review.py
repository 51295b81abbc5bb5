"""Time corrections on the review page, from the key press to the new drawing on the screen.

Each kind is made on a note in the middle of each file, and undone. `stop` replays the file's first
minute from a simulated keyboard, and times the score that Stop shows. The figures are medians.

Beside the clock is the CPU time of the server, with its engravers, and of the browser. On a busy
machine their sum is an upper bound: it takes in work that follows the drawing, or runs beside it.
"""

import argparse
import contextlib
import sys
import tempfile
import time
from pathlib import Path

import mido
import numpy as np
import psutil
from numpy.typing import NDArray
from playwright.sync_api import Page

from benchmarks.browser import chromium, finished
from benchmarks.serving import serving

TARGETS = {"bar": 1, "metre": 1, "key": 1, "stop": 2}  # seconds
NOTE_TARGET = 0.5
TAKE_SECONDS = 60
KEYBOARD = Path(__file__).parents[1] / "tests/review/keyboard.js"
IDLE = 0.025  # seconds of CPU in half a second
KEYS = {  # the last of which makes the correction
    "bar": ["b"],
    "metre": ["t", "ArrowDown", "Enter"],
    "key": ["k", "ArrowRight", "Enter"],
    "hand": ["h"],
    "name": ["n"],
    "value": ["v", "ArrowRight", "Enter"],
    "move": ["."],
    "remove": ["Delete"],
    "stop": [],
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


def cpu_seconds(server: psutil.Process) -> NDArray[np.float64]:
    """Of the server and its children, and of all else that this process has started."""
    own, seconds = {server, *server.children()}, np.zeros(2)
    for child in psutil.Process().children(recursive=True):
        with contextlib.suppress(psutil.Error):
            seconds[int(child not in own)] += sum(child.cpu_times()[:4])
    return seconds


def wait_for_rest(server: psutil.Process) -> None:
    """The neighbouring pages are drawn after those in view."""
    before = -np.inf
    while (now := cpu_seconds(server).sum()) > before + IDLE:
        before = now
        time.sleep(0.5)


def time_key(page: Page, server: psutil.Process, key: str) -> list[float]:
    """Seconds on the clock, of the server and of the browser."""
    page.evaluate(_WATCH)
    before = cpu_seconds(server)
    page.keyboard.press(key)
    seconds = [page.evaluate("timed"), *(cpu_seconds(server) - before)]
    finished(page)
    return seconds


def time_correction(page: Page, server: psutil.Process, keys: list[str]) -> list[float]:
    page.evaluate(_SELECT)
    page.locator(".ring").wait_for()
    for key in keys[:-1]:
        page.keyboard.press(key)
    wait_for_rest(server)
    seconds = time_key(page, server, keys[-1])
    if page.get_attribute("#undo", "aria-disabled") == "true":
        raise RuntimeError(f"no correction was made: {page.text_content('#problem-text')}")
    page.keyboard.press("Control+z")
    finished(page)
    return seconds


def time_stop(page: Page, server: psutil.Process, file: Path, run: int) -> list[float]:
    seconds, events = 0.0, []
    for message in mido.MidiFile(file):
        seconds += message.time
        if seconds < TAKE_SECONDS and hasattr(message, "channel"):
            events.append([seconds * (1 + run / 100), *message.bytes()])  # each is a new piece
    wait_for_rest(server)
    page.click("#record")
    page.click("#start-stop")
    page.locator("#take-progress").wait_for()
    page.evaluate("(events) => keyboard.play(events, {})", events)
    page.wait_for_timeout(3000)  # for the last notes to die away
    page.focus("#start-stop")
    return time_key(page, server, "Enter")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--kinds", nargs="+", choices=KEYS, default=KEYS)
    args = parser.parse_args()
    missed = []
    with tempfile.TemporaryDirectory() as store, chromium() as browser:
        for file in args.files:
            with serving(Path(store), file) as served, browser.new_page() as page:
                page.set_viewport_size({"width": 1400, "height": 900})
                page.set_default_timeout(300_000)
                page.add_init_script(path=KEYBOARD)
                page.goto(served.address)
                finished(page)
                print(f"{file.name}: {page.get_attribute('#score', 'aria-label')}")
                print(f"  {'correction':10} {'seconds':>8} {'server':>8} {'browser':>8}")
                has_hands, server = page.evaluate(_SELECT), psutil.Process(served.process.pid)
                for kind in (kind for kind in args.kinds if has_hands or kind != "hand"):
                    runs = [
                        time_correction(page, server, KEYS[kind])
                        if KEYS[kind]
                        else time_stop(page, server, file, run)
                        for run in range(args.runs)
                    ]
                    medians = np.median(runs, axis=0)
                    missed += [kind] * int(medians[0] > TARGETS.get(kind, NOTE_TARGET))
                    print(f"  {kind:10}", *(f"{seconds:8.2f}" for seconds in medians), flush=True)
    print(f"Over their targets: {', '.join(missed) or 'none'}")
    sys.exit(bool(missed))


if __name__ == "__main__":
    main()
