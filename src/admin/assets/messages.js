// The dialog that shows a request and its reply. The proxy has masked their secrets.

import { inform } from "./dialogs.js";
import { h } from "./dom.js";
import { count, indentXml } from "./format.js";

const LONGEST_BODY = 200000;

function body(text) {
  if (text === null) return h("p.quiet", "The body was not kept: it was streamed, or too long.");
  if (text === "") return h("p.quiet", "No body.");
  const rest = text.length - LONGEST_BODY;
  return [
    h("pre", indentXml(text.slice(0, LONGEST_BODY))),
    rest > 0 && h("p.quiet", `And ${count(rest, "more character")}.`),
  ];
}

function message(title, { status, headers, body: text }) {
  const lines = headers.map(([name, value]) => [h("span.quiet", `${name}: `), `${value}\n`]);
  return h("section",
    h("h3", status ? `${title}, status ${status}` : title),
    lines.length > 0 && h("pre", ...lines),
    body(text));
}

// `facts` maps labels to text. Empty ones are left out.
export function showMessages(title, facts, { request, reply }) {
  const known = Object.entries(facts).filter(([, value]) => value);
  inform(title,
    h("dl.facts", ...known.map(([label, value]) => [h("dt", label), h("dd", value)])),
    h("div.messages", request && message("Request", request), reply && message("Reply", reply)),
    h("p.quiet", "What looks like a secret is shown as ***."));
}
