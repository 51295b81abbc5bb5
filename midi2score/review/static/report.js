// What a change has done: the other bars that it changed, and the returns of its figure on offer.

import { byId, capital, counted } from "./dom.js";
import { announce, complain } from "./messages.js";
import { onSelection, select, selected } from "./selection.js";
import { answers, change, notes, onState, state } from "./store.js";
import { settingOf } from "./wording.js";

const MOST_NAMED = 2; // settings in one line

export let changedBars = []; // besides those that were corrected, counted from 0
export let returns = []; // the offered notes of each bar

const listeners = [];
export const onReport = (listener) => listeners.push(listener);

export function whereOf({ bars }) {
  if (!bars.length) return "Lost";
  if (bars.length === 1) return bars[0] ? `Bar ${bars[0]}` : "Pickup";
  const unbroken = bars.at(-1) - bars[0] === bars.length - 1;
  return unbroken ? `Bars ${bars[0]}–${bars.at(-1)}` : `${bars.length} bars`;
}

export function whatOf({ kind, words, count }) {
  return count > 1 && kind !== "lyric" ? `${words} (${counted(count, "note")})` : words;
}

/** Select a row's notes, or else the nearest to its bar. */
export function visit({ bar, notes: ids }) {
  const written = ids.map((id) => notes.get(id)).filter(Boolean);
  const place = notes.bars.findIndex(({ number }) => number >= bar);
  select(written.length ? written : [notes.firstNear(place)]);
}

/** Take the shade off the changed bars, and withdraw the offer. */
export function clearReport() {
  [changedBars, returns] = [[], []];
  byId("did").textContent = byId("changed").textContent = "";
  byId("changed").classList.remove("some");
  byId("changes").hidden = byId("offer").hidden = true;
  for (const listener of listeners) listener();
}

/** The next of some places after the selection, or the last before it. */
function step(places, way, barOf) {
  const here = selected[0]?.bar ?? -1;
  if (way > 0) return places.find((place) => barOf(place) > here) ?? places[0];
  return places.findLast((place) => barOf(place) < here) ?? places.at(-1);
}

export function stepChanges(way) {
  if (!changedBars.length) return announce("No other bar has changed");
  const bar = step(changedBars, way, (place) => notes.firstNear(place).bar);
  select([notes.firstNear(bar)]);
  return announce(`${capital(notes.barName({ bar }))} has changed`);
}

export function stepOffer(way) {
  if (!returns.length) return announce("No return is on offer");
  return select(step(returns, way, ([note]) => note.bar));
}

const returnInHand = () => returns.find((own) => own.some((note) => selected.includes(note)));

/** With no return selected, the first is only shown. */
export async function acceptOffer(all) {
  const chosen = all ? returns.flat() : returnInHand();
  if (!chosen?.length) return stepOffer(1);
  const done = () => byId("report").innerText;
  const worked = await change("accept", { notes: chosen.map((note) => note.id) }, done);
  return worked && !all && returns.length && stepOffer(1);
}

function headline({ added, removed, options }) {
  const [rows, verb] = added.length ? [added, ""] : [removed, "Taken back: "];
  if (rows.length === 1)
    return `${verb}${whereOf(rows[0])}, ${whatOf(rows[0])}`.replace(/(?<![.…])$/, ".");
  const own = options.map((name) => settingOf(name, state.options[name]));
  const named = own.length <= MOST_NAMED && own.every(Boolean);
  const lines = named ? own : [`${counted(own.length, "setting")} changed`];
  const settings = lines.map((line) => `${line}.`).join(" ");
  return rows.length ? `${verb}${counted(rows.length, "correction")}. ${settings}` : settings;
}

/** Of every change since the page was last drawn. Bars are followed by their notes. */
function otherBars(changes) {
  const rows = changes.flatMap(({ change: { added, removed } }) => [...added, ...removed]);
  const own = new Set(rows.flatMap((row) => row.bars));
  const bars = changes.flatMap((answer) => {
    if (answer === state) return answer.change.bars;
    const moved = new Map(answer.notes.map(([id, , bar]) => [bar, notes.get(id)?.bar]));
    return answer.change.bars.map((bar) => moved.get(bar) ?? bar);
  });
  return [...new Set(bars)]
    .filter((bar) => notes.bars[bar] && !own.has(notes.bars[bar].number))
    .sort((a, b) => a - b);
}

function tally({ added, removed }) {
  const other = added.length || removed.length ? " other" : "";
  if (!changedBars.length) return `No${other} bar changed.`;
  if (changedBars.length === notes.bars.length) return "Every bar changed.";
  return `${counted(changedBars.length, `${other} bar`.trim())} changed.`;
}

onState((fresh) => {
  if (!answers.length) return;
  const last = fresh ? null : state.change;
  changedBars = last ? otherBars(answers.filter((answer) => answer.change)) : [];
  const offered = new Set(state.offer);
  const byBar = new Map();
  for (const note of notes.all.filter(({ id }) => offered.has(id)))
    byBar.set(note.bar, [...(byBar.get(note.bar) ?? []), note]);
  returns = [...byBar.values()];

  byId("did").textContent = byId("did").title = last ? headline(last) : "";
  byId("changed").textContent = last ? tally(last) : "";
  byId("changed").classList.toggle("some", changedBars.length > 0);
  byId("changes").hidden = !changedBars.length;
  byId("offer").hidden = !returns.length;
  byId("returns").textContent = `It returns in ${counted(returns.length, "bar")}.`;
  const unmet = last?.added.find((row) => row.unmet)?.unmet;
  if (unmet) complain(`This correction could not be followed: ${unmet}.`);
  else if (last && !state.saved) complain(`This change is not saved. ${state.warnings[0]}.`);
  for (const listener of listeners) listener();
});

onSelection(() => (byId("accept-one").textContent = returnInHand() ? "Change this" : "Show"));

const CLICKS = {
  "earlier-change": () => stepChanges(-1),
  "next-change": () => stepChanges(1),
  "earlier-return": () => stepOffer(-1),
  "next-return": () => stepOffer(1),
  "accept-one": () => acceptOffer(false),
  "accept-all": () => acceptOffer(true),
};
for (const [id, action] of Object.entries(CLICKS)) byId(id).addEventListener("click", action);
