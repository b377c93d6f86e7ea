// The token, and calls to the JSON API.
//
// The token is kept in sessionStorage. A cookie would also go to every other port of this host.

const STORAGE_KEY = "soapdish-token";

class ApiError extends Error {
  // The status is 0 if the proxy did not answer.
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

let token = "";

export function setToken(value) {
  token = value;
  try {
    sessionStorage.setItem(STORAGE_KEY, value);
  } catch (error) {
    // Storage is turned off, so the token lasts until the page is reloaded.
  }
}

export function hasToken() {
  return token !== "";
}

// Takes the token out of the address bar, or else from an earlier visit in this tab.
export function findToken() {
  const given = new URLSearchParams(location.search).get("token");
  if (given !== null) {
    history.replaceState(null, "", location.pathname + location.hash);
    setToken(given);
    return;
  }
  try {
    token = sessionStorage.getItem(STORAGE_KEY) || "";
  } catch (error) {
    token = "";
  }
}

async function call(method, path, options) {
  if (!/^[ -~]*$/.test(token)) throw new ApiError(401, "that is not a token");
  let response, value;
  try {
    const headers = { Authorization: `Bearer ${token}` };
    response = await fetch(`api/${path}`, { method, headers, ...options });
    value = await response.json();
  } catch (error) {
    throw response && !response.ok
      ? new ApiError(response.status, `the proxy answered ${response.status}`)
      : new ApiError(0, "the proxy did not answer");
  }
  if (!response.ok) throw new ApiError(response.status, value.error);
  return value;
}

export function get(path, parameters = {}, patience = 30000) {
  const signal = AbortSignal.timeout(patience);
  return call("GET", `${path}?${new URLSearchParams(parameters)}`, { signal });
}

export function post(path, body = {}) {
  return call("POST", path, { body: JSON.stringify(body) });
}

export function remove(path) {
  return call("DELETE", path);
}
