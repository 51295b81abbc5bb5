// Selecting with a mouse or a finger: click a note, or drag a box around a passage.

import { make } from "./dom.js";
import { pagesInView, viewport } from "./score.js";
import { extendTo, select, selected, toggle } from "./selection.js";
import { notes } from "./store.js";

const REACH = 18; // pixels from a head's middle within which a click finds it
const DRAG = 6; // pixels that the pointer may slip during a click

const lasso = make("div", { className: "lasso" });
let start = null;

const adds = (event) => event.ctrlKey || event.metaKey;

function headsInView() {
  return pagesInView()
    .flatMap((page) => page.boxes())
    .map(({ id, box }) => ({
      note: notes.get(id),
      x: box.x + box.width / 2,
      y: box.y + box.height / 2,
    }))
    .filter((head) => head.note);
}

function click(event) {
  const distance = (head) => Math.hypot(head.x - event.x, head.y - event.y);
  const [head] = headsInView()
    .filter((one) => distance(one) < REACH)
    .sort((a, b) => distance(a) - distance(b));
  if (head && event.shiftKey) extendTo(head.note);
  else if (head && adds(event)) toggle(head.note);
  else if (head) select([head.note]);
  else if (!event.shiftKey && !adds(event)) select([]);
}

function enclose(event) {
  const { left, right, top, bottom } = lasso.getBoundingClientRect();
  const inside = headsInView().filter(
    ({ x, y }) => left <= x && x <= right && top <= y && y <= bottom,
  );
  select([...inside.map((head) => head.note), ...(event.shiftKey || adds(event) ? selected : [])]);
}

function finish() {
  start = null;
  lasso.remove();
}

viewport.addEventListener("pointerdown", (event) => {
  if (event.button || event.target === viewport) return; // the latter has the scroll bars
  start = event;
  viewport.setPointerCapture(event.pointerId);
});

viewport.addEventListener("pointermove", (event) => {
  if (!start || (!lasso.isConnected && Math.hypot(event.x - start.x, event.y - start.y) < DRAG))
    return;
  lasso.style.left = `${Math.min(start.x, event.x)}px`;
  lasso.style.top = `${Math.min(start.y, event.y)}px`;
  lasso.style.width = `${Math.abs(start.x - event.x)}px`;
  lasso.style.height = `${Math.abs(start.y - event.y)}px`;
  document.body.append(lasso);
});

viewport.addEventListener("pointerup", (event) => {
  if (start) (lasso.isConnected ? enclose : click)(event);
  finish();
});

viewport.addEventListener("pointercancel", finish);
