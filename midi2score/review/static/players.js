// The controls that say who is on which staff: choir, reduction, verses, and each track's place.

import { byId, choose, fill, make, onEntry, options } from "./dom.js";
import { change, latest, onState, setOptions, state } from "./store.js";

const panel = byId("players");
const control = (name) => panel.querySelector(`[name=${name}]`);
const listed = (option, now = state) => [now.options[option] ?? []].flat();

/** The lists of tracks that share a staff. */
const merges = (now) => listed("merge", now).map((tracks) => tracks.split(/[, ]+/));

/** Options that depend on those before are worked out when their turn comes. */
const revise = (revised) => change("options", () => ({ options: revised(latest) }));

function merged(now, track, other) {
  const staves = merges(now).map((tracks) => tracks.filter((one) => one !== track));
  const host = staves.find((tracks) => tracks.includes(other));
  if (other) host ? host.push(track) : staves.push([other, track]);
  return { merge: staves.filter((tracks) => tracks.length > 1).map(String) };
}

function moved(now, track, step) {
  const order = [...now.order];
  const place = order.findIndex((tracks) => tracks.includes(track));
  if (place >= 0 && order[place + step]) order.splice(place + step, 0, ...order.splice(place, 1));
  return { order: String([...new Set(order.flat())]) };
}

/** The controls for one track's staff, and what brings them up to date. */
export function placeOf(track, nameOf) {
  const name = nameOf(track);
  const others = state.tracks.filter((other) => other.id !== track.id);
  const menu = make(
    "select",
    { name: "merge", ariaLabel: `On one staff with: ${name}` },
    ...options([["", "No other"], ...others.map((other) => [other.id, nameOf(other)])]),
  );
  menu.addEventListener("change", () => {
    const other = menu.value;
    revise((now) => merged(now, track.id, other));
  });
  const split = make("input", { type: "checkbox", name: "split", ariaLabel: `Split ${name}` });
  split.addEventListener("change", () => {
    const own = split.checked ? [track.id] : [];
    revise((now) => ({ split: [...listed("split", now).filter((id) => id !== track.id), ...own] }));
  });
  const buttons = [
    ["Up", -1],
    ["Down", 1],
  ].map(([way, step]) => {
    const button = make("button", { ariaLabel: `${way}: ${name}` }, way);
    button.addEventListener("click", () => revise((now) => moved(now, track.id, step)));
    return button;
  });
  const update = () => {
    const staff = merges(state).find((tracks) => tracks.includes(track.id)) ?? [];
    choose(menu, staff.find((id) => id !== track.id) ?? "");
    split.checked = listed("split").includes(track.id);
  };
  const controls = [
    make("label", { className: "wide" }, "On one staff with", menu),
    make("label", { className: "check wide" }, split, "A staff for each line"),
    ...buttons,
  ];
  return { controls, update };
}

for (const name of ["singers", "join"])
  control(name).addEventListener("change", ({ target }) =>
    setOptions({ [name]: target.checked ? false : null }),
  );
control("piano_reduction").addEventListener("change", ({ target }) =>
  setOptions({ piano_reduction: target.checked || null, lead_sheet: null, melody_track: null }),
);
control("keep").addEventListener("change", ({ target }) =>
  setOptions({ keep: target.checked ? "all" : null }),
);
control("choir").addEventListener("change", ({ target }) =>
  setOptions({ choir: target.value === (state.preset.choir ?? "auto") ? null : target.value }),
);
onEntry(control("verses"), (typed) => setOptions({ verses: typed ? typed.split("\n") : null }));

onState(() => {
  for (const name of ["singers", "join"]) control(name).checked = state.options[name] === false;
  for (const name of ["piano_reduction", "keep"]) control(name).checked = !!state.options[name];
  choose(control("choir"), state.options.choir ?? state.preset.choir ?? "auto");
  fill(control("verses"), listed("verses").join("\n"));
});
