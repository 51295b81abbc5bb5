// The server's messages are those of the command line. Here its flags become the page's controls.

import { byId } from "./dom.js";
import { withSigns } from "./music.js";

// For the flags whose controls do not bear the name of their option.
const CONTROLS = {
  "bar-at": "Bar starts here",
  "note-values": "Halve or Double",
  "track-option": "Tracks",
  tracks: "Tracks",
};
const KINDS = "keyswitches|overtones|unisons|count-in|clicks|noises|all";
const WORDS = `none|on|off|grid|free|file|music|halved|doubled|${KINDS}`;
const VALUE = `'[^']*'|(?:ch|N(?=:))?[\\d:](?:[\\w.,/:=-]*\\w)?|(?:${WORDS})\\b`;
const FLAG = new RegExp(`(?<![\\w-])--([a-z][a-z-]*)(?: (${VALUE}))?`, "g");

function labelOf(flag) {
  const name = flag.replace(/^no-/, "").replaceAll("-", "_");
  const control = byId(`guess-${name}`) ?? document.querySelector(`#desk [name=${name}]`);
  const text = [...(control?.labels[0]?.childNodes ?? [])].find((node) => node instanceof Text);
  return CONTROLS[flag] ?? text?.data.trim();
}

export const inWords = (line) =>
  line.replaceAll("'midi2score info'", "“Tracks”").replace(FLAG, (typed, flag, value) => {
    const label = labelOf(flag);
    if (!label) return `${typed} (on the command line)`;
    return `“${label}${value ? `: ${withSigns(value.replaceAll("'", ""))}` : ""}”`;
  });
