// SOAP operations, and what each gets offline.

import { get } from "./api.js";
import { h, render } from "./dom.js";
import { count, duration, number } from "./format.js";
import { badge, empty, searchForm } from "./widgets.js";

const MOST_SHOWN = 300;
const RELOAD_MS = 5000;

function kindOf({ type, effect }) {
  const name = type || effect;
  if (["query", "reads"].includes(name)) return badge("good", name);
  return badge(["undefined", "unknown", "none"].includes(name) ? "plain" : "made", name);
}

function row(operation) {
  const traits = [
    `Offline: ${operation.offline}`,
    operation.cacheable && operation.lifetime > 0 && `fresh for ${duration(operation.lifetime)}`,
    operation.idempotent && "safe to repeat",
  ];
  return h("li.row",
    kindOf(operation),
    h("div.what", h("b", operation.operation), h("span.quiet", traits.filter(Boolean).join(" · "))),
    operation.calls > 0 && h("div.figures",
      h("span", count(operation.calls, "call")),
      operation.cacheable && h("span", count(operation.hits, "hit"))));
}

function homeOf(operation) {
  return operation.wsdl || operation.endpoint;
}

function groups(operations, emptyText) {
  const byHome = new Map();
  for (const operation of operations.slice(0, MOST_SHOWN)) {
    byHome.set(homeOf(operation), [...(byHome.get(homeOf(operation)) || []), operation]);
  }
  const rest = operations.length - MOST_SHOWN;
  return [
    ...[...byHome].map(([home, members]) => h("div", { "data-key": home },
      h("h3.group", { title: home }, members[0].wsdl ? home.split("/").pop() : home),
      h("ul.rows", members.map(row)))),
    operations.length === 0 && empty(emptyText),
    rest > 0 && empty(`And ${number(rest)} more. Search to narrow the list.`),
  ];
}

function card(id, title, remark, list) {
  return h("section.card", { id }, h("header", h("div", h("h2", title), h("p.quiet", remark))), list);
}

export function operationsPanel() {
  const [seenList, annotatedList] = [h("div"), h("div")];
  let known = { seen: [], annotated: [] };
  let loaded = 0;
  let filter = "";

  function draw() {
    const matches = (each) => `${each.operation} ${homeOf(each)}`.toLowerCase().includes(filter);
    const none = (text) => (filter ? "No operation matches." : text);
    render(seenList, groups(known.seen.filter(matches), none("No SOAP call has come through yet.")));
    render(annotatedList, groups(known.annotated.filter(matches),
      none("No annotated WSDL is loaded.")));
  }

  function search(text) {
    filter = text.toLowerCase();
    draw();
  }

  return {
    element: h("div.stack",
      searchForm("Operation, endpoint or WSDL", search),
      h("div.pair",
        card("seen", "Seen in traffic", "As the latest call of each was treated.", seenList),
        card("annotated", "Annotated", "As the loaded WSDLs describe them.", annotatedList))),
    async refresh() {
      if (Date.now() - loaded < RELOAD_MS) return;
      known = await get("operations");
      loaded = Date.now();
      draw();
    },
  };
}
