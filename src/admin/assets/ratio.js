// The cache's hit ratio, minute by minute.

import { get } from "./api.js";
import { h, render } from "./dom.js";
import { clock, count, number, percent } from "./format.js";
import { empty } from "./widgets.js";

const HEIGHT = 100;
const STUB = 4; // the height of a minute without reads
const FEWEST_MINUTES = 15;

function block(kind, index, height) {
  return h(`rect.${kind}`, { x: index + 0.12, y: HEIGHT - height, width: 0.76, height });
}

function bar({ start, hits, misses }, index) {
  const reads = hits + misses;
  if (reads === 0) return block("idle", index, STUB);
  return h("g",
    h("title", `${clock(start)}: ${percent(hits, reads)} of ${count(reads, "read")}`),
    block("miss", index, HEIGHT),
    block("hit", index, (HEIGHT * hits) / reads));
}

function chart(minutes) {
  const hits = minutes.reduce((sum, minute) => sum + minute.hits, 0);
  const reads = minutes.reduce((sum, minute) => sum + minute.misses, hits);
  if (reads === 0) return empty("No cacheable read in the last hour.");
  const first = minutes.findIndex((minute) => minute.hits + minute.misses > 0);
  const shown = minutes.slice(Math.min(first, minutes.length - FEWEST_MINUTES));
  return h("div.chart",
    h("p",
      h("b.ratio", percent(hits, reads)),
      h("span.quiet", `${number(hits)} of ${count(reads, "read")}`)),
    h("svg", {
      viewBox: `0 0 ${shown.length} ${HEIGHT}`,
      preserveAspectRatio: "none",
      role: "img",
      "aria-label": `The hit ratio in each of the last ${shown.length} minutes`,
    }, shown.map(bar)),
    h("p.axis.quiet", h("span", `${shown.length} min ago`), h("span", "now")));
}

export function ratioPanel() {
  const content = h("div");
  return {
    element: h("section.card", { id: "ratio" }, h("header", h("h2", "Hit ratio")), content),
    async refresh() {
      render(content, chart((await get("history")).minutes));
    },
  };
}
