// The user's work, and the steps by which it can be undone and redone.

/**
 * Row v of round r is at position r × rows + v. `locked` are the positions that the user locked,
 * and `lifted` those that came locked and were freed. Release 0.3.0 had no `lifted`.
 * @typedef {{labels: number[], locked: number[], lifted: number[]}} State
 * The way from one state to another. Each of the `moves` is a position and its new cluster.
 * @typedef {{moves: number[][], locked: number[], lifted: number[]}} Step
 * @typedef {State & {past: Step[], future: Step[]}} Work
 */

/** @param {State} from @param {State} to @returns {Step} */
function stepBetween(from, { labels, locked, lifted }) {
  return {
    moves: labels.flatMap((c, i) => (c === from.labels[i] ? [] : [[i, c]])),
    locked,
    lifted,
  };
}

/** @param {State} state @param {Step} step @returns {State} */
function stateAfter(state, { moves, locked, lifted }) {
  const labels = [...state.labels];
  for (const [i, c] of moves) labels[i] = c;
  return { labels, locked, lifted };
}

export class History {
  /** @type {Step[]} */
  past = [];
  /** @type {Step[]} */
  future = [];
  /** @type {((said: string) => void)[]} */
  #watchers = [];

  /** @param {number[]} labels At the start. */
  constructor(labels) {
    /** @type {State} */
    this.first = { labels, locked: [], lifted: [] };
    this.state = this.first;
  }

  /** @param {(said: string) => void} watcher Called after every change, with words for it. */
  watch(watcher) {
    this.#watchers.push(watcher);
  }

  /** @param {State} state */
  isAt(state) {
    const text = (/** @type {State} */ x) => JSON.stringify([x.labels, x.locked, x.lifted]);
    return text(state) === text(this.state);
  }

  /** @param {State} state @param {string} said */
  #become({ labels, locked, lifted }, said) {
    this.state = { labels, locked, lifted };
    for (const watcher of this.#watchers) watcher(said);
  }

  /** Goes to `state`, in a step that can be undone. @param {State} state @param {string} said */
  go(state, said) {
    if (!this.isAt(state)) {
      this.past.push(stepBetween(state, this.state));
      this.future = [];
    }
    this.#become(state, said);
  }

  undo() {
    this.#step(this.past, this.future, "Undone.");
  }

  redo() {
    this.#step(this.future, this.past, "Redone.");
  }

  /** @param {Step[]} from @param {Step[]} to @param {string} said */
  #step(from, to, said) {
    const step = from.pop();
    if (!step) return;
    const state = stateAfter(this.state, step);
    to.push(stepBetween(state, this.state));
    this.#become(state, said);
  }

  /** @returns {Work} */
  get work() {
    return { ...this.state, past: this.past, future: this.future };
  }

  /** Takes up work that was done elsewhere. @param {Work} work @param {string} said */
  resume(work, said) {
    this.past = work.past;
    this.future = work.future;
    this.#become(work, said);
  }
}
