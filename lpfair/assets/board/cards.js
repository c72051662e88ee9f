// Clusters as columns of cards.

/** @import {Column} from "./data.js" */
/** @import {Session} from "./session.js" */
import { button, classes, html, numberAt, set } from "./dom.js";
import { counted, number } from "./wording.js";

const MOST_VALUES = 7; // of a column, for each to have a colour and a count
const SMALL_CLUSTER = 8; // which a search shows whole

/** Text as a search compares it. @param {string} text */
function folded(text) {
  return text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
}

/** The values of `column`, if they are few. @param {Column | undefined} column */
function valuesOf(column) {
  const values = [...new Set(column?.cells)].filter(Boolean);
  return values.length <= MOST_VALUES
    ? values.sort(new Intl.Collator("en", { numeric: true }).compare)
    : [];
}

/** What `column` comes to over these `rows`.
 * @param {Column | undefined} column @param {string[]} values @param {number[]} rows */
function makeUp(column, values, rows) {
  if (!column || !rows.length) return "";
  const numbers = rows.map((v) => column.numbers?.[v]).filter((x) => typeof x === "number");
  if (numbers.length) {
    const sum = numbers.reduce((a, b) => a + b);
    return `mean ${number(sum / numbers.length, 4)} · sum ${number(sum)}`;
  }
  if (!values.length) {
    const distinct = new Set(rows.map((v) => column.cells[v]).filter(Boolean));
    return counted(distinct.size, { one: "value", many: "values" });
  }
  const counts = values.map((value) => rows.filter((v) => column.cells[v] === value).length);
  return values.flatMap((value, i) => (counts[i] ? `${value}:\u00a0${counts[i]}` : [])).join(" · ");
}

/** @param {string} name @param {number} v */
function cardOf(name, v) {
  const value = html("span", { class: "value" });
  const company = html("span", { class: "company" });
  const node = html(
    "div",
    { role: "button", tabindex: -1, "data-row": v },
    html("span", { class: "name", dir: "auto" }, name),
    value,
    company,
  );
  return { node, value, company, sought: folded(name), shown: "" };
}

/** @param {Session} session @param {number} c */
function columnOf(session, c) {
  const { name, site } = session.data.clusters[c];
  const size = html("span", { class: "size" });
  const summary = html("small");
  const act = () => session.make({ row: session.picked, to: c });
  const here = button(
    { class: "here", tabindex: -1, "aria-label": `Move here, to ${name}` },
    act,
    "Move here",
  );
  const list = html("div", { class: "list" });
  const title = html("h2", { dir: "auto", title: name }, name, site && ` at ${site}`);
  const header = html("header", {}, title, size, here, summary);
  const node = html(
    "section",
    { role: "group", "aria-label": name, "data-cluster": c },
    header,
    list,
  );
  return { c, node, size, summary, here, list, sought: folded(`${name} ${site}`) };
}

export class Cards {
  node = html("div", { class: "stage columns" });
  /** @type {HTMLElement | undefined} The one card that Tab stops at. */
  #stop;
  #column = NaN;
  /** @type {string[]} */
  #values = [];

  /** @param {Session} session */
  constructor(session) {
    this.session = session;
    this.cards = session.data.names.map(cardOf);
    this.columns = session.data.open.map((c) => columnOf(session, c));
    this.nobody = html("p", { class: "nobody" }, "Nobody matches.");
    this.node.append(...this.columns.map((column) => column.node), this.nobody);
    this.node.addEventListener("click", (event) => this.#click(event));
    this.node.addEventListener("keydown", (event) => this.#key(event));
    this.node.addEventListener("focusin", ({ target }) => this.#stopAt(numberAt(target, "row")));
    session.watch(() => this.#update());
  }

  /** Brings row `v` into view, and gives it the focus. @param {number} v */
  reveal(v) {
    this.cards[v].node.focus({ preventScroll: true });
    this.cards[v].node.scrollIntoView({ block: "nearest" });
  }

  /** @param {number} v */
  #stopAt(v) {
    if (v < 0) return;
    if (this.#stop) this.#stop.tabIndex = -1;
    this.#stop = this.cards[v].node;
    this.#stop.tabIndex = 0;
  }

  #showColumn() {
    const { data, column } = this.session;
    this.#column = column;
    this.#values = valuesOf(data.columns[column]);
    for (const [v, { value }] of this.cards.entries()) {
      value.textContent = data.columns[column]?.cells[v] ?? "";
      const colour = data.colours[this.#values.indexOf(value.textContent)];
      value.style.background = colour ? `${colour}38` : "";
    }
  }

  #update() {
    const { data, state, verdict, placement, picked, locked, options, column } = this.session;
    if (column !== this.#column) this.#showColumn();
    const query = folded(this.session.query.trim());
    const broken = new Set(verdict.broken.map((fault) => fault.cluster));
    const unmet = new Set(verdict.unmet.map((fault) => fault.cluster));
    const astray = new Set(
      verdict.broken.flatMap(({ cluster, check }) => (cluster < 0 ? check.primitive.rows : [])),
    );
    const swaps = new Set(options?.map(({ move }) => move.partner));
    const moves = new Set(options?.map(({ move }) => (move.partner === undefined ? move.to : -1)));
    const free = picked >= 0 && !locked.has(picked);
    /** @type {number[][]} */
    const members = data.clusters.map(() => []);
    for (const v of data.order) members[state.labels[v]].push(v);
    this.matches = /** @type {number[]} */ ([]);
    for (const { c, node, size, summary, list, sought } of this.columns) {
      const rows = members[c];
      const found = new Set(
        rows.filter(
          (v) =>
            this.cards[v].sought.includes(query) ||
            folded(this.cards[v].value.textContent) === query,
        ),
      );
      const named = sought.includes(query);
      const target = free && c !== state.labels[picked];
      this.matches.push(...found);
      this.#fill(list, rows);
      for (const v of rows) {
        const card = this.cards[v];
        const shown = classes({
          card: true,
          picked: v === picked,
          found: query && found.has(v),
          locked: locked.has(v),
          moved: c !== data.labels[v],
          unfair: placement.have[v] < data.need[v],
          astray: astray.has(v),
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
        target,
        safe: moves.has(c),
        broken: broken.has(c),
        unmet: unmet.has(c),
        gone: !(named || found.size || c === state.labels[picked]),
      };
      set(node, "class", classes(states));
      node.style.setProperty("--cards", String(rows.length));
      set(size, "text", number(rows.length));
      set(summary, "text", makeUp(data.columns[column], this.#values, rows));
    }
    this.nobody.hidden =
      !!this.matches.length || this.columns.some((x) => x.sought.includes(query));
    if (!this.#stop || this.#stop.closest(".gone")) {
      this.#stopAt(numberAt(this.node.querySelector(".column:not(.gone) .card:not(.gone)"), "row"));
    }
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
    if (to < 0 || to === this.session.state.labels[row]) return null;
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
