// The value of each goal, in the user's units, from the terms of its cost.

/** @import {GoalData, RowSets, TermData} from "./data.js" */
/** @import {Placement} from "./placement.js" */
import { bitAt, bitsOf, doublesOf, range } from "./data.js";

/**
 * @typedef {object} Term
 * @property {() => number} value
 * @property {(v: number, c: number, step: 1 | -1) => void} [count] Row `v` enters or leaves `c`.
 */

const NOISE = 1e-12; // the share of a sum's parts below which the sum is only rounding

/** The sum, or the greatest, of what each row pays where it is.
 * @param {Float64Array} costs @param {Int32Array} labels @param {boolean} longest @returns {Term} */
function tableTerm(costs, labels, longest) {
  const k = costs.length / labels.length;
  return {
    value() {
      let value = longest ? -Infinity : 0;
      for (let v = 0; v < labels.length; v++) {
        const cost = costs[v * k + labels[v]];
        if (!Number.isNaN(cost)) value = longest ? Math.max(value, cost) : value + cost;
      }
      return value === -Infinity ? 0 : value;
    },
  };
}

/** The square of each cluster's weighted sum of a column, over its weight, times the column's scale.
 * @param {Float64Array} points @param {number[]} scales @param {number[] | null} weights
 * @param {number} k @returns {Term} */
function sumsTerm(points, scales, weights, k) {
  const width = scales.length;
  const sums = new Float64Array(k * width);
  const masses = new Float64Array(k);
  const weighing = new Int32Array(k);
  const shares = new Float64Array(k);
  return {
    count(v, c, step) {
      const weight = weights ? weights[v] : 1;
      if (!weight) return;
      masses[c] += step * weight;
      weighing[c] += step;
      let squares = 0;
      for (let j = 0; j < width; j++) {
        sums[c * width + j] += step * weight * points[v * width + j];
        squares += scales[j] * sums[c * width + j] ** 2;
      }
      shares[c] = weighing[c] ? squares / masses[c] : 0;
    },
    value: () => shares.reduce((sum, share) => sum + share, 0),
  };
}

/** What the pairs that share a cluster pay: one cost for all, or one for each partner in turn.
 * @param {RowSets} partners @param {Float64Array} costs @returns {Term} */
function pairsTerm(partners, costs) {
  const everyone = range(partners.length);
  const lists = bitsOf(partners).map((bits) =>
    Int32Array.from(everyone.filter((u) => bitAt(bits, u))),
  );
  const firsts = [0];
  for (const list of lists) firsts.push(firsts[firsts.length - 1] + list.length);
  const clusters = new Int32Array(partners.length).fill(-1);
  let total = 0;
  return {
    count(v, c, step) {
      const list = lists[v];
      for (let i = 0; i < list.length; i++) {
        if (clusters[list[i]] === c) total += step * costs[costs.length > 1 ? firsts[v] + i : 0];
      }
      clusters[v] = step > 0 ? c : -1;
    },
    value: () => total,
  };
}

/** @param {TermData} term @param {Placement} placement @returns {Term} */
function termOf(term, { labels, sizes, degree, have, meetings }) {
  switch (term.kind) {
    case "table":
    case "longest":
      return tableTerm(doublesOf(term.costs), labels, term.kind === "longest");
    case "sums":
      return sumsTerm(doublesOf(term.points), term.scales, term.weights, sizes.length);
    case "pairs":
      return pairsTerm(term.partners, doublesOf(term.costs));
    case "split":
      return { value: () => term.weights.reduce((x, w, v) => x + w * (degree[v] - have[v]), 0) };
    case "meetings":
      return { value: () => meetings?.repeats ?? 0 };
    default:
      throw new TypeError(`The board does not know the term ${JSON.stringify(term)}`);
  }
}

export class Goal {
  /** @param {GoalData} data @param {Placement} placement */
  constructor(data, placement) {
    this.data = data;
    this.k = placement.sizes.length;
    this.terms = data.terms.map((term) => termOf(term, placement));
    this.each = data.each && doublesOf(data.each.values);
  }

  /** @param {number} v @param {number} c @param {1 | -1} step */
  count(v, c, step) {
    for (const term of this.terms) term.count?.(v, c, step);
  }

  value() {
    const { constant } = this.data;
    const value = this.terms.reduce((sum, term) => sum + term.value(), constant);
    return Math.abs(value) > NOISE * (Math.abs(constant) || 1) ? value : 0;
  }

  /** What row `v` bears in cluster `c`, such as its rank; NaN at a site that it did not list.
   * @param {number} v @param {number} c */
  borne(v, c) {
    return this.each?.[v * this.k + c];
  }
}

/** The change in a value, without the noise of rounding. @param {number} old @param {number} value */
export function rise(old, value) {
  return Math.abs(value - old) < 1e-9 * Math.abs(old) || value === old ? 0 : value - old;
}
