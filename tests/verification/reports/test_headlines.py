"""What the reports of `verify`, `refine` and `validate` lead with."""

from dataclasses import replace

from fem import load_case
from verification import extrapolate, refine, verify
from verification.reports import refine as refine_report, verify as verify_report
from verification.reports.document import Tabular
from verification.reports.validate import published
from verification.validation.rows import Printed, to_the_digit


def test_verify_opens_with_each_family_s_count():
    found = verify(only="nafems")
    table = verify_report.chapter(found).sections[0].blocks[1]
    assert [row[0] for row in table.rows] == [family.title for family in found.families]
    assert sum(int(row[2]) for row in table.rows) == len(found.studies) > 0


def test_a_fine_mesh_with_coarse_steps_is_not_called_resolved(data):
    """Synthetic values of order 2, whose coarsest is 16 K from their limit."""
    short = {"solver.model": "1d", "current.steps": [{"until_s": 20, "amperes": 50}]}
    study = refine(load_case(data / "reference.toml", short), levels=[0, 1, 2], accuracy_K=2)
    assert refine_report._banner(study).word == "Resolved"
    in_time = {"wire.peak_C": extrapolate([0.25, 0.5, 1], [101, 104, 116])}
    stepped = replace(study, exact_in_time=None, time_quantities=in_time)
    assert refine_report._banner(stepped).word == "Refine"
    assert "the error in time is up to 16 K" in refine_report._banner(stepped).sentence


def test_figures_checked_to_the_digit_stand_in_one_table_in_full():
    topic = to_the_digit("", "", [Printed("π", "3.14159265", 3.141592653589793, "", "")])
    (table,) = (each for each in published._section(topic).blocks if isinstance(each, Tabular))
    assert table.rows[0][2:4] == ("3.14159265", "3.14159265359")
