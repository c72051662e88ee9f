// Who is where in one round, what that breaks, and what a move would do. Nothing here touches the page.

/** @import {Data} from "./data.js" */
/** @import {Meetings} from "./meetings.js" */
/** @import {Check} from "./primitives.js" */
import { bitAt, bitsOf, range } from "./data.js";
import { Goal, rise } from "./goals.js";
import { checkOf, JointCheck, OnlyCheck, QuotaCheck } from "./primitives.js";

/**
 * A broken primitive, in a `cluster` or, with -1, as a whole.
 * @typedef {{id: string, check: Check, cluster: number, rule: number, wish: boolean}} Fault
 * @typedef {{unfair: number[], broken: Fault[], unmet: Fault[], kept: number,
 *   goals: number[]}} Verdict
 */

/**
 * A move of `row` to the cluster `to`, from which a `partner` may come back.
 * @typedef {{row: number, to: number, partner?: number}} Move
 * What a move would make worse, how much it would mend, and what it would add to the figures.
 * @typedef {Verdict & {move: Move, mended: number, safe: boolean}} Effect
 */

export class Placement {
  /** @param {Data} data @param {Meetings} [meetings] Of all the rounds. @param {number} [round] */
  constructor(data, meetings, round = 0) {
    const n = data.names.length;
    this.data = data;
    this.meetings = meetings;
    this.round = round;
    this.labels = Int32Array.from(data.labels);
    this.sizes = new Int32Array(data.clusters.length);
    this.bits = bitsOf(data.similar);
    this.degree = new Int32Array(n);
    this.have = new Int32Array(n);
    this.had = new Int32Array(n);
    for (let v = 0; v < n; v++) {
      for (let u = 0; u < n; u++) {
        this.degree[v] += this.similar(v, u);
        if (this.labels[u] === this.labels[v]) this.have[v] += this.similar(v, u);
      }
    }
    /** @type {Goal[]} */
    this.goals = data.goals.map((goal) => new Goal(goal, this));
    this.checks = data.primitives.map((primitive) => checkOf(primitive, this.sizes));
    this.numbers = new Map(this.checks.map((check, i) => [check, i]));
    this.bySize = this.checks.filter((check) => check instanceof QuotaCheck && check.perRow);
    /** @type {{check: Check, at: number}[][]} The checks that speak of each row. */
    this.about = range(n).map(() => []);
    /** @type {JointCheck[][]} The limits that each cluster shares with others. */
    this.joints = data.clusters.map(() => []);
    /** @type {Map<number, OnlyCheck>} The locks that rows came with. */
    this.pins = new Map();
    for (const check of this.checks) {
      const { rows } = check.primitive;
      for (const [at, v] of rows.entries()) this.about[v].push({ check, at });
      if (check instanceof OnlyCheck && check.primitive.lock) this.pins.set(rows[0], check);
      if (check instanceof JointCheck) {
        for (const c of check.primitive.places) this.joints[c].push(check);
      }
    }
    for (const v of range(n)) this.#count(v, 1);
  }

  /** 1 if `u` counts as company for `v`, and otherwise 0. @param {number} v @param {number} u */
  similar(v, u) {
    return bitAt(this.bits[v], u);
  }

  /** @param {number} v @param {1 | -1} step */
  #count(v, step) {
    const c = this.labels[v];
    this.sizes[c] += step;
    this.meetings?.count(this.round, v, c, step);
    for (const goal of this.goals) goal.count(v, c, step);
    for (const { check, at } of this.about[v]) check.count(at, c, step);
    for (const check of this.joints[c]) check.count(v, c, step);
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
    const { rule } = check.primitive;
    const id = `${this.numbers.get(check)} ${cluster}`;
    return { id, check, cluster, rule, wish: this.data.rules[rule].wish };
  }

  /** @param {Fault[]} faults @param {number[]} unfair @returns {Verdict} */
  #verdict(faults, unfair) {
    return {
      unfair,
      broken: faults.filter((fault) => !fault.wish),
      unmet: faults.filter((fault) => fault.wish),
      kept: this.have.reduce((sum, have) => sum + have, 0),
      goals: this.goals.map((goal) => goal.value()),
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
    const byCluster = [...this.bySize, ...this.joints[from], ...this.joints[to]];
    const places = [...new Set([...byCluster, ...about.map(({ check }) => check)])].flatMap(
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
    const goals = then.goals.map((value, i) =>
      this.#unlisted(this.goals[i], move) ? 0 : rise(now.goals[i], value),
    );
    this.make({ row, to: from, partner });
    const safe = !(unfair.length || then.broken.length);
    return { ...then, kept: then.kept - now.kept, goals, move, mended, safe };
  }

  /** Whether a row that has moved is where `goal` leaves it out, which is no gain.
   * @param {Goal} goal @param {Move} move */
  #unlisted(goal, { row, partner = row }) {
    return [row, partner].some((v) => Number.isNaN(goal.borne(v, this.labels[v])));
  }
}
