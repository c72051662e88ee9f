// Who is where, what that breaks, and what a move would do. Nothing here touches the page.

/** @import {Data} from "./data.js" */
/** @import {Check} from "./primitives.js" */
import { costOf } from "./cost.js";
import { bytesOf, range } from "./data.js";
import { checkOf, QuotaCheck } from "./primitives.js";

/**
 * A broken primitive, in a `cluster` or, with -1, as a whole. `held` is how many rows a quota
 * counts there.
 * @typedef {{id: string, check: Check, cluster: number, held: number, rule: number,
 *   wish: boolean}} Fault
 * @typedef {{unfair: number[], broken: Fault[], unmet: Fault[], kept: number,
 *   cost: number}} Verdict
 */

/**
 * A move of `row` to the cluster `to`, from which a `partner` may come back.
 * @typedef {{row: number, to: number, partner?: number}} Move
 * What a move would make worse, how much it would mend, and what it would add to the figures.
 * @typedef {Verdict & {mended: number, safe: boolean}} Effect
 */

export class Placement {
  /** @param {Data} data */
  constructor(data) {
    const n = data.names.length;
    this.data = data;
    this.labels = Int32Array.from(data.labels);
    this.sizes = new Int32Array(data.clusters.length);
    this.bits = data.similar.map((rows) => {
      if (typeof rows === "string") return bytesOf(rows);
      const bits = new Uint8Array(Math.ceil(n / 8));
      for (const u of rows) bits[u >> 3] |= 1 << (u & 7);
      return bits;
    });
    this.degree = new Int32Array(n);
    this.have = new Int32Array(n);
    this.had = new Int32Array(n);
    for (let v = 0; v < n; v++) {
      for (let u = 0; u < n; u++) {
        this.degree[v] += this.similar(v, u);
        if (this.labels[u] === this.labels[v]) this.have[v] += this.similar(v, u);
      }
    }
    this.cost = data.cost && costOf(data.cost, n, this.sizes.length);
    this.checks = data.primitives.map((primitive) => checkOf(primitive, this.sizes));
    this.numbers = new Map(this.checks.map((check, i) => [check, i]));
    this.bySize = this.checks.filter((check) => check instanceof QuotaCheck && check.perRow);
    /** @type {{check: Check, at: number}[][]} The checks that speak of each row. */
    this.about = range(n).map(() => []);
    for (const check of this.checks) {
      for (const [at, v] of check.primitive.rows.entries()) this.about[v].push({ check, at });
    }
    for (const v of range(n)) this.#count(v, 1);
  }

  /** 1 if `u` counts as company for `v`, and otherwise 0. @param {number} v @param {number} u */
  similar(v, u) {
    return (this.bits[v][u >> 3] >> (u & 7)) & 1;
  }

  /** @param {number} v @param {1 | -1} step */
  #count(v, step) {
    const c = this.labels[v];
    this.sizes[c] += step;
    this.cost?.count?.(v, c, step);
    for (const { check, at } of this.about[v]) check.count(at, c, step);
  }

  /** @param {number} v @param {number} to */
  put(v, to) {
    const { labels, have } = this;
    const from = labels[v];
    if (from === to) return;
    have[v] = 0;
    for (let u = 0; u < labels.length; u++) {
      if (labels[u] === from) have[u] -= this.similar(u, v);
      else if (labels[u] === to) {
        have[u] += this.similar(u, v);
        have[v] += this.similar(v, u);
      }
    }
    this.#count(v, -1);
    labels[v] = to;
    this.#count(v, 1);
  }

  /** @param {Move} move */
  make({ row, to, partner }) {
    if (partner !== undefined) this.put(partner, this.labels[row]);
    this.put(row, to);
  }

  /** @param {Check} check @param {number} cluster @returns {Fault} */
  #fault(check, cluster) {
    const { rule } = this.data.clauses[check.primitive.clause];
    const counted = check instanceof QuotaCheck && check.primitive.rows.length;
    const held = (counted ? check.held : this.sizes)[cluster];
    const id = `${this.numbers.get(check)} ${cluster}`;
    return { id, check, cluster, held, rule, wish: this.data.rules[rule].wish };
  }

  /** @param {Fault[]} faults @param {number[]} unfair @returns {Verdict} */
  #verdict(faults, unfair) {
    return {
      unfair,
      broken: faults.filter((fault) => !fault.wish),
      unmet: faults.filter((fault) => fault.wish),
      kept: this.have.reduce((sum, have) => sum + have, 0),
      cost: (this.cost?.of(this) ?? 0) * (this.data.cost?.unit ?? 1),
    };
  }

  verdict() {
    const clusters = range(this.sizes.length);
    const faults = this.checks.flatMap((check) =>
      (check.eachCluster ? clusters : [-1])
        .filter((c) => check.excess(c) > 0)
        .map((c) => this.#fault(check, c)),
    );
    const unfair = this.data.order.filter((v) => this.have[v] < this.data.need[v]);
    return this.#verdict(faults, unfair);
  }

  /** Makes `move`, looks, and takes it back.
   * @param {Move} move @param {Verdict} now @returns {Effect} */
  effect(move, now) {
    const { row, to, partner } = move;
    const { have, had } = this;
    const from = this.labels[row];
    const about = [...this.about[row], ...(partner === undefined ? [] : this.about[partner])];
    const places = [...new Set([...this.bySize, ...about.map(({ check }) => check)])].flatMap(
      (check) =>
        (check.eachCluster ? [from, to] : [-1]).map((c) => ({ check, c, was: check.excess(c) })),
    );
    had.set(have);
    this.make(move);
    const faults = [];
    const unfair = [];
    let mended = 0;
    for (const { check, c, was } of places) {
      const excess = check.excess(c);
      if (excess > was) faults.push(this.#fault(check, c));
      else if (was && !excess) mended++;
    }
    for (let v = 0; v < have.length; v++) {
      const need = this.data.need[v];
      if (have[v] < had[v] && have[v] < need) unfair.push(v);
      else if (had[v] < need && have[v] >= need) mended++;
    }
    const then = this.#verdict(faults, unfair);
    this.make({ row, to: from, partner });
    const safe = !(unfair.length || then.broken.length);
    return { ...then, kept: then.kept - now.kept, cost: rise(now.cost, then.cost), mended, safe };
  }
}

/** The change in a cost, without the noise of rounding. @param {number} old @param {number} cost */
export function rise(old, cost) {
  return Math.abs(cost - old) < 1e-9 * old || cost === old ? 0 : cost - old;
}
