import json
import subprocess
import sys

import pytest

from tests.support.web import SENTENCE

MISREAD = "I pink the leather is beautiful today."
PROGRAM = """
import json, sys
from numba.core.dispatcher import Dispatcher
from engine import Assessor, PreparedItem
from engine.api.warm_up import warm_up

def loaded():
    modules = dict(sys.modules)
    return set(modules) | {
        f"{name}.{member}{signature}"
        for name, module in modules.items() if name.startswith("engine.")
        for member, value in vars(module).items() if isinstance(value, Dispatcher)
        for signature in value.signatures
    }

assessor = Assessor(threads=1)
with open(sys.argv[2], "rb") as file:
    item = PreparedItem.from_bytes(file.read())
cold = loaded()
warm_up(assessor)
warm = loaded()
result, _ = assessor.pipeline.assess(sys.argv[1], item, accent_features=True)
wrong = assessor.assess(sys.argv[1], sys.argv[3])
assert any(word.verdict == "wrong" for word in wrong.words), wrong
print(json.dumps([len(warm - cold), sorted(loaded() - warm), vars(result.words[0].evidence)]))
"""


@pytest.mark.slow
def test_after_warming_up_an_attempt_with_a_reference_or_a_wrong_word_compiles_and_imports_nothing(
    assessor, reading, tmp_path
):
    (tmp_path / "item").write_bytes(assessor.prepare(SENTENCE, references=[reading]).to_bytes())
    command = [sys.executable, "-c", PROGRAM, reading, tmp_path / "item", MISREAD]
    warmed, late, evidence = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert None not in evidence.values()
    assert warmed > 0
    assert late == []
