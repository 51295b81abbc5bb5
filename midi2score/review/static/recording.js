// The dialog for recording from a MIDI keyboard, and the buttons that trim a take.

import { byId, counted, enable, options } from "./dom.js";
import { download } from "./downloads.js";
import { announce, complain, dismiss } from "./messages.js";
import { listen, monitor } from "./midi.js";
import { METRES } from "./music.js";
import { viewport } from "./score.js";
import { selected } from "./selection.js";
import { post } from "./server.js";
import { change, onState, open, state } from "./store.js";
import { Synthesiser } from "./synthesiser.js";
import { Take } from "./take.js";
import { asTime, pause } from "./transport.js";

const TICK = 50; // milliseconds
const RETRY = 20; // ticks between attempts to save
const NO_KEYBOARD =
  "No MIDI keyboard is connected. Plug one in and switch it on: it will appear here.";
const UNPLUGGED =
  "The keyboard is gone. What you played is saved: plug it in to go on, or press Stop.";

const dialog = byId("recorder");
const button = byId("start-stop");
let synthesiser = null;
let sounds = null;
let keyboards = null; // their names; null until the browser has given access
let take = null;
let timer = null;
let busy = false;

function showKeyboards(names = keyboards) {
  keyboards = names;
  const missing = take ? UNPLUGGED : NO_KEYBOARD;
  byId("keyboards").textContent = names.length ? `Listening to ${names.join(", ")}.` : missing;
  byId("keyboards").classList.toggle("missing", !names.length);
  enable(button, Boolean(take) || names.length > 0);
}

function hear(bytes, time) {
  if (dialog.open || bytes[2] === 0 || bytes[0] < 0x90) sounds(bytes);
  if (timer) take.add(bytes, time);
}

async function show() {
  pause();
  dismiss();
  dialog.showModal();
  synthesiser ??= new Synthesiser();
  sounds ??= monitor(synthesiser);
  synthesiser.context.resume();
  update();
  if (keyboards) return showKeyboards();
  enable(button, false);
  byId("keyboards").textContent = "Waiting for the browser's permission to use MIDI…";
  return listen(hear, showKeyboards).catch((error) => {
    byId("keyboards").textContent = error.message;
    byId("keyboards").classList.add("missing");
  });
}

function update() {
  byId("click-settings").disabled = !byId("with-click").checked;
  synthesiser.mute("keyboard", !byId("monitor").checked);
}

function showProgress() {
  const beat = take.beat ? Math.floor(take.seconds / take.beat) : 0;
  const countIn = take.beat ? byId("count-in").value * take.beats : 0;
  const [bar, count] = [Math.floor((beat - countIn) / take.beats) + 1, (beat % take.beats) + 1];
  let where = take.beat ? `Bar ${bar}, beat ${count}` : asTime(take.seconds);
  if (beat < countIn) where = `Count-in ${beat < 0 ? "" : count}`;
  byId("take-place").textContent = where;
  byId("take-notes").textContent = counted(take.struck, "note");
  byId("take-unsaved").hidden = !take.failure;
}

async function start() {
  const tempo = byId("with-click").checked ? byId("click-tempo").value.trim() || "none" : "";
  take = new Take(await post("takes", { tempo, metre: byId("click-metre").value }), synthesiser);
  let ticks = 0;
  timer = setInterval(() => {
    take.click();
    if (take.failure && ++ticks % RETRY === 0) take.save();
    showProgress();
  }, TICK);
  take.click();
  announce("Recording");
}

/** A take that cannot be saved is held on to, and Stop tries again. */
async function stop() {
  clearInterval(timer);
  timer = null;
  synthesiser.silence();
  await take.save();
  if (take.failure) throw new Error(`The take's end is not saved. ${take.failure.message}`);
  const { id, struck } = take;
  take = null;
  if (!struck) throw new Error("No note was played, so there is no take.");
  dialog.close();
  if (await open(`takes/${id}/open`, {})) viewport.focus();
}

async function startOrStop() {
  if (busy || !(take || keyboards?.length)) return;
  busy = true;
  dismiss();
  await (take ? stop() : start()).catch((error) => complain(error.message));
  busy = false;
  button.textContent = take ? "Stop" : "Start recording";
  byId("take-settings").disabled = Boolean(take);
  byId("take-progress").hidden = !take;
  showKeyboards();
}

function trim(end) {
  if (end !== "whole" && !selected.length) return complain(`Click the note at which to ${end}.`);
  return change(`trim/${end}`, { notes: selected.map((note) => note.id) });
}

onState(() => {
  byId("take").hidden = !state.take;
  byId("trim-whole").hidden = !state.take?.trimmed;
});

byId("click-metre").append(
  ...options(
    Object.values(METRES)
      .flat()
      .map((one) => [one, one]),
  ),
);
byId("click-metre").value = "4/4";
for (const id of ["record", "record-first"]) byId(id).addEventListener("click", show);
for (const end of ["start", "end", "whole"])
  byId(`trim-${end}`).addEventListener("click", () => trim(end));
byId("save-take").addEventListener("click", () => download(() => `takes/${state.take.id}/midi`));
button.addEventListener("click", startOrStop);
dialog.addEventListener("change", update);
dialog.addEventListener("close", () => (timer ? startOrStop() : take || busy || dismiss()));
addEventListener("pagehide", () => take?.send());
