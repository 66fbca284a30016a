from dataclasses import asdict

import numpy as np
import pytest
from hypothesis import given, strategies as st

from fem import InputError, load_case, simulate
from fem.standstill.storage import load_result, save_result
from verification.examples import packaged_examples

pytestmark = pytest.mark.filterwarnings("ignore::fem.errors.RailthermWarning")


@pytest.fixture(scope="module")
def result():
    linear = {"wire.material": {"base": "Cu", "resistivity_slope_per_K": 0}}
    return simulate(load_case(packaged_examples()["logged"].main_file, linear))


@pytest.fixture(scope="module")
def stored(result, tmp_path_factory):
    path = tmp_path_factory.mktemp("out") / "result.npz"
    save_result(result, path)
    return path


def test_a_result_comes_back_whole_from_its_folder(result, stored):
    loaded = load_result(stored.parent)
    assert loaded.to_dict() == result.to_dict()
    assert (loaded.wire, loaded.assumptions) == (result.wire, result.assumptions)
    assert loaded.case.to_document() == result.case.to_document()
    assert loaded.case.origin == result.case.origin
    assert (loaded.case.sources, loaded.case.assumed) == (result.case.sources, result.case.assumed)
    for body, field in result.fields.items():
        np.testing.assert_equal(asdict(loaded.fields[body]), asdict(field))


@given(share=st.floats(0, 0.999))
def test_a_truncated_file_is_bad_input(stored, share):
    whole, cut = stored.read_bytes(), stored.with_name("cut.npz")
    cut.write_bytes(whole[: int(share * len(whole))])
    with pytest.raises(InputError, match=r"cut\.npz: damaged"):
        load_result(cut)


@pytest.mark.parametrize(
    ("arrays", "cause"),
    [
        ({"format": 2}, "format 2"),
        ({"x": 1}, "not a railtherm result"),
        ({"format": 1, "record": np.array([{}], dtype=object)}, "allow_pickle"),
        ({"format": 1, "record": np.frombuffer(b'{"verdict": "ok"}', np.uint8)}, "unexpected"),
    ],
)
def test_other_archives_are_bad_input(tmp_path, arrays, cause):
    np.savez(tmp_path / "result.npz", **arrays)
    with pytest.raises(InputError, match=cause):
        load_result(tmp_path)


def test_a_folder_with_no_result_is_bad_input(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        load_result(tmp_path)
