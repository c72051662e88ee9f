// The board: its tools, the verdict, the stage and the panel beside it.

/** @import {Data} from "./data.js" */
/** @import {Stage} from "./dragging.js" */

import { Cards } from "./cards.js";
import { html, numberAt, scopeOf, set } from "./dom.js";
import { commandLines } from "./download.js";
import { allowDragging } from "./dragging.js";
import { person } from "./person.js";
import { Points } from "./points.js";
import { Session } from "./session.js";
import { actions, finders, roundTabs } from "./tools.js";
import { banner, findings } from "./verdict.js";
import { pairs } from "./wording.js";

/**
 * What the place where the board lives adds to it.
 * @typedef {object} Host
 * @property {string} [note] On where the data is held.
 * @property {() => Promise<void>} [repair]
 * @property {() => void} [downloaded]
 */

/** How to use the board. It ends with the commands for the round that is shown.
 * @param {Session} session */
function help(session) {
  const { sweep, words, similar } = session.data;
  if (sweep) {
    return html("p", {}, `Drag a ${words.row.one} to another ${words.cluster.one}, or pick one.`);
  }
  const lines = [
    "Drag a card onto another to swap them, or onto a heading to move it.",
    "Or pick a card, and then press ⇄ or “Move here”. Green breaks nothing.",
    similar.some((rows) => rows.length) &&
      `On a card, 2/3 is two of three ${pairs(session.data).many} kept. A dot marks a card that has moved.`,
    "Keys: arrows go, Space picks up, Enter swaps, M moves, L locks, Esc puts down, / searches.",
  ];
  const next = html("div");
  let round = -1;
  session.watch(() => {
    if (round === session.round) return;
    round = session.round;
    const [labels, locks] = session.data.answer.columns;
    const text = `The download has the ${words.cluster.many} under “${labels}”, and locks under “${locks}”.`;
    next.replaceChildren(html("p", {}, text), ...commandLines(session.data));
  });
  const paragraphs = lines.map((line) => !!line && html("p", {}, line));
  return html(
    "details",
    { class: "help" },
    html("summary", {}, "How to use this"),
    ...paragraphs,
    next,
  );
}

/** @param {Session} session @param {Stage} stage @param {Element} guide */
function panel(session, stage, guide) {
  const node = html("aside", { "aria-label": "Details", tabindex: -1 });
  /** @type {unknown} */
  let subject;
  node.addEventListener("click", ({ target }) => {
    const finds = target instanceof Element && target.closest("[data-find]");
    if (finds) stage.reveal(session.picked);
  });
  session.watch(() => {
    const { picked, notice } = session;
    const focused = node.contains(scopeOf(node).activeElement);
    const overview = () => [...notice, ...findings(session), !notice.length && guide];
    const parts = picked < 0 ? overview() : person(session);
    node.replaceChildren(...parts.filter((part) => part !== false));
    // Scrolling now would lay the page out once more for each change.
    if ((notice[0] ?? picked) !== subject) requestAnimationFrame(() => node.scrollTo(0, 0));
    if (focused) node.focus({ preventScroll: true });
    subject = notice[0] ?? picked;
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
    else if (event.target instanceof HTMLTextAreaElement) return;
    else if (key === "/") board.querySelector("input")?.focus();
    else if (key === "Control y" || (key === "Control z" && event.shiftKey)) session.history.redo();
    else if (key === "Control z") session.history.undo();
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
          data.rounds.length > 1 && roundTabs(session),
        ];
  const guide = help(session);
  board.append(
    html("div", { class: "tools" }, ...tools),
    verdict,
    stage.node,
    panel(session, stage, guide),
    html("footer", {}, said, html("span", { class: "note" }, host.note ?? "")),
  );
  session.watch(() => set(said, "text", session.said));
  allowDragging(session, stage, board);
  allowShortcuts(session, stage, board);
  parent.append(board);
  guide.toggleAttribute("open", innerWidth > 900 && innerHeight > 480);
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
