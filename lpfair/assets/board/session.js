// What the user is doing: which round is shown, who is picked up, and where they could go.

/** @import {Data} from "./data.js" */
/** @import {Effect, Move} from "./placement.js" */
import { faultText } from "./faults.js";
import { History } from "./history.js";
import { Meetings } from "./meetings.js";
import { Placement } from "./placement.js";

const SLICE_MS = 12; // of looking for options, between which the page can answer

/** `list` with `item` put in or taken out, in order. @param {number[]} list @param {number} item */
function toggled(list, item) {
  const changed = list.includes(item) ? list.filter((x) => x !== item) : [...list, item];
  return changed.sort((a, b) => a - b);
}

/** Orders moves by what they mend, then by the wishes, and then by the goals in their priority.
 * @param {number[][]} levels @returns {(a: Effect, b: Effect) => number} */
function bestFirst(levels) {
  return (a, b) => {
    const gaps = levels.map((level) =>
      level.reduce((sum, weight, i) => sum + weight * (a.goals[i] - b.goals[i]), 0),
    );
    const goal = gaps.find((gap) => Math.abs(gap) > 1e-9);
    return b.mended - a.mended || a.unmet.length - b.unmet.length || goal || b.kept - a.kept;
  };
}

export class Session {
  round = 0;
  picked = -1;
  handled = -1; // the row to keep in view: the one that is picked up, or was just moved
  query = "";
  column = "read"; // what the cards show: "read", "none", or a column's position
  said = "";
  /** @type {Node[]} Shown at the top of the panel, until the next action. */
  notice = [];
  /** @type {Effect[] | null} What the picked row can do with nothing broken, once that is known. */
  options = null;
  /** @type {(() => void)[]} */
  #watchers = [];
  #search = 0;

  /** @param {Data} data */
  constructor(data) {
    const meetings = data.met ? new Meetings(data.rounds.length, data.met) : undefined;
    this.placements = data.rounds.map((own, r) => new Placement({ ...data, ...own }, meetings, r));
    this.starts = this.placements.map((placement) => placement.verdict());
    this.verdicts = this.starts;
    this.history = new History(this.placements.flatMap((placement) => placement.data.labels));
    this.history.watch((said) => this.#follow(said));
  }

  get placement() {
    return this.placements[this.round];
  }

  get data() {
    return this.placement.data;
  }

  get labels() {
    return this.placement.labels;
  }

  get start() {
    return this.starts[this.round];
  }

  get verdict() {
    return this.verdicts[this.round];
  }

  /** The position in the history's state of row `v` in this round. @param {number} v */
  #position(v) {
    return this.round * this.labels.length + v;
  }

  /** @param {() => void} watcher Called now, and after every change. */
  watch(watcher) {
    this.#watchers.push(watcher);
    watcher();
  }

  /** @param {Partial<Pick<Session, "query" | "column" | "said" | "options" | "notice">>} [changes] */
  show(changes) {
    Object.assign(this, changes);
    for (const watcher of this.#watchers) watcher();
  }

  /** Brings every round to the history's state. A change in one other round turns to that round.
   * @param {string} said */
  #follow(said) {
    const { labels, lifted } = this.history.state;
    const changed = new Set();
    for (const [r, placement] of this.placements.entries()) {
      const offset = r * placement.labels.length;
      for (const [v, c] of placement.labels.entries()) {
        if (c !== labels[offset + v]) changed.add(r);
        placement.put(v, labels[offset + v]);
      }
      for (const [v, pin] of placement.pins) pin.lifted = lifted.includes(offset + v);
    }
    if (changed.size === 1) [this.round] = changed;
    this.verdicts = this.placements.map((placement) => placement.verdict());
    this.pick(-1, said);
  }

  /** @param {number} round */
  turnTo(round) {
    this.round = round;
    this.pick(this.picked, "");
  }

  /** Asks something else of the same rows. @param {Pick<Data, "similar" | "need">} asked */
  ask(asked) {
    this.placements = [new Placement({ ...this.data, ...asked })];
    this.starts = [this.placement.verdict()];
    this.#follow("");
  }

  /** Whether row `v` came with a lock that is not lifted. @param {number} v */
  isPinned(v) {
    return this.placement.pins.get(v)?.lifted === false;
  }

  /** Whether row `v` is held where it is. A pinned row that is elsewhere may move.
   * @param {number} v */
  isLocked(v) {
    const inPlace = this.isPinned(v) && !this.placement.pins.get(v)?.astray;
    return inPlace || this.history.state.locked.includes(this.#position(v));
  }

  /** Why `move` cannot be made, if it cannot. @param {Move} move */
  obstacle({ row, partner = row }) {
    const locked = [row, partner].find((v) => this.isLocked(v));
    return locked === undefined ? "" : `${this.data.names[locked]} is locked.`;
  }

  /** @param {Move} move */
  make(move) {
    const { row, to, partner } = move;
    const { names, clusters } = this.data;
    const labels = [...this.history.state.labels];
    if (this.obstacle(move)) return this.show({ said: this.obstacle(move) });
    if (partner !== undefined) labels[this.#position(partner)] = this.labels[row];
    labels[this.#position(row)] = to;
    const said =
      partner === undefined
        ? `Moved ${names[row]} to ${clusters[to].name}.`
        : `Swapped ${names[row]} with ${names[partner]}.`;
    this.handled = row;
    this.history.go({ ...this.history.state, labels }, said);
  }

  /** @param {number} v */
  toggleLock(v) {
    const { state } = this.history;
    const name = this.data.names[v];
    const position = this.#position(v);
    if (this.isPinned(v)) {
      const locked = state.locked.filter((other) => other !== position);
      const lifted = toggled(state.lifted, position);
      return this.history.go({ ...state, locked, lifted }, `Unlocked ${name}.`);
    }
    const against = this.verdict.broken.find(
      ({ check: { primitive } }) => primitive.kind === "only" && primitive.rows[0] === v,
    );
    if (against && !this.isLocked(v)) {
      const fault = faultText(this.data, against, this.labels);
      return this.show({ said: `${name} cannot be locked here. ${fault}` });
    }
    const said = `${this.isLocked(v) ? "Unlocked" : "Locked"} ${name}.`;
    this.history.go({ ...state, locked: toggled(state.locked, position) }, said);
  }

  /** @param {Move} move */
  effect(move) {
    return this.placement.effect(move, this.verdict);
  }

  /** Picks up row `v`, or with -1 nobody. @param {number} v @param {string} [said] */
  pick(v, said = v < 0 ? "" : `Picked up ${this.data.names[v]}.`) {
    clearTimeout(this.#search);
    this.picked = v;
    if (v >= 0) this.handled = v;
    this.show({ options: null, notice: [], said });
    this.handled = v;
    if (v >= 0) this.#findOptions(v);
  }

  /** @param {number} row */
  #findOptions(row) {
    const { labels, data } = this;
    /** @type {Move[]} */
    const moves = data.open.map((to) => ({ row, to }));
    if (!data.sweep) moves.push(...Array.from(labels, (to, partner) => ({ row, to, partner })));
    const waiting = moves.filter((move) => move.to !== labels[row] && !this.obstacle(move));
    /** @type {Effect[]} */
    const options = [];
    const work = () => {
      const until = performance.now() + SLICE_MS;
      for (let move = waiting.pop(); move; move = waiting.pop()) {
        const effect = this.effect(move);
        if (effect.safe) options.unshift(effect);
        if (performance.now() > until) {
          this.#search = setTimeout(work);
          return;
        }
      }
      this.show({ options: options.sort(bestFirst(data.levels)) });
    };
    this.#search = setTimeout(work);
  }
}
