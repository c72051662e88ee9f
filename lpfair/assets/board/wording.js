// The board's sentences, in the user's words.

/** @import {Data, GoalData, Noun} from "./data.js" */
/** @import {Effect, Move, Verdict} from "./placement.js" */

/** @type {Intl.NumberFormat[]} By significant digits. Making one is far slower than using it. */
const formats = [new Intl.NumberFormat("en", { maximumFractionDigits: 0 })];

/** @param {number} value @param {number} [digits] */
export function number(value, digits = 6) {
  if (!Number.isFinite(value)) return "–";
  if (Math.abs(value) >= 1e15 || (value && Math.abs(value) < 1e-6)) return value.toPrecision(4);
  const whole = Math.abs(value) >= 10 ** (digits - 1);
  formats[digits] ??= new Intl.NumberFormat("en", { maximumSignificantDigits: digits });
  return formats[whole ? 0 : digits].format(value || 0);
}

/** @param {number} change */
export function signed(change) {
  return `${change > 0 ? "+" : "−"}${number(Math.abs(change), 3)}`;
}

const ordinals = new Intl.PluralRules("en", { type: "ordinal" });

/** What a row bears for a `goal`, such as "2nd" or "4.5 km".
 * @param {GoalData} goal @param {number} value */
export function borneText({ each }, value) {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "unlisted" : "not given";
  const text = number(value, 3);
  if (each?.unit !== "ordinal") return each?.unit ? `${text}\u00a0${each.unit}` : text;
  const ending = ["st", "nd", "rd"][["one", "two", "few"].indexOf(ordinals.select(Number(text)))];
  return text + (ending ?? "th");
}

/** A range in words. Either end may be open.
 * @param {number | null} low @param {number | null} high @param {number} digits */
export function span(low, high, digits) {
  if (low === null) return high === null ? "" : `at most ${number(high, digits)}`;
  if (high === null) return `at least ${number(low, digits)}`;
  return `${number(low, digits)} to ${number(high, digits)}`;
}

/** @param {number} count @param {Noun} noun */
export function counted(count, noun) {
  return `${number(count)} ${count === 1 ? noun.one : noun.many}`;
}

const lists = new Intl.ListFormat("en-GB");

/** @param {string[]} items @param {number} [most] */
export function listed(items, most = 3) {
  const rest = items.length - most;
  const shown = rest > 1 ? [...items.slice(0, most), `${number(rest)} more`] : items;
  return lists.format(shown);
}

/** What a row keeps by being with a similar row. @param {Data} data @returns {Noun} */
export function pairs(data) {
  return data.chosen
    ? { one: "request", many: "requests" }
    : { one: "similar pair", many: "similar pairs" };
}

/** How many rules these faults break, and in how many places if that is more.
 * @param {Verdict["broken"]} faults @param {Noun} noun With its verb. @param {string} state */
function tally(faults, noun, state) {
  const rules = new Set(faults.map((fault) => fault.rule)).size;
  const places = faults.length > rules ? `, in ${number(faults.length)} places` : "";
  return `${counted(rules, noun)} ${state}${places}.`;
}

/** @param {Data} data @param {Verdict} verdict @param {boolean} fairness Whether it asks anything. */
export function headline(data, { unfair, broken, unmet }, fairness) {
  const { one, many } = data.words.row;
  const rowsAre = { one: `${one} is`, many: `${many} are` };
  const lines = [];
  if (unfair.length) lines.push(`${counted(unfair.length, rowsAre)} not treated fairly.`);
  else if (fairness) lines.push(`Every ${one} is treated fairly.`);
  if (broken.length) lines.push(tally(broken, { one: "rule is", many: "rules are" }, "broken"));
  else if (data.rules.some((rule) => !rule.wish)) lines.push("Every rule is kept.");
  if (unmet.length) lines.push(tally(unmet, { one: "wish is", many: "wishes are" }, "not met"));
  if (data.waiting.length) lines.push(`${counted(data.waiting.length, rowsAre)} waiting.`);
  return lines.join(" ") || "Nothing is broken.";
}

/** @param {Data} data @param {number} v @param {number} have */
export function companyText(data, v, have) {
  const what = data.chosen ? "whom they asked for" : "similar";
  const needs = data.need[v] ? `, and needs ${number(data.need[v])}` : "";
  return `has ${have ? number(have) : "nobody"} ${what} in their ${data.words.cluster.one}${needs}`;
}

/** @param {Data} data @param {Move} move */
export function moveText(data, { to, partner }) {
  return partner === undefined
    ? `Move to ${data.clusters[to].name}`
    : `Swap with ${data.names[partner]}`;
}

/** Whether a goal is the number of split pairs, and so says the same as the pairs kept.
 * @param {GoalData} goal */
export function countsPairs({ terms }) {
  const counts = terms.map((term) => term.kind === "split" && term.weights.every((w) => w === 1));
  return counts.length === 1 && counts[0];
}

/** What a move would do to the figures. @param {Data} data @param {Effect} effect */
export function priceText(data, { kept, goals, mended, unmet }) {
  const noun = pairs(data);
  const price = [
    mended && `mends ${mended}`,
    unmet.length && "sets a wish back",
    ...data.goals.map(
      ({ title, sign }, i) =>
        goals[i] &&
        !countsPairs(data.goals[i]) &&
        `${title[0].toLowerCase()}${title.slice(1)} ${signed(sign * goals[i])}`,
    ),
    kept &&
      (data.chosen || !goals.length || data.goals.some(countsPairs)) &&
      `${signed(kept)} ${kept ** 2 > 1 ? noun.many : noun.one}`,
  ];
  return price.filter(Boolean).join(", ");
}

/** @param {number} round Or -1, for the time before the first. */
export function roundName(round) {
  return round < 0 ? "an earlier round" : `round ${round + 1}`;
}
