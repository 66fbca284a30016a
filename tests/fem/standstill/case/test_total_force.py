"""A total force is the same case as its share on each contact, and every output states both."""

import json

import pytest

import fem
from fem import InputError, load_case, load_result, save_result, simulate
from tests.pages import read_page
from verification import cli
from verification.examples import packaged_examples

pytestmark = pytest.mark.filterwarnings("ignore::fem.errors.RailthermWarning")

FOUR = {"strip.count": 2, "strip.spacing_mm": 300, "second_wire.offset_mm": 40}
QUICK = {"solver.level": 0, "solver.model": "1d"}


@pytest.fixture(scope="module")
def depot():
    return load_case(packaged_examples()["depot"].main_file, FOUR | QUICK)


def test_the_total_is_shared_and_each_key_replaces_the_other(depot):
    total = depot.with_values({"Contact.Total_Force_N": 120})
    assert (total.force.each_N, total.force.total_N) == (30, 120)
    assert total.contact.area == pytest.approx(4.8e-6)  # the library's point at 30 N
    assert total.with_values({"strip.count": 1}).force.each_N == 60
    assert total.with_values({"contact.force_N": 110}).force.total_N == 440
    with pytest.raises(InputError, match="both"):
        depot.with_values({"contact.force_N": 30, "contact.total_force_N": 120})


def test_a_table_of_the_total_is_stored(depot, tmp_path):
    (path := tmp_path / "force.csv").write_text("time_s,total_force_N\n0,120\n5,240\n99,4\n")
    values = {"contact.total_force_N": str(path), "current": {"amperes": 90, "duration_s": 10}}
    result = simulate(depot.with_values(values), fields=False)
    assert list(result.to_dict()["force"].values()) == [4, 30, 120, 60, 240]
    save_result(result, tmp_path / "result.npz")
    stored = load_result(tmp_path / "result.npz")
    assert stored.to_dict() == result.to_dict()
    assert stored.case.to_document() == result.case.to_document()
    assert "force_N" not in stored.case.to_document()["contact"]


def test_messages_name_the_key_that_was_given(depot, reference):
    with pytest.raises(InputError, match=r"contact\.total_force_N: 1e\+09"):
        depot.with_values({"contact.total_force_N": 1e9})
    (untested,) = depot.with_values({"contact.total_force_N": 40}).warnings
    assert untested.startswith("contact.total_force_N: 10 N on each of 4 contacts")
    (idle,) = reference.with_values({"contact.total_force_N": 40}).warnings
    assert idle.startswith("contact.total_force_N: changes nothing")


def test_an_envelope_a_sampling_and_a_fit_of_the_total(depot, reference, tmp_path):
    # Constant properties and air, for speed.
    constant = reference.to_document()
    values = {"current": {"amperes": 200, "duration_s": 5}, "ambient.h_W_per_m2K": 10}
    values["wire.material"] = constant["wire"]["material"] | {"name": "Cu"}
    values["strip.material"] = constant["strip"]["material"] | {"name": "carbon-impregnated"}
    short = depot.with_values(values)
    at_30_N = simulate(short.with_values({"contact.force_N": 30}), fields=False)
    bounded = short.with_values({"envelope": {"contact.total_force_N": [120, 240]}})
    assert simulate(bounded, fields=False).envelope.high_peak_C == at_30_N.wire.peak_C

    law = {"distribution": "uniform", "low": 120, "high": 240}
    force = fem.sample(short, {"contact.total_force_N": law}, samples=3, jobs=1).force
    assert 30 < force.each_N == force.total_N / 4 < force.greatest_each_N < 60

    rows = zip(at_30_N.history["time_s"], at_30_N.history["wire_contact_C"], strict=True)
    readings = "".join(f"{time},{value}\n" for time, value in rows)
    (path := tmp_path / "synthetic.csv").write_text(f"time_s,wire_contact_C\n{readings}")
    fit = fem.calibrate(short.with_values({"contact.force_N": 35}), path, ["contact.total_force_N"])
    assert fit.fitted["contact.total_force_N"].value == pytest.approx(120, rel=0.01)


@pytest.mark.parametrize(
    "command",
    [
        ["run"],
        ["rate"],
        ["sweep", "--vary", "ambient.temperature_C=20,25"],
        ["sample", "--samples", "2"],
    ],
    ids=lambda command: command[0],
)
@pytest.mark.slow
def test_every_output_states_both(command, data, tmp_path, capsys):
    law = '{"current.scale"={distribution="uniform",low=1,high=2}}'
    values = FOUR | QUICK | {"contact.total_force_N": 440, "distributions": law}
    line = [*command, str(data / "reference.toml"), *(f"--set={k}={v}" for k, v in values.items())]

    def printed(*flags):
        with pytest.raises(SystemExit, match="0"):
            cli.main([*line, *flags])
        return capsys.readouterr().out

    terminal = printed("--out", str(tmp_path))
    assert "110 N" in terminal
    assert "440 N" in terminal
    (report,) = tmp_path.glob("*.html")
    assert "110 N on each of 4 contacts, 440 N in all" in read_page(report)
    found = json.loads(printed("--json"))
    force = found.get("rows", [found])[0]["force"]
    assert (force["contacts"], force["each_N"], force["total_N"]) == (4, 110, 440)
