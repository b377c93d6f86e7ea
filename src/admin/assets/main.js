// The sections, and the loop that keeps the one in view up to date.

import { findToken, get, hasToken, post, setToken } from "./api.js";
import { cachePanel } from "./cache.js";
import { act } from "./dialogs.js";
import { h, render } from "./dom.js";
import { feedsPanel } from "./feeds.js";
import { clock, number, sentence } from "./format.js";
import { operationsPanel } from "./operations.js";
import { originsPanel } from "./origins.js";
import { countWrites, queuePanel } from "./queue.js";
import { ratioPanel } from "./ratio.js";
import { latestPanel, trafficPanel } from "./traffic.js";

const POLL_MS = 1000;
const STATUS_PATIENCE_MS = 5000;

// A panel is {element, refresh(status)}. While it is in view, refresh() is called every second with
// the answer to api/status. It may return a promise, and whatever it throws is shown.
const SECTIONS = [
  { id: "overview", title: "Overview", panel: overviewPanel() },
  { id: "traffic", title: "Traffic", panel: trafficPanel() },
  { id: "cache", title: "Cache", panel: cachePanel() },
  { id: "feeds", title: "Feeds", panel: feedsPanel() },
  { id: "operations", title: "Operations", panel: operationsPanel() },
];

function overviewPanel() {
  const columns = [[queuePanel(), latestPanel()], [originsPanel(), ratioPanel()]];
  return {
    element: h("div.overview",
      columns.map((panels) => h("div.stack", panels.map((panel) => panel.element)))),
    refresh: (status) => Promise.all(columns.flat().map((panel) => panel.refresh(status))),
  };
}

const byId = (id) => document.getElementById(id);
let lastHeard = null;
let pollTimer;
let turn = 0;

function currentSection() {
  return SECTIONS.find(({ id }) => location.hash === `#${id}`) || SECTIONS[0];
}

function showSection() {
  const current = currentSection();
  render(byId("tabs"), SECTIONS.map(({ id, title }) =>
    h("a", { href: `#${id}`, ...(id === current.id && { "aria-current": "page" }) }, title)));
  for (const section of SECTIONS) section.panel.element.hidden = section !== current;
}

function setLocked(locked) {
  byId("locked").hidden = !locked;
  byId("refused").hidden = !hasToken();
  for (const id of ["tabs", "offline", "sections"]) byId(id).hidden = locked;
  if (locked) render(byId("notices"));
}

function showStatus(status) {
  const waiting = countWrites(status);
  lastHeard = new Date();
  document.title = waiting ? `(${number(waiting)}) soapdish` : "soapdish";
  setLocked(false);
  byId("sections").classList.remove("outdated");
  byId("offline").setAttribute("aria-checked", status.forced_offline);
  render(byId("about"), `soapdish ${status.version} on ${status.listen}`);
  render(byId("notices"), status.forced_offline && h("p.notice.warn",
    h("strong", "Working offline. "),
    "No origin is tried, and no queued write is sent, until you switch this off."));
}

function showFailure(error) {
  const age = lastHeard ? `What you see is from ${clock(lastHeard)}. ` : "";
  byId("sections").classList.add("outdated");
  render(byId("notices"), error.status === 0
    ? h("p.notice.bad", h("strong", "The proxy is not answering. "), age,
      "Queued writes are safe on disk, and ", h("code", "soapdish queue list"),
      " shows them even while it is stopped. This page keeps trying.")
    : h("p.notice.bad", h("strong", "This page could not be updated. "), age,
      `${sentence(error.message)}.`));
}

async function poll() {
  const mine = ++turn; // a later poll takes over from this one
  clearTimeout(pollTimer);
  try {
    const status = await get("status", {}, STATUS_PATIENCE_MS);
    if (mine === turn) await currentSection().panel.refresh(status);
    if (mine === turn) showStatus(status);
  } catch (error) {
    if (mine !== turn) return;
    if (error.status === 401) {
      setLocked(true);
      return;
    }
    showFailure(error);
  }
  if (mine === turn && !document.hidden) pollTimer = setTimeout(poll, POLL_MS);
}

function wake() {
  if (hasToken()) poll();
  else setLocked(true);
}

byId("offline").onclick = () => act(async () => {
  await post(byId("offline").getAttribute("aria-checked") === "true" ? "online" : "offline");
});

byId("unlock").onsubmit = (event) => {
  event.preventDefault();
  const text = byId("token").value.trim();
  byId("token").value = "";
  setToken(new URLSearchParams(text.split("?").pop()).get("token") || text);
  wake();
};

window.addEventListener("hashchange", () => {
  showSection();
  wake();
});
document.addEventListener("changed", wake);
document.addEventListener("visibilitychange", wake);

findToken();
byId("sections").append(...SECTIONS.map(({ panel }) => panel.element));
showSection();
wake();
