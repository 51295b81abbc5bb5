// The warnings, which are those of the command line, with its flags turned into the page's words.

import { byId, capital, counted, make } from "./dom.js";
import { withSigns } from "./music.js";
import { onState, state } from "./store.js";

const CONTROLS = {
  key: "Key",
  "time-signature": "Time signature",
  tempo: "Tempo",
  pickup: "Pickup",
  timing: "Timing",
  barlines: "Barlines",
  grid: "Shortest notes",
  swing: "Swing",
  "melody-track": "Melody from track",
  transpose: "Transpose",
  "no-doubles": "No doubled tracks",
};
const VALUE = /'[^']*'|\d[\d./]*|(?:none|on|off|grid|free|file|music)\b/.source;
const FLAG = new RegExp(` --(${Object.keys(CONTROLS).join("|")})\\b(?: (${VALUE}))?`, "g");

const inWords = (line) =>
  line.replace(
    FLAG,
    (_, flag, value) =>
      ` “${CONTROLS[flag]}${value ? `: ${withSigns(value.replaceAll("'", ""))}` : ""}”`,
  );

onState(() => {
  const box = byId("warnings");
  box.hidden = !state.warnings.length;
  box.querySelector("summary").textContent = counted(state.warnings.length, "warning");
  box
    .querySelector("ul")
    .replaceChildren(...state.warnings.map((line) => make("li", {}, capital(inWords(line)))));
});
