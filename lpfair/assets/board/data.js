// What Python tells the board. Rows, clusters and rounds are positions, from 0.

/**
 * @typedef {object} Data
 * @property {string} key Differs between boards on which the same moves mean different things.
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
 * @property {RowSets} similar
 * @property {boolean} chosen Whether similar rows were named, and not worked out.
 * @property {{title: string, wish: boolean, idle: boolean}[]} rules
 * @property {Primitive[]} primitives
 * @property {GoalData[]} goals
 * @property {number[][]} levels For each priority in turn, the weight of each goal.
 * @property {string[]} waiting Those for whom there was no place.
 * @property {string[]} leftOut Those who are in no cluster for another reason.
 * @property {Sheet} sheet
 * @property {Answer} answer
 * @property {Partial<Data>[]} rounds What is different in each round. There is at least one.
 * @property {RowSets | null} met With several rounds, whom each row met before the first.
 * @property {Sweep} [sweep] With this, rows are drawn as points.
 */

/** @typedef {{one: string, many: string}} Noun */
/** @typedef {(number[] | string)[]} RowSets For each row, a list of rows, or bits in base 64. */

/**
 * @typedef {object} Column
 * @property {string} name
 * @property {string[]} cells
 * @property {boolean} read Whether a rule or a goal reads it, so that the cards show it at first.
 * @property {"counts" | "mean" | "total" | ""} summary What a cluster's heading says of it.
 * @property {(number | null)[]} [numbers]
 * @property {Wording["bound"] | null} [bound] On that total or mean.
 */

/**
 * A rule's sentence for a broken primitive. A part is a text, a text for each cluster, or a field
 * that `rules/18_wording.ipynb` describes. `counts` is whether the primitive limits a number of rows.
 * @typedef {object} Wording
 * @property {(string | string[] | {field: string})[]} parts
 * @property {boolean} [counts]
 * @property {number[]} [amounts]
 * @property {(number | null)[][]} [bound] The least and the greatest value, in each cluster.
 */

/**
 * A quota's numbers are texts. A list of one stands for all the rows, or all the clusters.
 * @typedef {{rows: number[], rule: number, wording: Wording}} About
 * @typedef {About & {kind: "quota", weights: string[], perRow: string[], limits: string[],
 *   orNone: boolean}} QuotaData
 * @typedef {About & {kind: "joint", places: number[], weights: string[], perCluster: string[],
 *   limits: string[]}} JointData
 * @typedef {About & {kind: "same" | "different"}} GroupData
 * @typedef {About & {kind: "only", allowed: number[], lock: boolean}} OnlyData
 * @typedef {About & {kind: "shared", accepts: number[][], least: number,
 *   options: string[]}} SharedData
 * @typedef {QuotaData | JointData | GroupData | OnlyData | SharedData} Primitive
 */

/**
 * A goal's value is its `constant` and its `terms`, added up. Less is better.
 * @typedef {object} GoalData
 * @property {string} text
 * @property {string} title
 * @property {number} sign By which the value is multiplied to be shown.
 * @property {number} constant
 * @property {TermData[]} terms
 * @property {{name: string, unit: "" | "km" | "ordinal", values: string}} [each] What each row
 *   bears in each cluster: NaN at a site that it did not list, and infinity if it did not say.
 */

/**
 * Matrices are doubles in base 64, row by row. A NaN in `costs` does not count.
 * @typedef {{kind: "table" | "longest", costs: string} |
 *   {kind: "sums", points: string, scales: number[], weights: number[] | null} |
 *   {kind: "pairs", partners: RowSets, costs: string} |
 *   {kind: "split", weights: number[]} |
 *   {kind: "meetings"}} TermData
 */

/**
 * The download. Its cells are CSV already.
 * @typedef {object} Sheet
 * @property {string} file
 * @property {string[]} header
 * @property {string[][]} lines The user's own, with those that were left out.
 * @property {number[]} at The line of each row.
 */

/**
 * How a round is written into the download.
 * @typedef {object} Answer
 * @property {string[]} columns The names of the columns of clusters and of locks.
 * @property {number[]} at Their positions, and then those of any columns on fairness.
 * @property {string[]} clusters
 * @property {string[]} pins What each row has among the locks, unless the user changes that.
 * @property {{audit: string, repair: string} | null} commands For the download, if they are known.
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
 * @property {RowSets[]} relations
 * @property {{relation: number, need: number[], shares: number[][], value: number,
 *   roundings: number[][], ours: number[]}[]} cases
 */

/** @param {string} base64 */
function bytesOf(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

/** @param {string} base64 */
export function doublesOf(base64) {
  return new Float64Array(bytesOf(base64).buffer);
}

/** For each row, a bit for every row. @param {RowSets} sets */
export function bitsOf(sets) {
  return sets.map((rows) => {
    if (typeof rows === "string") return bytesOf(rows);
    const bits = new Uint8Array(Math.ceil(sets.length / 8));
    for (const u of rows) bits[u >> 3] |= 1 << (u & 7);
    return bits;
  });
}

/** @param {Uint8Array} bits @param {number} u */
export function bitAt(bits, u) {
  return (bits[u >> 3] >> (u & 7)) & 1;
}

/** The numbers from 0 up to `count`. @param {number} count */
export function range(count) {
  return Array.from({ length: count }, (_, i) => i);
}

/** The item for `i` in a list that may have one item for all. @template T
 * @param {T[]} list @param {number} i */
export function itemFor(list, i) {
  return list[list.length > 1 ? i : 0];
}
