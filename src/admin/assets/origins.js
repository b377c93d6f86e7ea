// The servers used lately, and whether each can be reached.

import { h, render } from "./dom.js";
import { count, moment, sentence } from "./format.js";
import { badge, empty } from "./widgets.js";

const MOST_SHOWN = 12;

function row({ origin, reachable, reason, since }, forcedOffline) {
  const known = reachable ? badge("good", "up") : badge("bad", "down");
  return h("li.row.bare", { "data-key": origin },
    h("div.what",
      h("b", origin.replace("http://", "")),
      reason && h("span.why", sentence(reason)),
      h("span.quiet", "Since ", h("time", { datetime: since }, moment(since)))),
    forcedOffline ? badge("plain", "not tried") : known);
}

export function originsPanel() {
  const list = h("div");
  return {
    element: h("section.card", { id: "origins" }, h("header", h("h2", "Origins")), list),
    refresh({ origins, forced_offline: forcedOffline }) {
      const downFirst = [...origins].sort((a, b) =>
        a.reachable - b.reachable || a.origin.localeCompare(b.origin));
      const rest = origins.length - MOST_SHOWN;
      render(list,
        h("ul.rows", downFirst.slice(0, MOST_SHOWN).map((each) => row(each, forcedOffline))),
        origins.length === 0 && empty("None was used in the last ten minutes."),
        rest > 0 &&
          empty(`And ${count(rest, "other")}, which `, h("code", "soapdish status"), " lists."));
    },
  };
}
