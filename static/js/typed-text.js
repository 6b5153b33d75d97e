// Keeps a typed text through Back, a reload and a change of language.
//
// The text is posted, so that it stays out of addresses and logs. This tab's history entry holds it instead.

const CARRIED = "typed text";

const form = document.querySelector("[data-prompt]") ?? document.querySelector("main form");
const isTyping = !form.matches("[data-prompt]");
const typed = () => ({ text: form.elements.text.value, language: form.elements.language.value, isTyping });

const earlier = history.state?.typed ?? takeCarried();
// This also makes the entry a GET, so that the browser never asks whether to send the form again.
history.replaceState(isTyping ? null : { typed: typed() }, "", location.href);

if (isTyping && earlier) {
  const { text, language } = form.elements;
  if (![...language.options].some(({ value }) => value === earlier.language)) language.add(new Option(earlier.language));
  text.value = earlier.text;
  language.value = earlier.language;
  // Sent before the page has loaded, the form replaces this entry instead of adding one.
  if (!earlier.isTyping) form.submit();
}

document.querySelector("form.languages").addEventListener("submit", ({ target }) => {
  if (location.search) return; // The address has the text already.
  target.elements.back.value = location.pathname;
  sessionStorage.setItem(CARRIED, JSON.stringify(typed()));
});

function takeCarried() {
  const carried = sessionStorage.getItem(CARRIED);
  sessionStorage.removeItem(CARRIED);
  return JSON.parse(carried);
}
