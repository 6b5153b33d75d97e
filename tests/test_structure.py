"""Rules on the source that import-linter cannot state."""

import ast
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

ROOT = Path(__file__).parents[1]


def nodes_in(*folders):
    for folder in folders:
        for path in sorted((ROOT / folder).rglob("*.py")):
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                yield path.relative_to(ROOT).as_posix(), node


def test_no_two_classes_share_a_name():
    files = defaultdict(list)
    for file, node in nodes_in("app", "engine", "sayable", "migrations", "tests"):
        if isinstance(node, ast.ClassDef):
            files[node.name.lstrip("_")].append(file)
    assert "Assessor" in files
    assert {name: found for name, found in files.items() if len(found) > 1} == {}


def test_importing_the_models_package_registers_every_table():
    declared = {
        node.value.value
        for _, node in nodes_in("app")
        if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == "__tablename__"
    }
    program = "import app.models; print(*app.models.base.Base.metadata.tables)"
    registered = subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, text=True)
    assert "attempts" in declared
    assert set(registered.split()) == declared


def test_every_path_that_selects_messages_to_translate_exists():
    """A module that was moved would otherwise drop out of the catalogues unnoticed."""
    paths = [
        node.value
        for _, node in nodes_in("app/translation")
        if isinstance(node, ast.Constant)
        and str(node.value).startswith(("app/", "engine/", "static/", "templates/"))
    ]
    assert paths
    assert [path for path in paths if not any(ROOT.glob(path))] == []
