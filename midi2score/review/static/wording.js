// The server's messages are those of the command line. Here its flags become the page's controls.

import { byId } from "./dom.js";
import { withSigns } from "./music.js";

// For the options whose controls do not bear their names.
const CONTROLS = {
  bar_at: "Bar starts here",
  note_values: "Halve or Double",
  order: "Tracks",
  track_options: "Tracks",
  tracks: "Tracks",
};
const KINDS = "keyswitches|overtones|unisons|count-in|clicks|noises|all";
const WORDS = `none|on|off|grid|free|file|music|halved|doubled|${KINDS}`;
const VALUE = `'[^']*'|(?:ch|N(?=:))?[\\d:](?:[\\w.,/:=-]*\\w)?|(?:${WORDS})\\b`;
const FLAG = new RegExp(`(?<![\\w-])--([a-z][a-z-]*)(?: (${VALUE}))?`, "g");

// Each track has controls with the same names as some for the whole score.
const controlOf = (name) =>
  byId(`guess-${name}`) ??
  document.querySelector(`:is(#layout, #players) [name=${name}]`) ??
  document.querySelector(`#tracks [name=${name}]`);

/** What the page calls an option. */
function labelOf(name) {
  const control = controlOf(name);
  const text = [...(control?.labels[0]?.childNodes ?? [])].find((node) => node instanceof Text);
  return CONTROLS[name] ?? text?.data.trim();
}

/** An option with the value that it now has, or undefined if there is no short way to say so. */
export function settingOf(name, value) {
  if (name === "note_values") return value ? `Note values ${value}` : "The first note values";
  const [label, control] = [labelOf(name)?.split(/: |, (?=where|without)/)[0], controlOf(name)];
  if (!control?.matches("select, input") || control.closest(".track"))
    return label && `“${label}” changed`;
  if (control.type === "checkbox") return `${label}: ${control.checked ? "on" : "off"}`;
  return `${label}: ${control.selectedOptions?.[0]?.text ?? (control.value || "none")}`;
}

function asControl(typed, flag, given = "") {
  const [name, value] = [flag.replace(/^no-/, "").replaceAll("-", "_"), given.replaceAll("'", "")];
  if (name === "track_option") {
    const setting = value.includes(":join=") ? "Join to other tracks" : "Instrument";
    return `“${setting}” under “Tracks”`;
  }
  const [label, control] = [labelOf(name), controlOf(name)];
  if (!label) return `${typed} (on the command line)`;
  if (!value || control?.type === "checkbox") return `“${label}”`;
  const choice = [...(control?.options ?? [])].find((option) => option.value === value);
  return `“${label}: ${choice?.text ?? withSigns(value)}”`;
}

export const inWords = (line) =>
  line
    .replaceAll("'midi2score info'", "“Tracks”")
    .replace(FLAG, asControl)
    .replaceAll("” “", "” with “");
