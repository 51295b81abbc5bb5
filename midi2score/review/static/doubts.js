// Stepping through the doubtful places, the most doubtful first.

import { byId, capital, counted, enable, make } from "./dom.js";
import { announce } from "./messages.js";
import { onSelection, select, selected } from "./selection.js";
import { notes, onState, state } from "./store.js";

let place = -1; // in the list. Once a place is mended, the next one has taken its number
let visited = null;

const isVisited = (doubt) => doubt.kind === visited?.kind && doubt.note === visited.note;

export function stepDoubts(way) {
  const count = state.doubts.length;
  if (!count) return announce("Nothing is in doubt");
  const there = state.doubts.some(isVisited);
  place = (Math.max(place, 0) + (there || way < 0 ? way : 0) + count) % count;
  visited = state.doubts[place];
  select(visited.notes.map((id) => notes.get(id)).filter(Boolean), notes.get(visited.note));
  return announce(byId("doubt").textContent);
}

function show() {
  const count = state.doubts.length;
  const chosen = (doubt) => selected.length && selected.every(({ id }) => doubt.notes.includes(id));
  const doubt =
    state.doubts.find((one) => isVisited(one) && chosen(one)) ?? state.doubts.find(chosen);
  let [chief, rest] = [
    `${counted(count, "place")} to check`,
    ". The most doubtful are orange, and come first.",
  ];
  if (doubt) {
    const where = capital(notes.barName(notes.get(doubt.note)));
    [chief, rest] = [
      `${state.doubts.indexOf(doubt) + 1} of ${count}`,
      ` · ${where}: ${doubt.reason}.`,
    ];
  } else if (!count) {
    [chief, rest] = ["", "No note is in much doubt. Listen, and check the guesses."];
  }
  byId("doubt").replaceChildren(
    make("b", {}, chief),
    make("span", { className: doubt ? "" : "quiet" }, rest),
  );
  for (const button of byId("actions").querySelectorAll("button"))
    button.classList.toggle("remedy", button.dataset.action === doubt?.kind);
  byId("doubts").classList.toggle("some", count > 0);
  for (const id of ["earlier-doubt", "next-doubt"]) enable(byId(id), count > 0);
}

onSelection(show);

onState((fresh) => {
  if (fresh) [place, visited] = [-1, null];
  if (state.doubts.some(isVisited)) place = state.doubts.findIndex(isVisited);
  show();
});

for (const [id, way] of [
  ["earlier-doubt", -1],
  ["next-doubt", 1],
]) {
  byId(id).addEventListener("click", () => stepDoubts(way));
}
