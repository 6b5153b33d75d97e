// An import's preview, shown without leaving the page, so that the chosen file is still there to confirm.

import { _ } from "./messages.js";

const form = document.querySelector("[data-import]");
const part = (name, root = form) => root.querySelector(`[data-${name}]`);
let isBusy = false;

function fail(message) {
  Object.assign(part("status"), { textContent: message, hidden: false });
}

function setBusy(busy) {
  isBusy = busy;
  part("wait").hidden = !busy;
  if (busy) part("wait").scrollIntoView({ block: "nearest" });
}

async function send(body) {
  const response = await fetch(location.pathname, { method: "POST", body });
  if (response.redirected) {
    form.inert = true; // Or a second press before the next page comes would import it all again.
    return location.assign(response.url);
  }
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  const preview = part("preview", page);
  if (preview) {
    part("preview").replaceWith(preview);
    preview.focus();
  } else if (response.ok) {
    // Sign-in cards. Their passwords are in this answer alone, so there is no address to go to.
    document.title = page.title;
    document.querySelector("main").replaceWith(page.querySelector("main"));
    await import("./classes.js");
    part("print", document).focus();
  } else {
    fail(page.querySelector("main p")?.textContent ?? _("The server could not answer. Try again in a moment."));
  }
}

addEventListener("pageshow", () => (form.inert = false));

// What was previewed must be what is confirmed.
form.addEventListener("input", ({ target }) => {
  part("preview").hidden = true;
  if (target === form.elements.pasted) form.elements.file.value = "";
  else if (form.elements.file.files.length) form.elements.pasted.value = "";
});

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  if (isBusy) return;
  part("status").hidden = true;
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
