// The board's sentences, in the user's words.

/** @import {Data, Noun} from "./data.js" */
/** @import {Effect, Fault, Move, Verdict} from "./placement.js" */

/** @type {Intl.NumberFormat[]} By significant digits. Making one is far slower than using it. */
const formats = [new Intl.NumberFormat("en", { maximumFractionDigits: 0 })];

/** @param {number} value @param {number} [digits] */
export function number(value, digits = 6) {
  if (!Number.isFinite(value)) return "infinite";
  if (Math.abs(value) >= 1e15 || (value && Math.abs(value) < 1e-6)) return value.toPrecision(4);
  const whole = Math.abs(value) >= 10 ** (digits - 1);
  formats[digits] ??= new Intl.NumberFormat("en", { maximumSignificantDigits: digits });
  return formats[whole ? 0 : digits].format(value);
}

/** @param {number} change */
export function signed(change) {
  return `${change > 0 ? "+" : "−"}${number(Math.abs(change), 3)}`;
}

/** @param {number} count @param {Noun} noun */
export function counted(count, noun) {
  return `${number(count)} ${count === 1 ? noun.one : noun.many}`;
}

/** @param {string[]} items @param {number} [most] */
export function listed(items, most = 3) {
  const rest = items.length - most;
  const shown = rest > 1 ? [...items.slice(0, most), `${number(rest)} more`] : items;
  return new Intl.ListFormat("en-GB").format(shown);
}

/** What a row keeps by being with a similar row. @param {Data} data @returns {Noun} */
export function pairs(data) {
  return data.chosen
    ? { one: "choice", many: "choices" }
    : { one: "similar pair", many: "similar pairs" };
}

/** @param {Data} data @param {Verdict} verdict @param {boolean} fairness Whether it asks anything. */
export function headline(data, { unfair, broken, unmet }, fairness) {
  const { one, many } = data.words.row;
  const lines = [];
  if (unfair.length) {
    const who = counted(unfair.length, { one: `${one} is`, many: `${many} are` });
    lines.push(`${who} not treated fairly.`);
  } else if (fairness) lines.push(`Every ${one} is treated fairly.`);
  if (broken.length) {
    lines.push(`${counted(broken.length, { one: "rule is", many: "rules are" })} broken.`);
  } else if (data.rules.some((rule) => !rule.wish)) lines.push("Every rule is kept.");
  const wishes = new Set(unmet.map((fault) => fault.rule)).size;
  if (wishes) lines.push(`${counted(wishes, { one: "wish is", many: "wishes are" })} not met.`);
  return lines.join(" ") || "Nothing is broken.";
}

/** @param {Data} data @param {Fault} fault */
export function faultText(data, { check: { primitive }, cluster, held }) {
  const asked = data.clauses[primitive.clause].text;
  if (cluster < 0) return asked;
  const { name } = data.clusters[cluster];
  if (primitive.kind !== "quota" || (primitive.rows.length && !primitive.counts)) {
    return `Not so in ${name}: ${asked}`;
  }
  const [weight] = primitive.rows.length ? primitive.weights : primitive.perRow;
  const who = `${data.words.row.many} ${primitive.counts}`.trim();
  return `${name} has too ${weight.startsWith("-") ? "few" : "many"} ${who} (${number(held)}).`;
}

/** @param {Data} data @param {number} v @param {number} have */
export function companyText(data, v, have) {
  const what = data.chosen ? "of their choices" : "similar";
  return `has ${number(have)} ${what} in their ${data.words.cluster.one}, and needs ${number(data.need[v])}`;
}

/** @param {Data} data @param {Move} move */
export function moveText(data, { to, partner }) {
  return partner === undefined
    ? `Move to ${data.clusters[to].name}`
    : `Swap with ${data.names[partner]}`;
}

/** What a move would do to the figures. @param {Data} data @param {Effect} effect */
export function priceText(data, { kept, cost, mended, unmet }) {
  const noun = pairs(data);
  const price = [
    mended && `mends ${mended}`,
    unmet.length && "sets a wish back",
    kept &&
      (data.chosen || !data.cost) &&
      `${signed(kept)} ${kept ** 2 > 1 ? noun.many : noun.one}`,
    cost && `cost ${signed(cost)}`,
  ];
  return price.filter(Boolean).join(", ");
}

/** All that a move would do, a line for each thing. @param {Data} data @param {Effect} effect */
export function effectLines(data, effect) {
  const who = effect.unfair.map((v) => data.names[v]);
  const lines = effect.broken.map((fault) => faultText(data, fault));
  const price = priceText(data, effect);
  return [
    ...(effect.safe ? ["Breaks nothing."] : []),
    ...(who.length ? [`Unfair to ${listed(who)}.`] : []),
    ...(lines.length > 3 ? [...lines.slice(0, 2), `And ${lines.length - 2} more.`] : lines),
    ...(price ? [price] : []),
  ];
}
