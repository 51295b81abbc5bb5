// The bar under the score: what is selected, and what can be said of it.

import { ask } from "./chooser.js";
import { byId, capital, counted, enable, make } from "./dom.js";
import { announce, complain } from "./messages.js";
import { DOT, KEYS, METRES, VALUES, withSigns } from "./music.js";
import { viewport } from "./score.js";
import { current, onSelection, selected } from "./selection.js";
import { change, notes, state } from "./store.js";

const HINT = "To correct something, click a note or drag across a passage.";

const staffOf = (note) => notes.staves[note.staff];
const pitched = (note) => !staffOf(note).drums;

// For each kind of correction: the notes that it suits, what is said of others, and its question.
const ACTIONS = {
  bar: {},
  metre: { question: metreQuestion },
  key: { suits: pitched, refusal: "Drums have no key.", question: keyQuestion },
  hand: {
    suits: (note) => staffOf(note).hand,
    refusal: "This part has only one staff.",
    question: handQuestion,
  },
  name: { suits: pitched, refusal: "A drum has no other name." },
  value: { question: valueQuestion },
  remove: {},
};

const suited = (kind) => selected.filter(ACTIONS[kind].suits ?? Boolean);

/** Of a note that starts a bar already, the useful thing to say is that it does not. */
const startsBar = ([note]) => Boolean(note) && note.onset === notes.bars[note.bar].downbeat;

export function correct(action) {
  const about = suited(action);
  if (!about.length) return complain(selected.length ? ACTIONS[action].refusal : HINT);
  const kind = action === "bar" && startsBar(about) ? "no-bar" : action;
  const send = (value) =>
    change("correct", { kind, value, notes: about.map((note) => note.id) }, () =>
      confirmation(kind, about),
    );
  viewport.focus();
  const question = ACTIONS[action].question?.(about);
  return question ? ask(question, send) : send("");
}

function confirmation(kind, about) {
  const made = state.corrections.find(
    (one) => one.kind === kind && one.notes.includes(about[0].id),
  );
  if (made?.unmet) complain(`This correction could not be followed: ${made.unmet}.`);
  return `${made?.words ?? "Done"}. ${describe().join(", ")}`;
}

const mapRows = (rows, choice) =>
  Object.fromEntries(Object.entries(rows).map(([name, row]) => [name, row.map(choice)]));

function metreQuestion([note]) {
  return {
    title: `Time signature from ${notes.place(note)}`,
    rows: mapRows(METRES, (value) => ({ value, name: value })),
    first: notes.bars[note.bar].metre,
    other: "Or any other, such as 15/8",
  };
}

function keyQuestion([note]) {
  const choice = ({ value, tonic, signature }) => ({
    value,
    name: withSigns(value),
    shown: [tonic, make("small", {}, signature || "–")],
  });
  const staff = notes.staves.length > 2 ? `, as written for ${staffOf(note).part}` : "";
  const [, first] = staffOf(note).keys.findLast(([bar]) => bar <= note.bar);
  return { title: `Key from ${notes.barName(note)}${staff}`, rows: mapRows(KEYS, choice), first };
}

/** There is nothing to ask if all the notes are in one hand. */
function handQuestion(about) {
  if (about.every((note) => staffOf(note).hand === staffOf(about[0]).hand)) return null;
  const choices = [
    { value: "left", name: "All to the left hand" },
    { value: "right", name: "All to the right hand" },
    { value: "", name: "Swap the hands" },
  ];
  return { title: "These notes are in both hands", rows: { Hands: choices } };
}

function valueQuestion(about) {
  const row = (sort, fraction, dot = "", ...more) =>
    VALUES.map(([count, name, sign]) => ({
      value: fraction(count),
      name: `${sort}${name} note`,
      shown: [
        make("span", { className: "sign" }, sign + dot),
        ...more.map((text) => make("sup", {}, text)),
      ],
    }));
  return {
    title: `Value of ${about.length > 1 ? counted(about.length, "note") : about[0].name}`,
    rows: {
      Plain: row("", (count) => `1/${count}`),
      Dotted: row("dotted ", (count) => `3/${2 * count}`, DOT),
      Triplet: row("triplet ", (count) => `2/${3 * count}`, "", "3"),
    },
    first: about[0].value,
    other: "Or a share of a whole note, such as 5/8",
  };
}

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

onSelection((byUser) => {
  const [chief, ...rest] = describe();
  const details = make(
    "span",
    { className: "quiet" },
    chief ? rest.map((phrase) => ` · ${phrase}`).join("") : HINT,
  );
  byId("selected").replaceChildren(make("b", {}, chief ?? ""), details);
  for (const button of byId("actions").children)
    enable(button, suited(button.dataset.action).length > 0);
  byId("barline").textContent = startsBar(selected) ? "No barline here" : "Bar starts here";
  const doubts = state.doubts
    .filter((doubt) => doubt.notes.includes(current?.id))
    .map((doubt) => doubt.reason);
  if (byUser) announce(chief ? [chief, ...rest, ...doubts].join(", ") : "Nothing is selected");
});

for (const button of byId("actions").children)
  button.addEventListener("click", () => correct(button.dataset.action));
