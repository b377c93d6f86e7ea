// What a person can do with a queued write.

import { get, post, remove } from "./api.js";
import { act, ask, attempt } from "./dialogs.js";
import { h } from "./dom.js";
import { showMessages } from "./messages.js";

export function showWrite({ id }) {
  return attempt(async () => {
    const write = await get(`queue/${id}`);
    showMessages(`Write ${id}: ${write.operation}`, {
      State: write.state,
      Reason: write.reason,
      URL: write.url,
      Queued: new Date(write.created).toLocaleString(),
    }, write);
  });
}

// Resolves to the headers to replace, or to null if the person thinks better of it.
async function askForCredentials({ id }) {
  const input = h("input", {
    placeholder: "Authorization: Bearer NEW-TOKEN",
    pattern: "[^:\\s]+:.*",
    title: "NAME: VALUE",
    autocomplete: "off",
    autocapitalize: "off",
    spellcheck: false,
  });
  const agreed = await ask({ title: `Retry write ${id}`, verb: "Retry" },
    h("p", "The server did not accept its credentials. A new one also replaces the old in the " +
      "endpoint's later writes."),
    h("label", "Replacement header (optional)", input));
  return agreed ? [input.value].filter(Boolean) : null;
}

function askToRepeat({ id, operation }) {
  return ask({ title: `Send write ${id} again?`, verb: "Send it again", grave: true },
    h("p.notice.bad", h("strong", "This may repeat it. "),
      `${operation} was sent, and nothing shows whether the server carried it out.`),
    h("p", "Check with the server first. If it took effect, drop this write instead."));
}

export async function retryWrite(write) {
  const headers = write.state === "needs-auth" ? await askForCredentials(write) : [];
  if (!headers || (write.state === "in-doubt" && !(await askToRepeat(write)))) return;
  await act(async () => {
    // It may have been sent again, and be in doubt, since the person last saw it.
    const { state } = await get(`queue/${write.id}`);
    if (state !== write.state) throw new Error(`write ${write.id} is now ${state}`);
    await post(`queue/${write.id}/retry`, { headers });
    return `Write ${write.id} will be sent again.`;
  });
}

export async function dropWrite({ id, operation }) {
  const agreed = await ask({ title: `Drop write ${id}?`, verb: "Drop it", grave: true },
    h("p", `${operation} will be given up for good. Its client was told that it succeeded, and ` +
      "will not hear otherwise."));
  if (!agreed) return;
  await act(async () => {
    await remove(`queue/${id}`);
    return `Write ${id} was dropped.`;
  });
}

export function sendNow() {
  return act(async () => {
    const left = await post("queue/flush?limit=1");
    if (left.length) throw new Error("some writes could not be delivered; the list says why");
    return "No writes are left to send.";
  });
}
