// The cost of a placement, in the library's units.

/** @import {CostData} from "./data.js" */
/** @import {Placement} from "./placement.js" */
import { bytesOf } from "./data.js";

/**
 * @typedef {object} Cost
 * @property {string} title
 * @property {(placement: Placement) => number} of
 * @property {(v: number, c: number, step: 1 | -1) => void} [count] As a check's.
 */

/** Squared distances to the means: the total about the origin, less each cluster's share.
 * @param {Float64Array} points @param {number[]} weights @param {number} k @returns {Cost} */
function meansCost(points, weights, k) {
  const width = points.length / weights.length;
  let total = 0;
  for (let j = 0; j < width; j++) {
    const middle = weights.reduce((sum, _, v) => sum + points[v * width + j], 0) / weights.length;
    weights.forEach((weight, v) => {
      points[v * width + j] -= middle; // or a distant origin would swallow the digits
      total += weight * points[v * width + j] ** 2;
    });
  }
  const sums = new Float64Array(k * width);
  const masses = new Float64Array(k);
  const weighing = new Int32Array(k);
  const shares = new Float64Array(k);
  return {
    title: "Cost",
    count(v, c, step) {
      if (!weights[v]) return;
      masses[c] += step * weights[v];
      weighing[c] += step;
      let square = 0;
      for (let j = 0; j < width; j++) {
        sums[c * width + j] += step * weights[v] * points[v * width + j];
        square += sums[c * width + j] ** 2;
      }
      shares[c] = weighing[c] ? square / masses[c] : 0;
    },
    of() {
      const rest = shares.reduce((left, share) => left - share, total);
      return rest > 1e-13 * total ? rest : 0;
    },
  };
}

/** @param {CostData} cost @param {number} n @param {number} k @returns {Cost} */
export function costOf(cost, n, k) {
  if (cost.kind === "means") {
    const points = new Float64Array(bytesOf(cost.points).buffer);
    return meansCost(points, cost.weights ?? Array(n).fill(1), k);
  }
  if (cost.kind === "company") {
    return {
      title: "Weighted cost",
      of: ({ degree, have }) => cost.weights.reduce((x, w, v) => x + w * (degree[v] - have[v]), 0),
    };
  }
  const costs = new Float64Array(bytesOf(cost.costs).buffer);
  return {
    title: cost.sited ? "Cost at these sites" : "Cost at the first centres",
    of: ({ labels }) => labels.reduce((sum, c, v) => sum + costs[v * k + c], 0),
  };
}
