"""A pytest plugin that splits the suite in two: `--tier quick` for `make test`, and `--tier slow`.

The quick tier needs no PyTorch, Praat, corpus, browser or server. A test is slow if it has the `slow` mark,
lies in one of `_SLOW_PATHS`, or uses one of `_SLOW_FIXTURES` or PostgreSQL. Each test is in exactly one tier.
"""

import sys
from pathlib import Path

import pytest

_TESTS = Path(__file__).resolve().parents[1]
_SLOW_PATHS = ("browser", "engine/training", "fuzz", "servers", "test_install.py")
"""The quick tier does not even import these, so they may import what only `make test-all` installs."""
_SLOW_FIXTURES = {"chromium", "corpora", "postgres", "s3"}
_SLOW_PACKAGES = {"parselmouth", "torch", "transformers"}


def pytest_addoption(parser):
    parser.addoption("--tier", choices=("quick", "slow"), help="Run one tier of the tests. Default: both.")


def pytest_configure(config):
    if config.getoption("tier") == "quick":
        sys.meta_path.insert(0, _WithoutSlowPackages())


def pytest_ignore_collect(collection_path, config):
    return (config.getoption("tier") == "quick" and _in_slow_path(collection_path)) or None


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    if tier := config.getoption("tier"):
        config.hook.pytest_deselected(items=[item for item in items if _tier_of(item) != tier])
        items[:] = [item for item in items if _tier_of(item) == tier]


def _tier_of(item):
    parameters = item.callspec.params if hasattr(item, "callspec") else {}
    is_slow = (
        item.get_closest_marker("slow")
        or _in_slow_path(item.path)
        or _SLOW_FIXTURES.intersection(item.fixturenames)
        or parameters.get("database") == "postgresql"
    )
    return "slow" if is_slow else "quick"


def _in_slow_path(path):
    return any(path.is_relative_to(_TESTS / each) for each in _SLOW_PATHS)


class _WithoutSlowPackages:
    """An import hook, so that the quick tier behaves the same whether or not they are installed."""

    def find_spec(self, name, _path, _target=None):
        if name in _SLOW_PACKAGES:
            raise ModuleNotFoundError(f"Only a test that is marked slow may import {name}.", name=name)
