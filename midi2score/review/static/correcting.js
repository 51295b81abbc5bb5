// The bar under the score: what is selected, and what can be said of it.

import { ask } from "./chooser.js";
import { byId, capital, counted, enable, make } from "./dom.js";
import { announce, complain } from "./messages.js";
import { Notes } from "./notes.js";
import * as questions from "./questions.js";
import { viewport } from "./score.js";
import { current, onSelection, selected } from "./selection.js";
import { change, latest, notes, state } from "./store.js";
import { editChords, editSection, editWords } from "./texts.js";

const HINT = "To correct something, click a note or drag across a passage.";

const staffOf = (note) => notes.staves[note.staff];
const pitched = (note) => !staffOf(note).drums;

// For each button: the notes that it suits, what is said of others, and its question or its editor.
const ACTIONS = {
  bar: {},
  metre: { question: questions.metre },
  key: { suits: pitched, refusal: "Drums have no key.", question: questions.key },
  hand: {
    suits: (note) => staffOf(note).hand,
    refusal: "This part has only one staff.",
    question: questions.hand,
  },
  voice: { question: questions.voice },
  name: { suits: pitched, refusal: "A drum has no other name." },
  value: { question: questions.value },
  rhythm: { question: questions.rhythm },
  move: {},
  remove: {},
  words: { suits: pitched, refusal: "Drums take no lyrics.", edit: editWords },
  chords: { edit: editChords },
  section: { edit: editSection },
  confirm: {},
};

const suited = (kind) => selected.filter(ACTIONS[kind].suits ?? Boolean);

/** Of a note that starts a bar already, the useful thing to say is that it does not. */
function startsBar(id, among = notes) {
  const note = among.get(id);
  return Boolean(note) && note.onset === among.bars[note.bar].downbeat;
}

let removing = null; // the selection whose removal is on its way

export function correct(action, given = "") {
  const about = suited(action);
  if (!about.length) return complain(selected.length ? ACTIONS[action].refusal : HINT);
  if (removing === selected) return undefined;
  const ids = about.map((note) => note.id);
  const send = (answer) => {
    const body = () => {
      const [kind, value = ""] = action === "rhythm" ? answer.split(" ") : [action, answer];
      const barred = kind === "bar" && startsBar(ids[0], new Notes(latest));
      return { kind: barred ? "no-bar" : kind, value, notes: ids };
    };
    if (action === "remove") removing = selected;
    return change("correct", body, confirmation);
  };
  viewport.focus({ preventScroll: true });
  if (ACTIONS[action].edit) return ACTIONS[action].edit(about, given);
  const question = ACTIONS[action].question?.(about);
  return question ? ask(question, send) : send(given);
}

const confirmation = () =>
  [state.change?.added[0]?.words ?? "Done", describe().join(", "), byId("report").innerText].join(
    ". ",
  );

/** The selection in a few phrases, the chief one first. */
function describe() {
  if (selected.length > 1) {
    const [from, to] = [selected[0], selected.at(-1)].map((note) => notes.place(note));
    return [counted(selected.length, "note"), from === to ? from : `from ${from} to ${to}`];
  }
  return current
    ? [`${current.name}, ${current.value}`, capital(notes.place(current)), notes.player(current)]
    : [];
}

const buttons = document.querySelectorAll("[data-action]");

onSelection((byUser) => {
  const [chief, ...rest] = describe();
  const details = make(
    "span",
    { className: "quiet" },
    chief ? rest.map((phrase) => ` · ${phrase}`).join("") : HINT,
  );
  byId("selected").replaceChildren(make("b", {}, chief ?? ""), details);
  for (const button of buttons) enable(button, suited(button.dataset.action).length > 0);
  byId("barline").textContent = startsBar(selected[0]?.id) ? "No barline here" : "Bar starts here";
  const doubts = state.doubts
    .filter((doubt) => doubt.notes.includes(current?.id))
    .map((doubt) => doubt.reason);
  if (byUser) announce(chief ? [chief, ...rest, ...doubts].join(", ") : "Nothing is selected");
});

for (const button of buttons)
  button.addEventListener("click", () => correct(button.dataset.action));
