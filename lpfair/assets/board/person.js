// The panel of the row that is picked up: its company, and where it could go.

/** @import {Effect} from "./placement.js" */
/** @import {Session} from "./session.js" */
import { button, html } from "./dom.js";
import { effectLines } from "./faults.js";
import { borneText, companyText, moveText, number, priceText } from "./wording.js";

const MOST_NAMED = 12;
const MOST_OPTIONS = 5;

/** @param {Session} session @param {string} title @param {number[]} rows */
function company(session, title, rows) {
  const { data, labels, picked } = session;
  /** @param {number} u */
  const near = (u) => labels[u] === labels[picked];
  const named = [...rows.filter(near), ...rows.filter((u) => !near(u))]
    .slice(0, MOST_NAMED)
    .map((u) =>
      button(
        { class: near(u) ? "tag near" : "tag", "data-find": u },
        () => session.pick(u),
        data.names[u],
        html("small", {}, data.clusters[labels[u]].name),
      ),
    );
  const more = rows.length > named.length && `and ${number(rows.length - named.length)} more`;
  return rows.length ? [html("h3", {}, title), html("p", { class: "tags" }, ...named, more)] : [];
}

/** For each goal that prices every place, the picked row's best places. @param {Session} session */
function places({ data, placement, labels, picked }) {
  const priced = placement.goals.filter((goal) => goal.each);
  return [...new Map(priced.map((goal) => [goal.data.each?.name, goal]))].flatMap(
    ([name, goal]) => {
      const borne = (/** @type {number} */ c) => goal.borne(picked, c) ?? NaN;
      const tags = data.open
        .filter((c) => Number.isFinite(borne(c)))
        .sort((a, b) => goal.data.sign * (borne(a) - borne(b)))
        .slice(0, MOST_NAMED)
        .map((c) =>
          html(
            "span",
            { class: c === labels[picked] ? "tag near" : "tag" },
            data.clusters[c].name,
            html("small", {}, borneText(goal.data, borne(c))),
          ),
        );
      return tags.length
        ? [html("h3", {}, `By ${name}`), html("p", { class: "tags" }, ...tags)]
        : [];
    },
  );
}

/** @param {Session} session @param {Effect} effect */
function optionButton(session, effect) {
  const { data } = session;
  const { move } = effect;
  const where = move.partner === undefined ? "" : `in ${data.clusters[move.to].name}`;
  const detail = [where, priceText(data, effect)].filter(Boolean).join(", ");
  const act = () => session.make(move);
  return button({ class: "option" }, act, moveText(data, move), html("small", {}, detail));
}

/** @param {Session} session */
function choices(session) {
  const { options, picked, data, labels } = session;
  if (session.isLocked(picked)) return [html("p", {}, "Locked in place. Unlock to move.")];
  if (!options) return [html("h3", {}, "With nothing broken"), html("p", {}, "Looking…")];
  const best = options.slice(0, MOST_OPTIONS).map((option) => optionButton(session, option));
  const more = options.length - best.length;
  const others = data.open
    .filter((to) => to !== labels[picked] && data.open.length <= MOST_OPTIONS + 1)
    .map((to) => session.effect({ row: picked, to }))
    .filter((effect) => !effect.safe)
    .map((effect) =>
      button(
        { class: "option harmful" },
        () => session.make(effect.move),
        moveText(data, effect.move),
        html("small", {}, effectLines(data, effect, labels).join(" ")),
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
  const standing = `In ${data.clusters[session.labels[v]].name}`;
  const short = placement.have[v] < data.need[v];
  const lock = session.isLocked(v) || session.isPinned(v) ? "Unlock" : "Lock";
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
    ...places(session),
    ...company(session, data.chosen ? "Asked for" : "Similar", similar),
    ...company(session, "Asked for by", choosers),
    ...company(session, "Meets again", placement.meetings?.again(session.round, v) ?? []),
    ...choices(session),
    cells.length > 0 && html("dl", {}, ...cells),
  ];
}
