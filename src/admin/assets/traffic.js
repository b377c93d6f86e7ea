// The latest requests, and where each answer came from.

import { get } from "./api.js";
import { attempt } from "./dialogs.js";
import { h, isInUse, render } from "./dom.js";
import { clock, moment, number, sentence } from "./format.js";
import { showMessages } from "./messages.js";
import { badge, empty, link, searchForm } from "./widgets.js";

const KEPT = 200; // as many as the proxy keeps
const LATEST = 5;

const SOURCES = {
  origin: ["plain", "The server answered"],
  cache: ["good", "A fresh stored reply"],
  stale: ["warn", "A stored reply that the server could not confirm"],
  patched: ["info", "A stored reply, with waiting writes applied"],
  derived: ["info", "Built from a waiting write"],
  fabricated: ["made", "Made up by soapdish"],
  proxy: ["bad", "An error from soapdish itself"],
  "": ["plain", "The client left before the answer"],
};

// The newest first. Numbers start again when the proxy does, which changes `run`.
let journal = { run: null, requests: [] };

async function catchUp() {
  const known = journal;
  const { run, requests } = await get("traffic", {
    after: known.requests.length ? known.requests[0].number : 0,
  });
  const restarted = known.run !== null && run !== known.run;
  const fresh = requests.map((request) => ({ ...request, key: `${run}-${request.number}` }));
  journal = restarted
    ? { run, requests: [] }
    : { run, requests: [...fresh.reverse(), ...known.requests].slice(0, KEPT) };
  if (restarted) await catchUp();
}

function showRequest({ key, number: serial }) {
  return attempt(async () => {
    if (key !== `${journal.run}-${serial}`) throw new Error("the proxy has restarted since then");
    const request = await get(`traffic/${serial}`);
    showMessages(request.operation || `${request.method} request`, {
      URL: `${request.method} ${request.url}`,
      Source: request.source,
      Note: request.note,
      Queued: request.write && `as write ${request.write}`,
      Client: request.client,
      Time: `${moment(request.time)}, taking ${number(request.duration_ms)} ms`,
    }, request);
  });
}

function row(request) {
  const [tone, meaning] = SOURCES[request.source] || ["plain", ""];
  const remark = request.write ? `Queued as write ${request.write}` : sentence(request.note);
  return h("li.row", { "data-key": request.key },
    badge(tone, request.source || "abandoned", meaning),
    h("div.what",
      link(request.operation || request.method, () => showRequest(request)),
      h("span.quiet.clipped", request.url, remark && ` · ${remark}`)),
    h("div.figures",
      h("span", request.status > 0 && `${request.status} · `, `${number(request.duration_ms)} ms`),
      h("time", { datetime: request.time }, clock(request.time))));
}

// A row that a person is using stays at the end of the list after its time is up.
function requestList() {
  const element = h("div");
  let shown = [];
  function draw(requests, emptyText) {
    const inUse = [...element.querySelectorAll(".row")].filter(isInUse).map((li) => li.dataset.key);
    const held = shown.filter((each) => inUse.includes(each.key) && !requests.includes(each));
    shown = [...requests, ...held];
    render(element, h("ul.rows", shown.map(row)), shown.length === 0 && empty(emptyText));
  }
  return { element, draw };
}

const NO_TRAFFIC = "No request has come through since the proxy started.";

export function latestPanel() {
  const list = requestList();
  return {
    element: h("section.card", { id: "latest" },
      h("header", h("h2", "Latest requests"), h("a", { href: "#traffic" }, "All traffic")),
      list.element),
    async refresh() {
      await catchUp();
      list.draw(journal.requests.slice(0, LATEST), NO_TRAFFIC);
    },
  };
}

export function trafficPanel() {
  const list = requestList();
  const pause = h("button", { onclick: togglePause }, "Pause");
  let filter = "";
  let frozen = null; // the requests, while paused

  function draw() {
    const matching = (frozen || journal.requests).filter((request) =>
      [request.method, request.url, request.operation, request.source, request.status]
        .join(" ").toLowerCase().includes(filter));
    list.draw(matching, filter ? "No recent request matches." : NO_TRAFFIC);
  }

  function togglePause() {
    frozen = frozen ? null : journal.requests;
    pause.textContent = frozen ? "Resume" : "Pause";
    draw();
  }

  function search(text) {
    filter = text.toLowerCase();
    draw();
  }

  return {
    element: h("section.card", { id: "requests" },
      h("header", h("div", h("h2", "Traffic"),
        h("p.quiet", `The latest ${KEPT} requests, each with its Soapdish-Source.`))),
      h("div.toolbar", searchForm("Operation, URL or source", search), pause),
      list.element),
    async refresh() {
      await catchUp();
      draw();
    },
  };
}
