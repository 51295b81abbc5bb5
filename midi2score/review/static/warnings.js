// The warnings, which stay in sight under the panels.

import { byId, capital, counted, make } from "./dom.js";
import { onState, state } from "./store.js";
import { inWords } from "./wording.js";

onState(() => {
  const box = byId("warnings");
  box.hidden = !state.warnings.length;
  box.querySelector("summary").textContent = counted(state.warnings.length, "warning");
  box
    .querySelector("ul")
    .replaceChildren(...state.warnings.map((line) => make("li", {}, capital(inWords(line)))));
});
