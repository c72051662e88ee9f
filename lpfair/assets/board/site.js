// The boards on a page of the site. Each is an element that holds its data.

import { embed } from "./board.js";

const siteStyle = document.getElementById("board-style")?.textContent ?? "";
for (const element of document.querySelectorAll("div[data-board]")) {
  const data = JSON.parse(element.getAttribute("data-board") ?? "");
  if (element instanceof HTMLElement) embed(element, siteStyle, data, {});
}
