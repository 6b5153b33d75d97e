import json
import shutil

from engine.weights import SHIPPED_WEIGHTS, current_weights, model_version


def test_the_model_version_covers_files_in_folders(tmp_path):
    weights = shutil.copytree(SHIPPED_WEIGHTS, tmp_path / "weights")
    assert model_version(weights) == model_version(SHIPPED_WEIGHTS)
    with (weights / "variants" / "variants.npz").open("ab") as file:
        file.write(b"\0")
    assert model_version(weights) != model_version(SHIPPED_WEIGHTS)


def test_weights_of_the_first_release_are_passed_over_with_a_warning(tmp_path, caplog):
    assert current_weights(tmp_path) == tmp_path
    (tmp_path / "marker.onnx").touch()
    assert current_weights(tmp_path) == SHIPPED_WEIGHTS
    assert "Train them again" in caplog.text


def test_the_shipped_weights_have_a_record_of_every_step():
    record = json.loads((SHIPPED_WEIGHTS / "training.json").read_text(encoding="utf-8"))
    assert set(record["steps"]) == {"phones", "variants", "references", "accent"}
