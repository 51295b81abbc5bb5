// What the chooser asks for each kind of correction. Each function is given the selected notes.

import { counted, make } from "./dom.js";
import { DOT, KEYS, METRES, VALUES, withSigns } from "./music.js";
import { notes } from "./store.js";

const staffOf = (note) => notes.staves[note.staff];
const named = (about) => (about.length > 1 ? counted(about.length, "note") : about[0].name);

const mapRows = (rows, choice) =>
  Object.fromEntries(Object.entries(rows).map(([name, row]) => [name, row.map(choice)]));

/** A note value's sign, with a dot or a triplet's figure. */
const signed = (sign, figure) => [
  make("span", { className: "sign" }, sign),
  ...(figure ? [make("sup", {}, figure)] : []),
];

export const anyMetre = (title, first) => ({
  title,
  rows: mapRows(METRES, (value) => ({ value, name: value })),
  first,
  other: "Or any other, such as 15/8",
});

export const metre = ([note]) =>
  anyMetre(`Time signature from ${notes.place(note)}`, notes.bars[note.bar].metre);

export function key([note]) {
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
export function hand(about) {
  if (about.every((note) => staffOf(note).hand === staffOf(about[0]).hand)) return null;
  const choices = [
    { value: "left", name: "All to the left hand" },
    { value: "right", name: "All to the right hand" },
    { value: "", name: "Swap the hands" },
  ];
  return { title: "These notes are in both hands", rows: { Hands: choices } };
}

export function voice(about) {
  const row = (...numbers) => numbers.map((value) => ({ value, name: `Voice ${value}` }));
  const rows = { "Stems up": row("1", "3"), "Stems down": row("2", "4") };
  return { title: `Voice of ${named(about)}`, rows };
}

export function value(about) {
  const row = (sort, fraction, dot = "", figure = "") =>
    VALUES.map(([count, name, sign]) => ({
      value: fraction(count),
      name: `${sort}${name} note`,
      shown: signed(sign + dot, figure),
    }));
  return {
    title: `Value of ${named(about)}`,
    rows: {
      Plain: row("", (count) => `1/${count}`),
      Dotted: row("dotted ", (count) => `3/${2 * count}`, DOT),
      Triplet: row("triplet ", (count) => `2/${3 * count}`, "", "3"),
    },
    first: about[0].value,
    other: "Or a share of a whole note, such as 5/8",
  };
}

/** Each answer is a kind of correction and its value. */
export function rhythm(about) {
  const steps = [
    ...VALUES.slice(2).map(([count, name, sign]) => [count, name, sign]),
    ...VALUES.slice(3, 5).map(([count, name, sign]) => [1.5 * count, `triplet ${name}`, sign, "3"]),
  ];
  const row = (kind, words) =>
    steps.map(([count, name, sign, figure]) => ({
      value: `${kind}1/${count}`,
      name: words(name),
      shown: signed(sign, figure),
    }));
  return {
    title: `Rhythm of ${named(about)}`,
    rows: {
      "Earlier by": row("move -", (name) => `Earlier by one ${name} note`),
      "Later by": row("move +", (name) => `Later by one ${name} note`),
      "Rewrite in": row("grid ", (name) => `Rewrite in ${name} notes`),
      "Write as": [
        { value: "grace", name: "Grace note" },
        { value: "no-grace", name: "Plain note" },
      ],
    },
    first: about.length > 1 ? "grid 1/8" : "move -1/8",
  };
}
