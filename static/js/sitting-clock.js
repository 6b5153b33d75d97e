// The clock of a test. It counts down from the server's figure, so the device's own time plays no part.

const timer = document.querySelector("[data-seconds-left]");
const endsAt = Date.now() + 1000 * timer.dataset.secondsLeft;
const WARNING_SECONDS = 30;

export const secondsLeft = () => Math.max(0, (endsAt - Date.now()) / 1000);

const ticking = setInterval(() => {
  const left = Math.ceil(secondsLeft());
  timer.querySelector("[data-clock]").textContent = `${Math.floor(left / 60)}:${String(left % 60).padStart(2, "0")}`;
  timer.classList.toggle("wrong", left <= WARNING_SECONDS);
  if (left) return;
  clearInterval(ticking);
  // A page that is recording cancels the event, and leaves once it has sent what it has.
  if (document.dispatchEvent(new Event("timeup", { cancelable: true }))) setTimeout(() => location.reload(), 1000);
}, 250);
