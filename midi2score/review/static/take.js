// A take while it is played. Its events go to the server as they come, and again if that fails.

import { isStrike } from "./midi.js";
import { post } from "./server.js";

const LEAD = 500; // milliseconds before the first click
const AHEAD = 1200; // milliseconds: enough to outlast a hidden tab's slow timers
const MOST_SENT = 700; // events: two such requests fit the 64 kB that a closing tab may still send

export class Take {
  struck = 0;
  failure = null; // why the last events could not be saved
  #events = [];
  #saved = 0;
  #saving = null;
  #clicks = 0;

  /** `beat` is in seconds. Without one, there is no click. */
  constructor({ id, beat, beats }, synthesiser) {
    Object.assign(this, { id, beat, beats, synthesiser });
    this.zero = performance.now() + (beat ? LEAD : 0);
  }

  get seconds() {
    return (performance.now() - this.zero) / 1000;
  }

  add(bytes, time) {
    this.#events.push([(time - this.zero) / 1000, ...bytes]);
    this.struck += isStrike(bytes);
    if (!this.failure) this.save();
  }

  /** Hand over the clicks that are nearly due, timed by when they leave the loudspeakers. */
  click() {
    const { context } = this.synthesiser;
    const { contextTime, performanceTime } = context.getOutputTimestamp();
    const offset = performanceTime
      ? contextTime - performanceTime / 1000
      : context.currentTime - performance.now() / 1000 - (context.outputLatency || 0);
    for (; this.beat && this.#clicks * this.beat < this.seconds + AHEAD / 1000; this.#clicks += 1) {
      const time = this.zero / 1000 + this.#clicks * this.beat + offset;
      if (time >= context.currentTime)
        this.synthesiser.tick("click", time, this.#clicks % this.beats === 0);
    }
  }

  /** Resolves once all is saved, or `failure` says why not. */
  save() {
    this.#saving ??= (async () => {
      try {
        do await this.send();
        while (this.#saved < this.#events.length);
        this.failure = null;
      } catch (error) {
        this.failure = error;
      }
      this.#saving = null;
    })();
    return this.#saving;
  }

  async send() {
    const first = this.#saved;
    const events = this.#events.slice(first, first + MOST_SENT);
    await post(`takes/${this.id}/events`, { first, events }, { keepalive: true });
    this.#saved = Math.max(this.#saved, first + events.length);
  }
}
