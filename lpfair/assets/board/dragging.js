// Dragging by mouse, pen or finger, with what the drop would do written under the pointer.

/** @import {Move} from "./placement.js" */
/** @import {Session} from "./session.js" */
import { html, numberAt, scopeOf } from "./dom.js";
import { effectLines } from "./faults.js";
import { moveText } from "./wording.js";

/**
 * Where the rows are drawn.
 * @typedef {object} Stage
 * @property {HTMLElement} node
 * @property {(row: number, target: EventTarget | null) => Move | null} moveAt
 * @property {(v: number) => void} reveal
 * @property {number[]} [matches] The rows that the search found.
 */

const SLACK = 6; // pixels that a pointer may stray and still click
const EDGE = 40; // pixels from the top or bottom within which a drag scrolls

class Drag {
  /** @type {Move | null} */
  move = null;
  /** @type {Element | null | undefined} */
  over;

  /** @param {Session} session @param {Stage} stage @param {HTMLElement} board
   * @param {number} row @param {PointerEvent} pointer */
  constructor(session, stage, board, row, pointer) {
    this.session = session;
    this.stage = stage;
    this.board = board;
    this.row = row;
    this.pointer = pointer;
    this.ghost = html("div", { class: "ghost" });
    this.frame = requestAnimationFrame(() => this.scroll());
    board.append(this.ghost);
    if (session.picked !== row) session.pick(row);
  }

  scroll() {
    const { top, bottom } = this.stage.node.getBoundingClientRect();
    const y = this.pointer.clientY;
    const past = Math.min(0, y - top - EDGE / 4) + Math.max(0, y - bottom + EDGE);
    if (past) {
      this.stage.node.scrollTop += Math.max(-EDGE, Math.min(past / 2, EDGE));
      this.follow(this.pointer);
    }
    this.frame = requestAnimationFrame(() => this.scroll());
  }

  /** @param {PointerEvent} pointer */
  follow(pointer) {
    const { clientX: x, clientY: y } = pointer;
    const { ghost, board, stage } = this;
    const under = scopeOf(board).elementFromPoint(x, y);
    const move = stage.node.contains(under) ? stage.moveAt(this.row, under) : null;
    this.pointer = pointer;
    if (!ghost.firstChild || JSON.stringify(move) !== JSON.stringify(this.move)) {
      this.aim(move, under);
    }
    const box = board.getBoundingClientRect();
    const left = Math.min(x - box.left + 14, box.width - ghost.offsetWidth - 4);
    const above = pointer.pointerType === "touch" || y + ghost.offsetHeight + 20 > box.bottom;
    const top = y - box.top + (above ? -ghost.offsetHeight - 24 : 16);
    ghost.style.translate = `${Math.max(4, left)}px ${Math.max(4, top)}px`;
  }

  /** @param {Move | null} move @param {Element | null} under */
  aim(move, under) {
    const { session, ghost } = this;
    const { data } = session;
    const obstacle = session.obstacle(move ?? { row: this.row, to: -1 });
    const effect = move && !obstacle ? session.effect(move) : null;
    const lines = effect ? effectLines(data, effect, session.labels) : [obstacle].filter(Boolean);
    this.move = move;
    this.over?.removeAttribute("data-over");
    this.over = move && under?.closest(move.partner === undefined ? "[data-cluster]" : ".card");
    this.over?.setAttribute("data-over", "");
    ghost.className = `ghost ${effect?.safe ? "good" : lines.length ? "bad" : ""}`;
    ghost.replaceChildren(
      html("b", {}, data.names[this.row]),
      ...(move ? [html("span", {}, moveText(data, move))] : []),
      ...lines.map((line) => html("small", {}, line)),
    );
  }

  end() {
    cancelAnimationFrame(this.frame);
    this.over?.removeAttribute("data-over");
    this.ghost.remove();
  }
}

/** @param {Session} session @param {Stage} stage @param {HTMLElement} board */
export function allowDragging(session, stage, board) {
  let dragged = false;
  /** @param {Event} event The click that ends a drag is not a click. */
  const swallow = (event) => dragged && event.stopPropagation();
  stage.node.addEventListener("click", swallow, true);
  stage.node.addEventListener("pointerdown", (down) => {
    const row = numberAt(down.target, "row");
    if (row < 0 || down.button || !down.isPrimary) return;
    const stop = new AbortController();
    const until = { signal: stop.signal, capture: true };
    /** @type {Drag | undefined} */
    let drag;
    const end = () => {
      stop.abort();
      drag?.end();
      setTimeout(() => (dragged = false));
    };
    /** @param {PointerEvent} event */
    const follow = (event) => {
      if (event.pointerId !== down.pointerId) return;
      dragged ||= Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) > SLACK;
      if (dragged) drag ??= new Drag(session, stage, board, row, event);
      drag?.follow(event);
    };
    /** @param {PointerEvent} event */
    const drop = (event) => {
      if (event.pointerId !== down.pointerId) return;
      follow(event);
      end();
      if (drag?.move) session.make(drag.move);
      if (drag) stage.reveal(row);
    };
    addEventListener("pointermove", follow, until);
    addEventListener("pointerup", drop, until);
    addEventListener("pointercancel", end, until);
    addEventListener("keydown", ({ key }) => key === "Escape" && end(), until);
  });
}
