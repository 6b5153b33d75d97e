import re
import struct

import pytest

from tests.support.web import text_of

pytestmark = pytest.mark.only_on("sqlite")


def test_the_manifests_icons_have_the_sizes_that_it_states(site):
    guest = site.guest()
    manifest = guest.get(re.search(r'rel="manifest" href="(.*?)"', guest.get("/").text)[1]).json()
    assert {icon["sizes"] for icon in manifest["icons"]} == {"192x192", "512x512"}
    for icon in manifest["icons"]:
        assert "{}x{}".format(*struct.unpack(">II", guest.get(icon["src"]).content[16:24])) == icon["sizes"]


def test_the_offline_page_is_the_same_for_everyone_and_sets_no_cookie(site, learner):
    page = site.guest().get("/offline?language=../xx")
    assert "We cannot reach your school" in text_of(page)
    assert "set-cookie" not in page.headers
    assert learner.get("/offline").text == page.text


@pytest.mark.parametrize(("accepted", "tag"), [("ar-EG", 'lang="ar" dir="rtl"'), ("fr", 'lang="fr">')])
def test_arabic_runs_from_right_to_left_and_staff_pages_do_not(site, teacher, accepted, tag):
    headers = {"Accept-Language": accepted}
    assert f"<html {tag}" in site.guest().get("/sign-in", headers=headers).text
    assert '<html lang="en">' in teacher.get("/teach", headers=headers).text
