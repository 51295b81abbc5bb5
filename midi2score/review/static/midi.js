// MIDI keyboards, through Web MIDI. All are listened to, and one may be plugged in at any time.

const [NOTE_OFF, NOTE_ON, CONTROL, PROGRAM, BEND] = [0x80, 0x90, 0xb0, 0xc0, 0xe0];
const SUSTAIN = 64;
const ECHO = 5; // milliseconds within which the same message from a second port is a copy
const PIANO = { program: 0, drums: false };

export const isStrike = ([status, , velocity]) => (status & 0xf0) === NOTE_ON && velocity > 0;

/**
 * Calls `onMessage` with the bytes and the time of each channel message, and `onPorts` with the
 * keyboards' names whenever they change. It throws an error that says what the user can do.
 */
export async function listen(onMessage, onPorts) {
  if (!navigator.requestMIDIAccess)
    throw new Error("This browser cannot hear a MIDI keyboard. Chrome, Edge and Firefox can.");
  const access = await navigator.requestMIDIAccess().catch((error) => {
    throw new Error(
      ["SecurityError", "NotAllowedError"].includes(error.name)
        ? "The browser was not allowed to use MIDI. Plug in a keyboard, allow MIDI in the site's settings beside the address, and try again."
        : "The browser cannot reach this computer's MIDI devices.",
    );
  });
  const recent = new Map(); // by a message's bytes, its port and time
  const down = new Map(); // by a port, what would end each key and pedal that is down
  const receive = (port, bytes, time) => {
    const [kind, channel] = [bytes[0] & 0xf0, bytes[0] & 0x0f];
    if (![NOTE_OFF, NOTE_ON, CONTROL, PROGRAM, BEND].includes(kind)) return;
    const last = recent.get(bytes.join());
    if (last && last.port !== port && time - last.time < ECHO) return;
    recent.set(bytes.join(), { port, time });
    if (kind <= NOTE_ON || (kind === CONTROL && bytes[1] === SUSTAIN)) {
      const ending = [(kind === CONTROL ? CONTROL : NOTE_OFF) | channel, bytes[1], 0];
      if (kind !== NOTE_OFF && bytes[2]) down.get(port).set(ending.join(), ending);
      else down.get(port).delete(ending.join());
    }
    onMessage(bytes, time);
  };
  const update = () => {
    const ports = [...access.inputs.values()].filter((port) => port.state === "connected");
    for (const [id, endings] of down) {
      if (ports.some((port) => port.id === id)) continue;
      for (const ending of endings.values()) onMessage(ending, performance.now());
      down.delete(id);
    }
    for (const port of ports) {
      if (!down.has(port.id)) down.set(port.id, new Map());
      port.onmidimessage = (event) => receive(port.id, [...event.data], event.timeStamp);
    }
    // Linux always has a port that only passes on what other programs send.
    onPorts(ports.map((port) => port.name).filter((name) => !/^midi through/i.test(name)));
  };
  access.onstatechange = update;
  update();
}

/** A function that sounds each message that it is given, as a piano with a pedal. */
export function monitor(synthesiser) {
  const [sounding, sustained] = [new Map(), new Set()];
  let pedal = false;
  const end = (pitch) => {
    sounding.get(pitch)?.();
    sounding.delete(pitch);
    sustained.delete(pitch);
  };
  return (bytes) => {
    const [kind, number, value] = [bytes[0] & 0xf0, bytes[1], bytes[2]];
    if (isStrike(bytes)) {
      end(number);
      sounding.set(number, synthesiser.press("keyboard", PIANO, number, value));
    } else if (kind <= NOTE_ON) {
      if (pedal) sustained.add(number);
      else end(number);
    } else if (kind === CONTROL && number === SUSTAIN) {
      pedal = value >= 64;
      if (!pedal) [...sustained].forEach(end);
    }
  };
}
