// Who meets whom more than once, over all the rounds.

/** @import {RowSets} from "./data.js" */
import { bitAt, bitsOf, range } from "./data.js";

export class Meetings {
  repeats = 0; // the meetings of pairs after their first

  /** @param {number} rounds @param {RowSets} met Whom each row met before the first round. */
  constructor(rounds, met) {
    this.earlier = bitsOf(met);
    this.labels = range(rounds).map(() => new Int32Array(met.length).fill(-1));
  }

  /** Row `v` enters or leaves cluster `c` in this `round`.
   * @param {number} round @param {number} v @param {number} c @param {1 | -1} step */
  count(round, v, c, step) {
    const labels = this.labels[round];
    labels[v] = -1;
    for (let u = labels.indexOf(c); u >= 0; u = labels.indexOf(c, u + 1)) {
      if (this.otherwise(round, v, u) !== null) this.repeats += step;
    }
    if (step > 0) labels[v] = c;
  }

  /** Another round in which two rows meet; -1 if that was before the first, and else null.
   * @param {number} round @param {number} v @param {number} u */
  otherwise(round, v, u) {
    for (let other = 0; other < this.labels.length; other++) {
      const labels = this.labels[other];
      if (other !== round && labels[v] >= 0 && labels[v] === labels[u]) return other;
    }
    return bitAt(this.earlier[v], u) ? -1 : null;
  }

  /** The rows that `v` meets in this `round`, and at another time too.
   * @param {number} round @param {number} v */
  again(round, v) {
    const labels = this.labels[round];
    const rows = [];
    for (let u = labels.indexOf(labels[v]); u >= 0; u = labels.indexOf(labels[v], u + 1)) {
      if (u !== v && this.otherwise(round, v, u) !== null) rows.push(u);
    }
    return rows;
  }
}
