// What Python tells the board. Rows and clusters are positions, from 0.

/**
 * @typedef {object} Data
 * @property {string} key Differs between any two boards.
 * @property {string} title
 * @property {{row: Noun, cluster: Noun}} words
 * @property {string[]} names Of the rows.
 * @property {number[]} order The rows, by name.
 * @property {Column[]} columns
 * @property {string[]} colours
 * @property {{name: string, site: string}[]} clusters
 * @property {number[]} open The clusters that are shown, in order.
 * @property {number[]} labels Where each row starts.
 * @property {number[]} need How many similar rows each row needs in its cluster.
 * @property {Similar} similar
 * @property {boolean} chosen Whether similar rows were named, and not worked out.
 * @property {{title: string, wish: boolean, idle: boolean}[]} rules
 * @property {{rule: number, text: string}[]} clauses What each part of a rule asks.
 * @property {Primitive[]} primitives
 * @property {CostData | null} cost
 * @property {string[]} leftOut Those who are in no cluster.
 * @property {Sheet} sheet
 * @property {Sweep} [sweep] With this, rows are drawn as points.
 */

/** @typedef {{one: string, many: string}} Noun */
/** @typedef {{name: string, cells: string[], numbers?: (number | null)[]}} Column */
/** @typedef {(number[] | string)[]} Similar For each row, a list or bits in base 64. */

/**
 * A quota's numbers are texts. A list of one stands for all the rows, or all the clusters.
 * @typedef {{rows: number[], clause: number}} About
 * @typedef {About & {kind: "quota", weights: string[], perRow: string[], limits: string[],
 *   orNone: boolean, counts: string}} QuotaData
 * @typedef {About & {kind: "same" | "different"}} GroupData
 * @typedef {About & {kind: "only", allowed: number[]}} OnlyData
 * @typedef {About & {kind: "shared", accepts: number[][], least: number}} SharedData
 * @typedef {QuotaData | GroupData | OnlyData | SharedData} Primitive
 */

/**
 * `points` (rows × columns) and `costs` (rows × clusters) are doubles in base 64.
 * @typedef {{unit: number} & (
 *   {kind: "company", weights: number[]} |
 *   {kind: "means", points: string, weights: number[] | null} |
 *   {kind: "table", costs: string, sited: boolean})} CostData
 */

/**
 * The pieces of the download. All that goes into it is CSV already.
 * @typedef {object} Sheet
 * @property {string} file
 * @property {string} header
 * @property {string[]} lines The user's own, with those that were left out.
 * @property {number[]} at The line of each row.
 * @property {string[]} clusters
 * @property {string[]} pins What each row has under `locked`, if it is not locked.
 * @property {string[]} columns The names of the columns of clusters and of locks.
 * @property {string} command The audit of the download, if that is known.
 */

/**
 * What each method does over a grid of settings.
 * @typedef {object} Sweep
 * @property {string[]} axes
 * @property {number[][]} points
 * @property {number[]} gammas
 * @property {number[]} thetas
 * @property {number[]} start The positions of the first gamma and theta to show.
 * @property {number[][]} grid For each gamma and theta, a position in `cases`.
 * @property {Similar[]} relations
 * @property {{relation: number, need: number[], shares: number[][], value: number,
 *   roundings: number[][], ours: number[]}[]} cases
 */

/** @param {string} base64 */
export function bytesOf(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

/** The numbers from 0 up to `count`. @param {number} count */
export function range(count) {
  return Array.from({ length: count }, (_, i) => i);
}
