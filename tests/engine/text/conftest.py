import pytest

from engine.text.frontend import read_text


@pytest.fixture(scope="session")
def word():
    """`word("at [7:30] today")` gives the word in brackets; with no brackets, the first."""

    def word(marked, language="en"):
        script = read_text(marked.replace("[", "").replace("]", ""), language=language)
        return next(word for word in script.words if word.offset >= marked.find("["))

    return word


@pytest.fixture(scope="session")
def sounds(word):
    """That word's pronunciations, as ARPAbet with spaces."""
    return lambda *given: [" ".join(reading.phones) for reading in word(*given).pronunciations]


@pytest.fixture(scope="session")
def accepts(word):
    """Whether that word may be said as these plain words. A capital is the name of a letter."""

    def accepts(marked, said, language="en"):
        plain = read_text(said, language=language).words
        ways = {()}
        for part in plain:
            ways = {way + reading.phones for way in ways for reading in part.pronunciations}
        return any(reading.phones in ways for reading in word(marked, language).pronunciations)

    return accepts
