// The scrolling column of pages. Only those near the window are drawn.
//
// After a change the old drawing stays until the new one is here, and the note that the user was
// looking at keeps its height in the window.

import { byId } from "./dom.js";
import { opening, redrawn } from "./excerpts.js";
import { complain, whileWorking } from "./messages.js";
import { Page, boxOf } from "./page.js";
import { current } from "./selection.js";
import { get } from "./server.js";
import { notes, onState, state } from "./store.js";

const ZOOMS = [0.6, 0.8, 1, 1.25, 1.5, 2, 2.5, 3];
const MARGIN = 70; // pixels kept between a revealed note and the window's edge

export const viewport = byId("score");
export const pages = [];

const column = byId("pages");
const listeners = [];
const near = new Set(); // of elements
const fetching = new Map(); // promises, by path
let wanted = 0; // the revision that is being drawn
let laidOut = 0; // the revision whose pages are counted
let layout = Promise.resolve();
let zoom = ZOOMS.indexOf(1);
let width = 0; // of the column, when the place in it was last kept
let scrolled = 0;

/** The listener is given each page when it has been drawn. */
export const onDrawn = (listener) => listeners.push(listener);

/** The page on which a note begins, and its head, if that page is drawn. */
export function locate(id) {
  const holding = pages.filter((page) => page.starts.has(id));
  const page = holding.find((one) => one.revision === wanted) ?? holding[0];
  return page && { page, head: page.heads.get(id)[0] };
}

/** Like `locate`, but it draws the page if need be. */
export async function fetchNote(id) {
  if (!locate(id)) await layout;
  const revision = wanted;
  if (!locate(id))
    await reporting(revision, async () => drawPage(revision, (await find(revision, id)).number));
  return locate(id);
}

/** Scroll a box into the window, if it is not there. A box out of sight goes near the top. */
export function reveal(box) {
  const frame = viewport.getBoundingClientRect();
  const margin = Math.max(0, Math.min(MARGIN, (frame.height - box.height) / 2));
  const tall = box.height > frame.height;
  const hidden = tall
    ? box.top > frame.top + frame.height / 2 || box.bottom < frame.top + frame.height / 2
    : box.top < frame.top + margin - 1 || box.bottom > frame.bottom - margin + 1;
  if (hidden)
    viewport.scrollTop += box.top - frame.top - Math.max(margin, (frame.height - box.height) / 4);
  if (box.left < frame.left + MARGIN || box.right > frame.right - MARGIN) {
    viewport.scrollLeft += box.left - frame.left - frame.width / 4;
  }
}

export function pagesInView() {
  return pages.filter((page) => overlaps(page.element.getBoundingClientRect()));
}

/** The id of a note at the top of the window. */
export function firstInView() {
  const frame = viewport.getBoundingClientRect();
  for (const page of pagesInView()) {
    for (const id of page.starts)
      if (notes.get(id) && overlaps(boxOf(page.heads.get(id)[0]), frame)) return id;
  }
  return undefined;
}

export function resize(steps) {
  const mark = landmark();
  zoom = Math.min(Math.max(zoom + steps, 0), ZOOMS.length - 1);
  column.style.setProperty("--zoom", ZOOMS[zoom]);
  width = column.clientWidth;
  returnTo(mark);
  const found = mark && locate(mark.id);
  if (found) viewport.scrollLeft += boxOf(found.head).left - mark.left;
}

export function overlaps(box, frame = viewport.getBoundingClientRect()) {
  return box.bottom > frame.top && box.top < frame.bottom;
}

/** The selected note if it is in view, or else the first that is, with its height. */
function landmark() {
  const seen = current && locate(current.id);
  const id = seen && overlaps(boxOf(seen.head)) ? current.id : firstInView();
  return id && { id, top: boxOf(locate(id).head).top, left: boxOf(locate(id).head).left };
}

function returnTo(mark) {
  const found = mark && locate(mark.id);
  if (found && (viewport.scrollTop || mark.id === current?.id))
    viewport.scrollTop += boxOf(found.head).top - mark.top;
}

const find = (revision, id) => get(`revisions/${revision}/notes/${id}`);

function fetchPage(revision, number) {
  const path = `revisions/${revision}/pages/${number}`;
  const forget = () => fetching.delete(path);
  if (!fetching.has(path)) fetching.set(path, get(path).finally(forget));
  return fetching.get(path);
}

async function drawPage(revision, number) {
  const page = pages[number - 1];
  if (!page || page.revision === revision) return;
  const { svg } = await fetchPage(revision, number);
  if (revision === wanted && page.revision !== revision) draw(page, svg, revision);
}

function draw(page, svg, revision) {
  page.draw(svg, revision);
  for (const listener of listeners) listener(page);
}

function setCount(count) {
  for (const { element } of pages.splice(count)) {
    observer.unobserve(element);
    near.delete(element);
    element.remove();
  }
  while (pages.length < count) {
    pages.push(new Page());
    observer.observe(column.appendChild(pages.at(-1).element));
  }
}

/** A failure is of no account, since the whole layout follows. */
async function drawExcerpt(revision, fresh) {
  const inView = pagesInView();
  const svgs = await (fresh ? opening() : redrawn(inView, inView[0] === pages[0])).catch(() => []);
  if (revision !== wanted || !svgs.length) return;
  const mark = landmark();
  inView.forEach((page, place) => (svgs[place] ? draw(page, svgs[place], 0) : page.clear()));
  returnTo(mark);
  viewport.dataset.shown = revision;
}

async function drawWhole(revision) {
  const id = landmark()?.id;
  const top = Math.max(1, pages.indexOf(pagesInView()[0]) + 1);
  const { count, number, svg } = await fetchPage(
    revision,
    (id && (await find(revision, id)).number) || top,
  );
  if (revision !== wanted) return;
  const mark = landmark();
  setCount(count);
  laidOut = revision;
  draw(pages[number - 1], svg, revision);
  returnTo(mark);
  await Promise.all(pagesInView().map((page) => drawPage(revision, pages.indexOf(page) + 1)));
  if (revision !== wanted) return;
  for (const page of pages) if (page.revision !== revision) page.clear();
  viewport.dataset.shown = revision;
  drawNear();
}

function drawNear() {
  if (laidOut !== wanted) return;
  pages.forEach((page, place) => {
    if (near.has(page.element)) reporting(wanted, () => drawPage(wanted, place + 1));
  });
}

/** A failure to draw a revision that has been replaced is of no interest. */
async function reporting(revision, work) {
  try {
    await work();
  } catch (error) {
    if (revision === wanted && !error.outdated) complain(error.message);
  }
}

async function show(revision, fresh) {
  viewport.ariaBusy = true;
  if (state.long) await whileWorking(drawExcerpt(revision, fresh), "Drawing the score");
  if (revision !== wanted) return;
  const whole = reporting(revision, () => drawWhole(revision));
  const unnoticed = !fresh && viewport.dataset.shown === `${revision}`;
  await (unnoticed ? whole : whileWorking(whole, "Laying out the pages"));
  if (revision !== wanted) return;
  if (laidOut !== revision) for (const page of pages) page.clear(); // never leave an old score up
  viewport.ariaBusy = false;
}

const observer = new IntersectionObserver(
  (entries) => {
    for (const { target, isIntersecting } of entries) {
      if (isIntersecting) near.add(target);
      else if (near.delete(target)) pages.find((page) => page.element === target).clear();
    }
    drawNear();
  },
  { root: viewport, rootMargin: "100% 0px" },
);

// The pages grow with the window, so the same music lies further down.
viewport.addEventListener("scroll", () => {
  if (column.clientWidth === width) scrolled = viewport.scrollTop;
});
new ResizeObserver(() => {
  const [before, now] = [width, (width = column.clientWidth)];
  if (before && now && before !== now) viewport.scrollTop = (scrolled * now) / before;
}).observe(column);

byId("smaller").addEventListener("click", () => resize(-1));
byId("larger").addEventListener("click", () => resize(1));

onState((fresh) => {
  if (state.revision === wanted) return;
  wanted = state.revision;
  viewport.ariaLabel = `${state.title || state.name}: ${state.summary}`;
  column.style.setProperty("--paper", state.paper.join(" / "));
  if (fresh) {
    viewport.scrollTo(0, 0);
    setCount(0);
    setCount(1);
  }
  layout = show(wanted, fresh);
});
