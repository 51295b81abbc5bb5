// Laying out a long score takes a while, so some of its bars are first asked for on their own.
// Each function gives a drawing for each page.

import { get } from "./server.js";
import { notes, state } from "./store.js";

const SPARE = 0.25; // of a page's bars, so that an excerpt's last page is as full as it will be
const BARS_ON_A_PAGE = 70; // of all staves together, roughly

function fetchExcerpt(first, last, count, lines = []) {
  const spare = Math.ceil((SPARE * (last + 1 - first)) / count);
  const bars = `revisions/${state.revision}/bars/${first}-${last + spare}`;
  return get(`${bars}/pages/${count}?${new URLSearchParams(lines.map((bar) => ["line", bar]))}`);
}

export const opening = () => fetchExcerpt(0, Math.ceil(BARS_ON_A_PAGE / state.staves.length), 1);

/** The bars of these pages. Unless barlines have moved, they keep their systems, and do not jump. */
export async function redrawn(pages, fromTheStart) {
  const spans = pages.map((page) => page.bars(notes));
  if (!spans.length || spans.includes(null)) return [];
  const [first, last] = [fromTheStart ? 0 : spans[0].first, spans.at(-1).last];
  const unmoved = spans.every(
    (span, place) => span.lines && span.first === (place ? spans[place - 1].last + 1 : first),
  );
  const lines = unmoved ? [...spans.flatMap((span) => span.lines), last + 1] : [];
  return fetchExcerpt(first, last, pages.length, lines);
}
