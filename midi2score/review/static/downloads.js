// Files going out, and the command line that would make the same.

import { byId, make } from "./dom.js";
import { announce, complain, dismiss, whileWorking } from "./messages.js";
import { getFile } from "./server.js";
import { onState, settled, state } from "./store.js";

const KEPT = 60_000; // milliseconds for which the browser may still be reading a download

const dialog = byId("download");
const format = () => dialog.querySelector("[name=format]:checked").value;
let implied = false;
const impliesParts = () => Boolean(state.preset.parts || state.options.lead_sheet_part);
const withParts = () => byId("parts").checked && !byId("parts").disabled;

let busy = false;

/** `path` is asked for once all changes are made. */
export async function download(path) {
  if (busy) return;
  busy = true;
  dismiss();
  try {
    await settled();
    const file = await whileWorking(getFile(path()), "Making the file");
    const href = URL.createObjectURL(file);
    make("a", { href, download: file.name }).click();
    setTimeout(() => URL.revokeObjectURL(href), KEPT);
    announce(`Downloaded ${file.name}`);
  } catch (error) {
    complain(error.message);
  }
  busy = false;
}

const save = (what) => download(() => `revisions/${state.revision}/download/${what}`);

function showCommand() {
  const parts = withParts() === impliesParts() ? "" : withParts() ? " --parts" : " --no-parts";
  byId("command").textContent = `${state.command} --format ${format()}${parts}`;
  byId("copy").textContent = "Copy";
}

onState(() => {
  if (implied !== impliesParts()) byId("parts").checked = implied = impliesParts();
  byId("parts").disabled = state.parts < 2 && !implied;
  byId("save-corrections-too").hidden =
    !state.corrections.length && !Object.keys(state.options).length;
  showCommand();
});

dialog.addEventListener("change", showCommand);
byId("show-download").addEventListener("click", () => dialog.showModal());
byId("save-score").addEventListener("click", () => save(format() + (withParts() ? "?parts" : "")));
for (const id of ["save-corrections", "save-corrections-too"])
  byId(id).addEventListener("click", () => save("corrections"));

byId("copy").addEventListener("click", async () => {
  getSelection().selectAllChildren(byId("command"));
  const copied = await navigator.clipboard.writeText(byId("command").textContent).then(
    () => true,
    () => false,
  );
  byId("copy").textContent = copied ? "Copied" : "Press Ctrl+C";
});
