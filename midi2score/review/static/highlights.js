// The colours on the notes, and the ring around the current one.

import { make } from "./dom.js";
import { boxOf } from "./page.js";
import { fetchNote, locate, onDrawn, pages, reveal } from "./score.js";
import { current, onSelection, selected } from "./selection.js";
import { state } from "./store.js";

// Only so many doubtful places are coloured: in free playing, they may hold half of the notes.
const FEWEST_DOUBTS = 12;
const BARS_TO_A_DOUBT = 3;

const ring = make("div", { className: "ring" });

function highlight(drawn) {
  const worst = state.doubts.slice(0, Math.max(FEWEST_DOUBTS, state.bars.length / BARS_TO_A_DOUBT));
  const tints = {
    doubtful: new Set(worst.flatMap((doubt) => doubt.notes)),
    corrected: new Set(state.corrections.flatMap((correction) => correction.notes)),
    selected: new Set(selected.map((note) => note.id)),
  };
  for (const page of drawn) for (const [name, ids] of Object.entries(tints)) page.tint(name, ids);
  const found = current && locate(current.id);
  if (found) found.page.cover(ring, boxOf(found.head));
  else ring.remove();
}

async function revealCurrent() {
  const note = current;
  const found = await fetchNote(note.id);
  if (found && note.id === current?.id) reveal(boxOf(found.head));
}

onDrawn((page) => highlight([page]));

onSelection((byUser) => {
  highlight(pages);
  if (byUser && current) revealCurrent();
});
