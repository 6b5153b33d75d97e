// Entry point of "My text". It keeps a typed text through Back, a reload and a change of language.
//
// The text is posted, so that it stays out of addresses and logs. A posted page cannot be returned to without a
// warning, so the answer is shown in place, and this tab's history entry holds the text.

const CARRIED = "typed text";

const typingForm = () => document.querySelector("main form[method=post]");
const fieldsOf = ({ elements }) => ({ text: elements.text.value, language: elements.language.value });
let isBusy = false;

/** Show the form's answer, which is the practice panel or the form again with an error. */
async function practise(form, remember) {
  const typed = fieldsOf(form);
  const response = await fetch(form.action, { method: "POST", body: new URLSearchParams(new FormData(form)) });
  if (response.redirected) return location.assign(response.url);
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  document.title = page.title;
  document.querySelector("main").replaceWith(page.querySelector("main"));
  Object.assign(document.querySelector("main h1"), { tabIndex: -1 }).focus();
  if (!response.ok) return;
  history[remember]({ typed }, "", location.pathname);
  await import("./practice.js");
}

document.addEventListener("submit", async (event) => {
  const form = event.target;
  if (form.matches(".languages")) {
    const typed = history.state?.typed;
    form.elements.back.value = location.pathname;
    if (typed || typingForm()) {
      sessionStorage.setItem(CARRIED, JSON.stringify(typed ? { typed } : { draft: fieldsOf(typingForm()) }));
    }
  } else if (form === typingForm() && !history.state?.typed) {
    event.preventDefault();
    if (isBusy) return;
    isBusy = true;
    await practise(form, "pushState").catch(() => form.submit());
    isBusy = false;
  }
});
addEventListener("popstate", () => location.hash || location.reload());

const { typed, draft } = JSON.parse(sessionStorage.getItem(CARRIED)) ?? history.state ?? {};
sessionStorage.removeItem(CARRIED);
if (typed ?? draft) {
  const form = typingForm();
  for (const [name, value] of Object.entries(typed ?? draft)) form.elements[name].value = value;
  if (typed) practise(form, "replaceState").catch(() => history.replaceState(null, ""));
}
