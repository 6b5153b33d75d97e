"""The choices that a teacher makes in the previews of a roster and of a new lesson."""

from playwright.sync_api import expect

from tests.support.browser import ADMIN, accessibility_violations, sign_in


def test_a_teacher_chooses_a_rosters_letters_columns_and_accounts_and_joins_a_lessons_items(open_page):
    page = open_page()
    sign_in(page, ADMIN)

    def press(name):
        page.get_by_role("button", name=name, exact=True).locator("visible=true").first.click()

    def new_class(name):
        page.goto("/teach/classes")
        page.locator("main input[name=name]").fill(name)
        page.locator("main input[name=name]").press("Enter")
        page.wait_for_url("**/learners*")
        page.goto(page.url.rpartition("/")[0] + "/roster")

    new_class("Previews")
    content = "7Б;;\nОрлова;Анна;anna@example.org\nTotal: 1;;\n".encode("cp1251")
    page.get_by_label("A file").set_input_files({"name": "a.csv", "mimeType": "text/csv", "buffer": content})
    press("Preview")
    page.get_by_label("Орлова").check()
    assert accessibility_violations(page) == []
    press("Preview again")
    for column, name in enumerate(("Last name", "First name", "Email address"), 1):
        page.get_by_label(f"Column {column}").select_option(label=name)
    page.get_by_label("Start at row").fill("2")
    assert accessibility_violations(page) == []
    press("Preview again")
    expect(page.get_by_text("“Total: 1”, is left out")).to_be_visible()
    press("Import 1 learner")
    expect(page.locator(".sign-in-card")).to_contain_text("анна.орлова")

    new_class("Previews too")
    page.get_by_label("Or paste the rows").fill("Анна Орлова")
    press("Preview")
    expect(page.get_by_label("Account of Анна Орлова")).to_contain_text("Previews")
    assert accessibility_violations(page) == []
    press("Import 1 learner")
    page.wait_for_url("**/learners?done=added")

    page.goto("/teach/new")
    page.get_by_label("Title").fill("Previewed")
    page.get_by_label("Paste a text").fill(
        "I met Oluwaseun. We had tea. Then we walked home along the river."
    )
    press("Preview the items")
    press("Join with the next")
    expect(page.get_by_label("Item 1")).to_have_value("I met Oluwaseun. We had tea.")
    assert accessibility_violations(page) == []
    press("Create lesson")
    expect(page.locator("[data-preparation] > li")).to_have_count(2)
