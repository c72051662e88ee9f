// Clusters as columns of cards.

/** @import {Shown} from "./columns.js" */
/** @import {Data} from "./data.js" */
/** @import {Session} from "./session.js" */
import { folded, hasValue, shownColumns } from "./columns.js";
import { itemFor } from "./data.js";
import { button, classes, html, numberAt, set } from "./dom.js";
import { clustersOf, rowsAstray } from "./faults.js";
import { number } from "./wording.js";

const SMALL_CLUSTER = 8; // which a search shows whole
const LINE_LENGTH = 26; // letters that fit on one line of a card
const HEADING_LENGTH = 10; // letters that fit beside a heading's button
const FEW_CARDS = 150; // which are all laid out, whether or not they are in view
const SETTLING_FRAMES = 6;
const MARGIN = 4; // pixels around a card that is brought into view

/** @param {string} name @param {number} v */
function cardOf(name, v) {
  const values = html("span", { class: "values" });
  const company = html("span", { class: "company" });
  const face = html(
    "span",
    { class: "face" },
    html("span", { class: "name", dir: "auto" }, name),
    values,
  );
  const node = html("div", { role: "button", tabindex: -1, "data-row": v }, face, company);
  return { node, values, company, sought: folded(name), shown: "", cells: "" };
}

/** The most rows that the firm rules let cluster `c` hold. @param {Data} data @param {number} c */
function roomIn({ primitives, rules, names }, c) {
  const limits = primitives.map((quota) => {
    if (quota.kind !== "quota" || rules[quota.rule].wish) return Infinity;
    const all = quota.rows.length === names.length && quota.weights.length === 1;
    const each = Number(quota.perRow[0]) + (all ? Number(quota.weights[0]) : 0);
    const countsAll = each > 0 && (all || !quota.rows.length);
    return countsAll ? Math.floor(Number(itemFor(quota.limits, c)) / each) : Infinity;
  });
  return limits.reduce((a, b) => Math.min(a, b), Infinity);
}

/** @param {Session} session @param {number} c */
function columnOf(session, c) {
  const { name, site } = session.data.clusters[c];
  const size = html("span", { class: "size" });
  const summary = html("small", { class: "summary" });
  const act = () => session.make({ row: session.picked, to: c });
  const here = button(
    { class: "here", tabindex: -1, "aria-label": `Move here, to ${name}` },
    act,
    html("span", {}, "Move "),
    "here",
  );
  const list = html("div", { class: "list" });
  const heading = site ? `${name} at ${site}` : name;
  const title = html("h2", { dir: "auto", title: heading }, heading);
  const node = html(
    "section",
    { role: "group", "aria-label": name, "data-cluster": c },
    html("header", {}, title, size, here),
    summary,
    list,
  );
  const room = roomIn(session.data, c);
  const most = room < session.data.names.length ? ` of ${number(room)}` : "";
  return {
    c,
    node,
    heading,
    size,
    most,
    summary,
    here,
    list,
    sought: folded(`${name} ${site}`),
    held: "",
  };
}

/** The rows for which there was no place. They are in no cluster, so they cannot be moved.
 * @param {string[]} names */
function waitingList(names) {
  const title = "Waiting list";
  const cards = names.map((name) => html("li", { dir: "auto" }, name));
  const size = html("span", { class: "size" }, number(names.length));
  const node = html(
    "section",
    { class: "column waiting", role: "group", "aria-label": title },
    html("header", {}, html("h2", {}, title), size),
    html("small", { class: "summary" }, "No place was left for them."),
    html("ul", { class: "list" }, ...cards),
  );
  /** Shows those that a search finds, and says if there are any. @param {string} query */
  const find = (query) => {
    const found = names.map((name) => folded(`${name} ${title}`).includes(query));
    for (const [i, card] of cards.entries()) card.hidden = !found[i];
    node.hidden = !found.includes(true);
    return !node.hidden;
  };
  return { node, find };
}

export class Cards {
  node = html("div", { class: "stage columns" });
  /** @type {ReturnType<typeof columnOf>[]} */
  columns = [];
  /** @type {number[]} */
  matches = [];
  /** @type {HTMLElement | undefined} The one card that Tab stops at. */
  #stop;
  #round = NaN;
  #column = "";
  #inView = "";
  #frame = 0;
  /** @type {{shown: Shown[], searched: Shown[]}} */
  #table = { shown: [], searched: [] };

  /** @param {Session} session */
  constructor(session) {
    this.session = session;
    this.cards = session.data.names.map(cardOf);
    this.waiting = waitingList(session.data.waiting);
    this.nobody = html("p", { class: "nobody" }, "Nobody matches.");
    this.node.addEventListener("click", (event) => this.#click(event));
    this.node.addEventListener("keydown", (event) => this.#key(event));
    this.node.addEventListener("focusin", ({ target }) => this.#stopAt(numberAt(target, "row")));
    session.watch(() => this.#update());
    new ResizeObserver(() => this.#scrollTo(session.picked)).observe(this.node);
  }

  /** Brings row `v` into view, and gives it the focus. @param {number} v */
  reveal(v) {
    this.cards[v].node.focus({ preventScroll: true });
    this.#scrollTo(v);
  }

  /** Scrolls until row `v` is clear of its heading and of the panel. @param {number} v */
  #scrollTo(v) {
    const { node } = this.cards[v] ?? {};
    const header = node?.closest(".column")?.firstElementChild;
    if (!node || !header) return;
    const scroll = () => {
      const [stage, card] = [this.node, node].map((x) => x.getBoundingClientRect());
      const above = stage.top + this.node.clientTop + header.clientHeight - card.top;
      const below = card.bottom - stage.bottom;
      if (above > 0) this.node.scrollTop -= above + MARGIN;
      else if (below > 0) this.node.scrollTop += below + MARGIN;
    };
    // Cards get their true heights only as they come into view, which takes a few frames.
    const settle = (/** @type {number} */ frames) => {
      scroll();
      if (frames) this.#frame = requestAnimationFrame(() => settle(frames - 1));
    };
    cancelAnimationFrame(this.#frame);
    this.#frame = requestAnimationFrame(() => settle(SETTLING_FRAMES));
  }

  /** @param {number} v */
  #stopAt(v) {
    if (v < 0) return;
    if (this.#stop) this.#stop.tabIndex = -1;
    this.#stop = this.cards[v].node;
    this.#stop.tabIndex = 0;
  }

  /** Starts afresh when another round, or another column of the table, is to be shown. */
  #layOut() {
    const { session } = this;
    if (session.round === this.#round && session.column === this.#column) return;
    [this.#round, this.#column] = [session.round, session.column];
    this.#table = shownColumns(session);
    this.columns = session.data.open.map((c) => columnOf(session, c));
    const nodes = this.columns.map((column) => column.node);
    this.node.replaceChildren(...nodes, this.waiting.node, this.nobody);
    for (const card of this.cards) card.shown = card.cells = "";
    // Cards are easier to scan if they all have their cells in one place.
    const lengths = session.data.names.map((name, v) => {
      const cells = this.#table.shown.map((x) => `${x.bare ? x.name : ""} ${x.cell(v)}`);
      return name.length + cells.join(" ").length;
    });
    const long = lengths.filter((length) => length > LINE_LENGTH);
    const lines = lengths.reduce((sum, length) => sum + Math.ceil(length / LINE_LENGTH), 0);
    this.node.style.setProperty("--lines", String(lines / lengths.length));
    const looks = {
      stacked: long.length > this.cards.length / 4,
      wordy: this.columns.some(({ heading }) => heading.length > HEADING_LENGTH),
      crowded: this.cards.length > FEW_CARDS,
    };
    this.node.className = `stage columns ${classes(looks)}`;
  }

  /** Writes a cluster's cells on its cards and under its heading, if its `rows` have changed.
   * @param {ReturnType<typeof columnOf>} column @param {number[]} rows */
  #describe(column, rows) {
    const { shown } = this.#table;
    if (column.held === `[${rows}]`) return;
    column.held = `[${rows}]`;
    this.#fill(column.list, rows);
    column.node.style.setProperty("--cards", String(rows.length));
    set(column.size, "text", number(rows.length) + column.most);
    const lines = shown.map(({ name, summary }) => [name, summary(rows, column.c)]);
    column.summary.replaceChildren(
      ...lines.flatMap(([name, text]) =>
        text ? [html("span", {}, html("b", {}, name), ` ${text}`)] : [],
      ),
    );
    for (const v of rows) {
      const cells = JSON.stringify(shown.map(({ cell }) => cell(v)));
      if (cells === this.cards[v].cells) continue;
      this.cards[v].cells = cells;
      const values = shown.flatMap(({ name, bare, cell, colour }) => {
        const value = html("span", { class: classes({ value: true, bare }), title: name }, cell(v));
        if (colour(v)) value.style.background = `${colour(v)}38`;
        return cell(v) ? [value] : [];
      });
      this.cards[v].values.replaceChildren(...values);
    }
  }

  #update() {
    const { session } = this;
    const { data, labels, verdict, placement, picked, options } = session;
    this.#layOut();
    const query = folded(session.query.trim());
    const broken = new Set(verdict.broken.flatMap(clustersOf));
    const unmet = new Set(verdict.unmet.flatMap(clustersOf));
    const astray = new Set(verdict.broken.flatMap((fault) => rowsAstray(data, fault, labels)));
    const swaps = new Set(options?.map(({ move }) => move.partner));
    const moves = new Set(options?.map(({ move }) => (move.partner === undefined ? move.to : -1)));
    const free = picked >= 0 && !session.isLocked(picked);
    /** @param {number} v */
    const isFound = (v) =>
      this.cards[v].sought.includes(query) || hasValue(this.#table.searched, v, query);
    /** @type {number[][]} */
    const members = data.clusters.map(() => []);
    for (const v of data.order) members[labels[v]].push(v);
    this.matches = [];
    for (const column of this.columns) {
      const { c, node, sought } = column;
      const rows = members[c];
      const found = new Set(rows.filter(isFound));
      const named = sought.includes(query);
      this.matches.push(...found);
      this.#describe(column, rows);
      for (const v of rows) {
        const card = this.cards[v];
        const shown = classes({
          card: true,
          picked: v === picked,
          found: query && found.has(v),
          locked: session.isLocked(v),
          moved: c !== data.labels[v],
          unfair: placement.have[v] < data.need[v],
          astray: astray.has(v),
          again: placement.meetings?.repeats && placement.meetings.again(session.round, v).length,
          similar: picked >= 0 && placement.similar(picked, v),
          safe: swaps.has(v),
          gone: !(named || found.has(v) || v === picked || rows.length <= SMALL_CLUSTER),
        });
        if (shown !== card.shown) this.#restyle(v, shown);
        const company = `${placement.have[v]}/${placement.degree[v]}`;
        set(card.company, "text", placement.degree[v] ? company : "");
      }
      const states = {
        column: true,
        target: free && c !== labels[picked],
        safe: moves.has(c),
        broken: broken.has(c),
        unmet: unmet.has(c),
        gone: !(named || found.size || c === labels[picked]),
      };
      set(node, "class", classes(states));
    }
    const waits = this.waiting.find(query);
    this.nobody.hidden =
      waits || !!this.matches.length || this.columns.some((x) => x.sought.includes(query));
    if (!this.#stop || this.#stop.closest(".gone")) {
      this.#stopAt(numberAt(this.node.querySelector(".column:not(.gone) .card:not(.gone)"), "row"));
    }
    const inView = `${session.handled} ${labels[session.handled]} ${session.round}`;
    if (inView !== this.#inView) this.#scrollTo(session.handled);
    this.#inView = inView;
  }

  /** @param {number} v @param {string} shown */
  #restyle(v, shown) {
    const { node } = this.cards[v];
    const { data } = this.session;
    this.cards[v].shown = shown;
    node.className = shown;
    const notes = [
      node.matches(".unfair") && "not treated fairly",
      node.matches(".astray") && "in a broken rule",
      node.matches(".again") && "meets someone again",
      node.matches(".locked") && "locked",
      node.matches(".moved") && `started in ${data.clusters[data.labels[v]].name}`,
      node.matches(".safe") && "a swap breaks nothing",
    ];
    node.title = [data.names[v], ...notes.filter(Boolean)].join(", ");
    set(node, "aria-pressed", String(node.matches(".picked")));
  }

  /** Makes `list` hold these `rows`, and leaves alone the cards that stay.
   * @param {HTMLElement} list @param {number[]} rows */
  #fill(list, rows) {
    /** @type {HTMLElement | null} */
    let next = null;
    for (const v of rows.toReversed()) {
      const { node } = this.cards[v];
      if (node.parentNode !== list) list.insertBefore(node, next);
      next = node;
    }
  }

  /** The move that dropping row `row` on `target` stands for.
   * @param {number} row @param {EventTarget | null} target */
  moveAt(row, target) {
    const [to, partner] = [numberAt(target, "cluster"), numberAt(target, "row")];
    if (to < 0 || to === this.session.labels[row]) return null;
    return partner < 0 ? { row, to } : { row, to, partner };
  }

  /** @param {MouseEvent} event */
  #click({ target }) {
    const { session } = this;
    const v = numberAt(target, "row");
    const swap = target instanceof Element && target.matches(".target .company");
    const move = swap && this.moveAt(session.picked, target);
    if (move) session.make(move);
    else if (v >= 0) session.pick(v === session.picked ? -1 : v);
  }

  /** @param {KeyboardEvent} event */
  #key(event) {
    const { session } = this;
    const { key, target } = event;
    const v = numberAt(target, "row");
    const move = session.picked < 0 ? null : this.moveAt(session.picked, target);
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (key.startsWith("Arrow") || key === "Home" || key === "End") this.#step(key, target);
    else if (move && (key === "Enter" || key.toLowerCase() === "m")) {
      session.make(key === "Enter" ? move : { row: move.row, to: move.to });
      this.reveal(move.row);
    } else if (v >= 0 && (key === " " || key === "Enter")) {
      session.pick(v === session.picked ? -1 : v);
    } else if (v >= 0 && key.toLowerCase() === "l") session.toggleLock(v);
    else return;
    event.preventDefault();
  }

  /** @param {string} key @param {EventTarget | null} target */
  #step(key, target) {
    /** @param {Element} column @returns {HTMLElement[]} */
    const stops = (column) => [
      .../** @type {NodeListOf<HTMLElement>} */ (
        column.querySelectorAll(".target .here, .card:not(.gone)")
      ),
    ];
    const shown = this.columns.filter(({ node }) => !node.matches(".gone") && stops(node).length);
    const at = shown.findIndex(({ c }) => c === numberAt(target, "cluster"));
    if (at < 0) return;
    const across = { ArrowLeft: -1, ArrowRight: 1 }[key] ?? 0;
    const down = { ArrowUp: -1, ArrowDown: 1, Home: -Infinity, End: Infinity }[key] ?? 0;
    const [from, to] = [shown[at].node, (shown[at + across] ?? shown[at]).node];
    const offset = Number(to.matches(".target")) - Number(from.matches(".target"));
    const line = stops(from).indexOf(/** @type {HTMLElement} */ (target)) + offset + down;
    const there = stops(to);
    there[Math.max(0, Math.min(line, there.length - 1))].focus();
  }
}
