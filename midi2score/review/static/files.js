// Files coming in: chosen, or dropped anywhere on the page.

import { byId } from "./dom.js";
import { complain } from "./messages.js";
import { viewport } from "./score.js";
import { change, open, state } from "./store.js";

const MOST_BYTES = 32 * 2 ** 20; // the server's limit. One byte more is enough for it to refuse

/** It is read here, so that a folder or an unreadable file is not blamed on the server. */
async function send(file, use) {
  let data;
  try {
    data = new Blob([await file.slice(0, MOST_BYTES + 1).arrayBuffer()]);
  } catch {
    return complain(`${file.name}: cannot be read`);
  }
  return use(`?name=${encodeURIComponent(file.name.toWellFormed())}`, data);
}

async function openMidi(file) {
  const { revision } = state;
  await send(file, (query, data) => open(`open${query}`, data));
  if (state.revision !== revision) viewport.focus();
}

function addCorrections(file) {
  if (!state.piece) return complain(`${file.name}: open its MIDI file first`);
  const done = () => {
    byId("tab-corrections").click();
    if (state.revision === revision) complain(`${file.name} has nothing that is not here already.`);
    return `Added from ${file.name}. ${byId("report").innerText}`;
  };
  const { revision } = state;
  return send(file, (query, data) => change(`corrections-file${query}`, data, done));
}

function offer(input, buttons, use) {
  for (const id of buttons) byId(id).addEventListener("click", () => input.click());
  input.addEventListener("change", async () => {
    const [file] = input.files;
    input.value = ""; // so that the same file can be chosen again
    if (file) await use(file);
  });
}

offer(byId("midi-file"), ["open", "choose"], openMidi);
offer(byId("corrections-file"), ["load-corrections"], addCorrections);

addEventListener("dragover", (event) => {
  if (!event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  document.body.classList.add("dragging");
});

addEventListener("dragleave", (event) => {
  if (!event.relatedTarget) document.body.classList.remove("dragging");
});

addEventListener("drop", async (event) => {
  const files = [...event.dataTransfer.files];
  document.body.classList.remove("dragging");
  if (!files.length) return;
  event.preventDefault();
  const corrections = files.filter((file) => /\.txt$/i.test(file.name));
  const midi = files.filter((file) => !corrections.includes(file));
  if (midi.length > 1) return complain("Drop one MIDI file at a time.");
  const { revision } = state;
  if (midi.length) await openMidi(midi[0]);
  if (!midi.length || state.revision !== revision)
    for (const file of corrections) await addCorrections(file);
});
