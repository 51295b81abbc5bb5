// The colours on the notes, the ring around the current one, and the shade on changed bars.

import { make } from "./dom.js";
import { areaOf, boxOf } from "./page.js";
import { changedBars, onReport, returns } from "./report.js";
import { fetchNote, locate, onDrawn, pages, reveal } from "./score.js";
import { current, onSelection, selected } from "./selection.js";
import { notes, state } from "./store.js";

// Only so many doubtful places are coloured: in free playing, they may hold half of the notes.
const FEWEST_DOUBTS = 12;
const BARS_TO_A_DOUBT = 3;

const ring = make("div", { className: "ring" });
let unseen = false; // whether the selection has yet to be shown: a change may overtake that

function highlight(drawn) {
  const worst = state.doubts.slice(0, Math.max(FEWEST_DOUBTS, state.bars.length / BARS_TO_A_DOUBT));
  const tints = {
    doubtful: new Set(worst.flatMap((doubt) => doubt.notes)),
    corrected: new Set(state.corrections.flatMap((correction) => correction.notes)),
    offered: new Set(returns.flat().map((note) => note.id)),
    selected: new Set(selected.map((note) => note.id)),
  };
  for (const page of drawn) for (const [name, ids] of Object.entries(tints)) page.tint(name, ids);
  const found = current && locate(current.id);
  if (found) found.page.cover(ring, boxOf(found.head));
  else ring.remove();
}

async function revealCurrent() {
  const note = current;
  const found = note && (await fetchNote(note.id));
  if (!found || note.id !== current?.id) return;
  reveal(boxOf(found.head));
  unseen = false;
}

function shade(page) {
  for (const old of page.element.querySelectorAll(".changed")) old.remove();
  if (!changedBars.length || changedBars.length === notes.bars.length) return;
  const measures = page.measures(notes);
  const areas = changedBars
    .filter((bar) => measures.has(bar))
    .map((bar) => areaOf(measures.get(bar)));
  for (const area of areas) page.cover(make("div", { className: "changed" }), area);
}

onDrawn((page) => {
  highlight([page]);
  shade(page);
});

onReport(() => {
  highlight(pages);
  for (const old of document.querySelectorAll(".page .changed")) old.remove();
});

onSelection((byUser, scroll) => {
  highlight(pages);
  if (byUser) unseen = scroll;
  if (unseen) queueMicrotask(revealCurrent); // once the score, too, has heard of any change
});
