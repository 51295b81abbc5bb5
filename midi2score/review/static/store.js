// The latest state from the server. Changes are sent one at a time, in the order they were made.
//
// An answer is shown only when no later change is waiting, so it never overwrites newer input.

import { announce, complain, dismiss, whileWorking } from "./messages.js";
import { Notes } from "./notes.js";
import { get, post } from "./server.js";

export let state = {};
export let notes = null;
export let latest = state; // ahead of `state` while changes are waiting
export let answers = []; // the states since the one that was shown before; the last is `state`

const listeners = [];
const jobs = [];
let unshown = [];
let queue = Promise.resolve();

/** The listener is told whether the file is another than before. */
export const onState = (listener) => listeners.push(listener);

/** Resolves once the changes that have been asked for are made. */
export const settled = () => queue;

function receive(next) {
  if (next.revision !== latest.revision) unshown.push((latest = next));
}

function adopt() {
  const fresh = latest.piece !== state.piece;
  [answers, unshown] = [unshown, []];
  if (latest !== state) [state, notes] = [latest, latest.piece ? new Notes(latest) : null];
  for (const listener of state.piece ? listeners : []) {
    try {
      listener(fresh);
    } catch (error) {
      reportError(error); // a fault in one panel must not stop the others
    }
  }
}

function excuse(error) {
  if (!error.stopped) return error.message;
  const kept = latest.saved === false ? "Your earlier work was not saved either." : "";
  return `${error.message} ${kept || (latest.piece ? "All before this change is saved." : "")}`;
}

/** Resolves to whether it worked. */
function enqueue(job) {
  document.body.dataset.waiting = jobs.push(job);
  job.result = queue.then(async () => {
    job.started = true;
    let worked = true;
    try {
      receive(await whileWorking(job.request()));
    } catch (error) {
      worked = false;
      complain(excuse(error));
      if (error.outdated) receive(await get("state").catch(() => latest));
    }
    jobs.shift();
    if (!jobs.length) {
      adopt(); // even after a refusal, so that the controls go back to what is true
      if (worked && job.done) announce(job.done());
    }
    document.body.dataset.waiting = jobs.length;
    return worked;
  });
  queue = job.result.catch(reportError);
  return job.result;
}

export const load = () => enqueue({ request: () => get("state") });

/** Catch up with what another tab has done. */
export async function refresh() {
  const { revision } = await get("progress").catch(() => state);
  if (!jobs.length && revision !== state.revision) await load();
}

export function open(path, body) {
  dismiss();
  return enqueue({
    request: () => post(path, body),
    done: () => `Opened ${state.name}: ${state.summary}`,
  });
}

/**
 * Change the file that is shown now. `done` gives the words that confirm it. A body that depends
 * on earlier changes is given as a function. It replaces a waiting change with the same `subject`.
 */
export function change(action, body, done = () => `Done. ${state.summary}`, subject = null) {
  const path = `pieces/${state.piece}/${action}`;
  const request = () => post(path, body instanceof Function ? body() : body);
  const last = jobs.at(-1);
  dismiss();
  if (!subject || last?.subject !== subject || last.started)
    return enqueue({ request, done, subject });
  return Object.assign(last, { request, done }).result;
}

/** Null leaves an option to the file or to a guess. */
export const setOptions = (options) =>
  change("options", { options }, undefined, Object.keys(options).join());
