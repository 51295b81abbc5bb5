// The panel that lists the corrections. Each can be found in the score, or taken back.

import { byId, counted, enable, make } from "./dom.js";
import { viewport } from "./score.js";
import { select } from "./selection.js";
import { change, notes, onState, state } from "./store.js";

function item({ bar, kind, words, notes: ids, unmet }) {
  const where = bar === null ? "Lost" : bar ? `Bar ${bar}` : "Pickup";
  const what = ids.length > 1 ? `${words} (${counted(ids.length, "note")})` : words;
  const place = make(
    "button",
    { className: "place plain" },
    make("b", {}, where, " "),
    make("span", {}, what),
  );
  if (unmet) place.append(make("span", { className: "unmet" }, ` Not followed: ${unmet}`));
  place.addEventListener("click", () => {
    const written = ids.map((id) => notes.get(id)).filter(Boolean);
    select(
      written.length
        ? written
        : notes.all.filter((note) => notes.bars[note.bar].number >= bar).slice(0, 1),
    );
    viewport.focus();
  });
  const withdraw = make(
    "button",
    { className: "icon plain", title: "Take back", ariaLabel: `Take back: ${where}, ${what}` },
    "×",
  );
  withdraw.addEventListener("click", () => {
    byId("tab-corrections").focus();
    change("withdraw", { kind, notes: ids }, () => "Taken back");
  });
  return make("li", {}, place, withdraw);
}

/** Undo or redo. It is asked for even if it seems too early, since a change may be on its way. */
export function travel(step) {
  const { revision } = state;
  change(step, {}, () =>
    state.revision === revision ? `Nothing to ${step}` : { undo: "Undone", redo: "Redone" }[step],
  );
}

onState(() => {
  const count = state.corrections.length;
  byId("correction-list").replaceChildren(...state.corrections.map(item));
  byId("correction-count").textContent = count || "";
  byId("no-corrections").hidden = count > 0;
  for (const step of ["undo", "redo"]) enable(byId(step), state[step]);
});

for (const step of ["undo", "redo"]) byId(step).addEventListener("click", () => travel(step));
byId("reset").addEventListener("click", () =>
  change("reset", {}, () => "Started again. Undo brings it all back."),
);
