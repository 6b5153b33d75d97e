"""API keys for tests."""

from app.features.accounts import api_keys


def make_key(site, *scopes):
    with site.ctx.transactions.begin() as db:
        return api_keys.create(db, "A program", [api_keys.Scope(scope) for scope in scopes])


def bearer(secret):
    return {"Authorization": f"Bearer {secret}"}
