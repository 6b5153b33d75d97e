"""What people do in a browser."""

from playwright.sync_api import expect

from tests.support.web import PASSWORD, eventually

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


def note_what_plays(page):
    """Keep the start and the length of each sound that is played in `window.played`."""
    page.add_init_script("""
        window.played = [];
        const start = AudioBufferSourceNode.prototype.start;
        AudioBufferSourceNode.prototype.start = function (at, from, seconds) {
          played.push({ from, seconds, whole: this.buffer.duration });
          start.call(this, at, from, seconds);
        };
    """)


def played(page, count):
    """Wait until `count` sounds have begun, and give them."""
    return eventually(lambda: page.evaluate("count => played.length >= count && played", count))
