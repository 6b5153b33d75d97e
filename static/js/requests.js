// Talking to the server.

import { _ } from "./messages.js";

const PATIENCE_MS = 180_000;

/**
 * Its message is fit to show. `final` means that sending the same thing again cannot help, and `doubtful`
 * that the server has found a fault on which the user may insist. `retryAfter` is the seconds after which a server
 * that did nothing asks for it again, and `unanswered` means that it may or may not have arrived.
 */
export class RequestFailure extends Error {
  constructor(message, { final = false, doubtful = false, retryAfter = 0, unanswered = false } = {}) {
    super(message);
    Object.assign(this, { final, doubtful, retryAfter, unanswered });
  }
}

/** The body of the answer, read `as` "text", "json" or "arrayBuffer". */
export async function request(url, as, options = {}) {
  let response;
  try {
    const signal = AbortSignal.timeout?.(PATIENCE_MS);
    response = await fetch(url, { headers: { Accept: "application/json" }, signal, ...options });
    if (response.ok) return await response[as]();
  } catch {
    throw new RequestFailure(_("We could not reach the server. Check your connection."), { unanswered: true });
  }
  const answer = await response.json().catch(() => ({}));
  throw new RequestFailure(answer.detail ?? _("The server could not answer. Try again in a moment."), {
    final: response.status === 413 || response.status === 422,
    doubtful: response.status === 409,
    retryAfter: Number(response.headers.get("Retry-After")) || 0,
    unanswered: response.status === 502 || response.status === 504,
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
export function reportIn(root) {
  return (error) => Object.assign(root.querySelector("[data-status]"), { textContent: error.message, hidden: false });
}
