// The sheet that `audit` and `repair` read, and what to do with it next.

/** @import {Data} from "./data.js" */
/** @import {Session} from "./session.js" */
import { button, html } from "./dom.js";

/** @param {Session} session */
function sheetText({ data: { sheet }, placements, history: { state } }) {
  const lines = sheet.lines.map((line) => sheet.header.map((_, j) => line[j] ?? ""));
  const [locked, lifted] = [new Set(state.locked), new Set(state.lifted)];
  for (const [round, { data, labels, have }] of placements.entries()) {
    const { at, clusters, pins } = data.answer;
    for (const [v, c] of labels.entries()) {
      const position = round * labels.length + v;
      const pin = locked.has(position) ? clusters[c] : lifted.has(position) ? "" : pins[v];
      const fair = have[v] >= data.need[v] ? "True" : "False";
      const cells = [clusters[c], pin, have[v], data.need[v], fair];
      for (const [i, j] of at.entries()) lines[sheet.at[v]][j] = String(cells[i]);
    }
  }
  return `${[sheet.header, ...lines].map((line) => line.join(",")).join("\n")}\n`;
}

/** Whether a sandbox may block a download. It does so without an error, so only a sign can tell:
 * the page is in a frame, or is refused its cookies. */
export function mayBeSandboxed() {
  try {
    return typeof document.cookie !== "string" || window !== window.top;
  } catch {
    return true;
  }
}

/** The lines that check and repair the download. @param {Data} data */
export function commandLines({ answer: { commands } }) {
  if (!commands) return [];
  /** @param {"audit" | "repair"} name A line breaks between words, and never after a dash. */
  const line = (name) => {
    const words = commands[name].split(/( )/).map((x) => (x.trim() ? html("span", {}, x) : x));
    return html("code", { "data-command": name }, ...words);
  };
  return [
    html("p", {}, "This checks the download:"),
    line("audit"),
    html("p", {}, "This repairs it around the locks, and writes a sheet and a new board:"),
    line("repair"),
  ];
}

/** The sheet as text, for where no file comes. @param {string} file @param {string} text */
function copier(file, text) {
  const area = html(
    "textarea",
    { readonly: "", wrap: "off", "aria-label": `The text of ${file}` },
    text,
  );
  const copy = () => {
    area.select();
    // A sandbox refuses `navigator.clipboard`.
    copies.textContent = document.execCommand("copy") ? "Copied" : "Selected: now copy it";
  };
  const copies = button({}, copy, "Copy the text");
  return [area, copies];
}

/** Offers the sheet. The page never learns whether a file was saved, so it does not say so.
 * @param {Session} session */
export function download(session) {
  const { file } = session.data.sheet;
  const text = sheetText(session);
  // The mark tells a spreadsheet that this is UTF-8.
  const href = URL.createObjectURL(new Blob(["\ufeff", text], { type: "text/csv" }));
  html("a", { href, download: file }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
  const close = button({ "aria-label": "Close" }, () => session.pick(-1), "✕");
  const lines = commandLines(session.data);
  const blocked = `This page is shown inside another program, which may block downloads. Copy this text and save it as ${file}. Next time, open the board's file directly in your browser.`;
  const advice = mayBeSandboxed()
    ? [html("p", {}, blocked), ...copier(file, text), ...lines]
    : [
        ...lines,
        lines.length > 0 && html("p", {}, "If your browser gave the file another name, use that."),
        html("details", {}, html("summary", {}, "No file came?"), ...copier(file, text)),
      ];
  const notice = html(
    "div",
    { class: "notice" },
    html("header", {}, html("h2", {}, file), close),
    ...advice,
  );
  session.pick(
    -1,
    mayBeSandboxed() ? "Copy the text to keep your work." : `Sent ${file} to your browser.`,
  );
  session.show({ notice: [notice] });
}
