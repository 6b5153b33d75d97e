// What every page does: local times, a question before anything is deleted, and typing a syllable break.

const format = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });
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
