// Rows as points, with sliders for gamma and theta and a switch between the paper's methods.

/** @import {Sweep} from "./data.js" */
/** @import {Session} from "./session.js" */
import { range } from "./data.js";
import { button, classes, html, numberAt, set, svg } from "./dom.js";
import { counted, number } from "./wording.js";

const PLOT = { width: 420, height: 300, left: 62, right: 32, top: 32, bottom: 56, dot: 12 };
const METHODS = { plain: "k-means", shares: "LP shares", rounding: "A rounding", ours: "lpfair" };
/** @typedef {keyof typeof METHODS} Method */

/** The corners of the convex hull, in order. @param {number[][]} spots */
function hull(spots) {
  const sorted = spots.toSorted((a, b) => a[0] - b[0] || a[1] - b[1]);
  /** @param {number[][]} walk */
  const side = (walk) => {
    /** @type {number[][]} */
    const kept = [];
    for (const [x, y] of walk) {
      while (kept.length > 1) {
        const [[ax, ay], [bx, by]] = kept.slice(-2);
        if ((bx - ax) * (y - ay) > (by - ay) * (x - ax)) break;
        kept.pop();
      }
      kept.push([x, y]);
    }
    return kept;
  };
  return [...side(sorted), ...side(sorted.toReversed())];
}

/** A scale for `values` between two pixels, and round ticks for it.
 * @param {number[]} values @param {number} from @param {number} to */
function scaleOf(values, from, to) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const step = 10 ** Math.round(Math.log10((high - low || 1) / 4));
  const first = Math.ceil(low / step);
  return {
    at: (/** @type {number} */ x) => from + ((x - low) / (high - low || 1)) * (to - from),
    ticks: range(Math.floor(high / step) - first + 1).map((i) => (first + i) * step),
  };
}

/** A dot's shape, for the `kind` of its row. @param {number} kind */
function outline(kind) {
  const r = PLOT.dot;
  return kind % 2
    ? `M${1 - r},${1 - r}h${2 * r - 2}v${2 * r - 2}h${2 - 2 * r}z`
    : `M${-r},0a${r},${r} 0 1 0 ${2 * r},0a${r},${r} 0 1 0 ${-2 * r},0`;
}

export class Points {
  /** @type {Method | null} Nothing, once a row has been moved by hand. */
  method = "plain";
  draws = 0;

  /** @param {Session} session @param {Sweep} sweep @param {HTMLElement} verdict */
  constructor(session, sweep, verdict) {
    const { names, columns, open, clusters, colours } = session.data;
    const { width, height, left, right, top, bottom } = PLOT;
    const [xs, ys] = [0, 1].map((j) => sweep.points.map((point) => point[j]));
    const [x, y] = [scaleOf(xs, left, width - right), scaleOf(ys, height - bottom, top)];
    const cells = columns[0].cells;
    const kinds = [...new Set(cells)];
    this.session = session;
    this.sweep = sweep;
    this.at = [...sweep.start];
    this.placed = session.data.labels;
    this.spots = sweep.points.map((point) => [x.at(point[0]), y.at(point[1])]);
    this.relaxed = html("strong", { class: "relaxed", role: "status" });
    verdict.append(this.relaxed);
    this.hulls = open.map((c) =>
      svg("path", { class: "hull", "data-cluster": c, fill: colours[c], stroke: colours[c] }),
    );
    this.ties = svg("path", { class: "ties" });
    this.dots = names.map((name, v) =>
      svg(
        "g",
        { "data-row": v, role: "button", tabindex: 0, transform: `translate(${this.spots[v]})` },
        svg("circle", { class: "ring", r: PLOT.dot + 6 }),
        svg("path", { class: "body", d: outline(kinds.indexOf(cells[v])) }),
        svg("text", {}, name),
      ),
    );
    const picture = svg(
      "svg",
      { viewBox: `0 0 ${width} ${height}`, role: "group", "aria-label": sweep.axes.join(" and ") },
      svg("path", { class: "axes", d: `M${left - 28},4V${height - bottom + 26}H${width}` }),
      ...x.ticks.map((t) => svg("text", { x: x.at(t), y: height - bottom + 35 }, number(t))),
      ...y.ticks.map((t) => svg("text", { x: left - 38, y: y.at(t) }, number(t))),
      svg("text", { x: (width + left) / 2, y: height - 7 }, sweep.axes[0]),
      svg(
        "text",
        { transform: `translate(6 ${(height - bottom) / 2}) rotate(-90)` },
        sweep.axes[1],
      ),
      ...this.hulls,
      this.ties,
      ...this.dots,
    );
    const key = open.map((c) => {
      const entry = html("span", { "data-cluster": c }, clusters[c].name);
      entry.style.background = `${colours[c]}38`;
      return entry;
    });
    const shapes = kinds.map((kind, i) => html("span", {}, `${i % 2 ? "■" : "●"} ${kind}`));
    this.node = html("div", { class: "stage plane" }, picture, html("p", {}, ...key, ...shapes));
    this.switches = /** @type {Method[]} */ (Object.keys(METHODS)).map((method) =>
      button({ "data-method": method }, () => this.#choose(method), METHODS[method]),
    );
    this.controls = [
      html("div", { class: "switch", role: "group", "aria-label": "Method" }, ...this.switches),
      this.#slider("gamma", sweep.gammas, 0),
      this.#slider("theta", sweep.thetas, 1),
    ];
    /** @param {Event} event */
    const toggle = (event) => {
      const v = numberAt(event.target, "row");
      event.preventDefault();
      session.pick(v === session.picked ? -1 : v);
    };
    /** @param {TouchEvent} event Browsers ignore `touch-action` inside a picture. */
    const holdStill = (event) => numberAt(event.target, "row") >= 0 && event.preventDefault();
    this.node.addEventListener("touchmove", holdStill, { passive: false });
    picture.addEventListener("click", toggle);
    picture.addEventListener(
      "keydown",
      (event) => [" ", "Enter"].includes(event.key) && toggle(event),
    );
    session.watch(() => this.#update());
  }

  get #case() {
    return this.sweep.cases[this.sweep.grid[this.at[0]][this.at[1]]];
  }

  /** @param {string} name @param {number[]} values @param {number} which */
  #slider(name, values, which) {
    const value = this.at[which];
    const input = html("input", {
      type: "range",
      max: values.length - 1,
      value,
      "aria-label": name,
    });
    const output = html("output", {}, values[value].toFixed(2));
    set(input, "aria-valuetext", output.value);
    input.addEventListener("input", () => {
      this.at[which] = input.valueAsNumber;
      output.value = values[this.at[which]].toFixed(2);
      set(input, "aria-valuetext", output.value);
      this.session.ask({
        similar: this.sweep.relations[this.#case.relation],
        need: this.#case.need,
      });
      if (this.method) this.#choose(this.method, false);
    });
    return html("label", {}, name, input, output);
  }

  /** @param {Method} method @param {boolean} [pressed] */
  #choose(method, pressed = true) {
    const { shares, roundings, ours } = this.#case;
    if (pressed && method === "rounding" && this.method === method) this.draws++;
    const draw = this.draws % roundings.length;
    this.method = method;
    this.placed = {
      plain: this.session.data.labels,
      shares: shares.map((row) => row.indexOf(Math.max(...row))),
      rounding: roundings[draw],
      ours,
    }[method];
    const said = {
      plain: "The cheapest clusters, whoever is left alone.",
      shares: "Each colour fills as much of a point as its share. Fairness holds for the shares.",
      rounding: `Draw ${draw + 1} of ${roundings.length} from the shares. Press again for the next.`,
      ours: "The search moves the centres too, and leaves nobody unfair.",
    }[method];
    this.session.history.go({ labels: this.placed, locked: [], lifted: [] }, said);
  }

  /** @param {number} v */
  reveal(v) {
    this.dots[v].focus({ preventScroll: true });
  }

  /** @param {number} row @param {EventTarget | null} target */
  moveAt(row, target) {
    const { labels } = this.session;
    const to = labels[numberAt(target, "row")] ?? numberAt(target, "cluster");
    return to < 0 || to === labels[row] ? null : { row, to };
  }

  /** A fill with a band of each cluster's colour. @param {number} v @param {number[]} shares */
  #bands(v, shares) {
    let reached = 0;
    const stops = shares.flatMap((share, c) => {
      reached += share;
      const colour = this.session.data.colours[c];
      return [reached - share, reached].map((x) =>
        svg("stop", { offset: x, "stop-color": colour }),
      );
    });
    const id = `${this.session.data.key}-${v}`;
    this.dots[v].append(svg("linearGradient", { id }, ...stops));
    return `url(#${id})`;
  }

  #update() {
    const { data, labels, placement, picked } = this.session;
    if (String(labels) !== String(this.placed)) this.method = null;
    const { shares, value } = this.#case;
    const relaxed = this.method === "shares";
    const split = shares.filter((row) => Math.max(...row) < 1).length;
    const splits = `The LP splits ${split ? counted(split, data.words.row) : "nobody"}`;
    const text = `${splits}, and costs ${number(value)} at the centres of k-means.`;
    set(this.relaxed, "text", relaxed ? text : "");
    for (const node of this.switches) {
      set(node, "aria-pressed", String(node.dataset.method === this.method));
    }
    for (const [i, c] of data.open.entries()) {
      const corners = hull(this.spots.filter((_, v) => labels[v] === c));
      set(this.hulls[i], "d", corners.length ? `M${corners.join("L")}z` : "");
    }
    const near = data.order.filter((u) => picked >= 0 && placement.similar(picked, u));
    set(this.ties, "d", near.map((u) => `M${this.spots[picked]}L${this.spots[u]}`).join(""));
    for (const [v, dot] of this.dots.entries()) {
      const c = labels[v];
      const unfair = !relaxed && placement.have[v] < data.need[v];
      const where = `${data.names[v]}, ${data.columns[0].cells[v]}, in ${data.clusters[c].name}`;
      dot.querySelector("linearGradient")?.remove();
      set(dot, "fill", relaxed ? this.#bands(v, shares[v]) : data.colours[c]);
      set(dot, "class", classes({ dot: true, picked: v === picked, unfair }));
      set(dot, "aria-label", unfair ? `${where}, not treated fairly` : where);
    }
  }
}
