// Entry point of the import pages. The preview is fetched in place, so the file input keeps its file.

import { _ } from "./messages.js";

const form = document.querySelector("[data-import]");
const element = (name, root = form) => root.querySelector(`[data-${name}]`);
let isBusy = false;

function fail(message) {
  Object.assign(element("status"), { textContent: message, hidden: false });
}

function setBusy(busy) {
  isBusy = busy;
  element("wait").hidden = !busy;
  if (busy) element("wait").scrollIntoView({ block: "nearest" });
}

async function send(body) {
  const response = await fetch(location.pathname, { method: "POST", body });
  if (response.redirected) {
    form.inert = true; // Prevents a second submit while the next page loads.
    return location.assign(response.url);
  }
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  const preview = element("preview", page);
  if (preview) {
    element("preview").replaceWith(preview);
    preview.focus();
  } else if (response.ok) {
    // Sign-in cards. Only this response holds their passwords, so there is no URL to redirect to.
    document.title = page.title;
    document.querySelector("main").replaceWith(page.querySelector("main"));
    await import("./classes.js");
    element("print", document).focus();
  } else {
    fail(page.querySelector("main p")?.textContent ?? _("The server could not answer. Try again in a moment."));
  }
}

addEventListener("pageshow", () => (form.inert = false));

// A change drops what depended on it, so that only previewed rows can be confirmed.
form.addEventListener("input", ({ target }) => {
  if (target.name === "account") return;
  if (target.closest("[data-reading]")) {
    const stale = ["[data-confirm-import]", "[data-rows]"];
    if (target.name === "encoding") stale.push('[data-reading="columns"]');
    return form.querySelectorAll(stale.join()).forEach((part) => part.remove());
  }
  element("preview").hidden = true;
  element("preview").replaceChildren();
  if (target === form.elements.pasted) form.elements.file.value = "";
  else if (form.elements.file.files.length) form.elements.pasted.value = "";
});

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  if (isBusy) return;
  element("status").hidden = true;
  const size = +form.dataset.maxMegabytes;
  if (form.elements.file.files[0]?.size > size * 2 ** 20) {
    return fail(_("This file is larger than %(size)s MB. Split it into smaller ones.", { size }));
  }
  const body = new FormData(form);
  if (event.submitter?.name) body.set(event.submitter.name, event.submitter.value);
  setBusy(true);
  try {
    await send(body);
  } catch {
    fail(_("It could not be sent. If you changed the file, choose it again. If not, check your connection."));
  }
  setBusy(false);
});
