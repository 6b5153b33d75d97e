// Entry point of a learner's report.

document.querySelector("[data-print]").addEventListener("click", () => print());
