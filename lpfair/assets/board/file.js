// The board as a page of its own, which keeps the user's work between visits.

/** @import {Data} from "./data.js" */
/** @import {State} from "./session.js" */
import { mount } from "./board.js";

/** The work that this browser kept: positions only, and no name. @param {Data} data */
function keptWork({ key, labels, open }) {
  try {
    /** @type {State} */
    const state = JSON.parse(localStorage.getItem(key) ?? "");
    const fits =
      state.labels.length === labels.length && state.labels.every((c) => open.includes(c));
    return fits && state.locked.every((v) => v in labels) ? state : null;
  } catch {
    return null;
  }
}

function openPage() {
  /** @type {Data} */
  const data = JSON.parse(document.getElementById("data")?.textContent ?? "");
  const session = mount(document.body, data, {
    note: "This file holds personal data. Share it with care. It sends nothing anywhere.",
    downloaded: (state) => (saved = state),
  });
  let saved = session.first;
  const kept = keptWork(data);
  if (kept) session.go(kept, "Your earlier changes are back. Reset returns to the start.");
  let stored = session.state;
  session.watch(() => {
    if (stored === session.state) return;
    stored = session.state;
    try {
      if (session.isAt(session.first)) localStorage.removeItem(data.key);
      else localStorage.setItem(data.key, JSON.stringify(stored));
    } catch {
      // Without storage, the warning below is all that there is.
    }
  });
  addEventListener("beforeunload", (event) => {
    if (!(session.isAt(saved) || session.isAt(session.first))) event.preventDefault();
  });
  document.querySelector("div")?.focus();
}

openPage();
