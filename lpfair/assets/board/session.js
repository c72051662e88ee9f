// What the user is doing: who is picked up, who is locked, and what can be undone.

/** @import {Data} from "./data.js" */
/** @import {Effect, Move} from "./placement.js" */
import { Placement } from "./placement.js";

/** @typedef {{labels: number[], locked: number[]}} State All that is the user's work. */
/** @typedef {{move: Move, effect: Effect}} Option */

const SLICE_MS = 12; // of looking for options, between which the page can answer

export class Session {
  picked = -1;
  query = "";
  column = 0; // of the table, shown on the cards
  said = "";
  /** @type {Set<number>} */
  locked = new Set();
  /** @type {Option[] | null} What the picked row can do with nothing broken, once that is known. */
  options = null;
  /** @type {State[]} */
  past = [];
  /** @type {State[]} */
  future = [];
  /** @type {(() => void)[]} */
  #watchers = [];
  #search = 0;

  /** @param {Data} data */
  constructor(data) {
    this.data = data;
    this.placement = new Placement(data);
    this.start = this.placement.verdict();
    this.verdict = this.start;
    this.state = this.first;
  }

  /** @returns {State} */
  get first() {
    return { labels: this.data.labels, locked: [] };
  }

  /** @param {() => void} watcher Called now, and after every change. */
  watch(watcher) {
    this.#watchers.push(watcher);
    watcher();
  }

  /** @param {Partial<Pick<Session, "query" | "column" | "said" | "options">>} [changes] */
  show(changes) {
    Object.assign(this, changes);
    for (const watcher of this.#watchers) watcher();
  }

  /** @param {State} state */
  isAt(state) {
    return (
      JSON.stringify([state.labels, state.locked]) === JSON.stringify(Object.values(this.state))
    );
  }

  /** @param {State} state @param {string} said */
  #become({ labels, locked }, said) {
    for (const [v, c] of labels.entries()) this.placement.put(v, c);
    this.locked = new Set(locked);
    this.state = { labels, locked };
    this.verdict = this.placement.verdict();
    this.pick(-1, said);
  }

  /** Goes to `state`, in a step that can be undone. @param {State} state @param {string} said */
  go(state, said) {
    if (!this.isAt(state)) {
      this.past.push(this.state);
      this.future = [];
    }
    this.#become(state, said);
  }

  /** Asks something else of the same rows. @param {Pick<Data, "similar" | "need">} asked */
  ask(asked) {
    this.data = { ...this.data, ...asked };
    this.placement = new Placement(this.data);
    this.start = this.placement.verdict();
    this.#become(this.state, "");
  }

  undo() {
    this.#step(this.past, this.future, "Undone.");
  }

  redo() {
    this.#step(this.future, this.past, "Redone.");
  }

  /** @param {State[]} from @param {State[]} to @param {string} said */
  #step(from, to, said) {
    const state = from.pop();
    if (!state) return;
    to.push(this.state);
    this.#become(state, said);
  }

  /** Why `move` cannot be made, if it cannot. @param {Move} move */
  obstacle({ row, partner }) {
    const locked = [row, partner ?? -1].find((v) => this.locked.has(v));
    return locked === undefined ? "" : `${this.data.names[locked]} is locked.`;
  }

  /** @param {Move} move */
  make(move) {
    const { row, to, partner } = move;
    const { names, clusters } = this.data;
    const labels = [...this.state.labels];
    if (this.obstacle(move)) return this.show({ said: this.obstacle(move) });
    if (partner !== undefined) labels[partner] = labels[row];
    labels[row] = to;
    const said =
      partner === undefined
        ? `Moved ${names[row]} to ${clusters[to].name}.`
        : `Swapped ${names[row]} with ${names[partner]}.`;
    this.go({ ...this.state, labels }, said);
  }

  /** @param {number} v */
  toggleLock(v) {
    const locked = new Set(this.locked);
    const name = this.data.names[v];
    const against = this.verdict.broken.find(
      ({ check: { primitive } }) => primitive.kind === "only" && primitive.rows[0] === v,
    );
    if (against && !locked.has(v)) {
      const { text } = this.data.clauses[against.check.primitive.clause];
      return this.show({ said: `${name} cannot be locked here. ${text}` });
    }
    if (!locked.delete(v)) locked.add(v);
    const state = { ...this.state, locked: [...locked].sort((a, b) => a - b) };
    this.go(state, `${locked.has(v) ? "Locked" : "Unlocked"} ${name}.`);
  }

  /** @param {Move} move */
  effect(move) {
    return this.placement.effect(move, this.verdict);
  }

  /** Picks up row `v`, or with -1 nobody. @param {number} v @param {string} [said] */
  pick(v, said = v < 0 ? "" : `Picked up ${this.data.names[v]}.`) {
    clearTimeout(this.#search);
    this.picked = v;
    this.show({ options: null, said });
    if (v >= 0) this.#findOptions(v);
  }

  /** @param {number} row */
  #findOptions(row) {
    const { labels } = this.state;
    /** @type {Move[]} */
    const moves = this.data.open.map((to) => ({ row, to }));
    if (!this.data.sweep) moves.push(...labels.map((to, partner) => ({ row, to, partner })));
    const waiting = moves.filter((move) => move.to !== labels[row] && !this.obstacle(move));
    /** @type {Option[]} */
    const options = [];
    const work = () => {
      const until = performance.now() + SLICE_MS;
      for (let move = waiting.pop(); move; move = waiting.pop()) {
        const effect = this.effect(move);
        if (effect.safe) options.unshift({ move, effect });
        if (performance.now() > until) {
          this.#search = setTimeout(work);
          return;
        }
      }
      this.show({ options: options.sort(bestFirst) });
    };
    this.#search = setTimeout(work);
  }
}

/** @param {Option} a @param {Option} b */
function bestFirst({ effect: a }, { effect: b }) {
  return (
    b.mended - a.mended || a.unmet.length - b.unmet.length || a.cost - b.cost || b.kept - a.kept
  );
}
