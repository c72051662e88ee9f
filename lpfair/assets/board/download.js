// The sheet that `audit` and `repair` read.

/** @import {Session} from "./session.js" */
import { html } from "./dom.js";

/** @param {Session} session */
export function sheetText({ data: { sheet, need }, state, locked, placement: { have } }) {
  const added = sheet.lines.map(() => ",,,,");
  for (const [v, c] of state.labels.entries()) {
    const pin = locked.has(v) ? sheet.clusters[c] : sheet.pins[v];
    const fair = have[v] >= need[v] ? "True" : "False";
    added[sheet.at[v]] = [sheet.clusters[c], pin, have[v], need[v], fair].join(",");
  }
  const lines = [sheet.header, ...sheet.lines.map((line, i) => `${line},${added[i]}`)];
  return `\ufeff${lines.join("\n")}\n`; // the mark tells a spreadsheet that this is UTF-8
}

/** @param {Session} session */
export function download(session) {
  const { file } = session.data.sheet;
  const href = URL.createObjectURL(new Blob([sheetText(session)], { type: "text/csv" }));
  html("a", { href, download: file }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
  session.pick(-1, `Downloaded ${file}.`);
}
