// Plays a list of notes in time, handing them to the synthesiser a moment before they are due.

import { Synthesiser } from "./synthesiser.js";

const AHEAD = 1.2; // seconds: enough to outlast a page's drawing, or a hidden tab's slow timers
const LEAD = 0.12; // seconds from pressing play to the first note
const LEAST_LEFT = 0.15; // seconds of a held note, for which it is worth sounding again
const TICK = 30; // milliseconds

export const CLICK = "click"; // the metronome's channel. Each part's is its number

export class Player {
  #synthesiser = new Synthesiser();
  #timer = null;

  /** `onTime` is given the seconds into the music, again and again, and null at the end. */
  start({ notes, beats }, parts, from, onTime) {
    const { context } = this.#synthesiser;
    const zero = context.currentTime + LEAD - from;
    const end = notes.reduce((latest, [start, length]) => Math.max(latest, start + length), 0);
    const held = notes
      .filter(([start, length]) => start < from && start + length > from + LEAST_LEFT)
      .filter(([, , , , part]) => !parts[part].drums)
      .map(([start, length, ...rest]) => [from, start + length - from, ...rest]);
    const dueNotes = feed([...held, ...notes.filter(([start]) => start >= from)]);
    const dueBeats = feed(beats.filter(([start]) => start >= from));
    const advance = () => {
      const now = context.currentTime - zero;
      for (const [start, length, pitch, velocity, part] of dueNotes(now + AHEAD)) {
        this.#synthesiser.note(part, parts[part], zero + start, length, pitch, velocity);
      }
      for (const [start, strong] of dueBeats(now + AHEAD))
        this.#synthesiser.tick(CLICK, zero + start, strong);
      onTime(now > end ? null : Math.max(from, now - (context.outputLatency || 0)));
    };
    this.stop();
    context.resume();
    this.#timer = setInterval(advance, TICK);
    advance();
  }

  stop() {
    clearInterval(this.#timer);
    this.#synthesiser.silence();
  }

  mute(channel, muted) {
    this.#synthesiser.mute(channel, muted);
  }
}

/** A function that gives the events up to a time which it has not given before. */
function feed(events) {
  let next = 0;
  return (until) => {
    const first = next;
    while (next < events.length && events[next][0] < until) next += 1;
    return events.slice(first, next);
  };
}
