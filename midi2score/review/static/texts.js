// The dialog for lyrics, chord symbols and section marks. What is refused stays in it, to be mended.

import { byId, make, options } from "./dom.js";
import { change, notes, state } from "./store.js";

const dialog = byId("editor");
let submit = null;

function edit(title, fields, hint, send) {
  byId("editor-title").textContent = title;
  byId("editor-fields").replaceChildren(...fields);
  byId("editor-hint").textContent = hint;
  submit = send;
  dialog.showModal();
  const first = dialog.querySelector("[autofocus]");
  first.focus();
  first.select();
}

const labelled = (label, control) => make("label", {}, make("span", {}, label), control);

export function editWords(about) {
  const tops = about.filter((note, place) => note.onset !== about[place - 1]?.onset);
  const lyrics = new Map(state.texts.lyrics.map(([id, verse, text]) => [`${id} ${verse}`, text]));
  const count = 1 + state.texts.lyrics.reduce((most, [, verse]) => Math.max(most, verse), -1);
  const numbers = Array.from({ length: count + 1 }, (_, verse) => [verse, verse + 1]);
  const verse = make("select", {}, ...options(numbers));
  const field = make("textarea", { rows: 5, autofocus: true });
  const show = () => {
    if (field.value !== field.defaultValue) return; // it has been typed in
    const own = tops.map((note) => lyrics.get(`${note.id} ${verse.value}`)?.replaceAll(" ", "~"));
    const sung = own.slice(0, own.findLastIndex(Boolean) + 1).map((text) => text ?? "_");
    field.value = field.defaultValue = sung.join(" ").replaceAll("- ", "-");
  };
  verse.value = Math.min(about[0].verse ?? 0, count);
  verse.addEventListener("change", show);
  field.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.shiftKey || event.isComposing) return;
    event.preventDefault();
    field.form.requestSubmit();
  });
  show();
  edit(
    `Lyrics from ${notes.place(about[0])}`,
    [labelled("Verse", verse), labelled("Words", field)],
    "Put hyphens between syllables, and _ for a note that holds the one before: A-ma-zing _ grace. " +
      "An empty line or a number starts the next verse. Shift+Enter starts a new line.",
    () =>
      change("words", {
        notes: tops.map((note) => note.id),
        verse: Number(verse.value),
        text: field.value,
      }),
  );
}

/** A field for each tick. Those that are changed are sent by their distance from the note. */
function textFields(kind, note, ticks, label, clicked) {
  const there = new Map(state.texts[kind]);
  const field = (tick) =>
    make("input", { type: "text", defaultValue: there.get(tick) ?? "", autocomplete: "off" });
  const fields = new Map(ticks.map((tick) => [tick, field(tick)]));
  (fields.get(clicked) ?? fields.get(note.onset) ?? fields.get(ticks[0])).autofocus = true;
  const send = () => {
    const changed = [...fields].filter(([, one]) => one.value !== one.defaultValue);
    const texts = changed.map(([tick, one]) => [tick - note.onset, one.value.trim()]);
    return change(kind, { notes: [note.id], texts: Object.fromEntries(texts) });
  };
  return [[...fields].map(([tick, one]) => labelled(label(tick), one)), send];
}

/** The note's bar, with those around it in which no note could be chosen. */
function barsAround(note) {
  const used = new Set(notes.all.map((one) => one.bar));
  let [first, last] = [note.bar, note.bar];
  while (first > 0 && !used.has(first - 1)) first -= 1;
  while (last + 1 < notes.bars.length && !used.has(last + 1)) last += 1;
  return notes.bars.slice(first, last + 1);
}

const at = (onset) => ({ onset, bar: notes.bars.findLastIndex((bar) => bar.start <= onset) });

export function editChords([note], clicked) {
  const bars = barsAround(note);
  const ticks = new Set([note.onset, ...state.texts.chords.map(([tick]) => tick)]);
  for (const { downbeat, end, beat } of bars)
    for (let tick = downbeat; tick < end; tick += beat) ticks.add(tick);
  const inside = [...ticks].filter((tick) => bars[0].start <= tick && tick < bars.at(-1).end);
  const label = (tick) => notes.place(at(tick));
  const [fields, send] = textFields(
    "chords",
    note,
    inside.sort((a, b) => a - b),
    label,
    clicked,
  );
  const starts = new Set(bars.map((bar) => bar.start));
  fields.forEach((field, place) => field.classList.toggle("downbeat", starts.has(inside[place])));
  edit("Chord symbols", fields, "Such as Am7, F#dim, Bb/D or N.C. An empty field has none.", send);
}

export function editSection([note], clicked) {
  const own = notes.bars[note.bar].start;
  const starts = barsAround(note).map((bar) => bar.start);
  const ticks = [own, ...starts.filter((tick) => tick !== own)];
  const label = (tick) => notes.barName(at(tick));
  const [fields, send] = textFields("sections", note, ticks, label, clicked);
  edit("Section mark", fields, "Such as A, Verse or Chorus. An empty field has none.", send);
}

dialog.querySelector("form").addEventListener("submit", async (event) => {
  event.preventDefault();
  if (await submit()) dialog.close();
});
