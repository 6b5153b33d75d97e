// Wrappers around fetch, with errors whose messages can be shown to the user.

import { _ } from "./messages.js";

const TIMEOUT_MS = 180_000;

/**
 * A failed request, with a message that can be shown to the user.
 * `permanent`: a retry cannot succeed (413, 422). `overridable`: the user may send it again with `insist` (409).
 * `retryAfter`: the Retry-After header, in seconds. `outcomeUnknown`: the server may or may not have received it.
 * `body`: the JSON response, which for a stale form has `changes` and `seen`.
 */
export class RequestError extends Error {
  constructor(message, { permanent = false, overridable = false, retryAfter = 0, outcomeUnknown = false, body = {} } = {}) {
    super(message);
    Object.assign(this, { permanent, overridable, retryAfter, outcomeUnknown, body });
  }
}

/** Fetch `url` and return the response body, read `as` "text", "json" or "arrayBuffer". */
export async function request(url, as, options = {}) {
  let response;
  try {
    const signal = AbortSignal.timeout?.(TIMEOUT_MS);
    response = await fetch(url, { headers: { Accept: "application/json" }, signal, ...options });
    if (response.ok) return await response[as]();
  } catch {
    throw new RequestError(_("We could not reach the server. Check your connection."), { outcomeUnknown: true });
  }
  const body = await response.json().catch(() => ({}));
  throw new RequestError(body.detail ?? _("The server could not answer. Try again in a moment."), {
    permanent: response.status === 413 || response.status === 422,
    overridable: response.status === 409,
    retryAfter: Number(response.headers.get("Retry-After")) || 0,
    outcomeUnknown: [408, 502, 504].includes(response.status),
    body,
  });
}

/** Post a form's fields, with those of `extra` that have a value. */
export function post(url, as, form, extra = {}) {
  const body = new FormData(form);
  for (const [name, value] of Object.entries(extra)) {
    if (value !== undefined) body.set(name, value);
  }
  return request(url, as, { method: "POST", body });
}

/** Run `load` once and share its result. After a failure, the next call tries again. */
export function once(load) {
  let result;
  return () =>
    (result ??= load().catch((error) => {
      result = undefined;
      throw error;
    }));
}

/** A function that shows a failure in the status line inside `root`. */
export function errorReporter(root) {
  return (error) => Object.assign(root.querySelector("[data-status]"), { textContent: error.message, hidden: false });
}
