// The recent files and the takes: on the start page, and in a dialog once a file is open.

import { byId, counted, make } from "./dom.js";
import { download } from "./downloads.js";
import { complain } from "./messages.js";
import { viewport } from "./score.js";
import { get } from "./server.js";
import { open } from "./store.js";
import { asTime } from "./transport.js";

const DATE = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

function item(name, path, ...facts) {
  const about = make("span", { className: "quiet" }, facts.filter(Boolean).join(" · "));
  const button = make("button", { className: "plain" }, make("b", {}, name), " ", about);
  button.addEventListener("click", async () => {
    byId("recent").close();
    if (await open(path, {})) viewport.focus();
  });
  return make("li", {}, button);
}

function takeItem({ id, name, started, notes, seconds, tempo, metre }) {
  const facts = [DATE.format(1000 * started), asTime(seconds), counted(notes, "note")];
  const row = item(name, `takes/${id}/open`, ...facts, tempo && `${metre} at ${tempo}`);
  const save = make("button", { ariaLabel: `Download ${name} as MIDI` }, "MIDI");
  save.addEventListener("click", () => download(() => `takes/${id}/midi`));
  row.append(save);
  return row;
}

const pieceItem = ({ checksum, name, opened }) =>
  item(name, `library/${checksum}`, DATE.format(1000 * opened));

export async function showLibrary(box) {
  const { pieces = [], takes = [] } =
    (await get("library").catch((e) => complain(e.message))) ?? {};
  const list = (heading, items) =>
    items.length ? [make("h3", {}, heading), make("ul", {}, ...items)] : [];
  box.replaceChildren(
    ...list("Recent files", pieces.map(pieceItem)),
    ...list("Takes", takes.map(takeItem)),
  );
}

byId("show-recent").addEventListener("click", async () => {
  await showLibrary(byId("recent-list"));
  byId("recent").showModal();
});
