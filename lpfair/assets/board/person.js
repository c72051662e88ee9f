// The panel of the row that is picked up: its company, and where it could go.

/** @import {Option, Session} from "./session.js" */
import { button, html } from "./dom.js";
import { companyText, effectLines, moveText, number, priceText } from "./wording.js";

const MOST_NAMED = 12;
const MOST_OPTIONS = 5;

/** @param {Session} session @param {string} title @param {number[]} rows */
function company(session, title, rows) {
  const { data, state, picked } = session;
  /** @param {number} u */
  const near = (u) => state.labels[u] === state.labels[picked];
  const named = [...rows.filter(near), ...rows.filter((u) => !near(u))]
    .slice(0, MOST_NAMED)
    .map((u) =>
      button(
        { class: near(u) ? "tag near" : "tag", "data-find": u },
        () => session.pick(u),
        data.names[u],
        html("small", {}, data.clusters[state.labels[u]].name),
      ),
    );
  const more = rows.length > named.length && `and ${number(rows.length - named.length)} more`;
  return rows.length ? [html("h3", {}, title), html("p", { class: "tags" }, ...named, more)] : [];
}

/** @param {Session} session @param {Option} option */
function optionButton(session, { move, effect }) {
  const { data } = session;
  const where = move.partner === undefined ? "" : `in ${data.clusters[move.to].name}`;
  const detail = [where, priceText(data, effect)].filter(Boolean).join(", ");
  const act = () => session.make(move);
  return button({ class: "option" }, act, moveText(data, move), html("small", {}, detail));
}

/** @param {Session} session */
function choices(session) {
  const { options, picked, data, state } = session;
  if (session.locked.has(picked)) return [html("p", {}, "Locked in place. Unlock to move.")];
  if (!options) return [html("h3", {}, "With nothing broken"), html("p", {}, "Looking…")];
  const best = options.slice(0, MOST_OPTIONS).map((option) => optionButton(session, option));
  const more = options.length - best.length;
  const others = data.open
    .filter((to) => to !== state.labels[picked] && data.open.length <= MOST_OPTIONS + 1)
    .map((to) => ({ row: picked, to }))
    .map((move) => ({ move, effect: session.effect(move) }))
    .filter(({ effect }) => !effect.safe)
    .map(({ move, effect }) =>
      button(
        { class: "option harmful" },
        () => session.make(move),
        moveText(data, move),
        html("small", {}, effectLines(data, effect).join(" ")),
      ),
    );
  return [
    html("h3", {}, "With nothing broken"),
    ...best,
    more > 0 && html("p", {}, `And ${number(more)} more, marked in green.`),
    !best.length && html("p", {}, `No single move${data.sweep ? "" : " or swap"} does that.`),
    others.length > 0 && html("h3", {}, "Breaking something"),
    ...others,
  ];
}

/** @param {Session} session */
export function person(session) {
  const { data, placement, picked: v } = session;
  const similar = data.order.filter((u) => placement.similar(v, u));
  const choosers = data.order.filter((u) => data.chosen && placement.similar(u, v));
  const standing = `In ${data.clusters[session.state.labels[v]].name}`;
  const short = placement.have[v] < data.need[v];
  const lock = session.locked.has(v) ? "Unlock" : "Lock";
  const cells = data.columns.flatMap(({ name, cells }) =>
    cells[v] ? [html("dt", {}, name), html("dd", {}, cells[v])] : [],
  );
  return [
    html(
      "header",
      {},
      html("h2", { dir: "auto" }, data.names[v]),
      !data.sweep && button({}, () => session.toggleLock(v), lock),
      button({ "aria-label": "Put down" }, () => session.pick(-1), "✕"),
    ),
    html(
      "p",
      { class: short ? "worse" : "" },
      similar.length ? `${standing}; ${companyText(data, v, placement.have[v])}.` : `${standing}.`,
    ),
    ...company(session, data.chosen ? "Chose" : "Similar", similar),
    ...company(session, "Chosen by", choosers),
    ...choices(session),
    cells.length > 0 && html("dl", {}, ...cells),
  ];
}
