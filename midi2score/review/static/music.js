// The keys, time signatures, values and intervals on offer, as the server takes them and in words.

export const withSigns = (text) =>
  text.replace(/(?<=\b[A-G])(#|b\b)/g, (sign) => (sign === "#" ? "♯" : "♭"));

function key(fifths, mode) {
  const place = fifths + (mode === "minor" ? 4 : 1) + 7; // along the line of fifths, from F flat
  const tonic = "FCGDAEB"[place % 7] + ["b", "", "#"][Math.floor(place / 7)];
  const signature = fifths ? `${Math.abs(fifths)}${fifths > 0 ? "♯" : "♭"}` : "";
  return { value: `${tonic} ${mode}`, tonic: withSigns(tonic), signature };
}

const keysOf = (mode) => Array.from({ length: 15 }, (_, place) => key(place - 7, mode));

export const KEYS = { Major: keysOf("major"), Minor: keysOf("minor") };

export const METRES = {
  Simple: ["2/4", "3/4", "4/4", "2/2", "3/2", "4/2"],
  Compound: ["3/8", "6/8", "9/8", "12/8", "6/4", "12/16"],
  Other: ["1/4", "5/4", "7/4", "5/8", "7/8", "11/8"],
};

// Each plain value: how many fill a whole note, its name, and its sign in the music font.
export const VALUES = [
  [1, "whole", "\ueca2"],
  [2, "half", "\ueca3"],
  [4, "quarter", "\ueca5"],
  [8, "eighth", "\ueca7"],
  [16, "16th", "\ueca9"],
  [32, "32nd", "\uecab"],
];
export const DOT = "\uecb7";

export const GRIDS = [
  ["1/4", "Quarter notes"],
  ["1/8", "Eighth notes"],
  ["1/16", "16th notes"],
  ["1/32", "32nd notes"],
  ["1/64", "64th notes"],
  ["1/128", "128th notes"],
];

export const PICKUPS = [
  ["none", "None"],
  ["1/16", "A 16th note"],
  ["1/8", "An eighth note"],
  ["3/16", "Three 16th notes"],
  ["1/4", "A quarter note"],
  ["3/8", "Three eighth notes"],
  ["1/2", "A half note"],
  ["5/8", "Five eighth notes"],
  ["3/4", "Three quarter notes"],
  ["7/8", "Seven eighth notes"],
];

export const INTERVALS = [
  ["m2", "a semitone"],
  ["M2", "a whole tone"],
  ["m3", "a minor third"],
  ["M3", "a major third"],
  ["P4", "a fourth"],
  ["A4", "a tritone"],
  ["P5", "a fifth"],
  ["m6", "a minor sixth"],
  ["M6", "a major sixth"],
  ["m7", "a minor seventh"],
  ["M7", "a major seventh"],
  ["P8", "an octave"],
];

// Of guitars, and of basses.
export const TUNINGS = [
  [
    ["standard", "Standard"],
    ["drop-d", "Drop D"],
    ["half-step-down", "Half a step down"],
    ["drop-c", "Drop C"],
    ["dadgad", "DADGAD"],
    ["open-d", "Open D"],
    ["open-e", "Open E"],
    ["open-g", "Open G"],
    ["seven-string", "Seven strings"],
  ],
  [
    ["bass", "Standard"],
    ["bass-drop-d", "Drop D"],
    ["five-string-bass", "Five strings"],
  ],
];
