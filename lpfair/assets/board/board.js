// The board: its tools, the verdict, the stage and the panel beside it.

/** @import {Data} from "./data.js" */
/** @import {Stage} from "./dragging.js" */
/** @import {State} from "./session.js" */
import { Cards } from "./cards.js";
import { button, html, numberAt, scopeOf, set } from "./dom.js";
import { download } from "./download.js";
import { allowDragging } from "./dragging.js";
import { person } from "./person.js";
import { Points } from "./points.js";
import { Session } from "./session.js";
import { banner, findings } from "./verdict.js";
import { pairs } from "./wording.js";

/**
 * What the place where the board lives adds to it.
 * @typedef {object} Host
 * @property {string} [note] On where the data is held.
 * @property {() => Promise<void>} [repair]
 * @property {(state: State) => void} [downloaded]
 */

/** @param {Session} session @param {Stage} stage */
function finders(session, stage) {
  const { columns } = session.data;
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
  const shown = html(
    "select",
    { "aria-label": "Column to show" },
    ...columns.map(({ name }, i) => html("option", { value: i }, `Show ${name}`)),
    html("option", { value: -1 }, "Names only"),
  );
  shown.addEventListener("change", () => session.show({ column: Number(shown.value) }));
  return columns.length ? [search, shown] : [search];
}

/** @param {Session} session @param {Host} host */
function actions(session, { repair, downloaded }) {
  const undo = button({}, () => session.undo(), "Undo");
  const redo = button({}, () => session.redo(), "Redo");
  const reset = button({}, () => session.go(session.first, "Back at the start."), "Reset");
  const mend = async () => {
    mender.disabled = true;
    await repair?.();
    mender.disabled = false;
  };
  const mender = button({ title: "Move few others, and nobody who is locked" }, mend, "Repair");
  const save = () => {
    download(session);
    downloaded?.(session.state);
  };
  session.watch(() => {
    set(undo, "aria-disabled", String(!session.past.length));
    set(redo, "aria-disabled", String(!session.future.length));
    set(reset, "aria-disabled", String(session.isAt(session.first)));
  });
  return [undo, redo, reset, !!repair && mender, button({ class: "main" }, save, "Download")];
}

/** @param {Data} data */
function help(data) {
  const { sheet, words } = data;
  if (data.sweep) {
    return html("p", {}, `Drag a ${words.row.one} to another ${words.cluster.one}, or pick one.`);
  }
  const [labels, locks] = sheet.columns;
  const lines = [
    "Drag a card onto another to swap them, or onto a heading to move it.",
    "Or pick a card, and then press ⇄ or “Move here”. Green breaks nothing.",
    data.similar.some((rows) => rows.length) &&
      `On a card, 2/3 is two of three ${pairs(data).many} kept. A dot marks a card that has moved.`,
    "Keys: arrows go, Space picks up, Enter swaps, M moves, L locks, Esc puts down, / searches.",
    `The download has the ${words.cluster.many} under “${labels}”, and locks under “${locks}”.`,
  ];
  return html(
    "details",
    { class: "help" },
    html("summary", {}, "How to use this"),
    ...lines.map((line) => !!line && html("p", {}, line)),
    !!sheet.command && html("p", {}, "This checks it; with “repair” for “audit”, it repairs it:"),
    !!sheet.command && html("code", {}, sheet.command),
  );
}

/** @param {Session} session @param {Stage} stage @param {Element} guide */
function panel(session, stage, guide) {
  const node = html("aside", { "aria-label": "Details", tabindex: -1 });
  let last = -1;
  node.addEventListener("click", ({ target }) => {
    const finds = target instanceof Element && target.closest("[data-find]");
    if (finds) stage.reveal(session.picked);
  });
  session.watch(() => {
    const focused = node.contains(scopeOf(node).activeElement);
    const parts = session.picked < 0 ? [...findings(session), guide] : person(session);
    node.replaceChildren(...parts.filter((part) => part !== false));
    if (session.picked !== last) node.scrollTop = 0;
    if (focused) node.focus({ preventScroll: true });
    last = session.picked;
  });
  return node;
}

/** @param {Session} session @param {Stage} stage @param {HTMLElement} board */
function allowShortcuts(session, stage, board) {
  board.addEventListener("keydown", (event) => {
    const key = `${event.ctrlKey || event.metaKey ? "Control " : ""}${event.key.toLowerCase()}`;
    const row = numberAt(event.target, "row");
    if (key === "escape") session.pick(-1);
    else if (event.target instanceof HTMLInputElement) return;
    else if (key === "/") board.querySelector("input")?.focus();
    else if (key === "Control y" || (key === "Control z" && event.shiftKey)) session.redo();
    else if (key === "Control z") session.undo();
    else return;
    if (row >= 0 && key !== "/") stage.reveal(row);
    event.preventDefault();
  });
}

/** Puts a board in `parent`. @param {ParentNode} parent @param {Data} data @param {Host} host */
export function mount(parent, data, host) {
  const session = new Session(data);
  const board = html("div", { class: data.sweep ? "board sweep" : "board", tabindex: -1 });
  const said = html("span", { class: "said", "aria-live": "polite" });
  const verdict = banner(session);
  const stage = data.sweep ? new Points(session, data.sweep, verdict) : new Cards(session);
  const tools =
    stage instanceof Points
      ? stage.controls
      : [
          html("h1", { dir: "auto" }, data.title),
          ...finders(session, stage),
          ...actions(session, host),
        ];
  const guide = help(data);
  board.append(
    html("div", { class: "tools" }, ...tools),
    verdict,
    stage.node,
    panel(session, stage, guide),
    html("footer", {}, said, html("span", {}, host.note ?? "")),
  );
  session.watch(() => set(said, "text", session.said));
  allowDragging(session, stage, board);
  allowShortcuts(session, stage, board);
  parent.append(board);
  guide.toggleAttribute("open", innerWidth > 900);
  return session;
}

/** Puts a board in `element`, out of reach of the styles of the page around it.
 * @param {HTMLElement} element @param {string} style @param {Data} data @param {Host} host */
export function embed(element, style, data, host) {
  const holder = html("div", { "data-lm-suppress-shortcuts": "true" }); // JupyterLab's
  const shadow = holder.attachShadow({ mode: "open" });
  shadow.append(html("style", {}, style));
  element.replaceChildren(holder);
  return mount(shadow, data, host);
}
