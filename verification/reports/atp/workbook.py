"""The report's numbers as a workbook."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from fem.atp import Assessment
from verification.reports.atp.summary import class_sentence, result_sentence
from verification.reports.spreadsheets import Columns, write_xlsx

FILES = ("atp.xlsx",)


def write_data(result: Assessment, folder: Path) -> None:
    data = result.to_dict()
    uncertainty, steady = data["uncertainty"] or {}, data["steady_state"]
    tables = {
        "Budget": uncertainty.pop("budget", []),
        "Lags": uncertainty.pop("lags", []),
        "Iterations": data.pop("iterations"),
        "Conditions": steady.pop("conditions"),
        "Sensors": steady.pop("sensor_findings"),
    }
    inputs = result.test.file.model_dump(exclude_none=True)
    sheets = {
        "Result": _pairs(
            {"result": result_sentence(result), "verdict": class_sentence(result), **data}
        ),
        **{name: _columns(rows) for name, rows in tables.items() if rows},
        "Inputs": _pairs(inputs),
    }
    if result.steady:
        log = result.steady.log
        times = {} if log.times_s is None else {"time_s": log.times_s}
        sheets["Rows used"] = {**times, "power_read_W": log.power_W, **result.heat.series}
    write_xlsx(folder / FILES[0], sheets)


def _flat(value: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    if not isinstance(value, Mapping | list | tuple):
        yield key, value
        return
    for name, item in value.items() if isinstance(value, Mapping) else enumerate(value):
        yield from _flat(item, f"{key}.{name}" if key else str(name))


def _pairs(data: Mapping[str, Any]) -> Columns:
    flat = dict(_flat(data))
    return {"key": list(flat), "value": list(flat.values())}


def _columns(rows: Sequence[Mapping[str, Any]]) -> Columns:
    flat = [dict(_flat(row)) for row in rows]
    return {key: [row[key] for row in flat] for key in flat[0]}
