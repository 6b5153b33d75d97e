from types import SimpleNamespace

from engine import PreparedItem
from engine.preparation.cache import RecentItemCache
from engine.text.frontend import read_text


def test_long_passages_push_each_other_out_while_sentences_stay():
    prepared = []

    def prepare(script, *_):
        prepared.append(len(script.words))
        return PreparedItem(script=script, model_version="")

    cache = RecentItemCache(SimpleNamespace(prepare=prepare))
    for lengths in ([3, 4, 3, 4], [800, 799, 798, 800]):
        for length in lengths:
            cache.prepared(read_text("go " * length), (), ())
    assert prepared == [3, 4, 800, 799, 798, 800]
