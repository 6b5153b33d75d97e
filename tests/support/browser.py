"""Playwright helpers: signing in, uploading, audio playback and accessibility checks."""

from axe_playwright_python.base import AXE_SCRIPT
from playwright.sync_api import expect

from tests.support.waiting import eventually
from tests.support.web import PASSWORD

ADMIN = "ada"


def create_account(page, address, username):
    page.goto(address)
    _submit(page, username, "Create account")


def sign_in(page, username):
    page.goto("/sign-in")
    _submit(page, username, "Sign in")


def _submit(page, username, button):
    page.get_by_label("Username").fill(username)
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name=button).click()
    expect(page.get_by_role("heading", name=f"Hello, {username}")).to_be_visible()


def upload(page, path, button="Upload"):
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name=button, exact=True).click()
    chooser.value.set_files(path)


def spy_on_playback(page):
    """Record the offset and duration of each played sound in `window.played`."""
    page.add_init_script("""
        window.played = [];
        const start = AudioBufferSourceNode.prototype.start;
        AudioBufferSourceNode.prototype.start = function (at, from, seconds) {
          played.push({ from, seconds, whole: this.buffer.duration });
          start.call(this, at, from, seconds);
        };
    """)


def wait_for_playback(page, count):
    """Wait until `count` sounds have started, and return them."""
    return eventually(lambda: page.evaluate("count => played.length >= count && played", count))


WCAG_22_AA = {"type": "tag", "values": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"]}
COLOUR_AND_SIZE = {
    "type": "rule",
    "values": ["color-contrast", "link-in-text-block", "scrollable-region-focusable", "target-size"],
}
"""The rules whose outcome depends on the theme or on the window's width."""


_CHECK = """async runOnly => {
  for (let frame = 0; frame < 2; frame++) await new Promise(requestAnimationFrame);  // Bars have docked.
  const { violations } = await axe.run({ runOnly, resultTypes: ["violations"], preload: false });
  const faults = violations.map(({ id, nodes: [one] }) => `${id}: ${one.html} ${one.failureSummary}`);
  if (document.documentElement.scrollWidth > innerWidth) faults.push("wider than the window");
  const reserved = parseFloat(getComputedStyle(document.body).paddingBottom);
  for (const element of document.querySelectorAll("body :is(div, p, form, nav, section):not(dialog *)")) {
    const { position, bottom } = getComputedStyle(element);
    const isFloating = position === "sticky" && bottom !== "auto";
    if (isFloating || (position === "fixed" && element.offsetHeight > reserved)) {
      faults.push(`the page leaves no room for the bar ${element.className}`);
    }
  }
  return faults;
}"""


def accessibility_violations(page, rules=WCAG_22_AA):
    """The page's axe-core violations, horizontal overflow, and any bar that could hide a control."""
    if not page.evaluate("'axe' in window"):
        page.evaluate(AXE_SCRIPT)
    return page.evaluate(_CHECK, rules)


def tab_to(page, target):
    """Press Tab until `target` has the focus, which must then be marked and not lie under anything."""
    expect(target).to_be_enabled()
    handle = target.element_handle()
    for _ in range(80):
        if handle.evaluate("element => element === document.activeElement"):
            break
        page.keyboard.press("Tab")
    expect(target).to_be_focused(timeout=1)
    assert handle.evaluate("""element => {
      const { x, y, width, height } = element.getBoundingClientRect();
      const onTop = document.elementFromPoint(x + width / 2, y + height / 2);
      return element.contains(onTop) && getComputedStyle(element).outlineStyle !== "none";
    }""")


def press(page, target):
    tab_to(page, target)
    page.keyboard.press("Enter")
