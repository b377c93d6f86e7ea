// The order form. Its terms follow the live offer, and the order carries the price on show.

import { h, render } from "./dom.js";
import { isForSale, money } from "./money.js";

const dialog = document.getElementById("order");
const form = dialog.querySelector("form");
const part = (name) => document.getElementById(`order-${name}`);

let first; // the offer as it was when the form opened
let offer; // as it is now, if it is still for sale
let attempt; // {key, body} of an order whose outcome is unknown
let sending = false;

function newKey() {
  return [...crypto.getRandomValues(new Uint32Array(4))].map((n) => n.toString(16)).join("-");
}

function showTerms() {
  const quantity = Math.max(1, Math.floor(form.elements.quantity.value));
  const price = (units) => money(units * offer.price, offer.currency);
  form.inert = Boolean(attempt);
  part("send").hidden = form.hidden;
  part("send").textContent = attempt && !sending ? "Ask again" : "Place order";
  part("send").ariaDisabled = sending || !(offer || attempt);
  if (attempt || form.hidden) return;
  render(part("terms"),
    offer && h("p", `${quantity} × ${price(1)} from ${offer.name}: `, h("span.price", price(quantity))),
    !offer && h("p.notice.bad", "This offer is no longer available."),
    offer && offer.price !== first.price &&
      h("p.notice.warn", `The price has changed from ${money(first.price, first.currency)}.`));
}

function showOutcome(tone, headline, detail) {
  render(part("outcome"), h(`div.notice.${tone}`, h("strong", headline), detail && h("p", detail)));
}

// A merchant's answer may be anything.
function wordsOf(text) {
  try {
    const answer = JSON.parse(text);
    return [answer.error, answer.message, answer.note].find((each) => typeof each === "string") ?? text;
  } catch {
    return text;
  }
}

function newAttempt() {
  const { quantity, name, address, card } = Object.fromEntries(new FormData(form));
  const { merchant, item, price, currency } = offer;
  const order = { merchant, item, quantity: Number(quantity), price, currency,
                  buyer: { name, address }, payment: { card } };
  return { key: newKey(), body: JSON.stringify(order) };
}

// Whether the order may stand, although this is no success. A redirect may lead to its receipt, and a
// 5xx may be a gateway's, which lost the answer. And to turn a repeat away says nothing of the first
// try, unless the hub looked up its key.
function leavesDoubt({ status, headers }, isRepeat) {
  const lookedUp = headers.has("Soapdish-Arrival") || headers.has("Soapdish-Repeated");
  return status < 400 || (status >= 500 && status !== 503) || (isRepeat && !lookedUp);
}

async function post(isRepeat) {
  const headers = { "Content-Type": "application/json", "Idempotency-Key": attempt.key };
  const response = await fetch("catalog/orders", { method: "POST", headers, body: attempt.body });
  const words = wordsOf(await response.text()).slice(0, 500);
  if (!response.ok && leavesDoubt(response, isRepeat)) {
    return showOutcome("warn", "Ask the merchant before ordering again", words);
  }
  attempt = null;
  form.hidden = response.ok;
  if (response.ok) form.reset();
  showOutcome(response.ok ? "good" : "bad", response.ok ? "Order placed" : "Not ordered", words);
}

async function send() {
  if (sending || (!attempt && !(offer && form.reportValidity()))) return;
  if (!isSecureContext) return showOutcome("bad", "Not ordered", "Open this page over HTTPS to order.");
  const isRepeat = Boolean(attempt);
  attempt ??= newAttempt();
  sending = true;
  showTerms();
  await post(isRepeat).catch(() => showOutcome("warn", "No answer from the hub",
                                               "Asking again is safe: the order is never sent twice."));
  sending = false;
  showTerms();
}

export function openOrder(title, chosen) {
  if (!sending) {
    first = offer = chosen;
    attempt = null;
    form.hidden = false;
    render(part("title"), title);
    render(part("outcome"));
    showTerms();
  }
  dialog.showModal();
}

export function followOffers(offers) {
  if (!dialog.open) return;
  offer = offers.find((each) =>
    each.merchant === first.merchant && each.item === first.item && isForSale(each));
  showTerms();
}

form.oninput = showTerms;
form.onkeydown = (event) => { if (event.key === "Enter") send(); };
part("send").onclick = send;
part("close").onclick = () => dialog.close();
addEventListener("hashchange", () => dialog.close());
