// Errors, progress, and what is said to a screen reader.

import { byId } from "./dom.js";
import { get } from "./server.js";
import { inWords } from "./wording.js";

const PATIENCE = 400; // milliseconds before progress is shown, and between looks at it
const NEARLY = 0.9; // of the work, once the server has transcribed the piece
const box = document.querySelector(".messages");
const spoken = byId("spoken");
const waiting = byId("waiting"); // apart, so that it never cuts off what a change has said
const jobs = new Set();

/** A modal dialog hides and silences all that is outside it, so messages move into it. */
function bringForward() {
  const host = document.querySelector("dialog[open]") ?? document.body;
  if (box.parentNode !== host) host.append(box, spoken, waiting);
}

export function complain(line) {
  bringForward();
  byId("problem").hidden = false;
  byId("problem-text").textContent = inWords(line);
}

export function dismiss() {
  byId("problem").hidden = true;
  byId("problem-text").textContent = "";
}

export function announce(line) {
  bringForward();
  spoken.textContent = line.replaceAll("♯", " sharp ").replaceAll("♭", " flat ");
}

/** Show progress if the work takes long. Without a label, the server says what it is doing. */
export async function whileWorking(work, label) {
  const job = {};
  const look = async () => {
    const { doing, done } = label
      ? { doing: label, done: NEARLY }
      : await get("progress").catch(() => ({}));
    if (jobs.has(job) && doing) showProgress(doing, done);
  };
  const timer = setInterval(look, PATIENCE);
  jobs.add(job);
  try {
    return await work;
  } finally {
    clearInterval(timer);
    jobs.delete(job);
    if (!jobs.size) [byId("working").hidden, waiting.textContent] = [true, ""];
  }
}

function showProgress(doing, done) {
  bringForward();
  if (byId("working").hidden) waiting.textContent = `${doing}…`;
  byId("working").hidden = false;
  byId("doing").textContent = `${doing}…`;
  byId("progress").value = done;
}

byId("dismiss").addEventListener("click", dismiss);
for (const dialog of document.querySelectorAll("dialog"))
  dialog.addEventListener("close", bringForward);
