// Keeps the work in the browser, between visits and between tabs: positions only, and no name.

/** @import {Step, Work} from "./history.js" */
/** @import {Session} from "./session.js" */
import { button, html } from "./dom.js";
import { counted } from "./wording.js";

const OLD_KEY = /^lpfair-[0-9a-f]{20}$/; // as release 0.3.0 made them, from all of a board's data

/** The work in `text`, if it fits this board. Release 0.3.0 kept only `labels` and `locked`.
 * @param {Session} session @param {string | null} text @returns {Work | null} */
function readWork({ placements, history }, text) {
  const rows = placements[0].labels.length;
  const open = placements.map(({ data }) => new Set(data.open));
  /** @param {Step} step */
  const fits = ({ moves, locked, lifted }) =>
    moves.every(([i, c]) => open[Math.floor(i / rows)].has(c)) &&
    [...locked, ...lifted].every((i) => i in history.first.labels);
  try {
    /** @type {Work} */
    const work = { lifted: [], past: [], future: [], ...JSON.parse(text ?? "") };
    const steps = [{ ...work, moves: [...work.labels.entries()] }, ...work.past, ...work.future];
    return work.labels.length === history.first.labels.length && steps.every(fits) ? work : null;
  } catch {
    return null;
  }
}

/** Offers the work that release 0.3.0 kept for a board of this shape. It cannot be told whether
 * that was this board, so the user decides. @param {Session} session */
function offerOldWork(session) {
  const { history, data } = session;
  const offers = Object.keys(localStorage).flatMap((key) => {
    const work = OLD_KEY.test(key) && readWork(session, localStorage.getItem(key));
    if (!work || history.isAt(work)) return [];
    const moved = work.labels.filter((c, i) => c !== history.first.labels[i]).length;
    const label = `Bring back: ${counted(moved, data.words.row)} moved, ${work.locked.length} locked`;
    return [
      button({ class: "option" }, () => history.go(work, "Your earlier changes are back."), label),
    ];
  });
  const text = "This browser holds work from an older board of this size.";
  if (offers.length) session.show({ notice: [html("p", {}, text), ...offers] });
}

/** Stores every change, and takes up those that another tab stores. @param {Session} session */
export function keepWork(session) {
  const { history } = session;
  const { key } = session.data;
  /** @type {string | null} What this tab last read or wrote. */
  let known = null;
  let reading = false;
  /** @param {string} said */
  const read = (said) => {
    const text = localStorage.getItem(key);
    const work = text !== known && readWork(session, text);
    known = text;
    if (!work) return;
    reading = true;
    if (work.past.length || work.future.length) history.resume(work, said);
    else history.go(work, said);
    reading = false;
  };
  const unkept = "This browser is not keeping your moves. Download them before you leave.";
  try {
    read("Your earlier changes are back. Reset returns to the start.");
    if (known === null) offerOldWork(session);
  } catch {
    return session.show({ said: unkept });
  }
  history.watch((said) => {
    if (reading) return;
    try {
      const text = JSON.stringify(history.work);
      localStorage.setItem(key, text);
      known = text;
    } catch {
      session.show({ said: `${said} ${unkept}` });
    }
  });
  // A tab that slept may have missed the event, so it also looks before each action.
  for (const type of ["storage", "focus", "pageshow", "pointerdown", "keydown"]) {
    addEventListener(type, () => read("This board was changed in another tab."), true);
  }
}
