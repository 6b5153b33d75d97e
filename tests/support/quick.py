"""A quicker engine for tests of the pages."""


class QuickAssessor:
    """An assessor proxy that skips full item preparation, which test_preparations.py covers."""

    def __init__(self, assessor):
        self._assessor = assessor

    def __getattr__(self, name):
        return getattr(self._assessor, name)

    def prepare(self, text, **options):
        return self._assessor.prepare(text, **options | {"quick": True})
