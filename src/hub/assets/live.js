// Queries whose rows stay current, by way of the hub's event stream.

const RETRY_MS = 1000;
const CALM_MS = 100; // between two runs of a query that keeps changing

// By ID: {parameters, rows, error, running, outdated, unwatched}.
const queries = new Map();
let onChange, stream, client, watchdog, heartbeatMs;
let state = "connecting";

function setState(next) {
  state = next;
  onChange();
}

async function run(id, query) {
  const parameters = query.parameters;
  const headers = client ? { "Soapdish-Client": client, "Soapdish-Query": id } : {};
  let result;
  try {
    const response = await fetch(`catalog/query?${parameters}`, { headers, cache: "no-store" });
    result = { error: null, ...await response.json() };
    query.unwatched = response.ok && !response.headers.has("Soapdish-Query");
  } catch {
    result = { error: query.rows ? null : "The hub cannot be reached." };
    query.unwatched = true;
  }
  if (parameters === query.parameters) Object.assign(query, result);
  onChange();
}

// One request at a time for each ID, so that an older result never replaces a newer one.
async function refresh(id) {
  const query = queries.get(id);
  if (!query) return;
  query.outdated = true;
  if (query.running) return;
  query.running = true;
  while (query.outdated) {
    query.outdated = false;
    await run(id, query);
    if (query.outdated) await new Promise((resolve) => setTimeout(resolve, CALM_MS));
  }
  query.running = false;
}

function reconnect() {
  stream.close();
  clearTimeout(watchdog);
  watchdog = setTimeout(connect, RETRY_MS);
  setState("offline");
}

function on(name, handle) {
  stream.addEventListener(name, (event) => {
    handle(JSON.parse(event.data));
    clearTimeout(watchdog);
    watchdog = setTimeout(reconnect, 2 * heartbeatMs + RETRY_MS);
  });
}

function connect() {
  stream = new EventSource("catalog/events");
  stream.onerror = () => {
    if (state === "connecting") [...queries.keys()].forEach(refresh);
    reconnect();
  };
  on("hello", (hello) => {
    ({ client, heartbeat_ms: heartbeatMs } = hello);
    [...queries.keys()].forEach(refresh);
    setState("live");
  });
  on("change", (change) => change.queries.forEach(refresh));
  on("heartbeat", () => queries.forEach((query, id) => query.unwatched && refresh(id)));
}

// `listener` is called whenever a result or the state may have changed.
export function start(listener) {
  onChange = listener;
  connect();
}

export function isLive() {
  return state !== "offline";
}

// Gives {rows, error} as they are now, which is neither until the first answer.
export function watch(id, pairs) {
  const parameters = new URLSearchParams(pairs).toString();
  if (!queries.has(id)) queries.set(id, {});
  const query = queries.get(id);
  if (query.parameters !== parameters) {
    Object.assign(query, { parameters, rows: null, error: null });
    if (state !== "connecting") refresh(id);
  }
  return query;
}
