from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from sqlalchemy import update

from app.core.errors import RateLimited
from app.features.accounts import throttle
from app.models.base import now
from app.models.throttle import Throttle
from app.web.shared import rate_limits
from tests.support.factories import set_homework
from tests.support.web import PASSWORD, text_of

SCHOOL, ELSEWHERE = "192.0.2.1", "192.0.2.2"


def ask(visitor, **headers):
    return visitor.client.post("/api/v1/assessments", files={"audio": b"x"}, headers=headers).status_code


def test_guessing_a_password_stops_for_that_account_and_address_only(site, learner, admin):
    guesser = site.guest(SCHOOL)
    assert [guesser.sign_in("Lena ", "a wrong guess").status_code for _ in range(10)] == [422] * 10
    refusal = guesser.sign_in("lena")
    assert (refusal.status_code, guesser.is_signed_in) == (429, False)
    assert 0 < int(refusal.headers["Retry-After"]) <= 900
    assert "Wait 15 min" in text_of(refusal)
    assert 'value="lena"' in refusal.text
    assert site.guest(SCHOOL).sign_in("ada").status_code == 200
    assert site.guest(ELSEWHERE).sign_in("lena").status_code == 200

    admin.post(f"/admin/users/{learner.id}/password")
    assert guesser.sign_in("lena", "a wrong guess").status_code == 422


def test_a_class_signs_in_from_one_address_but_guessing_across_accounts_stops(site, learner, monkeypatch):
    monkeypatch.setattr(rate_limits, "_PASSWORDS_PER_IP", 3)
    assert [site.guest(SCHOOL).sign_in("lena").status_code for _ in range(5)] == [200] * 5
    assert [site.guest(SCHOOL).sign_in(f"user{n}").status_code for n in range(4)] == [422, 422, 422, 429]


def test_guessing_from_many_addresses_stops_too(site, learner, monkeypatch):
    monkeypatch.setattr(rate_limits, "_PASSWORDS_PER_ACCOUNT", 2)
    codes = [site.guest(f"192.0.2.{n}").sign_in("lena", "a wrong guess").status_code for n in range(3)]
    assert codes == [422, 422, 429]


@pytest.mark.parametrize(("path", "field"), [("/account", "current"), ("/privacy/delete", "password")])
def test_an_open_session_cannot_be_used_to_guess_its_password(learner, monkeypatch, path, field):
    monkeypatch.setattr(rate_limits, "_PASSWORDS_PER_ACCOUNT_AND_IP", 1)
    assert [learner.post(path, **{field: typed}).status_code for typed in ("a guess", PASSWORD)] == [422, 429]


def test_only_wrong_class_codes_count(site, teacher, learner, monkeypatch):
    monkeypatch.setattr(rate_limits, "_CLASS_CODES_PER_IP", 3)
    set_homework(site, teacher.id, learner.id, teacher.lesson("Hello.")[0])
    right, visitor = f"/join/{site.rows()['classes'][0].code}", site.guest(SCHOOL)
    assert [visitor.get(right).status_code for _ in range(5)] == [200] * 5
    guesses = visitor.get("/join/AAAA"), visitor.get("/join?code=BBBB"), visitor.post("/join/CCCC")
    assert [each.status_code for each in (*guesses, visitor.get(right))] == [404, 404, 404, 429]
    assert site.guest(ELSEWHERE).get(right).status_code == 200


def test_one_address_cannot_make_accounts_without_end(site, monkeypatch):
    monkeypatch.setattr(rate_limits, "_SIGN_UPS_PER_HOUR", 2)
    made = [site.guest().post("/sign-up", username=f"user{n}", password=PASSWORD) for n in range(3)]
    assert [each.status_code for each in made] == [200, 200, 429]


def test_guests_share_a_rate_that_members_do_not_and_that_ends_with_its_minute(open_site):
    site = open_site(guest_rate=2)
    guest, member = site.guest(), site.member("lena")
    assert [ask(guest), guest.post("/guest-attempts", audio=b"x", text="Hi").status_code] == [200, 422]
    assert [ask(guest), guest.post("/guest-attempts", audio=b"x", text="Hi").status_code] == [429, 429]
    assert [guest.post("/model/audio", text="?!").status_code for _ in range(5)] == [422] * 4 + [429]
    assert [ask(member) for _ in range(3)] == [200] * 3
    with site.ctx.transactions.begin() as db:
        db.execute(update(Throttle).values(ends_at=now()))
    assert [ask(guest) for _ in range(3)] == [200, 200, 429]
    throttle.delete_expired(site.ctx)
    assert len(site.rows()["throttles"]) == 1


def test_a_network_of_ipv6_is_one_address(open_site):
    site = open_site(guest_rate=1)
    addresses = ("2001:db8::1", "2001:db8::2", "2001:db8:0:1::1", SCHOOL, f"::ffff:{SCHOOL}")
    assert [ask(site.guest(address)) for address in addresses] == [200, 429, 200, 200, 429]


def test_tries_at_once_cannot_pass_the_limit(site):
    def is_allowed(_):
        try:
            throttle.consume(site.ctx.transactions, throttle.Quota(("a test",), 5, timedelta(hours=1)))
        except RateLimited:
            return False
        return True

    with ThreadPoolExecutor(8) as threads:
        assert sum(threads.map(is_allowed, range(24))) == 5


@pytest.mark.parametrize(
    ("proxies", "is_trusted"), [("", False), ("192.0.2.9", False), ("127.0.0.0/8", True)]
)
@pytest.mark.only_on("sqlite")
def test_a_proxys_headers_count_only_where_it_is_trusted(open_site, proxies, is_trusted):
    site = open_site(guest_rate=1, trusted_proxies=proxies)
    codes = [ask(site.guest(), **{"X-Forwarded-For": address}) for address in (SCHOOL, ELSEWHERE)]
    assert codes == [200, 200 if is_trusted else 429]
    cookie = site.guest().get("/sign-in", headers={"X-Forwarded-Proto": "https"}).headers["Set-Cookie"]
    assert ("Secure" in cookie) == is_trusted
