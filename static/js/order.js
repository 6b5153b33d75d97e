// Reordering a lesson's items by drag and drop or with arrow buttons.

import { _ } from "./messages.js";

const list = document.querySelector("[data-order]");
let dragged;

function announce(row) {
  const place = [...list.children].indexOf(row) + 1;
  document.querySelector("[data-status]").textContent = _("Now number %(place)s. Not saved yet.", { place });
}

list?.addEventListener("click", ({ target }) => {
  const button = target.closest("[data-move]");
  if (!button) return;
  // The neighbour is the one that moves, as a moved element would lose the focus.
  const row = button.closest("li");
  if (button.dataset.move === "up") row.after(row.previousElementSibling ?? "");
  else row.before(row.nextElementSibling ?? "");
  row.scrollIntoView({ block: "nearest" });
  announce(row);
});

list?.addEventListener("dragstart", (event) => {
  dragged = event.target.closest?.("li");
  event.dataTransfer.setData("text/plain", ""); // Safari starts no drag without data.
});

list?.addEventListener("dragover", (event) => {
  const row = event.target.closest("li");
  if (!dragged || !row) return;
  event.preventDefault();
  if (row === dragged) return;
  const { top, height } = row.getBoundingClientRect();
  row[event.clientY < top + height / 2 ? "before" : "after"](dragged);
});

list?.addEventListener("drop", (event) => event.preventDefault());

list?.addEventListener("dragend", () => {
  if (dragged) announce(dragged);
  dragged = undefined;
});
