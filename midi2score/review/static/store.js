// The latest state from the server. Changes are sent one at a time, in the order they were made.

import { announce, complain, dismiss, whileWorking } from "./messages.js";
import { Notes } from "./notes.js";
import { get, post } from "./server.js";

export let state = {};
export let notes = null;

const listeners = [];
let queue = Promise.resolve();
let waiting = 0;

/** The listener is told whether the file is another than before. */
export const onState = (listener) => listeners.push(listener);

/** Resolves once the changes that have been asked for are made. */
export const settled = () => queue;

function adopt(next) {
  const fresh = next.piece !== state.piece;
  if (next.revision !== state.revision) {
    state = next;
    notes = state.piece ? new Notes(state) : null;
  }
  if (state.piece) for (const listener of listeners) listener(fresh);
}

function enqueue(request, done) {
  waiting += 1;
  document.body.dataset.waiting = waiting;
  queue = queue
    .then(async () => {
      try {
        adopt(await whileWorking(request()));
        if (done) announce(done());
      } catch (error) {
        complain(error.message);
        // Either way, the controls go back to what is true.
        adopt(error.outdated ? await get("state").catch(() => state) : state);
      } finally {
        waiting -= 1;
        document.body.dataset.waiting = waiting;
      }
    })
    .catch(reportError); // a fault in one panel must not block all later changes
  return queue;
}

export const load = () => enqueue(() => get("state"));

/** Catch up with what another tab has done. */
export async function refresh() {
  const { revision } = await get("progress").catch(() => state);
  if (!waiting && revision !== state.revision) await load();
}

export function open(path, body) {
  dismiss();
  return enqueue(
    () => post(path, body),
    () => `Opened ${state.name}: ${state.summary}`,
  );
}

/** Change the file that is shown now. `done` gives the words that confirm it. */
export function change(action, body, done = () => `Done. ${state.summary}`) {
  const path = `pieces/${state.piece}/${action}`;
  dismiss();
  return enqueue(() => post(path, body), done);
}

/** Null leaves an option to the file or to a guess. */
export const setOptions = (options) => change("options", { options });
