// Fills in a rule's own sentence for a broken primitive: who, where, by how much, and the limit.

/** @import {Data, JointData, Primitive, QuotaData, SharedData} from "./data.js" */
/** @import {Effect, Fault} from "./placement.js" */
import { itemFor } from "./data.js";
import { counted, listed, number, priceText, span } from "./wording.js";

/** @typedef {{value: number, low: number | null, high: number | null}} Reading */

const MOST_LISTED = 5; // names in one phrase
const MOST_LINES = 3; // of faults under the pointer

/** @type {WeakMap<Primitive, Map<number, number>>} */
const positions = new WeakMap();

/** Where each of a primitive's rows stands in its lists. @param {Primitive} primitive */
function positionsIn(primitive) {
  const known = positions.get(primitive) ?? new Map(primitive.rows.map((v, at) => [v, at]));
  positions.set(primitive, known);
  return known;
}

/** The rows that a fault is about, by name.
 * @param {Data} data @param {Fault} fault @param {Int32Array} labels */
function rowsOf({ order }, { check: { primitive }, cluster }, labels) {
  const own = positionsIn(primitive);
  /** @param {number} v */
  const isOwn = (v) => !own.size || own.has(v);
  if (primitive.kind === "joint") {
    return order.filter((v) => primitive.places.includes(labels[v]) && isOwn(v));
  }
  if (primitive.kind === "different") {
    const rows = order.filter(isOwn);
    return rows.filter((v) => rows.some((u) => u !== v && labels[u] === labels[v]));
  }
  return order.filter((v) => (cluster < 0 || labels[v] === cluster) && isOwn(v));
}

/** The rows to mark for a fault that has no one cluster.
 * @param {Data} data @param {Fault} fault @param {Int32Array} labels */
export function rowsAstray(data, fault, labels) {
  const inClusters = fault.cluster >= 0 || fault.check.primitive.kind === "joint";
  return inClusters ? [] : rowsOf(data, fault, labels);
}

/** The clusters to mark for a fault. @param {Fault} fault */
export function clustersOf({ check: { primitive }, cluster }) {
  return primitive.kind === "joint" ? primitive.places : [cluster];
}

/** @param {QuotaData} quota @param {number} c @param {Int32Array} labels @returns {Reading} */
function quotaReading({ rows, weights, perRow, limits, wording }, c, labels) {
  const size = labels.filter((label) => label === c).length;
  /** @type {number[]} */
  const held = [];
  for (const [at, v] of rows.entries())
    if (labels[v] === c) held.push(Number(itemFor(weights, at)));
  const limit = Number(itemFor(limits, c));
  const bySize = Number(perRow[0]) * size;
  if (wording.counts) {
    const weight = Number(rows.length ? weights[0] : perRow[0]);
    const most = Math.floor((limit - (rows.length ? bySize : 0)) / Math.abs(weight));
    const value = rows.length ? held.length : size;
    return weight > 0 ? { value, low: null, high: most } : { value, low: -most, high: null };
  }
  const value = held.reduce((sum, weight) => sum + weight, bySize);
  const isFloor = [...weights, ...perRow].every((weight) => Number(weight) <= 0);
  return isFloor ? { value: -value, low: -limit, high: null } : { value, low: null, high: limit };
}

/** @param {JointData} joint @param {number[]} rows @param {number} used @returns {Reading} */
function jointReading({ weights, perCluster, limits }, rows, used) {
  const load = rows.reduce((sum, v) => sum + Number(itemFor(weights, v)), 0);
  return { value: load + Number(perCluster[0]) * used, low: null, high: Number(limits[0]) };
}

/** For each option, those of the `rows` that accept it, the most accepted first.
 * @param {SharedData} shared @param {number[]} rows */
function acceptance(shared, rows) {
  /** @type {Map<number, number[]>} */
  const accepting = new Map();
  const own = positionsIn(shared);
  for (const v of rows) {
    for (const option of shared.accepts[own.get(v) ?? -1] ?? []) {
      if (!accepting.has(option)) accepting.set(option, []);
      accepting.get(option)?.push(v);
    }
  }
  return [...accepting].sort((a, b) => b[1].length - a[1].length);
}

/** What a primitive comes to and what it may, in its own units.
 * @param {Primitive} primitive @param {number[]} rows @param {number[]} clusters
 * @param {Int32Array} labels @returns {Reading} */
function readingOf(primitive, rows, clusters, labels) {
  if (primitive.kind === "quota") return quotaReading(primitive, clusters[0], labels);
  if (primitive.kind === "joint") return jointReading(primitive, rows, clusters.length);
  if (primitive.kind !== "shared") return { value: rows.length, low: null, high: null };
  const shared = acceptance(primitive, rows).filter(([, who]) => who.length === rows.length);
  return { value: shared.length, low: primitive.least, high: null };
}

/** The fields that compare a value with its limits. Each number has the digits to tell them apart.
 * @param {Reading} reading @param {number} digits At least. */
function comparison({ value, low, high }, digits) {
  const under = high === null || (low !== null && value - low < high - value);
  const end = (under ? low : high) ?? value;
  while (digits < 12 && number(value, digits) === number(end, digits)) digits++;
  return {
    value: number(value, digits),
    limit: under ? span(end, null, digits) : span(null, end, digits),
    range: span(low, high, digits),
    excess: `${number(Math.abs(value - end), digits - 2)} ${under ? "short" : "over"}`,
  };
}

/** Phrases with semicolons between, and a count of those that are too many. @param {string[]} all */
function series(all) {
  const rest = all.length - MOST_LISTED;
  return (rest > 1 ? [...all.slice(0, MOST_LISTED), `and ${number(rest)} more`] : all).join("; ");
}

/** @param {Data} data @param {Fault} fault @param {Int32Array} labels */
export function faultText(data, fault, labels) {
  const { primitive } = fault.check;
  const { parts, amounts, bound } = primitive.wording;
  const rows = rowsOf(data, fault, labels);
  const clusters = fault.cluster < 0 ? [...new Set(rows.map((v) => labels[v]))] : [fault.cluster];
  const isMean = parts.some(
    (part) => typeof part === "object" && "field" in part && part.field === "mean",
  );
  const reading = readingOf(primitive, rows, clusters, labels);
  if (amounts) {
    reading.value = rows.reduce((sum, v) => sum + amounts[v], 0) / (isMean ? rows.length : 1);
  }
  if (bound) [reading.low, reading.high] = bound.map((end) => itemFor(end, clusters[0]));
  const { value, ...compared } = comparison(reading, isMean ? 4 : 8);
  /** @param {number[]} some */
  const who = (some) =>
    listed(
      some.map((v) => data.names[v]),
      MOST_LISTED,
    );
  /** @param {number} c */
  const where = (c) => data.clusters[c].name;
  /** @type {Record<string, string>} */
  const fields = {
    ...compared,
    where: listed(clusters.map(where), MOST_LISTED),
    who: who(rows),
    names: rows.length ? ` (${who(rows)})` : "",
    count: counted(rows.length, data.words.row),
    total: value,
    mean: value,
    shared: value,
    used: number(clusters.length),
    spread: series(
      clusters.map((c) => `${who(rows.filter((v) => labels[v] === c))} in ${where(c)}`),
    ),
    options:
      primitive.kind === "shared"
        ? series(
            acceptance(primitive, rows).map(
              ([option, some]) => `${primitive.options[option]} (${who(some)})`,
            ),
          )
        : "",
  };
  const filled = parts.map((part) => {
    if (typeof part === "string") return part;
    return "field" in part ? fields[part.field] : itemFor(part, clusters[0]);
  });
  return filled.join("");
}

/** All that a move from these `labels` would do, a line for each thing.
 * @param {Data} data @param {Effect} effect @param {Int32Array} labels */
export function effectLines(data, effect, labels) {
  const { row, to, partner = row } = effect.move;
  const after = labels.with(partner, labels[row]).with(row, to);
  const who = effect.unfair.map((v) => data.names[v]);
  const faults = [...effect.broken, ...effect.unmet];
  const shown = faults.slice(0, faults.length > MOST_LINES ? MOST_LINES - 1 : MOST_LINES);
  const rest = faults.length - shown.length;
  return [
    effect.safe && "Breaks nothing.",
    who.length > 0 && `Unfair to ${listed(who)}.`,
    ...shown.map(
      (fault) => `${fault.wish ? "Against a wish: " : ""}${faultText(data, fault, after)}`,
    ),
    rest > 0 && `And ${rest} more.`,
    priceText(data, effect),
  ]
    .filter((line) => typeof line === "string")
    .filter(Boolean);
}
