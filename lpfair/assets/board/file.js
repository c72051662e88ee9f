// The board as a page of its own, which keeps the user's work between visits.

/** @import {Data} from "./data.js" */
import { mount } from "./board.js";
import { mayBeSandboxed } from "./download.js";
import { keepWork } from "./storage.js";

function openPage() {
  /** @type {Data} */
  const data = JSON.parse(document.getElementById("data")?.textContent ?? "");
  const session = mount(document.body, data, {
    note: "This file holds personal data. Share it with care. It sends nothing anywhere.",
    downloaded() {
      if (!mayBeSandboxed()) saved = history.state;
    },
  });
  const { history } = session;
  let saved = history.first;
  keepWork(session);
  addEventListener("beforeunload", (event) => {
    if (!(history.isAt(saved) || history.isAt(history.first))) event.preventDefault();
  });
  document.querySelector("div")?.focus();
}

openPage();
