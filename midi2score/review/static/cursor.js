// The cursor that follows the music, and the window that follows the cursor.

import { make } from "./dom.js";
import { heard } from "./mixer.js";
import { areaOf, columnOf } from "./page.js";
import { fetchNote, onDrawn, pages, reveal, viewport } from "./score.js";
import { current } from "./selection.js";
import { notes } from "./store.js";

const LEFT_ALONE = 4000; // milliseconds for which the window stays where the user has put it

const cursor = make("div", { className: "cursor" });
let shown = null;
let followed = 0; // the staff's place in its system
let touched = -Infinity;

/** A step has a note's `id`, or else it is the start of a bar. */
export async function moveCursor(step, follow) {
  shown = step;
  if (!step) return cursor.remove();
  const bar = notes.bars.findLastIndex(({ start }) => start <= step.onset);
  const note = notes.get(step.id); // none under a repeat sign or a slash
  const found = await fetchNote((note ?? notes.firstNear(bar)).id);
  if (shown !== step) return undefined;
  const onNote = note && found;
  const page = onNote ? found.page : pages.find((one) => one.measures(notes).has(bar));
  if (!page) return cursor.remove();
  const measure = onNote ? found.head.closest(".measure") : page.measures(notes).get(bar);
  const box = onNote ? columnOf(found.head) : areaOf(measure);
  page.cover(cursor, box);
  if (!follow || performance.now() - touched < LEFT_ALONE) return undefined;
  const fits = box.height < viewport.clientHeight;
  const { top, height } = fits ? box : areaOf(measure, staffToFollow(measure));
  return reveal(new DOMRect(box.left, top, Math.min(box.width, 20), height));
}

/** That of the one part which is heard, or else of the selected note. In a rest, it stays. */
function staffToFollow(measure) {
  const alone = heard().filter(Boolean).length === 1;
  const wanted = ({ staff }) =>
    alone ? heard()[notes.staves[staff].player] : staff === (current?.staff ?? 0);
  const head = [...measure.closest(".system").querySelectorAll(".note")].find(({ id }) => {
    const note = notes.get(id.slice(1));
    return note && wanted(note);
  });
  const stavesOf = (bar) => [...bar.querySelectorAll(":scope > .staff")];
  if (head) followed = stavesOf(head.closest(".measure")).indexOf(head.closest(".staff"));
  return stavesOf(measure)[followed] ?? stavesOf(measure).at(-1);
}

export const followAgain = () => (touched = -Infinity);

for (const kind of ["wheel", "pointerdown", "touchmove"])
  viewport.addEventListener(kind, () => (touched = performance.now()), { passive: true });

onDrawn(() => cursor.isConnected || moveCursor(shown, false));
