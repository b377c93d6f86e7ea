// The catalog's two views: a list of items, and the offers for one. The fragment says which.

import { h, render } from "./dom.js";
import { isLive, start, watch } from "./live.js";
import { cheapest, isForSale, money } from "./money.js";
import { followOffers, openOrder } from "./order.js";

const MOST_OFFERS = 1000;
const MOST_CATEGORIES = 100;
const HIGHLIGHT_MS = 2000;

const search = document.getElementById("search");
const shownPrices = new Map(); // by place: {text, movedAt}

const place = () => Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
const equals = (column, value) => ["where", `${column}='${value}'`];
const count = (number, noun) => `${number} ${noun}${number === 1 ? "" : "s"}`;

function link(fields) {
  return `#${new URLSearchParams(Object.entries(fields).filter(([, value]) => value))}`;
}

function price(where, text) {
  const shown = shownPrices.get(where) ?? { text, movedAt: -Infinity };
  if (shown.text !== text) Object.assign(shown, { text, movedAt: performance.now() });
  shownPrices.set(where, shown);
  const moved = performance.now() - shown.movedAt < HIGHLIGHT_MS;
  return h(moved ? "span.price.moved" : "span.price", { "data-key": text }, text);
}

// What stands in for results that are not all there; or null.
function placeholder(...results) {
  const error = results.find((result) => result.error)?.error;
  if (error) return h("p.notice.bad", error);
  return results.every((result) => result.rows) ? null : h("p.quiet", "Loading…");
}

// The list

function categoryLinks({ category, search: words }) {
  const { rows } = watch("categories", {
    from: "items", where: "category!=''", select: "category", distinct: true, limit: MOST_CATEGORIES,
  });
  return [undefined, ...(rows ?? []).map((row) => row.category)].map((name) =>
    h(name === category ? "a.button.primary" : "a.button",
      { href: link({ category: name, search: words }), "aria-current": name === category },
      name ?? "All"));
}

function itemCard(offers) {
  const { item, name, category } = offers[0];
  const best = cheapest(offers).map((offer) => money(offer.price, offer.currency)).join(" or ");
  return h("li", { "data-key": item }, h("a.card", { href: link({ item }) },
    h("h2", name || item),
    h("span.quiet", [category, count(offers.length, "offer")].filter(Boolean).join(" · ")),
    h("p", best && offers.length > 1 && "from ", best ? price(item, best) : "Not available")));
}

function byItem(offers) {
  const items = new Map();
  for (const offer of offers) items.set(offer.item, [...items.get(offer.item) ?? [], offer]);
  return items;
}

function itemList({ category, search: words }) {
  const columns = "item,price,currency,stock";
  const described = watch("list", [
    ["from", "items,offers"], ["join", "id=item"], ["select", `name,category,${columns}`],
    ["limit", MOST_OFFERS], ...category ? [equals("category", category)] : [],
    ...(words?.match(/\S+/g) ?? []).slice(0, 10).map((word) => ["where", `name~'${word}'`]),
  ]);
  const all = category || words
    ? { rows: [] } : watch("offers", { from: "offers", select: columns, limit: MOST_OFFERS });
  const waiting = placeholder(described, all);
  if (waiting) return [waiting];

  const items = byItem(described.rows);
  const cutShort = described.rows.length === MOST_OFFERS;
  if (cutShort && items.size > 1) items.delete(described.rows.at(-1).item); // it may lack offers
  const nameless = cutShort ? [] : byItem(all.rows.filter(({ item }) => !items.has(item))).values();
  const cards = [...items.values(), ...nameless].map(itemCard);
  return [
    cards.length ? h("ul.items", cards)
      : h("p.card.padded.quiet", category || words ? "Nothing matches." : "Nothing is on offer yet."),
    cutShort && h("p.quiet", "There is more. Search, or choose a category, to see it."),
  ];
}

// One item

function offerRow(offer, title, best) {
  const lowest = isForSale(offer) &&
    best.some((each) => each.currency === offer.currency && each.price === offer.price);
  return h("tr", { "data-key": offer.merchant },
    h("th", { scope: "row" }, offer.name, " ", lowest && h("span.badge.good", "Lowest")),
    h("td", price(`${offer.merchant} ${offer.item}`, money(offer.price, offer.currency))),
    h("td.quiet", offer.stock === null ? "–" : offer.stock > 0 ? String(offer.stock) : "Sold out"),
    h("td", isForSale(offer) && h(lowest ? "button.primary" : "button",
      { "aria-label": `Order from ${offer.name}`, onclick: () => openOrder(title, offer) }, "Order")));
}

function comparison({ item }) {
  const about = watch("item", [["from", "items"], equals("id", item), ["select", "name,category"]]);
  const found = watch("comparison", [
    ["from", "offers,merchants"], ["join", "merchant=id"], equals("item", item),
    ["select", "currency,price,stock,name,merchant,item"],
  ]);
  const waiting = placeholder(about, found);
  if (waiting) return [waiting];

  const title = about.rows[0]?.name || item;
  const offers = found.rows.map((offer) => ({ ...offer, name: offer.name || offer.merchant }))
    .sort((a, b) => isForSale(b) - isForSale(a));
  const best = offers.length > 1 ? cheapest(offers) : [];
  const heading = (text) => h("th", { scope: "col" }, text);
  followOffers(offers);
  return [
    h("div", h("h1", title), h("p.quiet", about.rows[0]?.category)),
    offers.length
      ? h("div.card", h("table",
          h("thead", h("tr", ["Merchant", "Price", "In stock"].map(heading), h("td"))),
          h("tbody", offers.map((offer) => offerRow(offer, title, best)))))
      : h("p.card.padded.quiet", "No merchant offers this at the moment."),
  ];
}

// The page

function draw() {
  const here = place();
  const state = document.getElementById("state");
  state.className = isLive() ? "good" : "warn";
  render(state, h("span", isLive() ? "Live" : "Reconnecting"));
  render(document.getElementById("categories"),
    categoryLinks(here.item ? { category: null } : here));
  render(document.getElementById("view"),
    !isLive() && h("p.notice.warn", "The hub cannot be reached, so these prices may be out of date."),
    ...(here.item ? comparison : itemList)(here));
}

function navigate() {
  search.value = place().search ?? "";
  shownPrices.clear();
  draw();
}

search.oninput = () => {
  const { item, category } = place();
  history[item ? "pushState" : "replaceState"](null, "", link({ category, search: search.value }));
  draw();
};
addEventListener("hashchange", navigate);
start(draw);
navigate();
