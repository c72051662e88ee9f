// The table's columns as the cards show them: on each card, under each heading, and to a search.

/** @import {Column} from "./data.js" */
/** @import {Session} from "./session.js" */
import { itemFor } from "./data.js";
import { borneText, counted, number, span } from "./wording.js";

/**
 * A column that is on the cards. Its cells may depend on where a row is, as a rank does.
 * @typedef {object} Shown
 * @property {string} name
 * @property {boolean} bare Whether its cells are numbers, which mean nothing without the name.
 * @property {(v: number) => string} cell
 * @property {(v: number) => string | undefined} colour
 * @property {(rows: number[], c: number) => string} summary
 */

const MOST_VALUES = 7; // of a column, for each to have a colour and a count
const LEAST_PREFIX = 3; // letters, for a search to find a value by its beginning
const byValue = new Intl.Collator("en", { numeric: true }).compare;

/** Text as a search compares it. @param {string} text */
export function folded(text) {
  return text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
}

/** How many of the `cells` have each value. @param {string[]} cells */
function makeUp(cells) {
  const values = [...new Set(cells)].filter(Boolean).sort(byValue);
  if (values.length > MOST_VALUES) return counted(values.length, { one: "value", many: "values" });
  return values.map((x) => `${x}\u00a0×${cells.filter((cell) => cell === x).length}`).join(", ");
}

/** @param {(number | null | undefined)[]} numbers */
function known(numbers) {
  return numbers.filter((x) => typeof x === "number").filter(Number.isFinite);
}

/** @param {Column} column @param {string[]} colours @returns {Shown} */
function fromTable({ name, cells, summary, numbers, bound }, colours) {
  const values = [...new Set(cells)].filter(Boolean).sort(byValue);
  const coloured = summary === "counts" && values.length <= MOST_VALUES;
  return {
    name,
    bare: !!numbers,
    cell: (v) => cells[v],
    colour: (v) => (coloured ? colours[values.indexOf(cells[v])] : undefined),
    summary(rows, c) {
      if (summary === "counts") {
        const held = rows.map((v) => cells[v]);
        const differ = held.length > 2 && new Set(held.filter(Boolean)).size === held.length;
        return differ ? "all different" : makeUp(held);
      }
      const amounts = known(rows.map((v) => numbers?.[v]));
      const sum = amounts.reduce((a, b) => a + b, 0);
      if (!summary || !amounts.length) return "";
      const figure =
        summary === "total" ? number(sum, 8) : `mean ${number(sum / amounts.length, 4)}`;
      const [low = null, high = null] = bound?.map((end) => itemFor(end, c)) ?? [];
      const limits = span(low, high, summary === "total" ? 8 : 4);
      return limits ? `${figure} (${limits})` : figure;
    },
  };
}

/** What each row bears where it is now, for each goal that says. @param {Session} session
 * @returns {Shown[]} */
function fromGoals({ placement: { goals, labels } }) {
  const named = new Map(
    goals.flatMap((goal) => (goal.data.each ? [[goal.data.each.name, goal]] : [])),
  );
  return [...named].map(([name, goal]) => {
    const borne = (/** @type {number} */ v) => goal.borne(v, labels[v]) ?? NaN;
    const few = new Set(known([...(goal.each ?? [])])).size <= 2 * MOST_VALUES;
    const text = (/** @type {number} */ v) => borneText(goal.data, borne(v));
    return {
      name,
      bare: !goal.data.each?.unit,
      cell: text,
      colour: () => undefined,
      summary(rows) {
        const values = known(rows.map(borne));
        if (few || !values.length) return makeUp(rows.map(text));
        const mean = values.reduce((a, b) => a + b) / values.length;
        const worst = goal.data.sign > 0 ? Math.max(...values) : Math.min(...values);
        return `mean ${number(mean, 3)}, ${goal.data.sign > 0 ? "max" : "min"} ${borneText(goal.data, worst)}`;
      },
    };
  });
}

/** The columns that are on the cards now, and those that a search looks in. @param {Session} session */
export function shownColumns(session) {
  const { columns, colours } = session.data;
  const asked = [
    ...fromGoals(session),
    ...columns.filter((column) => column.read).map((column) => fromTable(column, colours)),
  ];
  const one = columns[Number(session.column)];
  const shown = session.column === "read" ? asked : one ? [fromTable(one, colours)] : [];
  return { shown, searched: [...new Set([...shown, ...asked])] };
}

/** Whether a search finds row `v` by one of its cells: as "woman", "wom" or "gender=woman".
 * @param {Shown[]} columns @param {number} v @param {string} query Folded. */
export function hasValue(columns, v, query) {
  return columns.some(({ name, cell }) => {
    const text = folded(cell(v));
    const heading = folded(name);
    const rest =
      query.startsWith(heading) && query.slice(heading.length).match(/^[\s=:]+(.+)/)?.[1];
    const words = [text, ...text.split(/[;,]\s*|\s+/)];
    return [query, rest || query].some((sought) => {
      const begun = sought.length >= LEAST_PREFIX && Number.isNaN(Number(sought.at(-1)));
      return words.some((word) => word === sought || (begun && word.startsWith(sought)));
    });
  });
}
