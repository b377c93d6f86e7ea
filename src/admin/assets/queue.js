// The writes that have not arrived.

import { get } from "./api.js";
import { attempt } from "./dialogs.js";
import { h, render } from "./dom.js";
import { count, number, sentence } from "./format.js";
import { dropWrite, retryWrite, sendNow, showWrite } from "./queue-actions.js";
import { Pager, badge, button, empty, link, searchForm, timeAgo } from "./widgets.js";

const PAGE_SIZE = 20;

const STATES = {
  pending: { tone: "info", meaning: "It will be sent as soon as it can be" },
  "needs-auth": { tone: "warn", meaning: "The server refused its credentials" },
  failed: { tone: "bad", meaning: "The server refused it" },
  "in-doubt": { tone: "made", meaning: "It was sent, and may or may not have taken effect" },
};

export function countWrites(status) {
  return Object.values(status.queue).reduce((sum, each) => sum + each, 0);
}

function verdict(status) {
  const total = countWrites(status);
  const stuck = total - status.queue.pending;
  if (total === 0) {
    return h("div.verdict.good", h("h2", "No writes are waiting"),
      h("p.quiet", "Writes made offline stay here until their server has them."));
  }
  const verb = status.queue["in-doubt"] ? "may not have" : total === 1 ? "has not" : "have not";
  const when = status.forced_offline ? "you go back online" : "the server answers";
  return h(`div.verdict.${stuck ? "bad" : "info"}`,
    h("h2", `${count(total, "write")} ${verb} arrived`),
    h("p.quiet", stuck
      ? `${count(stuck, "needs", "need")} you to retry or drop ${stuck === 1 ? "it" : "them"}.`
      : `Safe on disk, and sent in order when ${when}.`));
}

function row(write) {
  const { id, state, operation } = write;
  return h("li.row", { "data-key": id },
    badge(STATES[state].tone, state, STATES[state].meaning),
    h("div.what",
      link(operation || "Write", () => showWrite(write), `${operation}, write ${id}`),
      h("span.quiet.clipped", `#${id} · `, timeAgo(write.created), ` · ${write.url}`),
      write.reason && h("span.why", sentence(write.reason))),
    h("div.actions",
      state !== "pending" && button("Retry", () => retryWrite(write), { label: `Retry write ${id}` }),
      button("Drop", () => dropWrite(write), { label: `Drop write ${id}` })));
}

export function queuePanel() {
  const choice = { state: "", filter: "" };
  const pager = new Pager(PAGE_SIZE, (page) => get("queue", { ...choice, ...page }), draw);
  const search = searchForm("Operation or URL", (filter) => choose({ filter }));
  const [header, chips, list] = [h("header"), h("div.chips"), h("div")];
  const toolbar = h("div.toolbar", { hidden: "" }, chips, search);
  let status;

  function choose(change) {
    Object.assign(choice, change);
    return attempt(() => pager.load(0));
  }

  function chip(state, total) {
    return (total > 0 || state === choice.state) && h("button", {
      "data-key": state || "all",
      "aria-pressed": state === choice.state,
      onclick: () => choose({ state }),
    }, `${state || "all"} `, h("b", number(total)));
  }

  function draw() {
    const total = countWrites(status);
    const narrowed = Boolean(choice.state || choice.filter);
    const matching = choice.filter ? null : choice.state ? status.queue[choice.state] : total;
    toolbar.hidden = total === 0 && !narrowed;
    search.hidden = total <= PAGE_SIZE && !choice.filter && !search.matches(":focus-within");
    render(header, verdict(status),
      status.queue.pending > 0 &&
        button("Send now", sendNow, { kind: ".primary", disabled: status.forced_offline }));
    render(chips, chip("", total), Object.keys(STATES).map((name) => chip(name, status.queue[name])));
    render(list,
      h("ul.rows", pager.items.map(row)),
      narrowed && pager.items.length === 0 && empty("No waiting write matches."),
      pager.controls(matching, attempt));
  }

  return {
    element: h("section.card", { id: "queue" }, header, toolbar, list),
    refresh(latest) {
      status = latest;
      return pager.load();
    },
  };
}
