// A MIDI keyboard for the page, and a player who listens to the click.

const port = { id: "1", name: "Test piano", state: "connected" };
const access = { inputs: new Map([[port.id, port]]) };
const clicks = []; // when each leaves the loudspeakers, on the page's clock

navigator.requestMIDIAccess = async () => access;

const { start: startTone } = OscillatorNode.prototype;
OscillatorNode.prototype.start = function (time) {
  const { contextTime, performanceTime } = this.context.getOutputTimestamp();
  if (this.frequency.value > 1100) clicks.push(performanceTime + 1000 * (time - contextTime));
  startTone.call(this, time);
};

const { cancelScheduledValues } = AudioParam.prototype;
AudioParam.prototype.cancelScheduledValues = function (time) {
  keyboard.released += 1;
  return cancelScheduledValues.call(this, time);
};

window.AudioContext = class extends AudioContext {
  constructor() {
    keyboard.context = super();
  }
};

window.keyboard = {
  clicks,
  context: null, // the one that was made last
  released: 0, // notes that were stopped before their time

  plug(plugged) {
    port.state = plugged ? "connected" : "disconnected";
    access.onstatechange?.();
  },

  /** Events are seconds and bytes. They count from the first click, if there is one. */
  async play(events, { inTime }) {
    const zero = clicks[0] ?? performance.now();
    for (const [seconds, ...data] of events) {
      const timeStamp = zero + 1000 * seconds;
      if (inTime) await new Promise((go) => setTimeout(go, timeStamp - performance.now()));
      port.onmidimessage({ data: new Uint8Array(data), timeStamp });
    }
  },
};
