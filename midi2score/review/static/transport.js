// The playback controls, and the place that playing has reached.

import { followAgain, moveCursor } from "./cursor.js";
import { byId } from "./dom.js";
import { complain } from "./messages.js";
import { heard, onMix } from "./mixer.js";
import { CLICK, Player } from "./player.js";
import { viewport } from "./score.js";
import { current, onSelection, select } from "./selection.js";
import { get } from "./server.js";
import { notes, onState, state } from "./store.js";

const EARLY = 0.1; // seconds by which a grace note, or a note of a spread chord, may come early

let player = null; // made at the first press, as browsers demand
let sound = null; // of one revision
let playing = false;
let runs = 0; // counts starts and stops, so that a slow start can be overtaken
let revision = 0;
// The step that was last reached, and the `seconds` in the `track` that it is of.
let place = null;
let pass = 0; // through a repeat, when playing was last there

const track = () => sound[byId("mode").querySelector(":checked").value];

/** One list of the onsets and the bars that start with a rest. Each knows its pass. */
function withSteps(fetched) {
  for (const own of [fetched.performed, fetched.written]) {
    const passes = new Map();
    own.steps = [...own.steps, ...own.rests]
      .sort((a, b) => a[0] - b[0])
      .map(([seconds, onset, id]) => {
        passes.set(onset, (passes.get(onset) ?? -1) + 1);
        return { seconds, onset, id, pass: passes.get(onset) };
      });
  }
  return fetched;
}

/** The second at which to start: where it was paused, at the selected note, or at the beginning. */
function startingPoint() {
  const { steps, notes: sounds } = track();
  if (place?.track === track()) return place.seconds;
  const onset = place ? (notes.get(place.step.id) ?? place.step).onset : current?.onset;
  if (onset === undefined) return Math.min(steps[0].seconds, sounds[0]?.[0] ?? Infinity);
  const wanted = place ? place.step.pass : (current.verse ?? pass);
  const next = steps.reduce(
    (least, one) => (one.onset >= onset ? Math.min(least, one.onset) : least),
    Infinity,
  );
  const found = steps.findLast((one) => one.onset === next && one.pass <= wanted);
  if (!place || !found) return (found ?? steps[0]).seconds;
  const following = steps[steps.indexOf(found) + 1]?.seconds ?? Infinity;
  return Math.min(found.seconds + Math.max(0, place.seconds - place.step.seconds), following);
}

export function playOrPause() {
  if (playing) pause();
  else play();
}

async function play() {
  const run = ++runs;
  player ??= new Player();
  showPlaying(true);
  try {
    const fetched = sound ?? withSteps(await get(`revisions/${state.revision}/sound`));
    if (run !== runs) return;
    sound = fetched;
  } catch (error) {
    if (run !== runs) return;
    pause();
    if (!error.outdated) complain(error.message);
    return;
  }
  const [own, from] = [track(), startingPoint()];
  const early = place?.track === own ? 0 : EARLY;
  let next = Math.max(
    0,
    own.steps.findLastIndex((step) => step.seconds <= from),
  );
  followAgain();
  applyMutes();
  player.start(own, sound.parts, from - early, (seconds) => {
    if (seconds === null) return stop();
    const before = next;
    while (own.steps[next]?.seconds <= Math.max(seconds, from)) next += 1;
    place = { step: own.steps[Math.max(next - 1, 0)], seconds, track: own };
    pass = place.step.pass;
    showTime(Math.max(seconds, from));
    return next === before || moveCursor(place.step, true);
  });
}

export function pause() {
  runs += 1;
  player?.stop();
  showPlaying(false);
}

function stop() {
  pause();
  [place, pass] = [null, 0];
  moveCursor(null);
}

export const asTime = (seconds) =>
  `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;

function showTime(seconds) {
  const text = asTime(Math.max(0, seconds));
  if (byId("clock").textContent !== text) byId("clock").textContent = text;
}

function showPlaying(on) {
  playing = on;
  byId("play").ariaLabel = on ? "Pause" : "Play";
  byId("play")
    .querySelector("use")
    .setAttribute("href", on ? "#i-pause" : "#i-play");
}

function applyMutes() {
  heard().forEach((sounds, part) => player?.mute(part, !sounds));
  player?.mute(CLICK, !byId("click").checked);
}

onState((fresh) => {
  if (state.revision === revision) return;
  const resume = playing && !fresh;
  [revision, sound] = [state.revision, null];
  if (fresh) showTime(0);
  (fresh ? stop : pause)();
  if (resume) play();
});

onSelection((byUser) => {
  if (!byUser || !current) return;
  const [resume, own] = [playing, pass];
  stop();
  pass = own;
  if (resume) play();
});

onMix(applyMutes);

byId("play").addEventListener("click", playOrPause);
byId("mode").addEventListener("change", () => playing && play());
byId("rewind").addEventListener("click", () => {
  const resume = playing;
  stop();
  select([]);
  showTime(0);
  viewport.scrollTo(0, 0);
  if (resume) play();
});
