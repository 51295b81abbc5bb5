// The panel of tracks: keep or leave out, and how each is written.

import { byId, capital, choose, counted, fill, make, onEntry, options } from "./dom.js";
import { GRIDS } from "./music.js";
import { placeOf } from "./players.js";
import { change, onState, state } from "./store.js";

const VOICES = [
  ["", "Automatic"],
  ["1", "One"],
  ...["2", "3", "4"].map((most) => [most, `Up to ${most}`]),
];

const CLEFS = ["treble", "treble-8vb", "alto", "tenor", "bass"].map((one) => [one, capital(one)]);
const OCTAVES = [
  ["2", "Two up"],
  ["1", "One up"],
  ["0", "As it sounds"],
  ["-1", "One down"],
  ["-2", "Two down"],
];
const STAVES = [
  ["1", "One"],
  ["2", "Two"],
];
const FRETS = Array.from({ length: 13 }, (_, fret) => [`${fret}`, fret ? `Fret ${fret}` : "None"]);
const YES_OR_NO = ["yes", "no"].map((answer) => [answer, capital(answer)]);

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
    make("optgroup", { label: capital(family) }, ...options(names)),
  );
  const menus = [
    menu("instrument", "Instrument", [found, new Option("Drums", "drums"), ...families]),
    menu("grid", "Shortest notes", options([["", "Automatic"], ...GRIDS])),
    menu("voices", "Voices on a staff", options(VOICES)),
  ];
  const more = [
    ["clef", "Clef", CLEFS],
    ["octave", "Octave", OCTAVES],
    ["staves", "Staves", STAVES],
    ["chords", "Chord symbols", YES_OR_NO],
    ["tab", "Tablature", YES_OR_NO],
    ["capo", "Capo", FRETS],
    ["join", "Join to other tracks", YES_OR_NO.slice(1)],
  ].map(([setting, label, pairs]) => menu(setting, label, options([["", "Automatic"], ...pairs])));
  const called = make("input", { type: "text", name: "name", ariaLabel: `Name: ${name}` });
  onEntry(called, (typed) => set("name", typed));
  const place = placeOf(track, trackName);
  const keep = make("input", { type: "checkbox", ariaLabel: `Keep ${name}` });
  keep.addEventListener("change", () => set("keep", keep.checked ? "" : "no"));

  updates.push(({ kept, found: instrument, settings }) => {
    keep.checked = kept;
    found.text = settings.instrument ? "As the file has it" : instrument || "Not in the score";
    fill(called, settings.name ?? "");
    place.update();
    for (const select of [...menus, ...more]) {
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
  const labelled = (select) => make("label", {}, select.title, select);
  return make(
    "div",
    { className: "track" },
    heading,
    make("div", { className: "settings" }, menus[0], ...menus.slice(1).map(labelled)),
    make(
      "details",
      {},
      make("summary", { ariaLabel: `Staff of ${name}` }, "Name, clef and place"),
      make(
        "div",
        { className: "settings" },
        make("label", { className: "wide" }, "Name", called),
        ...more.map(labelled),
        ...place.controls,
      ),
    ),
  );
}

onState((fresh) => {
  if (fresh) {
    updates = [];
    byId("tracks").replaceChildren(byId("players"), ...state.tracks.map(row));
  }
  state.tracks.forEach((track, place) => updates[place](track));
});
