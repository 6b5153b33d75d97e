// In a platform's frame: offers a window of its own, which the record button opens if the frame has no microphone.

import { _ } from "./messages.js";
import { request } from "./requests.js";

const policy = document.permissionsPolicy ?? document.featurePolicy;
// Firefox and Safari do not say, so there the offer is always made.
const hasMicrophone = window.isSecureContext && policy?.allowsFeature("microphone");
const element = (tag, properties) => Object.assign(document.createElement(tag), properties);

const words = element("span", {
  textContent: policy ? _("To record, open this in a new window.") : _("Microphone not working? Open this in a new window."),
});
const button = element("button", { className: "button primary", textContent: _("Open in a new window") });

async function openWindow() {
  // Opened before anything is awaited, while the click still counts.
  const target = `sayable-${Date.now()}`;
  const opened = window.open("", target);
  if (!opened) {
    words.textContent = _("Your browser blocked the window. Allow pop-ups, and try again.");
    return;
  }
  try {
    const body = new URLSearchParams({ form_token: document.querySelector("[name=form_token]").value });
    const { ticket } = await request("/lti/window", "json", { method: "POST", body });
    const form = element("form", { method: "post", action: "/lti/window/open", target, hidden: true });
    const path = location.pathname + location.search;
    form.append(element("input", { name: "ticket", value: ticket }), element("input", { name: "path", value: path }));
    document.body.append(form);
    form.submit();
  } catch (error) {
    opened.close();
    words.textContent = error.message;
  }
}

if (!hasMicrophone && document.querySelector(".account-link")) {
  const notice = element("div", { className: "notice warn row spread no-print", role: "status" });
  notice.append(words, button);
  document.querySelector("main").prepend(notice);
  button.addEventListener("click", openWindow);
  const divert = (event) => {
    if (!event.target.closest("[data-record]")) return;
    event.stopPropagation();
    openWindow();
  };
  if (policy) document.addEventListener("click", divert, { capture: true });
}
