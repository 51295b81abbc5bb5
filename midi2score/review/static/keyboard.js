// The keys that work in the score, and the list of them.

import { correct } from "./correcting.js";
import { travel } from "./corrections.js";
import { byId, make } from "./dom.js";
import { stepDoubts } from "./doubts.js";
import { TYPED } from "./focus.js";
import { dismiss } from "./messages.js";
import { acceptOffer, clearReport, stepChanges, stepOffer } from "./report.js";
import { firstInView, resize, viewport } from "./score.js";
import { current, extendTo, select } from "./selection.js";
import { notes, state } from "./store.js";
import { playOrPause } from "./transport.js";

/** With nothing selected, any move starts at the top of the window. */
const move = (target) => (event) => {
  const note = current ? target(current, event) : (notes.get(firstInView()) ?? notes.all[0]);
  if (note && event.shiftKey) extendTo(note);
  else if (note) select([note]);
};

const withCommand = (event) => event.ctrlKey || event.metaKey;
const along = (way) =>
  move((note, event) =>
    withCommand(event) ? notes.barBeside(note, way) : notes.beside(note, way),
  );
const across = (way) => move((note) => notes.across(note, way));
const toEnd = (place) => move((note) => notes.onStaff(note.staff).at(place));
const say = (kind, value) => (event) => event.repeat || correct(kind, value);
const either = (step) => (event) => step(event.shiftKey ? -1 : 1);

function clear() {
  dismiss();
  if (!current) clearReport();
  select([]);
}

// The keys as they are listed, what they do, and their actions by `KeyboardEvent.key`.
const SHORTCUTS = [
  ["← →", "The note before or after", { ArrowLeft: along(-1), ArrowRight: along(1) }],
  [
    "↑ ↓",
    "Through a chord, and on to the next staff",
    { ArrowUp: across(-1), ArrowDown: across(1) },
  ],
  ["Ctrl+← Ctrl+→", "The bar before or after"],
  ["Home End", "The first or last note", { Home: toEnd(0), End: toEnd(-1) }],
  ["Shift", "With any of those, select a passage"],
  ["Esc", "Select nothing, and then clear the marks of the last change", { Escape: clear }],
  [
    "Space",
    "Play from the selected note, or pause",
    { " ": (event) => event.repeat || playOrPause() },
  ],
  ["D Shift+D", "The next or previous place to check", { d: either(stepDoubts) }],
  ["O", "This is right", { o: say("confirm") }],
  ["G Shift+G", "The next or previous bar that has changed", { g: either(stepChanges) }],
  ["F Shift+F", "The next or previous return of the figure", { f: either(stepOffer) }],
  ["A Shift+A", "Change this return too, or all", { a: (event) => acceptOffer(event.shiftKey) }],
  ["B", "A bar starts here, or does not", { b: say("bar") }],
  ["T", "The time signature changes here", { t: say("metre") }],
  ["K", "The key changes here", { k: say("key") }],
  ["H", "Other hand", { h: say("hand") }],
  ["N", "Other name, such as G♭ for F♯", { n: say("name") }],
  ["V", "Another value", { v: say("value") }],
  ["R", "Another rhythm, or a grace note", { r: say("rhythm") }],
  [", .", "Earlier or later", { ",": say("move", "earlier"), ".": say("move", "later") }],
  ["S", "Another voice", { s: say("voice") }],
  [
    "L C M",
    "Lyrics, chords, section mark",
    { l: say("words"), c: say("chords"), m: say("section") },
  ],
  ["Delete", "Not a note", { Delete: say("remove"), Backspace: say("remove") }],
  ["Ctrl+Z Ctrl+Shift+Z", "Undo or redo"],
  [
    "+ −",
    "Larger or smaller",
    { "+": () => resize(1), "=": () => resize(1), "-": () => resize(-1) },
  ],
  ["?", "This list", { "?": () => byId("help").showModal() }],
];
const ACTIONS = new Map(SHORTCUTS.flatMap(([, , actions = {}]) => Object.entries(actions)));

/** A field takes all keys. A button takes only those that press it or lead away from it. */
function isForTheScore({ target, key }) {
  if (!state.piece || target.closest(`${TYPED}, select, dialog`)) return false;
  if (key === "Escape" && document.querySelector(":popover-open")) return false;
  return target === viewport || target === document.body || (key.length === 1 && key !== " ");
}

addEventListener("keydown", (event) => {
  if (!event.key || !isForTheScore(event)) return;
  const single = event.key.length === 1;
  const action = ACTIONS.get(single ? event.key.toLowerCase() : event.key);
  if (!action || event.altKey || (single && withCommand(event))) return; // those are the browser's
  event.preventDefault();
  action(event);
});

addEventListener("keydown", (event) => {
  const step = { z: event.shiftKey ? "redo" : "undo", y: "redo" }[event.key?.toLowerCase()];
  if (!step || !withCommand(event) || !state.piece || event.target.closest(`${TYPED}, dialog`))
    return;
  event.preventDefault();
  travel(step);
});

const command = navigator.platform.startsWith("Mac") ? "⌘" : "Ctrl";
for (const [keys, meaning] of SHORTCUTS) {
  const caps = keys.split(" ").map((key) => make("kbd", {}, key.replace("Ctrl", command)));
  byId("shortcuts").append(make("dt", {}, ...caps), make("dd", {}, meaning));
}
