"""Single sign-on, against oidc-provider-mock."""

import base64
import hashlib
import json
import subprocess
import sys
import zipfile
from contextlib import closing
from datetime import timedelta
from io import BytesIO
from urllib.parse import parse_qs, urlsplit

import flask
import httpx
import oidc_provider_mock
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

from app.cli import cli
from app.core.errors import Forbidden, Invalid
from app.features.federation import hosts
from app.features.sso import admission
from app.models.base import now
from app.models.federation import SsoProvider
from tests.support.forms import form_of
from tests.support.loopback import bystander, serve_wsgi
from tests.support.web import PASSWORD, text_of

# The mock provider calls parts of Authlib that are deprecated.
pytestmark = pytest.mark.filterwarnings("ignore:get_jwt_config")
on_sqlite = pytest.mark.only_on("sqlite")


class Provider:
    """The mock provider, with a registered client. `metadata` overrides its discovery document."""

    def __init__(self):
        self.app = oidc_provider_mock.app(require_client_registration=True, require_nonce=True)
        self.metadata, self.token_requests = {}, []
        self.app.after_request(self._watch)

    def _watch(self, response):
        if flask.request.path == "/oauth2/token":
            self.token_requests.append(flask.request.form.to_dict())
        if flask.request.path.endswith("openid-configuration"):
            response.set_data(json.dumps(response.json | self.metadata))
        return response

    def connect(self, address):
        self.address, self.http = address, httpx.Client(base_url=address)
        redirects = {"redirect_uris": ["http://testserver/sso/callback"]}
        self.client = self.http.post("/oauth2/clients", json=redirects).json()

    def add_to(self, admin, **fields):
        usual = {key: self.client[key] for key in ("client_id", "client_secret")}
        usual |= {"name": "Our school", "issuer": self.address, "makes_accounts": "yes"}
        return admin.post("/admin/sso/new", **usual | fields)

    def answer(self, address, subject, **claims):
        """Sign in at the provider, and give the address to which it sends the browser back."""
        self.http.put(f"/users/{subject}", json=claims).raise_for_status()
        return self.http.post(address, data={"sub": subject}).headers["location"]

    def sign_in(self, visitor, subject, **claims):
        return visitor.get(self.answer(leave(visitor), subject, **claims))

    def link(self, visitor, subject, **claims):
        page = form_of(visitor.get("/account"), "Link my accounts").send(visitor, current=PASSWORD)
        return visitor.get(self.answer(page.headers["refresh"].partition("url=")[2], subject, **claims))


def leave(visitor, query=""):
    return visitor.get(f"/sso/1{query}", follow_redirects=False).headers["location"]


def people(site):
    return {row.username: row.role for row in site.rows()["users"]}


@pytest.fixture(scope="module")
def running_provider():
    provider = Provider()
    with pytest.MonkeyPatch.context() as patch, serve_wsgi(provider.app) as address:
        patch.setenv("AUTHLIB_INSECURE_TRANSPORT", "1")
        provider.connect(address)
        with closing(provider.http):
            yield provider


@pytest.fixture
def provider(running_provider):
    running_provider.metadata.clear()
    return running_provider


def test_a_first_sign_in_makes_an_account_and_a_second_finds_it(site, admin, provider):
    assert "Added." in provider.add_to(admin).text
    visitor = site.guest()
    assert "Sign in with Our school" in visitor.get("/sign-in").text
    address = leave(visitor, "?next=/progress")
    assert visitor.get(provider.answer(address, "s1", name="Inés Soto")).url.path == "/progress"
    sent, verifier = parse_qs(urlsplit(address).query), provider.token_requests[-1]["code_verifier"]
    challenge = base64.urlsafe_b64encode(hashlib.sha256(verifier.encode()).digest()).rstrip(b"=").decode()
    assert (sent["code_challenge"], sent["code_challenge_method"]) == ([challenge], ["S256"])
    provider.sign_in(site.guest(), "s1", name="Another name")
    assert people(site) == {"ada": "admin", "ines.soto": "learner"}
    assert "not right" in site.guest().sign_in("ines.soto", "").text


@on_sqlite
def test_a_matching_name_or_address_opens_no_account(site, admin, provider):
    provider.add_to(admin)
    provider.sign_in(site.guest(), "ada", name="ada", preferred_username="ada", email="ada", roles=["admin"])
    assert people(site) == {"ada": "admin", "ada2": "learner"}


@on_sqlite
def test_an_answer_works_once_in_the_browser_that_asked_and_not_late(site, admin, provider, monkeypatch):
    provider.add_to(admin)
    visitor, other = site.guest(), site.guest()
    answer = provider.answer(leave(visitor, "?next=//elsewhere.example"), "s1")
    assert "another browser" in other.get(answer).text
    assert str(visitor.get(answer).url) == "http://testserver/"
    assert "used already" in visitor.get(answer).text
    denial = {"error": "access_denied", "state": parse_qs(urlsplit(leave(other)).query)["state"]}
    assert "access_denied" in other.get("/sso/callback", params=denial).text
    late = provider.answer(leave(other), "s1")
    monkeypatch.setattr("app.features.federation.handshakes.now", lambda: now() + timedelta(minutes=16))
    assert "expired" in other.get(late).text
    assert not other.is_signed_in


@on_sqlite
def test_a_code_from_another_sign_in_is_refused_by_its_nonce(site, admin, provider):
    provider.add_to(admin)
    visitor = site.guest()
    code = parse_qs(urlsplit(provider.answer(leave(site.guest()), "s1")).query)["code"]
    state = parse_qs(urlsplit(leave(visitor)).query)["state"]
    assert "nonce" in visitor.get("/sso/callback", params={"code": code, "state": state}).text
    assert not visitor.is_signed_in


@on_sqlite
def test_only_a_verified_address_of_the_domain_gets_in(site, admin, provider):
    provider.add_to(admin, domains="@School.example, other.example")
    for email, is_verified, is_let_in in (
        ("a@SCHOOL.example", True, True),
        ("a@school.example", False, False),
        ("a@notschool.example", True, False),
        ("school.example", True, False),
    ):
        visitor = site.guest()
        provider.sign_in(visitor, "s2", email=email, email_verified=is_verified)
        assert visitor.is_signed_in == is_let_in, email


def test_googles_domain_is_the_hd_claim_and_microsofts_tenant_the_tid_claim():
    google = SsoProvider(issuer="https://accounts.google.com", domains=["school.example"], tenants=[])
    microsoft = SsoProvider(issuer="https://microsoft.test/common/v2.0", domains=[], tenants=["ab"])
    admission.require_member(google, {"hd": "school.example"})
    admission.require_member(microsoft, {"tid": "AB"})
    outsider = {"email": "a@school.example", "email_verified": True, "tid": "c"}
    for provider in (google, microsoft):
        with pytest.raises(Forbidden):
            admission.require_member(provider, outsider)


@on_sqlite
def test_an_issuer_for_many_tenants_needs_a_tenant_and_must_match_the_tokens(site, admin, provider):
    # The mock's issuer is its address, so its port stands for the tenant.
    host, _, port = provider.address.rpartition(":")
    provider.metadata["issuer"] = host + ":{tenantid}"
    assert "serves every organisation" in provider.add_to(admin).text
    provider.add_to(admin, tenants=f"{port} sister")
    assert "another issuer" in provider.sign_in(site.guest(), "m", tid="sister").text
    assert "Hello" in provider.sign_in(site.guest(), "m", tid=port).text
    form_of(admin.get("/admin/sso/1"), "Check and save").send(admin, tenants="sister")
    assert "does not belong" in provider.sign_in(site.guest(), "m", tid=port).text


@on_sqlite
def test_the_teachers_claim_gives_and_takes_only_its_own_role(site, admin, teacher, provider):
    provider.add_to(admin, teacher_claim="roles", teacher_values="Staff, head")
    assert provider.sign_in(site.guest(), "t", name="Tia", roles=["staff"]).url.path == "/teach/classes"
    provider.sign_in(site.guest(), "t", roles=["pupil"])
    provider.link(teacher, "tom", roles=["pupil"])
    provider.link(admin, "ada", roles=["staff"])
    assert people(site) == {"ada": "admin", "tom": "teacher", "tia": "learner"}
    keycloak = SsoProvider(teacher_claim="realm_access.roles", teacher_values=["staff"])
    assert admission.is_teacher(keycloak, {"realm_access": {"roles": ["x", "staff"]}})
    assert not admission.is_teacher(keycloak, {"realm_access": "staff"})


def test_a_signed_in_user_links_their_account_with_their_password(site, admin, learner, provider):
    provider.add_to(admin, makes_accounts="no")
    assert "No account here is linked" in provider.sign_in(site.guest(), "l").text
    assert "refresh" not in learner.post("/sso/1/link", current="a guess").headers
    assert "Your accounts are linked" in provider.link(learner, "l").text
    assert "belongs to another account" in provider.link(admin, "l").text
    assert "Hello, lena" in text_of(provider.sign_in(site.guest(), "l"))
    learner.post("/sso/1/unlink")
    assert provider.sign_in(site.guest(), "l").status_code == 403


@on_sqlite
def test_with_passwords_off_the_command_line_still_rescues(site, admin, learner, provider, monkeypatch):
    provider.add_to(admin)
    assert "Link your own account" in admin.post("/admin/sso/passwords", are_on="no").text
    provider.link(admin, "ada")
    assert "Passwords are off" in admin.post("/admin/sso/passwords", are_on="no").text
    assert "Passwords are off" in site.guest().sign_in("ada").text
    assert site.guest().post("/sign-up", username="new", password=PASSWORD).status_code == 403
    assert admin.post("/sso/1/unlink").status_code == admin.post("/admin/sso/1/delete").status_code == 422
    variables = {"SAYABLE_DATA_DIR": str(site.settings.data_dir)}
    password = CliRunner().invoke(cli, ["users", "reset-password", "ada"], env=variables).stdout.strip()
    rescued = site.guest()
    rescued.sign_in("ada", password)
    assert rescued.is_signed_in
    assert "Passwords are off" in site.guest().sign_in("lena").text
    monkeypatch.setattr("app.features.accounts.password_policy.now", lambda: now() + timedelta(hours=25))
    assert "Passwords are off" in site.guest().sign_in("ada", password).text


@on_sqlite
def test_someone_without_a_password_downloads_and_erases_their_data(site, admin, provider):
    provider.add_to(admin)
    visitor = site.guest()
    provider.sign_in(visitor, "subject-77", name="Uma")
    data = json.loads(zipfile.ZipFile(BytesIO(visitor.post("/privacy/download").content)).read("data.json"))
    assert [row["subject"] for row in data["identities"]] == ["subject-77"]
    assert visitor.post("/privacy/delete", password="").status_code == 422
    visitor.post("/privacy/delete", password="Uma")
    assert people(site) == {"ada": "admin"}
    assert "subject-77" not in repr(site.rows())


@on_sqlite
def test_discovery_may_name_no_other_host_or_issuer(site, admin, provider):
    with bystander() as (address, asked):
        provider.metadata["jwks_uri"] = f"{address}/keys"
        assert f"this needs {address}" in text_of(provider.add_to(admin))
        provider.metadata["issuer"] = address
        assert "calls itself" in provider.add_to(admin, addresses=address).text
    assert (asked, site.rows()["sso_providers"]) == ([], [])


@on_sqlite
def test_the_secret_is_never_shown_and_an_edit_keeps_it(site, admin, provider):
    pages = [
        provider.add_to(admin, domains="no domain"),
        provider.add_to(admin),
        admin.get("/admin/sso/1"),
    ]
    form = form_of(pages[-1], "Check and save")
    pages += [form.send(admin, name="Renamed"), form.send(admin, name="Stale"), admin.get("/admin/log")]
    assert [page.status_code for page in pages] == [422, 200, 200, 200, 409, 200]
    assert not any(provider.client["client_secret"] in page.text for page in pages)
    assert "Hello" in provider.sign_in(site.guest(), "s1").text


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.lists(st.sampled_from([*"@:/\\?#.; \n%", "a.example", "B", "443", "8", "[::1]", "ſ"]), max_size=7))
def test_an_accepted_address_has_the_host_that_the_http_client_finds(parts):
    url = "https://" + "".join(parts)
    try:
        origin, parsed = hosts.origin_of(url), httpx.URL(url)
    except (Invalid, httpx.InvalidURL):
        return
    assert origin == f"https://{parsed.netloc.decode()}"


def test_plain_http_is_for_loopback_only():
    assert hosts.parse_origins("School.example/x, http://localhost:80") == [
        "https://school.example",
        "http://localhost",
    ]
    with pytest.raises(Invalid, match="must start with https"):
        hosts.origin_of("http://127.0.0.1.school.example")


@pytest.mark.slow
def test_a_server_starts_without_loading_the_sign_in_libraries():
    code = "import sys, app.server; print({'authlib', 'joserfc', 'httpx2'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
