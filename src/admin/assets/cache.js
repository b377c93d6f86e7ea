// Browsing, searching and purging the cache.

import { get, post, remove } from "./api.js";
import { act, ask, attempt } from "./dialogs.js";
import { h, render } from "./dom.js";
import { count, duration, size } from "./format.js";
import { showMessages } from "./messages.js";
import { Pager, button, empty, link, searchForm } from "./widgets.js";

const PAGE_SIZE = 25;

function showEntry({ key }) {
  return attempt(async () => {
    const entry = await get(`cache/${key}`);
    showMessages(entry.operation || "Stored reply",
      { URL: entry.url, Key: key, Age: duration(entry.age), Size: size(entry.size) }, entry);
  });
}

function row(entry, purge) {
  const name = entry.operation || "Document";
  const shortKey = entry.key.slice(0, 8);
  return h("li.row", { "data-key": entry.key },
    h("code.quiet", shortKey),
    h("div.what",
      link(name, () => showEntry(entry)),
      h("span.quiet.clipped", h("time", `${duration(entry.age)} old`),
        ` · ${size(entry.size)} · ${entry.url}`)),
    h("div.actions",
      button("Purge", () => purge(() => remove(`cache/${entry.key}`)),
        { label: `Purge ${name} ${shortKey}` })));
}

function askToPurge(filter) {
  const which = filter ? `Every entry with “${filter}” in its operation or URL` : "Every entry";
  return ask({ title: filter ? "Purge all matches?" : "Purge the cache?", verb: "Purge", grave: true },
    h("p", `${which} will go, and cannot be served offline until it has been fetched again. ` +
      "Queued writes are not affected."));
}

export function cachePanel() {
  const pager = new Pager(PAGE_SIZE, (page) => get("cache", { filter, ...page }), draw);
  const [summary, actions, list] = [h("p.quiet"), h("div.actions"), h("div")];
  let totals;
  let filter = "";

  function search(text) {
    filter = text;
    render(actions);
    render(list, empty("Searching…"));
    return attempt(() => pager.load(0).catch((error) => {
      render(list, empty("The search failed."));
      throw error;
    }));
  }

  function purge(call) {
    return act(async () => {
      const { purged } = await call();
      await pager.load();
      return `Purged ${count(purged, "entry", "entries")}.`;
    });
  }

  async function purgeMatches() {
    const body = filter ? { filter } : {};
    if (await askToPurge(filter)) await purge(() => post("cache/purge", body));
  }

  function draw() {
    const none = pager.items.length === 0;
    render(actions, button(filter ? "Purge matches" : "Purge all", purgeMatches, { disabled: none }));
    render(list,
      h("ul.rows", pager.items.map((entry) => row(entry, purge))),
      none && empty(filter ? "No entry matches." : "Nothing is stored."),
      pager.controls(filter ? null : totals.entries, attempt));
  }

  return {
    element: h("section.card", { id: "entries" },
      h("header", h("div", h("h2", "Cache"), summary), actions),
      h("div.toolbar", searchForm("Operation or URL", search)),
      list),
    async refresh(status) {
      totals = status.cache;
      render(summary,
        `${count(totals.entries, "entry", "entries")}, ${size(totals.bytes)}`);
      if (!filter) await pager.load(); // a search may read every entry, so it is not repeated
    },
  };
}
