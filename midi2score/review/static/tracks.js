// The panel of tracks: keep or leave out, instrument, shortest notes and voices.

import { byId, capital, choose, counted, make, options } from "./dom.js";
import { GRIDS } from "./music.js";
import { change, onState, state } from "./store.js";

const VOICES = [
  ["", "Automatic"],
  ["1", "One"],
  ...["2", "3", "4"].map((most) => [most, `Up to ${most}`]),
];

let updates = [];

export const trackName = (track) =>
  track.name.trim() ? `${track.id}. ${track.name}` : track.label;

function row(track) {
  const name = trackName(track);
  const set = (setting, value) => change("tracks", { track: track.id, setting, value });
  const menu = (setting, label, choices) => {
    const select = make(
      "select",
      { name: setting, title: label, ariaLabel: `${label}: ${name}` },
      ...choices,
    );
    select.addEventListener("change", () => set(setting, select.value));
    return select;
  };
  const found = new Option("", "");
  const families = state.instruments.map(([family, names]) =>
    make("optgroup", { label: capital(family) }, ...options(names.map((one) => [one, one]))),
  );
  const menus = [
    menu("instrument", "Instrument", [found, new Option("Drums", "drums"), ...families]),
    menu("grid", "Shortest notes", options([["", "Automatic"], ...GRIDS])),
    menu("voices", "Voices on a staff", options(VOICES)),
  ];
  const keep = make("input", { type: "checkbox", ariaLabel: `Keep ${name}` });
  keep.addEventListener("change", () => set("keep", keep.checked ? "" : "no"));

  updates.push(({ kept, found: instrument, settings }) => {
    keep.checked = kept;
    found.text = settings.instrument ? "As the file has it" : instrument || "Not in the score";
    for (const select of menus) {
      choose(select, settings[select.name] ?? "");
      select.disabled = !kept;
    }
  });
  const heading = make(
    "label",
    { className: "check" },
    keep,
    make("span", {}, name),
    make("span", {}, counted(track.notes, "note")),
  );
  const labelled = menus.slice(1).map((select) => make("label", {}, select.title, select));
  return make(
    "div",
    { className: "track" },
    heading,
    make("div", { className: "settings" }, menus[0], ...labelled),
  );
}

onState((fresh) => {
  if (fresh) {
    updates = [];
    byId("tracks").replaceChildren(...state.tracks.map(row));
  }
  state.tracks.forEach((track, place) => updates[place](track));
});
