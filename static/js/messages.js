// Translation (gettext) of the scripts' messages into the page's language.

const messages = JSON.parse(document.querySelector("meta[name=messages]")?.content ?? "{}");

/** Translate `message`, which must be written out in the call, and fill each `%(name)s` from `values`. */
export function _(message, values = {}) {
  return (messages[message] ?? message).replace(/%\((\w+)\)s|%%/g, (found, name) => (name ? values[name] : "%"));
}
