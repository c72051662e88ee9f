// A check for each of the six primitives. It is told of each of its rows that enters or leaves a
// cluster, and its `excess` there is above 0 when it is broken.

/** @import {GroupData, JointData, OnlyData, Primitive, QuotaData, SharedData} from "./data.js" */
/** @typedef {QuotaCheck | JointCheck | GroupCheck | OnlyCheck | SharedCheck} Check */

export class QuotaCheck {
  eachCluster = true;

  /** @param {QuotaData} primitive @param {Int32Array} sizes The clusters', kept up to date. */
  constructor(primitive, sizes) {
    this.primitive = primitive;
    this.sizes = sizes;
    this.weights = primitive.weights.map(BigInt);
    this.limits = primitive.limits.map(BigInt);
    this.perRow = BigInt(primitive.perRow[0]);
    this.sums = Array.from(sizes, () => 0n);
    this.held = new Int32Array(sizes.length);
  }

  /** @param {number} at The row's position in the primitive. @param {number} c @param {1 | -1} step */
  count(at, c, step) {
    const weight = this.weights[at] ?? this.weights[0];
    this.sums[c] += step > 0 ? weight : -weight;
    this.held[c] += step;
  }

  /** @param {number} c */
  excess(c) {
    if (this.primitive.orNone && !this.held[c]) return 0;
    const total = this.sums[c] + this.perRow * BigInt(this.sizes[c]);
    return Math.max(0, Number(total - (this.limits[c] ?? this.limits[0])));
  }
}

/** One limit for several clusters. It is told of every row that enters or leaves one of them. */
export class JointCheck {
  eachCluster = false;
  sum = 0n;

  /** @param {JointData} primitive @param {Int32Array} sizes The clusters', kept up to date. */
  constructor(primitive, sizes) {
    this.primitive = primitive;
    this.sizes = sizes;
    this.weights = primitive.weights.map(BigInt);
    this.perCluster = BigInt(primitive.perCluster[0]);
    this.limit = BigInt(primitive.limits[0]);
  }

  /** @param {number} v @param {number} c @param {1 | -1} step */
  count(v, c, step) {
    const opensOrCloses = this.sizes[c] === (step > 0 ? 1 : 0);
    const weight = (this.weights[v] ?? this.weights[0]) + (opensOrCloses ? this.perCluster : 0n);
    this.sum += step > 0 ? weight : -weight;
  }

  excess() {
    return Math.max(0, Number(this.sum - this.limit));
  }
}

/** Rows that must all share a cluster, or of which no two may. */
class GroupCheck {
  eachCluster = false;
  /** @type {Map<number, number>} */
  held = new Map();

  /** @param {GroupData} primitive */
  constructor(primitive) {
    this.primitive = primitive;
  }

  /** @param {number} _at @param {number} c @param {1 | -1} step */
  count(_at, c, step) {
    const held = (this.held.get(c) ?? 0) + step;
    if (held) this.held.set(c, held);
    else this.held.delete(c);
  }

  excess() {
    const { kind, rows } = this.primitive;
    return kind === "same" ? this.held.size - 1 : rows.length - this.held.size;
  }
}

export class OnlyCheck {
  eachCluster = false;
  lifted = false; // by the user, if it is a lock
  astray = 0;

  /** @param {OnlyData} primitive */
  constructor(primitive) {
    this.primitive = primitive;
  }

  /** @param {number} _at @param {number} c @param {1 | -1} step */
  count(_at, c, step) {
    if (!this.primitive.allowed.includes(c)) this.astray += step;
  }

  excess() {
    return this.lifted ? 0 : this.astray;
  }
}

class SharedCheck {
  eachCluster = true;

  /** @param {SharedData} primitive @param {number} k */
  constructor(primitive, k) {
    this.primitive = primitive;
    this.held = new Int32Array(k);
    /** @type {Map<number, number>[]} In each cluster, how many rows accept each option. */
    this.accepting = Array.from(this.held, () => new Map());
  }

  /** @param {number} at @param {number} c @param {1 | -1} step */
  count(at, c, step) {
    this.held[c] += step;
    for (const option of this.primitive.accepts[at]) {
      this.accepting[c].set(option, (this.accepting[c].get(option) ?? 0) + step);
    }
  }

  /** @param {number} c */
  excess(c) {
    if (!this.held[c]) return 0;
    let common = 0;
    for (const rows of this.accepting[c].values()) if (rows === this.held[c]) common++;
    return Math.max(0, this.primitive.least - common);
  }
}

/** @param {Primitive} primitive @param {Int32Array} sizes @returns {Check} */
export function checkOf(primitive, sizes) {
  switch (primitive.kind) {
    case "quota":
      return new QuotaCheck(primitive, sizes);
    case "joint":
      return new JointCheck(primitive, sizes);
    case "same":
    case "different":
      return new GroupCheck(primitive);
    case "only":
      return new OnlyCheck(primitive);
    case "shared":
      return new SharedCheck(primitive, sizes.length);
    default:
      throw new TypeError(`The board does not know the primitive ${JSON.stringify(primitive)}`);
  }
}
