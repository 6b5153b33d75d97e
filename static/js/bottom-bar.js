// A page's bottom bar: the recorder, or the buttons of a long form.
//
// It stays in its place while that is on the first screen. Otherwise it is docked to the window's edge, and the page
// reserves its measured height, so that scrolling or focusing brings every control clear of it.

const MIN_WINDOW_PIXELS = 480; // A lower window has no room to spare.

const root = document.documentElement;

/** Dock `bar` whenever it would be out of reach. Its parent marks its place. */
export function keepInReach(bar) {
  let heightInPlace = 0;
  function arrange() {
    if (!bar.isConnected) return observer.disconnect();
    // A docked bar is lower, and judging by that height would undock it again.
    if (!bar.classList.contains("docked")) heightInPlace = bar.offsetHeight;
    const bottom = scrollY + bar.parentElement.getBoundingClientRect().top + heightInPlace;
    const isDocked = bar.classList.toggle("docked", root.clientHeight > MIN_WINDOW_PIXELS && bottom > root.clientHeight);
    root.style.setProperty("--bar-height", `${isDocked ? Math.ceil(bar.getBoundingClientRect().height) : 0}px`);
  }
  // An observer's own callback must not resize what it observes.
  const observer = new ResizeObserver(() => requestAnimationFrame(arrange));
  for (const element of [bar, document.body]) observer.observe(element, { box: "border-box" });
  addEventListener("resize", arrange);
  arrange();
}
