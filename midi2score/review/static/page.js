// One page of the score: its drawing, and where its notes are.

import { make } from "./dom.js";

const HEAD_ID = /^n(\d+)(-\d+)?$/; // later heads of a note, as after a tie, have a count

export class Page {
  element = make("div", { className: "page" });
  heads = new Map(); // by the id of the note
  starts = new Set(); // the ids of the notes that begin here
  revision = 0; // of which it shows the finished layout; 0 for none, or an excerpt

  draw(text, revision) {
    const svg = new DOMParser().parseFromString(text, "image/svg+xml").documentElement;
    this.clear();
    this.revision = revision;
    this.element.append(svg);
    for (const head of svg.querySelectorAll("g.note")) {
      const [, id, later] = HEAD_ID.exec(head.id) ?? [];
      if (!id) continue;
      this.heads.set(id, [...(this.heads.get(id) ?? []), head]);
      if (!later) this.starts.add(id);
    }
  }

  clear() {
    this.revision = 0;
    this.heads.clear();
    this.starts.clear();
    this.element.replaceChildren();
  }

  /** Give the class to the heads of these notes, and take it from all others. */
  tint(name, ids) {
    for (const [id, heads] of this.heads)
      for (const head of heads) head.classList.toggle(name, ids.has(id));
  }

  /** Each head's id and its box in the window. */
  boxes() {
    return [...this.heads].flatMap(([id, heads]) =>
      heads.map((head) => ({ id, box: boxOf(head), tied: head.id !== `n${id}` })),
    );
  }

  /** Lay an element over a box of the window, so that it stays there when the page moves. */
  cover(element, box) {
    const { left, top, width, height } = this.element.getBoundingClientRect();
    const share = (length, whole) => `${(100 * length) / whole}%`;
    element.style.left = share(box.left - left, width);
    element.style.top = share(box.top - top, height);
    element.style.width = share(box.width, width);
    element.style.height = share(box.height, height);
    if (element.parentNode !== this.element) this.element.append(element);
  }

  /** The element of each bar on it, by the bar's place in the latest notes. */
  measures(notes) {
    const measures = [...this.element.querySelectorAll("g.measure")];
    const known = new Map();
    for (const id of this.starts)
      if (notes.get(id)) known.set(this.heads.get(id)[0].closest(".measure"), notes.get(id).bar);
    const drawn = []; // the bars that have a measure: not those within a multi-bar rest
    for (let bar = 0; bar < notes.bars.length; bar += notes.bars[bar].span) drawn.push(bar);
    const first = measures.findIndex((measure) => known.has(measure));
    const offset = drawn.indexOf(known.get(measures[first])) - first;
    const found = new Map();
    measures.forEach((measure, place) => {
      const bar = known.get(measure) ?? drawn[place + offset];
      for (let more = 0; first >= 0 && more < notes.bars[bar]?.span; more += 1)
        found.set(bar + more, measure);
    });
    return found;
  }

  /**
   * Which bars of the latest notes it holds, counted from 0: the first, the last, and those that
   * start its systems. There are no `lines` if its notes have since moved to other bars.
   */
  bars(notes) {
    const measures = [...this.element.querySelectorAll("g.measure")];
    const places = new Map(measures.map((measure, place) => [measure, place]));
    const firsts = [...this.starts]
      .filter((id) => notes.get(id))
      .map((id) => notes.get(id).bar - places.get(this.heads.get(id)[0].closest(".measure")));
    if (!firsts.length) return null;
    const first = Math.max(0, firsts[0]);
    const systems = [...this.element.querySelectorAll("g.system")];
    const lines = systems.map((system) => first + places.get(system.querySelector(".measure")));
    return {
      first,
      last: first + measures.length - 1,
      lines: firsts.every((one) => one === first) ? lines : null,
    };
  }
}

export const boxOf = (head) => (head.querySelector(".notehead") ?? head).getBoundingClientRect();

/** A bar from the top of its system's staves to the bottom, or on one staff of them. */
export function areaOf(measure, staff = null) {
  const lines = (staff ?? measure).querySelectorAll(`:scope ${staff ? "" : "> .staff "}> path`);
  const { left, top, width } = lines[0].getBoundingClientRect();
  const { bottom } = lines[lines.length - 1].getBoundingClientRect();
  return new DOMRect(left, top, width, bottom - top);
}

/** The same, but only as wide as a head. */
export function columnOf(head) {
  const [{ left, width }, { top, height }] = [boxOf(head), areaOf(head.closest(".measure"))];
  return new DOMRect(left, top, width, height);
}
