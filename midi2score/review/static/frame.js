// What stands around the score and its panels: the file's name, and the dialogs.

import { byId } from "./dom.js";
import { onState, state } from "./store.js";

onState(() => {
  document.title = `${state.name} – midi2score`;
  document.body.classList.add("has-score");
  byId("welcome").hidden = true;
  byId("name").textContent = byId("name").title = state.name;
});

for (const button of document.querySelectorAll("[data-close]")) {
  button.addEventListener("click", () => button.closest("dialog").close());
}
byId("show-help").addEventListener("click", () => byId("help").showModal());
