// Loaded on every page: the service worker, local times, confirmation dialogs, the syllable-break button and waiting takes.

import "./waiting-takes.js";

// Without a worker, as over plain HTTP, only the offline page is missing.
navigator.serviceWorker?.register(document.querySelector("meta[name=service-worker]").content).catch(() => {});

// The browser's own language knows the country, and so the order of day and month.
const { lang } = document.documentElement;
const locale = navigator.language.slice(0, 2) === lang.slice(0, 2) ? navigator.language : lang;
const format = new Intl.DateTimeFormat(locale, { dateStyle: "medium", timeStyle: "short" });
for (const time of document.querySelectorAll("time[datetime]")) {
  time.textContent = format.format(new Date(time.dateTime));
}

document.addEventListener("submit", (event) => {
  const question = event.target.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
});

for (const button of document.querySelectorAll("[data-break-in]")) {
  button.addEventListener("click", () => {
    const field = button.form.elements[button.dataset.breakIn];
    field.setRangeText("·", field.selectionStart, field.selectionEnd, "end");
    field.focus();
  });
}

// Going back through the history restores what was typed, which a link to the same page would not.
document.querySelector("[data-go-back]")?.addEventListener("click", (event) => {
  if (history.length < 2) return;
  event.preventDefault();
  history.back();
});

if (window.top !== window) import("./frame.js");
