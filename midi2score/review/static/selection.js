// Which notes are selected. They are kept by id, so a selection outlives a new transcription.

import { notes, onState } from "./store.js";

export let selected = []; // in order of time
export let current = null; // the note that the arrow keys move from
let anchor = null; // where a passage was begun

const listeners = [];

/** The listener is told whether the user made the change, and whether to scroll to it. */
export const onSelection = (listener) => listeners.push(listener);

function set(chosen, note, byUser, scroll = byUser) {
  const wanted = new Set(chosen);
  selected = notes.all.filter((other) => wanted.has(other));
  current = note ?? null;
  for (const listener of listeners) listener(byUser, scroll);
}

export function select(chosen, note = chosen[0], scroll = true) {
  anchor = note;
  set(chosen, note, true, scroll);
}

export function extendTo(note, scroll = true) {
  anchor ??= note;
  set(notes.between(anchor, note), note, true, scroll);
}

export function toggle(note) {
  const others = selected.filter((other) => other !== note);
  if (others.length < selected.length) select(others, others[0], false);
  else select([...others, note], note, false);
}

onState((fresh) => {
  const kept = fresh ? [] : selected.map((note) => notes.get(note.id)).filter(Boolean);
  const note =
    fresh || !current ? null : (notes.get(current.id) ?? kept[0] ?? notes.nearest(current));
  anchor = notes.get(anchor?.id) ?? note;
  set(note ? [...kept, note] : [], note, false);
});
