// Selecting with a mouse or a finger: click a note or its text, or drag a box around a passage.

import { correct } from "./correcting.js";
import { make } from "./dom.js";
import { pages, pagesInView, viewport } from "./score.js";
import { extendTo, select, selected, toggle } from "./selection.js";
import { notes, state } from "./store.js";

const REACH = 18; // pixels from a head's middle within which a click finds it
const DRAG = 6; // pixels that the pointer may slip during a click
const EDITORS = { verse: "words", harm: "chords", reh: "section" }; // by Verovio's classes

const lasso = make("div", { className: "lasso" });
let start = null; // these two are measured on the score, which may scroll during a drag
let passed = new Map(); // the heads of each page that has been in view during the drag
let pointer = null;

const adds = (event) => event.ctrlKey || event.metaKey;

function onScore({ x, y }) {
  const { left, top } = viewport.getBoundingClientRect();
  return { x: x - left + viewport.scrollLeft, y: y - top + viewport.scrollTop };
}

function headsOf(page) {
  const origin = onScore({ x: 0, y: 0 });
  return page
    .boxes()
    .map(({ id, box, tied }) => ({
      note: notes.get(id),
      tied,
      x: origin.x + box.x + box.width / 2,
      y: origin.y + box.y + box.height / 2,
    }))
    .filter((head) => head.note);
}

/** A bar's first symbol may only restate the chord before, so they are counted from its end. */
function tickOf(symbol, measure, { start, end }) {
  const { x, y, height } = symbol.getBoundingClientRect();
  const later = [...measure.querySelectorAll(".harm")]
    .map((one) => one.getBoundingClientRect())
    .filter((box) => box.x > x && Math.abs(box.y - y) < 2 * height).length; // over its staff
  const own = state.texts.chords.filter(([tick]) => start <= tick && tick < end);
  return own.at(-1 - later)?.[0] ?? start;
}

/** A syllable, chord symbol or section mark under the pointer, with the nearest note. */
function textAt({ x, y }) {
  const text = document.elementFromPoint(x, y)?.closest(".verse, .harm, .reh");
  if (!text) return null;
  const own = text.closest(".chord, .note, .measure");
  const { left } = text.getBoundingClientRect();
  const distance = (head) => Math.abs(head.getBoundingClientRect().left - left);
  const heads = own.matches(".note") ? [own] : [...own.querySelectorAll(".note")];
  const head = heads.sort((a, b) => distance(a) - distance(b))[0];
  const measure = text.closest(".measure");
  const drawn = pages.find((page) => page.element.contains(text)).measures(notes);
  const [bar] = [...drawn].find(([, one]) => one === measure) ?? [];
  if (bar === undefined) return null;
  const struck = notes.get(/^n(\d+)/.exec(head?.id)?.[1]);
  const note = struck && (struck.bar === bar || own !== measure) ? struck : notes.firstNear(bar);
  const tick = text.matches(".harm")
    ? tickOf(text, measure, notes.bars[bar])
    : notes.bars[bar].start;
  const verse = text.matches(".verse") ? [...own.querySelectorAll(".verse")].indexOf(text) : null;
  return { note, verse, tick, editor: EDITORS[text.classList[0]] };
}

function click(event) {
  const { x, y } = onScore(event);
  const distance = (head) => Math.hypot(head.x - x, head.y - y);
  const text = textAt(event);
  const [head] = text
    ? [text]
    : pagesInView()
        .flatMap(headsOf)
        .filter((one) => distance(one) < REACH)
        .sort((a, b) => distance(a) - distance(b));
  if (head) head.note.verse = head.verse; // for playing and editing, until its next click
  if (head && event.shiftKey) extendTo(head.note, false);
  else if (head && adds(event)) toggle(head.note);
  else if (head) select([head.note], head.note, false); // so nothing moves under a double click
  else if (!event.shiftKey && !adds(event)) select([]);
}

/** A note that is only tied into the box belongs to an earlier place, unless there is no other. */
function enclose(event) {
  const end = onScore(event);
  const inside = [...passed.values()]
    .flat()
    .filter(({ x, y }) => (x - start.x) * (x - end.x) <= 0 && (y - start.y) * (y - end.y) <= 0);
  const struck = inside.filter((head) => !head.tied);
  const chosen = (struck.length ? struck : inside).map((head) => head.note);
  select([...chosen, ...(event.shiftKey || adds(event) ? selected : [])], chosen[0], false);
}

function stretch() {
  const end = onScore(pointer);
  if (!lasso.isConnected && Math.hypot(end.x - start.x, end.y - start.y) < DRAG) return;
  for (const page of pages)
    if (!passed.has(page) && page.heads.size) passed.set(page, headsOf(page));
  lasso.style.left = `${Math.min(start.x, end.x)}px`;
  lasso.style.top = `${Math.min(start.y, end.y)}px`;
  lasso.style.width = `${Math.abs(start.x - end.x)}px`;
  lasso.style.height = `${Math.abs(start.y - end.y)}px`;
  viewport.append(lasso);
}

function finish() {
  [start, passed] = [null, new Map()];
  lasso.remove();
}

viewport.addEventListener("pointerdown", (event) => {
  if (event.button || event.target === viewport) return; // the latter has the scroll bars
  [start, pointer] = [onScore(event), event];
  viewport.setPointerCapture(event.pointerId);
});

viewport.addEventListener("pointermove", (event) => {
  pointer = event;
  if (start) stretch();
});
viewport.addEventListener("scroll", () => start && stretch());

viewport.addEventListener("pointerup", (event) => {
  if (start) (lasso.isConnected ? enclose : click)(event);
  finish();
});

viewport.addEventListener("pointercancel", finish);

viewport.addEventListener("dblclick", (event) => {
  const text = textAt(event);
  if (text) correct(text.editor, text.tick);
});
