// The panel with a row for each action. Each can be found in the score, or taken back.

import { byId, enable, make } from "./dom.js";
import { visit, whatOf, whereOf } from "./report.js";
import { viewport } from "./score.js";
import { change, onState, state } from "./store.js";

function item(row, undone) {
  const [where, what] = [whereOf(row), whatOf(row)];
  const place = make(
    "button",
    { className: "place plain" },
    make("b", {}, where, " "),
    make("span", {}, what),
  );
  const remark = undone ? "Undone" : row.unmet && `Not followed: ${row.unmet}`;
  if (remark) place.append(make("span", { className: "unmet" }, ` ${remark}`));
  place.addEventListener("click", () => {
    visit(row);
    viewport.focus();
  });
  if (undone) return make("li", { className: "undone" }, place);
  const withdraw = make(
    "button",
    { className: "icon plain", title: "Take back", ariaLabel: `Take back: ${where}, ${what}` },
    "×",
  );
  withdraw.addEventListener("click", () => {
    byId("tab-corrections").focus();
    change("take-back", { id: row.id }, () => byId("report").innerText, row.id);
  });
  return make("li", {}, place, withdraw);
}

/** Undo or redo. It is asked for even if it seems too early, since a change may be on its way. */
export function travel(step) {
  const { revision } = state;
  change(step, {}, () => {
    if (state.revision === revision) return `Nothing to ${step}`;
    const [row] = state.change ? [...state.change.added, ...state.change.removed] : []; // or a trim
    if (row) visit(row);
    return `${{ undo: "Undone", redo: "Redone" }[step]}. ${byId("report").innerText}`;
  });
}

onState(() => {
  const count = state.corrections.length;
  byId("correction-list").replaceChildren(...state.corrections.map((row) => item(row, false)));
  byId("undone-list").replaceChildren(...state.undone.map((row) => item(row, true)));
  byId("correction-count").textContent = count || "";
  byId("no-corrections").hidden = count > 0;
  byId("kept").hidden = !state.saved;
  for (const step of ["undo", "redo"]) enable(byId(step), state[step]);
});

for (const step of ["undo", "redo"]) byId(step).addEventListener("click", () => travel(step));
byId("reset").addEventListener("click", () =>
  change("reset", {}, () => "Started again. Undo brings it all back."),
);
