// The panel that says what kind of score to make: chords, repeats, transposition and the like.

import { byId, choose, fill, make, onEntry, options } from "./dom.js";
import { INTERVALS, KEYS, TUNINGS } from "./music.js";
import { onState, setOptions, state } from "./store.js";
import { trackName } from "./tracks.js";

const panel = byId("layout");
const all = (selector) => panel.querySelectorAll(selector);
const control = (name) => panel.querySelector(`[name=${name}]`);
const group = (label, pairs) => make("optgroup", { label }, ...options(pairs));
const tunings = [...all("[name=tuning]")];
const menus = all("select:not([name=tuning])");

/** A box that the page has ticked from the start is for an option that is usually on. */
const usual = (box) => state.preset[box.name] ?? box.defaultChecked;

function switched(box) {
  const { name, checked: on } = box;
  if (name === "chords") return { chords: on }; // left open, they depend on the file
  if (name === "doubles") return { doubles: on ? false : null };
  if (name !== "lead_sheet") return { [name]: on === usual(box) ? null : on };
  return on
    ? { lead_sheet: true, chords: null, piano_reduction: null }
    : { lead_sheet: null, melody_track: null };
}

function transpositions() {
  const keys = state.guesses.key.chosen.endsWith("minor") ? KEYS.Minor : KEYS.Major;
  return [
    new Option("No", ""),
    group(
      "Up",
      INTERVALS.map(([interval, words]) => [interval, `Up ${words}`]),
    ),
    group(
      "Down",
      INTERVALS.map(([interval, words]) => [`-${interval}`, `Down ${words}`]),
    ),
    group(
      "To a key",
      keys.map(({ value, tonic }) => [value, `To ${tonic} ${value.split(" ")[1]}`]),
    ),
  ];
}

function showTunings(given, tablature) {
  const forBass = (tuning) => TUNINGS[1].some(([value]) => value === tuning);
  tunings.forEach((menu, place) => {
    choose(menu, given.find((tuning) => forBass(tuning) === place > 0) ?? "");
    menu.parentNode.hidden = !tablature && !given.length;
  });
}

for (const box of all("[type=checkbox]"))
  box.addEventListener("change", () => setOptions(switched(box)));
tunings.forEach((menu, place) => {
  menu.append(...options([["", "Automatic"], ...TUNINGS[place]]));
  menu.addEventListener("change", () =>
    setOptions({ tuning: tunings.map(({ value }) => value).filter(Boolean) }),
  );
});
for (const menu of menus)
  menu.addEventListener("change", () => setOptions({ [menu.name]: menu.value || null }));
for (const field of all("[type=text]"))
  onEntry(field, (typed) =>
    setOptions({ [field.name]: field.placeholder ? typed || null : typed }),
  );

onState(() => {
  const kept = state.tracks.filter((track) => track.kept);
  const melodies = [
    ["", "The likeliest track"],
    ...kept.map((track) => [track.id, trackName(track)]),
  ];
  control("melody_track").replaceChildren(...options(melodies));
  control("transpose").replaceChildren(...transpositions());
  const asked = { ...state.preset, ...state.options };
  for (const box of all("[type=checkbox]")) box.checked = asked[box.name] ?? usual(box);
  for (const menu of menus) choose(menu, state.options[menu.name] ?? "");
  showTunings([asked.tuning ?? []].flat(), asked.tab || asked.tab_only);
  for (const field of all("[type=text]"))
    fill(field, field.placeholder ? (asked[field.name] ?? "") : state[field.name]);
  control("chords").checked = asked.chords ?? state.chords;
  control("doubles").checked = state.options.doubles === false;
  for (const name of ["tab", "tab_only"])
    control(name).disabled = !state.fretted && !state.options[name];
  byId("melody").hidden = !state.options.lead_sheet || kept.length < 2;
});
