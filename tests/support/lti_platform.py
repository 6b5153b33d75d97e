"""A learning platform on loopback.

lti1p3platform makes its logins and launches, and checks Sayable's signatures and access tokens. The library
has no web server, gradebook or dynamic registration, so those are written here, from the specifications.
"""

import json
from contextlib import contextmanager
from datetime import datetime
from functools import cache
from urllib.parse import urlencode

import flask
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from lti1p3platform.ltiplatform import LTI1P3PlatformConfAbstract
from lti1p3platform.membership import Context
from lti1p3platform.message_launch import LTIAdvantageMessageLaunchAbstract
from lti1p3platform.oidc_login import OIDCLoginAbstract
from lti1p3platform.registration import Registration
from lti1p3platform.request import Request
from lti1p3platform.response import generate_next_link
from lti1p3platform.score import UpdateScoreStatus
from lti1p3platform.service_connector import AssignmentsGradesService, NamesRoleProvisioningService
from markupsafe import escape

from tests.support.loopback import serve_wsgi

CLAIM = "https://purl.imsglobal.org/spec/lti/claim/"
ROLE = "http://purl.imsglobal.org/vocab/lis/v2/"
TOOL = "https://purl.imsglobal.org/spec/lti-tool-configuration"
_PAGE_SIZE = 2


@cache
def key_pair(_name):
    """A private key, left parsed because loading one is slow, and its public PEM."""
    key, pem = rsa.generate_private_key(65537, 2048), serialization.Encoding.PEM
    public = key.public_key().public_bytes(pem, serialization.PublicFormat.SubjectPublicKeyInfo)
    return key, public.decode()


def member(subject, name, role="Learner", **more):
    return {"user_id": subject, "name": name, "roles": [f"{ROLE}membership#{role}"], **more}


@cache
def _key_id(name):
    return Registration.get_jwk(key_pair(name)[1])["kid"]


class _Config(LTI1P3PlatformConfAbstract):
    def init_platform_config(self, registration):
        self._registration = registration

    def get_registration_by_params(self, **_):
        return self._registration


class _Request(Request):
    def build_metadata(self, request):
        return request


class _Login(OIDCLoginAbstract):
    def set_lti_message_hint(self, hint):
        self._lti_message_hint = hint

    def get_redirect(self, url):
        return url


class _Launch(LTIAdvantageMessageLaunchAbstract):
    def render_launch_form(self, launch_data):
        return launch_data


class _Grades(AssignmentsGradesService):
    find_lineitems = find_lineitem = create_lineitem = update_lineitem = delete_lineitem = get_results = None

    def update_score(self, line_item_id, score):
        """As Moodle does, refuse a timestamp that is not a later second."""
        key = line_item_id, score["userId"]
        if (before := self.gradebook.get(key)) and _second(score) <= _second(before):
            return UpdateScoreStatus.OLD_TIMESTAMP
        self.gradebook[key] = score
        return UpdateScoreStatus.SUCCESS


class _Members(NamesRoleProvisioningService):
    def get_member_data_page(self, page=1, limit=None):
        return {
            "content": self.members[(page - 1) * limit :][:limit],
            "has_next": page * limit < len(self.members),
        }

    def get_context_by_id(self):
        return Context("course-1", "7B", "English 7B")


def _second(score):
    return int(datetime.fromisoformat(score["timestamp"]).timestamp())


def _incoming(**query):
    request = flask.request
    body = request.get_json(silent=True)
    return _Request({"method": request.method, "headers": request.headers, "get_data": query, "json": body})


class Platform:
    """One course. `tool_keys` stands in for fetching the keys of a tool that has no socket."""

    def __init__(self):
        self.members = [member("t", "Tara Lee", "Instructor"), member("l", "Léo Roy")]
        self.items, self.gradebook, self.configuration = [], {}, {}
        self.tool = self.tool_keys = self.address = None
        self.key_name, self.before_request = "first", lambda: None
        self.app = flask.Flask(__name__)
        self.app.before_request(lambda: self.before_request())
        for rule, view in {
            "/configuration": self._configuration,
            "/register": self._register,
            "/keys": lambda: self.config.get_jwks(),
            "/token": self._token,
            "/members": self._members,
            "/columns/<column>/scores": self._score,
            "/chosen": self._chosen,
            "/course": self._course_page,
            "/authorize": self._launch_page,
        }.items():
            self.app.add_url_rule(rule, rule, view, methods=["GET", "POST"])

    @property
    def config(self):
        private, public = key_pair(self.key_name)
        registration = Registration().set_iss(self.address).set_client_id("client-1").set_deployment_id("d-1")
        registration.set_platform_private_key(private).set_platform_public_key(public)
        registration.get_kid = lambda: _key_id(self.key_name)
        registration.set_oidc_login_url(self.tool["initiate_login_uri"]).set_tool_key_set_url(
            self.tool["jwks_uri"]
        )
        registration.set_launch_url(self.tool[TOOL]["target_link_uri"])
        registration.set_deeplink_launch_url(self.tool[TOOL]["messages"][0]["target_link_uri"])
        return _Config(registration=registration.set_tool_key_set(self.tool_keys and self.tool_keys()))

    def registration_url(self, invitation):
        query = {"openid_configuration": f"{self.address}/configuration", "registration_token": "one-time"}
        return f"{invitation}?{urlencode(query)}"

    def login_url(self, subject, link):
        """`link` is "choose", "menu", or the index of an item that was chosen."""
        login = _Login(None, self.config)
        login.set_lti_message_hint(str(link))
        return login.initiate_login(subject)

    def launch_form(self, query, *, claims=(), lasts=300):
        assert query["redirect_uri"] in self.tool["redirect_uris"]
        assert (query["response_type"], query["response_mode"], query["prompt"]) == (
            "id_token",
            "form_post",
            "none",
        )
        who = next(each for each in self.members if each["user_id"] == query["login_hint"])
        link, launch = query["lti_message_hint"], _Launch(_Request({"get_data": query}), self.config)
        launch.set_user_data(who["user_id"], who["roles"], who["name"], who.get("email"))
        launch.set_launch_context_claim("course-1", context_title="English 7B")
        launch.set_id_token_expiration(lasts).set_nrps(f"{self.address}/members")
        if link == "choose":
            launch.set_dl(f"{self.address}/chosen", extra_data="opaque")
        else:
            launch.set_resource_link_claim(f"link-{link}")
        if link.isdecimal():
            launch.set_custom_parameters_claim(self.items[int(link)]["custom"])
            launch.set_ags(f"{self.address}/columns", f"{self.address}/columns/{link}?type_id=1")
        launch.set_extra_claims(dict(claims))
        return launch.lti_launch()

    def accept_choice(self, token):
        config = self.config
        self.items += config.validate_deeplinking_resp({"JWT": token})
        claims = config.tool_validate_and_decode(token)
        assert (claims["iss"], claims["aud"], claims[CLAIM + "deployment_id"]) == (
            "client-1",
            self.address,
            "d-1",
        )
        assert claims["https://purl.imsglobal.org/spec/lti-dl/claim/data"] == "opaque"

    def mark(self, subject, column=0):
        return self.gradebook.get((str(column), subject), {}).get("scoreGiven")

    def _configuration(self):
        ends = {"authorization_endpoint": "authorize", "token_endpoint": "token", "jwks_uri": "keys"}
        urls = {name: f"{self.address}/{end}" for name, end in ends.items()}
        return (
            urls
            | {"issuer": self.address, "registration_endpoint": f"{self.address}/register"}
            | self.configuration
        )

    def _register(self):
        assert flask.request.headers["Authorization"] == "Bearer one-time"
        self.tool = flask.request.json
        return self.tool | {"client_id": "client-1", TOOL: self.tool[TOOL] | {"deployment_id": "d-1"}}

    def _token(self):
        form, config = flask.request.form.to_dict(), self.config
        claims = config.tool_validate_and_decode(form["client_assertion"])
        assert (claims["sub"], claims["aud"]) == ("client-1", f"{self.address}/token")
        assert form["scope"] in self.tool["scope"].split()
        return config.get_access_token(form)

    def _members(self):
        request = _incoming(page=int(flask.request.args.get("page", 1)), limit=_PAGE_SIZE)
        service = _Members(request, self.config, f"{self.address}/members")
        service.members = self.members
        answer = service.handle_resp(service.handle_get_members)
        following = answer.result and answer.result.pop("next", None)
        return (
            json.dumps(answer.result),
            answer.code,
            {"Link": generate_next_link(following)} if following else {},
        )

    def _score(self, column):
        assert flask.request.args["type_id"] == "1"
        assert flask.request.content_type == "application/vnd.ims.lis.v1.score+json"
        service = _Grades(_incoming(), self.config, f"{self.address}/columns")
        service.gradebook = self.gradebook
        return "", service.handle_resp(service.handle_update_score, line_item_id=column).code

    def _chosen(self):
        self.accept_choice(flask.request.form["JWT"])
        return "<h1>Added to the course</h1>"

    def _course_page(self):
        query = flask.request.args
        source = query.get("src") or self.login_url(query["user"], query["link"])
        return f"""<!doctype html><title>Course</title><body style="margin: 0">
            <script>onmessage = ({{ data }}) => document.title = data.subject</script>
            <iframe src="{escape(source)}" allow="{escape(query.get("allow", ""))}"
                style="border: 0; width: 100vw; height: 99vh"></iframe>"""

    def _launch_page(self):
        form = self.launch_form(flask.request.args.to_dict())
        fields = "".join(f'<input name="{name}" value="{form[name]}">' for name in ("state", "id_token"))
        script = "<script>document.forms[0].submit()</script>"
        return f'<form method="post" action="{form["launch_url"]}">{fields}</form>{script}'


@contextmanager
def running_platform(host="127.0.0.1"):
    platform = Platform()
    with serve_wsgi(platform.app, host) as platform.address:
        yield platform
