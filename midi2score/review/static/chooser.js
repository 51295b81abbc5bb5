// A dialog that offers rows of answers, and a field for any other.

import { byId, make } from "./dom.js";

const dialog = byId("chooser");
const form = byId("chooser-form");
const field = byId("chooser-text");
let answer = () => {};

/**
 * Calls `use` with the value that is chosen. `rows` maps each row's heading to its choices, which
 * have a value, a name and what to show. The focus starts on the value `first`.
 */
export function ask({ title, rows, first, other }, use) {
  answer = (value) => {
    use(value);
    queueMicrotask(() => dialog.close()); // slow over a dense page, so any request goes first
  };
  byId("chooser-title").textContent = title;
  byId("chooser-rows").replaceChildren(...Object.entries(rows).map(row));
  form.hidden = !other;
  field.value = "";
  field.labels[0].textContent = other ?? "";
  dialog.showModal();
  const buttons = [...byId("chooser-rows").querySelectorAll("button")];
  moveTo(buttons.find((button) => button.value === first || button.title === first) ?? buttons[0]);
}

function row([heading, choices]) {
  const buttons = choices.map(({ value, name, shown = [name] }) =>
    make("button", { value, title: name, ariaLabel: name, onclick: () => answer(value) }, ...shown),
  );
  return make("div", { role: "group", ariaLabel: heading }, make("span", {}, heading), ...buttons);
}

/** Tab passes the rows in one step; the arrow keys move within them. */
function moveTo(target) {
  for (const button of byId("chooser-rows").querySelectorAll("button"))
    button.tabIndex = button === target ? 0 : -1;
  target.focus();
}

byId("chooser-rows").addEventListener("keydown", (event) => {
  const [across, down] =
    { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key] ??
    [];
  if (across === undefined) return;
  event.preventDefault();
  const grid = [...event.currentTarget.children].map((group) => [
    ...group.querySelectorAll("button"),
  ]);
  const line = grid.findIndex((buttons) => buttons.includes(event.target));
  const buttons = grid[line + down] ?? grid[line];
  moveTo(
    buttons[Math.min(Math.max(grid[line].indexOf(event.target) + across, 0), buttons.length - 1)],
  );
});

form.addEventListener("submit", (event) => {
  event.preventDefault();
  answer(field.value);
});
