// Hands the browser back to the platform, after deep linking or dynamic registration.

document.querySelector("[data-send-at-once]")?.submit();

document.querySelector("[data-close-registration]")?.addEventListener("click", () => {
  (window.opener ?? window.parent).postMessage({ subject: "org.imsglobal.lti.close" }, "*");
});
