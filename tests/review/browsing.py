"""Use the page in a real browser."""

import os
import re

import pytest
from playwright.sync_api import expect

from benchmarks.browser import CHROMIUM, finished

NEEDS_CHROMIUM = pytest.mark.skipif(not (CHROMIUM or os.environ.get("CI")), reason="needs Chromium")
PATIENCE = 60_000  # milliseconds, for a busy machine
# Notes the pitch of each tone that is started, and listens to all that reaches the loudspeakers.
LISTEN = """
window.tones = [];
const { start } = OscillatorNode.prototype, { connect } = AudioNode.prototype;
OscillatorNode.prototype.start = function (...given) {
  const pitch = Math.round(69 + 12 * Math.log2(this.frequency.value / 440));
  if (pitch < 84) tones.push(pitch); // the metronome is higher
  start.apply(this, given);
};
AudioNode.prototype.connect = function (to) {
  const { context } = this;
  if (to === context.destination) connect.call(this, (window.ear = new AnalyserNode(context)));
  return connect.call(this, to);
};
window.loudness = () => {
  const samples = new Float32Array(2048);
  window.ear?.getFloatTimeDomainData(samples);
  return Math.max(...samples);
};
"""


def choose(page, name, data):
    with page.expect_file_chooser() as asked:
        page.get_by_role("button", name=re.compile("Open…|Choose a file")).press("Enter")
    asked.value.set_files({"name": name, "mimeType": "audio/midi", "buffer": data})


def upload(page, name, data):
    choose(page, name, data)
    expect(page.get_by_role("heading", level=1)).to_have_text(name)
    finished(page)


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)
    finished(page)


def tab_to(page, target, key="Tab"):
    for _ in range(60):
        if target.evaluate("target => target === document.activeElement"):
            return
        page.keyboard.press(key)
    pytest.fail("the keyboard does not get there")


def middle(head):
    box = head.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def until(page, condition):
    """Playwright's own wait needs `eval`, which the page's policy forbids."""
    assert page.evaluate(
        f"""async () => {{
          for (const end = Date.now() + {PATIENCE}; Date.now() < end; ) {{
            if ({condition}) return true;
            await new Promise((go) => setTimeout(go, 20));
          }}
        }}"""
    )


def state(page):
    return page.evaluate("async () => (await import('./store.js')).state")


def pick(page, condition):
    """Select each `note` for which a JavaScript expression holds."""
    page.evaluate(f"""async () => {{
      const {{ notes }} = await import("./store.js");
      const {{ select }} = await import("./selection.js");
      select(notes.all.filter((note) => {condition}));
    }}""")


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)
