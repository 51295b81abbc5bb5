// The panel of guesses: what was chosen, where that came from, and the close runners-up.

import { ask } from "./chooser.js";
import { byId, capital, choose, fill, make, onEntry, options } from "./dom.js";
import { GRIDS, KEYS, METRES, PICKUPS, withSigns } from "./music.js";
import { anyMetre } from "./questions.js";
import { change, latest, onState, setOptions, state } from "./store.js";

const OTHER = "other";
const AUTO = "auto"; // for an option that is not set, and for which no guess is shown

const keyLabel = ({ value, signature }) => withSigns(value) + (signature && ` (${signature})`);

// By the option that each sets: its label, and its values with theirs. A tempo is typed.
const GUESSES = {
  key: [
    "Key",
    Object.values(KEYS)
      .flat()
      .map((key) => [key.value, keyLabel(key)]),
  ],
  time_signature: [
    "Time signature",
    Object.values(METRES)
      .flat()
      .map((metre) => [metre, metre])
      .concat([[OTHER, "Other…"]]),
  ],
  tempo: ["Tempo"],
  pickup: ["Pickup", PICKUPS],
  timing: [
    "Timing",
    [
      ["grid", "To the file's beat"],
      ["free", "Played freely"],
    ],
  ],
  barlines: [
    "Barlines",
    [
      [AUTO, "Automatic"],
      ["file", "As in the file"],
      ["music", "From the music"],
    ],
  ],
  grid: ["Shortest notes", GRIDS],
  swing: [
    "Swing",
    [
      ["off", "Straight"],
      ["on", "Swung"],
    ],
  ],
  tuplets: [
    "Tuplets",
    [
      [AUTO, "Automatic"],
      ["3", "Only triplets"],
      ["none", "None"],
    ],
  ],
  ornaments: [
    "Trills",
    [
      [AUTO, "Automatic"],
      ["signs", "As signs"],
      ["notes", "Written out"],
    ],
  ],
  split_point: [
    "Right hand",
    [
      [AUTO, "Automatic"],
      ...["F3", "G3", "A3", "B3", "C4", "D4", "E4", "F4", "G4"].map((one) => [one, `From ${one} up`]),
    ],
  ],
};

// The options that a row stands for, where they are more than its own.
const OPTIONS = { tempo: ["tempo", "note_values"] };

function row(name, [label, values]) {
  const id = `guess-${name}`;
  const control = values
    ? make("select", { id }, ...options(values))
    : make("input", { id, type: "text", inputMode: "decimal" });
  const origin = make("span", { className: "origin", id: `${id}-origin` });
  const unit = make("span");
  const printed = make("p", { className: "printed quiet" });
  const others = make("div", {
    className: "others",
    role: "group",
    ariaLabel: `Other choices: ${label}`,
  });
  const own = OPTIONS[name] ?? [name];
  const set = (changes) => {
    if (element.querySelector("button:focus-visible")) control.focus(); // the button may go
    change("options", () => ({ options: changes() }));
  };
  const reset = make("button", { className: "link", ariaLabel: `Reset: ${label}` }, "reset");
  reset.addEventListener("click", () =>
    set(() => Object.fromEntries(own.map((option) => [option, null]))),
  );
  control.setAttribute("aria-describedby", origin.id);
  const chosen = () => {
    if (control.value === AUTO) return setOptions({ [name]: null });
    if (control.value !== OTHER) return setOptions({ [name]: control.value });
    choose(control, state.guesses[name].chosen);
    return ask(anyMetre(label, control.value), (value) => setOptions({ [name]: value }));
  };
  if (values) control.addEventListener("change", chosen);
  else onEntry(control, (typed) => setOptions({ [name]: typed || null }));

  const element = make(
    "div",
    { className: "guess" },
    make("div", {}, make("label", { htmlFor: id }, label), origin),
    values ? control : make("div", { className: "entry" }, control, unit),
    printed,
    others,
  );

  onState(() => {
    const guess = state.guesses[name] ?? { chosen: state.options[name] ?? AUTO, others: [] };
    const given = own.some((option) => option in state.options) || state.corrected.includes(name);
    const idle = name === "split_point" && !given && !state.staves.some((staff) => staff.hand);
    element.hidden = idle || (Boolean(values) && !guess.chosen);
    if (!values) fill(control, guess.chosen);
    else if (guess.chosen) choose(control, guess.chosen);
    unit.textContent = state.beat ? `${state.beat} notes a minute` : "beats a minute";
    origin.classList.toggle("guessed", Boolean(guess.guessed) && !given);
    origin.replaceChildren(...(given ? ["yours", reset] : [originOf(guess)]));
    // A button that is replaced between the mouse's going down and up would lose its click.
    const buttons = guess.others.map((other) => offer(name, other, set));
    if (others.textContent !== buttons.map((one) => one.textContent).join(""))
      others.replaceChildren(...buttons);
    printed.textContent = name === "key" ? printedKey(guess.chosen) : "";
  });
  return element;
}

/** The menu has the key that was played. */
function printedKey(played) {
  const first = state.staves.find((staff) => !staff.drums)?.keys[0][1];
  const moved = state.options.transpose && first !== played;
  return moved ? `As played. It is printed in ${withSigns(first ?? played)}.` : "";
}

function originOf(guess) {
  if (guess.chosen === AUTO) return "";
  return guess.guessed ? "guessed" : "from the file";
}

/** One option of a runner-up, in words. */
function phrase([name, value]) {
  const label = GUESSES[name]?.[1]?.find(([own]) => own === value)?.[1] ?? value;
  if (name === "tempo") return `${value} a minute`;
  if (name === "pickup")
    return value === "none" ? "no pickup" : `a pickup of ${label.toLowerCase()}`;
  return name === "key" ? withSigns(value) : label.toLowerCase();
}

/** A runner-up has a chance. Halving and doubling have none, and are always offered. */
function offer(name, { label, keywords, chance }, set) {
  const words =
    chance === null ? capital(label) : `or ${Object.entries(keywords).map(phrase).join(", ")}`;
  const title =
    chance === null
      ? "The same sound in other note values"
      : `About ${Math.round(100 * chance)}% likely`;
  // Half of a tempo that has just been typed is known only once that has been set.
  const now = () => latest.guesses[name].others.find((one) => one.label === label)?.keywords;
  return make("button", { title, onclick: () => set(() => now() ?? keywords) }, words);
}

byId("music").append(...Object.entries(GUESSES).map(([name, guess]) => row(name, guess)));
