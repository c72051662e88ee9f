// The verdict and its figures, against where we started, and the list of what is wrong.

/** @import {Goal} from "./goals.js" */
/** @import {Fault} from "./placement.js" */
/** @import {Session} from "./session.js" */
import { button, html, set } from "./dom.js";
import { faultText } from "./faults.js";
import { rise } from "./goals.js";
import {
  companyText,
  countsPairs,
  headline,
  listed,
  number,
  pairs,
  roundName,
  signed,
} from "./wording.js";

const MOST_FAULTS = 40; // lines of each kind

/** @param {string} name @param {string} title @param {number} value @param {number} change
 * @param {number} good The sign of a change for the better. @param {string} [whole] */
function figure(name, title, value, change, good, whole = "") {
  const trend = change * good > 0 ? "better" : "worse";
  return html(
    "div",
    { "data-figure": name },
    html("dt", {}, title),
    html(
      "dd",
      {},
      html("b", {}, number(value)),
      whole,
      !!change &&
        Number.isFinite(change) &&
        html("span", { class: trend, title: "since the start" }, signed(change)),
    ),
  );
}

/** @param {Session} session */
function figures({ data, placement, verdict, start, labels }) {
  const whole = placement.degree.reduce((sum, degree) => sum + degree, 0);
  const moved = labels.filter((c, v) => c !== data.labels[v]).length;
  const { kept, goals } = verdict;
  const keptFigure =
    whole > 0 &&
    !data.sweep &&
    figure(
      "kept",
      `${pairs(data).many} ${data.chosen ? "met" : "kept"}`,
      kept,
      kept - start.kept,
      1,
      ` of ${number(whole)}`,
    );
  const ofPairs = data.goals.findIndex(countsPairs);
  /** A goal leaves out a row at a site that it did not list, so its fall may be no gain.
   * @param {Goal} goal @param {number} i */
  const goalFigure = (goal, i) => {
    const { text, title, sign } = goal.data;
    const [was, is] = [data.labels, [...labels]].map((x) =>
      x.flatMap((c, v) => (Number.isNaN(goal.borne(v, c)) ? [v] : [])),
    );
    const change = String(was) === String(is) ? sign * rise(start.goals[i], goals[i]) : 0;
    const less = is.length ? `, without ${number(is.length)} unlisted` : "";
    return figure(text, title, sign * goals[i], change, -sign, less);
  };
  /** @param {"unfair" | "broken" | "unmet"} name @param {string} title */
  const count = (name, title) =>
    figure(name, title, verdict[name].length, verdict[name].length - start[name].length, -1);
  return [
    data.need.some(Boolean) && count("unfair", "Unfair"),
    data.rules.some((rule) => !rule.wish) && count("broken", "Faults"),
    data.rules.some((rule) => rule.wish) && count("unmet", "Against wishes"),
    ...placement.goals.map((goal, i) => (i === ofPairs ? keptFigure : goalFigure(goal, i))),
    ofPairs < 0 && keptFigure,
    figure("moved", "Moved", moved, 0, 0),
  ].filter((shown) => !!shown);
}

/** @param {Session} session */
export function banner(session) {
  const lead = html("strong", { role: "status" });
  const list = html("dl");
  const box = html("div", {}, lead, list);
  session.watch(() => {
    const { data, verdict } = session;
    const wrong = verdict.unfair.length + verdict.broken.length;
    set(box, "class", `verdict ${wrong ? "bad" : verdict.unmet.length ? "wary" : "good"}`);
    set(lead, "text", headline(data, verdict, data.need.some(Boolean)));
    list.replaceChildren(...figures(session));
  });
  return box;
}

/** A list of `items`, with those that were not so at the start first.
 * @template T @param {string} name @param {string} title @param {T[]} items
 * @param {(item: T) => boolean} isOld @param {(item: T) => (Node | string)[]} describe */
function faultList(name, title, items, isOld, describe) {
  if (!items.length) return [];
  const sorted = [...items.filter((item) => !isOld(item)), ...items.filter(isOld)];
  const lines = sorted
    .slice(0, MOST_FAULTS)
    .map((item) => html("li", {}, !isOld(item) && html("mark", {}, "new"), ...describe(item)));
  const more = items.length - lines.length;
  const rest = more > 0 && html("li", {}, `And ${number(more)} more.`);
  return [html("h3", {}, title), html("ul", { class: `faults ${name}` }, ...lines, rest)];
}

/** @param {Session} session @param {number} v */
function link(session, v) {
  return button({ class: "link", "data-find": v }, () => session.pick(v), session.data.names[v]);
}

/** The pairs of this round that meet in another too. @param {Session} session */
function repeats(session) {
  const { data, round } = session;
  const { meetings } = session.placement;
  if (!meetings?.repeats) return [];
  const again = data.order.flatMap((v) =>
    meetings.again(round, v).flatMap((u) => (u > v ? [[v, u]] : [])),
  );
  /** @param {number[]} pair */
  const describe = ([v, u]) => {
    const other = roundName(meetings.otherwise(round, v, u) ?? -1);
    const where = data.clusters[session.labels[v]].name;
    return [link(session, v), " and ", link(session, u), ` meet in ${where}, and in ${other}.`];
  };
  /** @param {number[]} pair */
  const isOld = ([v, u]) => data.labels[v] === data.labels[u];
  return faultList("repeats", "Meeting again", again, isOld, describe);
}

/** What is wrong now, and how each rule stands. @param {Session} session */
export function findings(session) {
  const { data, verdict, start, placement } = session;
  const wasUnfair = new Set(start.unfair);
  const wasBroken = new Set([...start.broken, ...start.unmet].map((fault) => fault.id));
  const failing = new Set([...verdict.broken, ...verdict.unmet].map((fault) => fault.rule));
  /** @param {number} v */
  const unfair = (v) => [
    link(session, v),
    ` (${data.clusters[session.labels[v]].name}) ${companyText(data, v, placement.have[v])}.`,
  ];
  /** @param {Fault} fault */
  const broken = (fault) => [
    faultText(data, fault, session.labels),
    html("small", {}, data.rules[fault.rule].title),
  ];
  /** @param {Fault} fault */
  const isOld = (fault) => wasBroken.has(fault.id);
  const kept = data.rules
    .filter((_, i) => !failing.has(i))
    .map(({ title, wish, idle }) =>
      html("li", {}, title, wish && " (a wish)", idle && " (binds nothing)"),
    );
  return [
    ...faultList("unfair", "Unfair", verdict.unfair, (v) => wasUnfair.has(v), unfair),
    ...faultList("broken", "Broken", verdict.broken, isOld, broken),
    ...faultList("unmet", "Against wishes", verdict.unmet, isOld, broken),
    ...repeats(session),
    data.leftOut.length > 0 && html("p", {}, `Not on the board: ${listed(data.leftOut, 12)}.`),
    kept.length > 0 &&
      html(
        "div",
        { class: "extra" },
        html("h3", {}, "Kept"),
        html("ul", { class: "kept" }, ...kept),
      ),
  ];
}
