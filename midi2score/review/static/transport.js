// The playback controls, and the cursor that follows the music.

import { byId, make } from "./dom.js";
import { complain } from "./messages.js";
import { columnOf } from "./page.js";
import { CLICK, Player } from "./player.js";
import { fetchNote, onDrawn, reveal, viewport } from "./score.js";
import { current, onSelection, select } from "./selection.js";
import { get } from "./server.js";
import { onState, state } from "./store.js";

const cursor = make("div", { className: "cursor" });
let player = null; // made at the first press, as browsers demand
let sound = null; // of one revision
let playing = false;
let step = -1; // of the cursor, while playing or paused. It is the same in either mode
let runs = 0; // counts starts and stops, so that a slow start can be overtaken
let revision = 0;
let lastSystem = null;

const track = () => sound[byId("mode").querySelector(":checked").value];

export function playOrPause() {
  if (playing) pause();
  else play();
}

async function play() {
  const run = ++runs;
  player ??= new Player();
  showPlaying(true);
  try {
    const fetched = sound ?? (await get(`revisions/${state.revision}/sound`));
    if (run !== runs) return;
    sound = fetched;
  } catch (error) {
    if (run !== runs) return;
    pause();
    if (!error.outdated) complain(error.message);
    return;
  }
  const { steps } = track();
  const first = step < 0 && current ? steps.findIndex(([, onset]) => onset >= current.onset) : step;
  step = -1;
  applyMutes();
  player.start(track(), sound.parts, steps[Math.max(first, 0)][0], follow);
}

function pause() {
  runs += 1;
  player?.stop();
  showPlaying(false);
}

function stop() {
  pause();
  step = -1;
  cursor.remove();
}

function follow(seconds) {
  if (seconds === null) return stop();
  const { steps } = track();
  const before = step;
  while (steps[step + 1]?.[0] <= seconds) step += 1;
  showTime(seconds);
  return step === before || moveCursor();
}

/** The window follows only as the cursor comes to a new system, so the user can still scroll. */
async function moveCursor() {
  const [at, run] = [step, runs];
  const found = at >= 0 && (await fetchNote(track().steps[at][2]));
  if (!found || at !== step || run !== runs) return;
  const system = found.head.closest(".system");
  const box = columnOf(found.head);
  found.page.cover(cursor, box);
  if (playing && (system !== lastSystem || viewport.scrollWidth > viewport.clientWidth))
    reveal(box);
  lastSystem = system;
}

function showTime(seconds) {
  const whole = Math.max(0, Math.floor(seconds));
  const text = `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
  if (byId("clock").textContent !== text) byId("clock").textContent = text;
}

function showPlaying(on) {
  playing = on;
  lastSystem = null;
  byId("play").ariaLabel = on ? "Pause" : "Play";
  byId("play")
    .querySelector("use")
    .setAttribute("href", on ? "#i-pause" : "#i-play");
}

function applyMutes() {
  byId("mixer-parts")
    .querySelectorAll("input")
    .forEach((box, part) => player?.mute(part, !box.checked));
  player?.mute(CLICK, !byId("click").checked);
}

function showMixer(fresh) {
  const list = byId("mixer-parts");
  const muted = fresh
    ? []
    : [...list.querySelectorAll("input:not(:checked)")].map((box) => box.value);
  const row = (value) =>
    make(
      "label",
      { className: "check" },
      make("input", { type: "checkbox", value, checked: !muted.includes(value) }),
      value,
    );
  list.replaceChildren(...state.players.map(row));
}

onState((fresh) => {
  if (state.revision === revision) return;
  revision = state.revision;
  stop();
  sound = null;
  if (fresh) showTime(0);
  showMixer(fresh);
});

onSelection((byUser) => {
  if (!byUser || !current) return;
  const resume = playing;
  stop();
  if (resume) play();
});

onDrawn(() => cursor.isConnected || moveCursor());

byId("play").addEventListener("click", playOrPause);
byId("mixer").addEventListener("change", applyMutes);
byId("mode").addEventListener("change", () => playing && play());
byId("rewind").addEventListener("click", () => {
  const resume = playing;
  stop();
  select([]);
  showTime(0);
  viewport.scrollTo(0, 0);
  if (resume) play();
});
