// Starts the page. Each of the other modules wires up its own part of it when it is imported.

import "./frame.js"; // first, so that the score has its place before it is drawn
import "./arranging.js";
import "./downloads.js";
import "./files.js";
import "./focus.js";
import "./guesses.js";
import "./highlights.js";
import "./keyboard.js";
import "./pointer.js";
import "./recording.js";
import "./tabs.js";
import "./warnings.js";

import { byId } from "./dom.js";
import { showLibrary } from "./library.js";
import { complain } from "./messages.js";
import { viewport } from "./score.js";
import { load, refresh, state } from "./store.js";

addEventListener("focus", refresh);

await load();
if (state.problem) complain(state.problem);
byId("welcome").hidden = Boolean(state.piece);
(state.piece ? viewport : byId("choose")).focus();
if (!state.piece) await showLibrary(byId("welcome-list"));
