import subprocess
import sys

import engine
import sayable


def test_sayable_offers_the_very_objects_that_engine_does():
    assert sayable.__all__ == engine.__all__
    assert all(getattr(sayable, name) is getattr(engine, name) for name in engine.__all__)
    assert not hasattr(sayable, "Pipeline")


def test_importing_sayable_does_not_load_the_pipeline():
    program = "import sys, sayable; print('engine.assess' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "False"
