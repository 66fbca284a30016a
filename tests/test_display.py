"""Every public result shows itself, plots and gives its tables, and none reads safer than it is."""

import dataclasses
import pickle
import subprocess
import sys
from functools import cache
from html import escape
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import fem
import verification
from fem import atp, contact, heat_transfer
from fem.display.shown import Plotted, Shown
from tests.test_public import exported

pytestmark = pytest.mark.filterwarnings("ignore::fem.errors.RailthermWarning")

EXAMPLES = Path(verification.__file__).parent / "examples"
QUICK = {"solver.level": 0, "solver.model": "1d"}
BOUNDED = {"envelope": {"ambient.temperature_C": [0, 40]}}
BRIEF = {"amperes": 90, "duration_s": 10}
HOSTILE = r"<script>x</script> & $\nonsense$"
NOT_RESULTS = {
    *("Boundary", "Case", "Interface", "Term", "Problem", "Simulator", "Study", "Correlation"),
    *("Body", "Door", "Quantity", "Record", "Partition", "Quality"),
}


def case(name="reference", **values):
    return fem.load_case(EXAMPLES / name / "case.toml", QUICK | {"title": HOSTILE} | values)


def product(given):
    return given["x"] * given["y"]


UNCERTAIN = {"x": atp.Quantity(2, 0.1), "y": atp.Quantity(3, 0.2)}
MAKERS = {
    "Result": lambda: fem.with_range(fem.simulate(case(**BOUNDED))),
    "BodyResult": lambda: made("Result").wire,
    "ContactResult": lambda: made("Result").contacts[0],
    "Envelope": lambda: made("Result").envelope,
    "Range": lambda: made("Result").range,
    "Rating": lambda: fem.rate(case()),
    "Sweep": lambda: fem.sweep(case(), {"current.scale": [0.5, 2, 30]}, jobs=1),
    "ProblemRow": lambda: fem.sweep(made("Solution").problem, {"thickness_m": [0.006]}).rows[0],
    "Row": lambda: made("Sweep").rows[0],
    "Sampling": lambda: fem.sample(case("sampling"), samples=12, jobs=1),
    "Calibration": lambda: fem.calibrate(
        case("calibration"), EXAMPLES / "calibration/synthetic.csv", ["ambient.h_W_per_m2K"]
    ),
    "Fitted": lambda: made("Calibration").fitted["ambient.h_W_per_m2K"],
    "Solution": lambda: fem.solve(fem.load_problem(EXAMPLES / "busbar/problem.toml")),
    "Assessment": lambda: atp.assess(EXAMPLES / "wagon/wagon.toml", shape_check=False),
    "Budget": lambda: atp.budget_2017(product, UNCERTAIN),
    "MonteCarlo": lambda: atp.monte_carlo(product, UNCERTAIN),
    "ThicknessStep": lambda: atp.method_d(atp.Body(10, 2.5, 2.5), 1000, 25),
    "Imprint": lambda: contact.measure_area(EXAMPLES / "contact-area/area.toml"),
    "ThermalResistances": lambda: contact.measure_resistance(
        EXAMPLES / "contact-resistance/resistance.toml"
    ),
    "ForceRegression": lambda: contact.regress(EXAMPLES / "contact-regress/regress.toml"),
    "ContactPosition": lambda: contact.find_position(EXAMPLES / "contact-position/position.toml"),
    "FieldResistance": lambda: contact.field_resistances(0)[0],
    "Estimate": lambda: heat_transfer.dittus_boelter(np.geomspace(1e3, 1e5, 9), 0.7),
    "InsulatedPipe": lambda: heat_transfer.insulated_pipe(EXAMPLES / "pipe/pipe.toml"),
    "Refinement": lambda: verification.refine(case(current=BRIEF)),
    "Adaptation": lambda: verification.adapt(made("Solution").problem, "peak_C", 1.0),
    "GridStudy": lambda: verification.grid_study(EXAMPLES / "grids/grids.csv", dimension=2),
    "Convergence": lambda: verification.extrapolate([1, 2, 4], [11, 14, 26]),
    "Crosscheck": lambda: verification.crosscheck(case(current=BRIEF)),
    "Agreement": lambda: next(iter(made("Crosscheck").quantities.values())),
    # By hand, as `compare` solves in 3D.
    "ModelRun": lambda: verification.ModelRun("1d", "finite", None, made("Result")),
    "Comparison": lambda: verification.Comparison(
        case(), (made("ModelRun"), verification.ModelRun("3d", "finite", 5, None, HOSTILE)), ()
    ),
    "Verification": lambda: verification.verify(
        only="<script>",
        extra=[verification.Study(HOSTILE, lambda: 2, expected=1, tolerance=0.1, source="none")],
    ),
    "Outcome": lambda: made("Verification").studies[0],
    "Validation": lambda: verification.validate(
        case("bench-test"), [EXAMPLES / "bench-test/synthetic-3.csv"]
    ),
    "Score": lambda: next(iter(made("Validation").quantities.values())),
    "ComparisonError": lambda: made("Score").comparison,
}


@cache
def made(name):
    return MAKERS[name]()


def blank():
    return Figure().subplots()


def test_no_public_result_is_left_out():
    public = {name: getattr(import_module(home), name) for home, name in exported()}
    classes = {n for n, c in public.items() if isinstance(c, type) and not issubclass(c, Exception)}
    assert classes - NOT_RESULTS == set(MAKERS)


@pytest.mark.parametrize("name", MAKERS)
def test_a_result_shows_itself_plots_and_gives_its_tables(name):
    result = made(name)
    assert isinstance(result, Shown)
    assert repr(result).startswith(f"<{name}: ")
    assert len(repr(result)) < 450
    assert "\n" not in repr(result)
    page = result._repr_html_()
    assert "<script" not in page
    assert len(page) < 20_000
    assert len(result.to_pandas()) > 0
    assert len(result.to_pandas("summary")) == 1
    for table, columns in result._tables().items():
        assert not columns or list(result.to_pandas(table)) == list(columns)
    if isinstance(result, Plotted):
        for plot in list(result._charts())[1:4]:
            assert result.plot(plot, ax=blank()).has_data()
        axes = blank()
        assert result.plot(ax=axes) is axes
        assert axes.has_data()
        axes.figure.draw_without_rendering()


def test_plots_and_tables_hold_the_results_own_numbers():
    result = made("Result")
    wire = result.history["wire_hottest_C"]
    assert np.array_equal(result.plot(ax=blank()).lines[0].get_ydata(), wire)
    assert np.array_equal(result.to_pandas()["wire_hottest_C"], wire)
    assert escape(HOSTILE) in result._repr_html_()


@pytest.mark.parametrize("bounds", [{}, BOUNDED])
def test_nothing_reads_as_safe_unless_its_range_and_envelope_are(bounds):
    doubtful = 0
    for scale in (0.3, 0.8, 1.2, 2.5):
        given = case(**bounds, **{"current.scale": scale})
        ranged = fem.with_range(fem.simulate(given, fields=False))
        bare = fem.Simulator().simulate(given)
        assert "safe" not in repr(bare) or "safe as given only" in repr(bare)
        assert repr(ranged).startswith(f"<Result: {ranged.range.verdict.upper()}. ")
        if {ranged.verdict, ranged.range.verdict} != {"safe"}:
            doubtful += bare.verdict == "safe"
            assert "safe" not in (repr(ranged) + ranged.plot(ax=blank()).get_title()).lower()
            assert "safe" not in ranged._repr_html_().partition("</table>")[0].lower()
    assert doubtful


def test_a_melted_row_stays_in_a_sweeps_plot():
    sweep = made("Sweep")
    assert sweep.rows[-1].failure
    marked = [line for line in sweep.plot(ax=blank()).lines if "Limit" not in line.get_label()]
    assert "melts" in marked[-1].get_label()
    assert sum(np.isfinite(line.get_ydata()).sum() for line in marked) == 3


@pytest.mark.parametrize("model", ["1d", "2.5d"])
def test_every_field_is_drawn_at_the_time_asked_for(model):
    result = fem.simulate(case(**{"solver.model": model}))
    for body, field in result.fields.items():
        axes = result.plot_field(body, time_s=field.time_s[-1], ax=blank())
        drawn = axes.lines[0].get_ydata() if axes.lines else axes.collections[0].get_array()
        assert drawn.max() == field.temperature_C[-1].max()
        assert result.plot_field(body, "current_density_A_per_m2", ax=blank()).has_data()
    with pytest.raises(fem.InputError, match=r"no field was kept at 1\.234 s\. There are"):
        result.plot_field(time_s=1.234)
    assert made("Solution").plot_field("potential_V", ax=blank()).has_data()


def test_what_is_missing_is_named(monkeypatch):
    result = made("Result")
    with pytest.raises(fem.InputError, match=r"no plot 'hot'\. There are: hottest, "):
        result.plot("hot")
    with pytest.raises(fem.InputError, match="fields=True"):
        dataclasses.replace(result, fields={}).plot_field()
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        result.to_pandas()


def test_a_row_still_pickles_and_has_only_its_slots():
    row = made("Row")
    assert pickle.loads(pickle.dumps(row)).to_dict() == row.to_dict()
    assert not hasattr(row, "__dict__")


def test_showing_a_result_imports_neither_matplotlib_nor_pandas():
    script = (
        "import sys, fem; fem.Result; fem.BodyResult(1, 2, 3, 4, 5)._repr_html_();"
        "assert not {'matplotlib', 'pandas'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
