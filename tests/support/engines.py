"""The engine, altered for tests in which scoring is not what is tested."""


class Quick:
    """It does only the quick part of preparing an item."""

    def __init__(self, assessor):
        self._assessor = assessor

    def __getattr__(self, name):
        return getattr(self._assessor, name)

    def prepare(self, text, *, quick, progress, **options):
        return self._assessor.prepare(text, quick=True, **options)
