// Where the focus goes after a click, and what a double click does.

import { viewport } from "./score.js";
import { state } from "./store.js";

let byPointer = false;

/** After the mouse, the keys belong to the score again. A keyboard user keeps their place. */
function backToScore() {
  const busy = document.querySelector("dialog[open]") ?? document.activeElement?.closest(TYPED);
  if (byPointer && state.piece && !busy) viewport.focus({ preventScroll: true });
}

export const TYPED = "[type=text], [type=number], textarea";

addEventListener("pointerdown", () => (byPointer = true), true);
addEventListener("keydown", () => (byPointer = false), true);

// The second click of a pair would hit whatever the first has brought under the pointer.
addEventListener(
  "click",
  (event) => {
    if (event.detail > 1 && event.target.closest("button:not([data-repeats])")) {
      event.preventDefault();
      event.stopPropagation();
      backToScore();
    }
  },
  true,
);

addEventListener("click", (event) => {
  const pressed = event.composedPath().some((one) => one.matches?.("button, input, summary"));
  if (pressed) backToScore();
});
addEventListener("change", (event) => event.target.matches("select") && backToScore());
addEventListener("close", backToScore, true);
