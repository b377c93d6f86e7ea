// The feeds that the proxy keeps, and adding, refreshing and removing them.

import { get, post } from "./api.js";
import { act, ask, attempt } from "./dialogs.js";
import { h, render } from "./dom.js";
import { count, sentence } from "./format.js";
import { Pager, badge, button, empty, searchForm, timeAgo } from "./widgets.js";

const PAGE_SIZE = 25;

const STATES = {
  active: ["good", "It is kept up to date."],
  resting: ["plain", "It is fetched only when it is read."],
  unchecked: ["plain", "Its server has not answered yet."],
  moved: ["warn", "Its server redirects to another address."],
  failing: ["bad", "Its server's last answer was not a feed."],
};

function refresh(body) {
  return act(async () => {
    const feeds = await post("feeds/refresh", body);
    const troubled = feeds.filter((feed) => feed.reason).length;
    if (troubled) throw new Error(`there is trouble with ${count(troubled, "feed")}; the list says what`);
    return `Refreshed ${count(feeds.length, "feed")}.`;
  });
}

async function add() {
  const input = h("input", { type: "url", required: "", placeholder: "https://news.example/feed.xml" });
  if (!await ask({ title: "Add a feed", verb: "Add" }, h("label", "Its URL", input))) return;
  await act(async () => {
    const feed = await post("feeds", { url: input.value.trim() });
    if (feed.reason) throw new Error(`the feed was added, but ${feed.reason}`);
    return `Added ${feed.title || feed.url}.`;
  });
}

async function drop(feed, name) {
  const agreed = await ask({ title: "Remove this feed?", verb: "Remove", grave: true },
    h("p", h("b", name), ` will no longer be polled, and its history of ${count(feed.items, "item")} ` +
      "will go. Reading it again brings it back."));
  if (agreed) await act(() => post("feeds/remove", { feed: feed.id }).then(() => `Removed ${name}.`));
}

function row(feed) {
  const name = feed.title || feed.url;
  const [tone, meaning] = STATES[feed.state];
  return h("li.row", { "data-key": feed.id },
    badge(tone, feed.state, meaning),
    h("div.what",
      h("b.clipped", name),
      h("span.quiet.clipped", count(feed.items, "item"), feed.private && " · private",
        feed.checked && " · checked ", feed.checked && timeAgo(feed.checked), ` · ${feed.url}`),
      feed.moved_to && h("span.why.clipped", `Now at ${feed.moved_to}`),
      feed.reason && h("span.why", sentence(feed.reason))),
    h("div.actions",
      button("Refresh", () => refresh({ feed: feed.id }), { label: `Refresh ${name}` }),
      button("Remove", () => drop(feed, name), { label: `Remove ${name}` })));
}

export function feedsPanel() {
  const pager = new Pager(PAGE_SIZE, (page) => get("feeds", { filter, ...page }), draw);
  const list = h("div");
  let filter = "";

  function search(text) {
    filter = text;
    return attempt(() => pager.load(0));
  }

  function draw() {
    render(list,
      h("ul.rows", pager.items.map(row)),
      pager.items.length === 0 &&
        empty(filter ? "No feed matches." : "A feed appears here once it has been read through the proxy."),
      pager.controls(null, attempt));
  }

  return {
    element: h("section.card", { id: "subscriptions" },
      h("header", h("h2", "Feeds"),
        h("div.actions", button("Add a feed", add), button("Refresh all", () => refresh({})))),
      h("div.toolbar", searchForm("Title or URL", search)),
      list),
    refresh: () => pager.load(),
  };
}
