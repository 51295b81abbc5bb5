// A small synthesiser: a filtered wave for each note, and noise or a falling tone for each drum.

const LONGEST = 30; // seconds for which a key that is held may sound
const RELEASE = 0.04; // seconds in which a released note falls to a third

// For General MIDI's programs up to each number: the wave, the seconds of attack, the seconds in
// which a held note fades to a third (0 for never), and the brightness, in harmonics.
const TONES = [
  [7, "sawtooth", 0.004, 0.9, 3], // pianos
  [15, "sine", 0.002, 0.45, 8], // bells and mallets
  [23, "square", 0.015, 0, 3], // organs
  [31, "sawtooth", 0.003, 0.6, 5], // guitars
  [39, "sawtooth", 0.006, 0.9, 3], // basses
  [44, "sawtooth", 0.05, 0, 5], // bowed strings
  [47, "triangle", 0.003, 0.4, 6], // plucked strings, harp and timpani
  [51, "sawtooth", 0.08, 0, 4], // string ensembles
  [55, "triangle", 0.04, 0, 6], // voices
  [63, "sawtooth", 0.025, 0, 6], // brass
  [71, "square", 0.025, 0, 4], // reeds
  [79, "triangle", 0.03, 0, 4], // flutes
  [103, "sawtooth", 0.02, 0, 4], // synthesisers
  [127, "triangle", 0.004, 0.5, 6],
];

// By General MIDI's numbers: the hertz of a skin, those above which there is noise, and the decay.
const DRUMS = [
  [[35, 36], 55, 0, 0.09],
  [[37, 38, 39, 40], 180, 1500, 0.05],
  [[41, 43, 45], 90, 0, 0.12],
  [[47, 48, 50], 140, 0, 0.1],
  [[22, 42, 44, 54, 69, 70, 82], 0, 7000, 0.02],
  [[26, 46, 51, 53, 59], 0, 6000, 0.14],
  [[49, 52, 55, 57], 0, 3500, 0.4],
];
const OTHER_DRUM = [[], 320, 0, 0.04];

export class Synthesiser {
  context = new AudioContext();
  #master = new DynamicsCompressorNode(this.context);
  #noise = new AudioBuffer({
    length: this.context.sampleRate,
    sampleRate: this.context.sampleRate,
  });
  #channels = new Map();
  #sounding = new Set();

  constructor() {
    this.#master.connect(this.context.destination);
    this.#noise.copyToChannel(
      this.#noise.getChannelData(0).map(() => 2 * Math.random() - 1),
      0,
    );
  }

  /** Times are on the context's clock. `channel` is any name, by which the sound can be muted. */
  note(channel, { program, drums }, start, length, pitch, velocity) {
    const level = 0.25 * (velocity / 127) ** 1.6;
    if (drums) return this.#drum(channel, start, pitch, level);
    const [, type, attack, fade, brightness] = TONES.find(([last]) => program <= last);
    const highest = this.context.sampleRate / 2;
    const frequency = Math.min(440 * 2 ** ((pitch - 69) / 12), highest);
    const cutoff = Math.min(300 + frequency * brightness * (0.5 + velocity / 127), highest);
    const filter = new BiquadFilterNode(this.context, { frequency: cutoff, Q: 0 });
    const end = start + Math.max(fade ? Math.min(length, 6 * fade) : length, attack);
    const envelope = new GainNode(this.context, { gain: 0 });
    envelope.gain
      .setValueAtTime(0, start)
      .linearRampToValueAtTime(fade ? level : level / 2, start + attack);
    if (fade) envelope.gain.setTargetAtTime(0, start + attack, fade);
    envelope.gain.setTargetAtTime(0, end, RELEASE);
    const wave = new OscillatorNode(this.context, { type, frequency });
    wave.connect(filter).connect(envelope);
    return this.#run(channel, wave, envelope, start, end + 6 * RELEASE);
  }

  /** Sound a note now. It lasts until the function that is returned is called. */
  press(channel, instrument, pitch, velocity) {
    const voice = this.note(
      channel,
      instrument,
      this.context.currentTime,
      LONGEST,
      pitch,
      velocity,
    );
    return () => voice && this.#release(voice, RELEASE);
  }

  tick(channel, start, strong) {
    const wave = new OscillatorNode(this.context, { frequency: strong ? 1760 : 1175 });
    this.#strike(channel, wave, wave, start, strong ? 0.5 : 0.25, 0.015);
  }

  mute(channel, muted) {
    this.#channel(channel).gain.value = muted ? 0 : 1;
  }

  silence() {
    for (const voice of this.#sounding) this.#release(voice, RELEASE / 4);
    this.#sounding.clear();
  }

  #release({ source, envelope }, fade) {
    const now = this.context.currentTime;
    envelope.gain.cancelScheduledValues(now).setTargetAtTime(0, now, fade);
    source.stop(now + 8 * fade);
  }

  #drum(channel, start, number, level) {
    const [, skin, hiss, decay] = DRUMS.find(([numbers]) => numbers.includes(number)) ?? OTHER_DRUM;
    if (skin) {
      const wave = new OscillatorNode(this.context);
      wave.frequency.setValueAtTime(2 * skin, start).setTargetAtTime(skin, start, 0.02);
      this.#strike(channel, wave, wave, start, 2.5 * level, decay);
    }
    if (hiss) {
      const noise = new AudioBufferSourceNode(this.context, { buffer: this.#noise, loop: true });
      const filter = new BiquadFilterNode(this.context, { type: "highpass", frequency: hiss });
      this.#strike(channel, noise, noise.connect(filter), start, level, decay);
    }
  }

  #strike(channel, source, output, start, level, decay) {
    const envelope = output.connect(new GainNode(this.context, { gain: 0 }));
    envelope.gain.setValueAtTime(level, start).setTargetAtTime(0, start, decay);
    this.#run(channel, source, envelope, start, start + 6 * decay);
  }

  #run(channel, source, envelope, start, end) {
    const voice = { source, envelope };
    envelope.connect(this.#channel(channel));
    source.addEventListener("ended", () => {
      envelope.disconnect();
      this.#sounding.delete(voice);
    });
    source.start(start);
    source.stop(end);
    this.#sounding.add(voice);
    return voice;
  }

  #channel(name) {
    if (!this.#channels.has(name)) {
      this.#channels.set(name, new GainNode(this.context));
      this.#channels.get(name).connect(this.#master);
    }
    return this.#channels.get(name);
  }
}
