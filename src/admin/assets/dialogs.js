// Dialogs, and telling a person how an action went.

import { h } from "./dom.js";
import { sentence } from "./format.js";
import { button } from "./widgets.js";

const TOAST_MS = 6000;
let toastTimer;

function toast(tone, text) {
  const place = document.getElementById("toast");
  place.replaceChildren(h(`p.notice.${tone}`, text));
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => place.replaceChildren(), tone === "bad" ? 3 * TOAST_MS : TOAST_MS);
}

// Runs something that a person asked for, and shows its error.
export async function attempt(action) {
  try {
    return await action();
  } catch (error) {
    toast("bad", `${sentence(error.message)}.`);
    return null;
  }
}

// The same for a change. The action returns what to say, if anything.
export async function act(action) {
  const outcome = await attempt(action);
  if (outcome) toast("good", outcome);
  document.dispatchEvent(new Event("changed"));
}

// Resolves to the dialog's return value once it has closed.
function open(dialog) {
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      dialog.remove();
      resolve(dialog.returnValue);
    };
  });
}

export function inform(title, ...content) {
  const dialog = h("dialog.wide", { "aria-label": title },
    h("div.padded",
      h("header", h("h2", title), button("Close", () => dialog.close())),
      ...content));
  return open(dialog);
}

// Resolves to whether the person agreed. Cancel comes first, so a stray Enter does no harm.
export async function ask({ title, verb, grave = false }, ...content) {
  const onsubmit = (event) => {
    event.preventDefault();
    dialog.close("yes");
  };
  const dialog = h("dialog", { "aria-label": title },
    h("form.padded", { onsubmit },
      h("h2", title),
      ...content,
      h("div.actions",
        button("Cancel", () => dialog.close()),
        h(grave ? "button.primary.bad" : "button.primary", verb))));
  return (await open(dialog)) === "yes";
}
