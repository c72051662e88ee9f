// The controls above the cards: the search, the buttons, and a tab for each round.

/** @import {Host} from "./board.js" */
/** @import {Stage} from "./dragging.js" */
/** @import {Session} from "./session.js" */
import { button, html, set } from "./dom.js";
import { download } from "./download.js";

/** @param {Session} session @param {Stage} stage */
export function finders(session, stage) {
  const { columns, goals } = session.data;
  const search = html("input", { type: "search", placeholder: "Search", "aria-label": "Search" });
  search.addEventListener("input", () => session.show({ query: search.value }));
  search.addEventListener("keydown", (event) => {
    const [v] = stage.matches ?? [];
    if (event.key !== "Enter" || !session.query || v === undefined) return;
    if (session.picked < 0) {
      search.value = session.query = "";
      session.pick(v);
    }
    stage.reveal(v);
    event.preventDefault();
  });
  const anyRead = columns.some((column) => column.read) || goals.some((goal) => goal.each);
  const shown = html(
    "select",
    { "aria-label": "Column to show" },
    anyRead && html("option", { value: "read" }, "Key columns"),
    ...columns.map(({ name }, i) => html("option", { value: i }, `Show ${name}`)),
    html("option", { value: "none" }, "Names only"),
  );
  shown.addEventListener("change", () => session.show({ column: shown.value }));
  session.show({ column: shown.value });
  return shown.length > 1 ? [search, shown] : [search];
}

/** @param {Session} session @param {Host} host */
export function actions(session, { repair, downloaded }) {
  const { history } = session;
  const undo = button({ "aria-label": "Undo", "data-sign": "↶" }, () => history.undo(), "Undo");
  const redo = button({ "aria-label": "Redo", "data-sign": "↷" }, () => history.redo(), "Redo");
  const reset = button({}, () => history.go(history.first, "Back at the start."), "Reset");
  const mend = async () => {
    mender.disabled = true;
    await repair?.();
    mender.disabled = false;
  };
  const mender = button({ title: "Move few others, and nobody who is locked" }, mend, "Repair");
  const save = () => {
    download(session);
    downloaded?.();
  };
  session.watch(() => {
    set(undo, "aria-disabled", String(!history.past.length));
    set(redo, "aria-disabled", String(!history.future.length));
    set(reset, "aria-disabled", String(history.isAt(history.first)));
  });
  return [undo, redo, reset, !!repair && mender, button({ class: "main" }, save, "Download")];
}

/** A tab for each round, marked if something is wrong there. @param {Session} session */
export function roundTabs(session) {
  const tabs = session.placements.map((_, round) =>
    button({ role: "tab" }, () => session.turnTo(round), `Round ${round + 1}`),
  );
  const list = html("div", { class: "rounds", role: "tablist", "aria-label": "Rounds" }, ...tabs);
  list.addEventListener("keydown", ({ key }) => {
    const step = { ArrowLeft: tabs.length - 1, ArrowRight: 1 }[key];
    if (!step) return;
    session.turnTo((session.round + step) % tabs.length);
    tabs[session.round].focus();
  });
  session.watch(() => {
    for (const [round, { unfair, broken }] of session.verdicts.entries()) {
      set(tabs[round], "aria-selected", String(round === session.round));
      set(tabs[round], "tabindex", round === session.round ? "0" : "-1");
      set(tabs[round], "class", unfair.length || broken.length ? "broken" : "");
    }
  });
  return list;
}
