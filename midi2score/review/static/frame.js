// What stands around the score and its panels: the file's name, the warnings and the dialogs.

import { byId, capital, counted, make } from "./dom.js";
import { onState, state } from "./store.js";

onState(() => {
  document.title = `${state.name} – midi2score`;
  document.body.classList.add("has-score");
  byId("welcome").hidden = true;
  byId("name").textContent = byId("name").title = state.name;
  const warnings = byId("warnings");
  warnings.hidden = !state.warnings.length;
  warnings.querySelector("summary").textContent = counted(state.warnings.length, "warning");
  warnings.querySelector("ul").replaceChildren(...state.warnings.map((line) => make("li", {}, capital(line))));
});

for (const button of document.querySelectorAll("[data-close]")) {
  button.addEventListener("click", () => button.closest("dialog").close());
}
byId("show-help").addEventListener("click", () => byId("help").showModal());
