// Small parts that several panels use.

import { h } from "./dom.js";
import { ago, number } from "./format.js";

export function badge(tone, text, title = "") {
  return h(`span.badge.${tone}`, { title }, text);
}

// One that is disabled stays focusable, so that the keyboard does not lose its place.
export function button(text, action, { label = text, kind = "", disabled = false } = {}) {
  return h(`button${kind}`, {
    type: "button",
    "data-key": label,
    "aria-label": label,
    "aria-disabled": disabled,
    onclick: disabled ? null : action,
  }, text);
}

export function link(text, action, label = text) {
  return button(text, action, { kind: ".link.clipped", label });
}

export function timeAgo(time) {
  return h("time", { datetime: time, title: new Date(time).toLocaleString() }, ago(time));
}

export function empty(...text) {
  return h("p.empty", ...text);
}

export function searchForm(label, onSearch) {
  const input = h("input", { type: "search", placeholder: label, "aria-label": label });
  input.oninput = () => input.value === "" && onSearch("");
  const onsubmit = (event) => {
    event.preventDefault();
    onSearch(input.value.trim());
  };
  return h("form.search", { role: "search", onsubmit }, input, h("button", "Search"));
}

// One page of a long list. It asks for one item more than it shows, to learn if there is a next.
export class Pager {
  constructor(size, fetchItems, onLoad) {
    Object.assign(this, { size, fetchItems, onLoad, offset: 0, items: [], more: false, turn: 0 });
  }

  async load(offset = this.offset) {
    const turn = ++this.turn;
    this.offset = offset;
    const items = await this.fetchItems({ offset, limit: this.size + 1 });
    if (turn !== this.turn) return; // a later question has been asked
    if (items.length === 0 && offset > 0) {
      await this.load(0);
      return;
    }
    this.items = items.slice(0, this.size);
    this.more = items.length > this.size;
    this.onLoad();
  }

  // `total` is null if it is not known. `run` reports a failure to turn the page.
  controls(total, run) {
    if (this.offset === 0 && !this.more) return null;
    const range = `${number(this.offset + 1)}–${number(this.offset + this.items.length)}`;
    const turnTo = (offset) => () => run(() => this.load(Math.max(0, offset)));
    return h("div.pager",
      h("span.quiet", total === null ? range : `${range} of ${number(total)}`),
      h("div.actions",
        button("Previous", turnTo(this.offset - this.size), { disabled: this.offset === 0 }),
        button("Next", turnTo(this.offset + this.size), { disabled: !this.more })));
  }
}
