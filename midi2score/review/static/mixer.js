// Which parts are heard. They are known by their tracks, since names change as others come and go.

import { byId, make } from "./dom.js";
import { onState, state } from "./store.js";

const muted = new Set();
const listeners = [];
let solo = null;

export const onMix = (listener) => listeners.push(listener);

/** For each part, whether it sounds. */
export const heard = () => state.player_ids.map((id) => (solo ? id === solo : !muted.has(id)));

function update() {
  [...byId("mixer-parts").children].forEach((row, part) => {
    row.querySelector("input").checked = heard()[part];
    row.querySelector("button").ariaPressed = state.player_ids[part] === solo;
  });
  for (const listener of listeners) listener();
}

function row(name, part) {
  const id = state.player_ids[part];
  const box = make("input", { type: "checkbox" });
  box.addEventListener("change", () => {
    if (solo) state.player_ids.forEach((other) => muted[other === solo ? "delete" : "add"](other));
    solo = null;
    muted[box.checked ? "delete" : "add"](id);
    update();
  });
  const button = make("button", { ariaLabel: `Solo: ${name}` }, "Solo");
  button.addEventListener("click", () => {
    solo = solo === id ? null : id;
    update();
  });
  return make("div", {}, make("label", { className: "check" }, box, name), button);
}

onState((fresh) => {
  if (fresh) muted.clear();
  if (fresh || !state.player_ids.includes(solo)) solo = null;
  byId("mixer-parts").replaceChildren(...state.players.map(row));
  update();
});

byId("click").addEventListener("change", update);
