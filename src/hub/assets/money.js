// Prices, which the hub has in minor units.

export function money(price, currency) {
  if (price === null) return "No price";
  try {
    const format = new Intl.NumberFormat(undefined, { style: "currency", currency });
    return format.format(price / 10 ** format.resolvedOptions().maximumFractionDigits);
  } catch { // it is no ISO 4217 code
    return `${(price / 100).toFixed(2)} ${(currency ?? "").slice(0, 8)}`.trim();
  }
}

// A merchant that gives no stock is taken to have some.
export function isForSale(offer) {
  return offer.price !== null && (offer.stock === null || offer.stock > 0);
}

// The cheapest for sale in each currency, since the hub knows no exchange rates.
export function cheapest(offers) {
  const best = new Map();
  for (const offer of offers.filter(isForSale)) {
    if (!(best.get(offer.currency)?.price <= offer.price)) best.set(offer.currency, offer);
  }
  return [...best.values()];
}
