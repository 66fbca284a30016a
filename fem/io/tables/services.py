"""What weather services leave unsaid in their files, and say in their formats' descriptions."""

import re
from itertools import pairwise
from typing import NamedTuple

# The leading fields of the EnergyPlus weather format. Its Wh/m² in an hour are a mean in W/m².
EPW_HEADERS = (
    "Year,Month,Day,Hour,Minute,Flags,Dry-bulb (C),Dew-point (C),Humidity (%),Pressure (Pa),"
    "ETR (W/m2),ETRN (W/m2),Infrared (W/m2),GHI (W/m2),DNI (W/m2),DHI (W/m2),"
    "Global illuminance (lx),Direct illuminance (lx),Diffuse illuminance (lx),"
    "Zenith luminance (cd/m2),Wdir (degrees),Wspd (m/s)"
)
_DWD_UNITS = {"TT_TU": "C", "TT_10": "C", "F": "m/s", "FF_10": "m/s"}
_DWD_UNITS |= dict.fromkeys(("FG_LBERG", "FD_LBERG", "GS_10", "DS_10"), "J/cm2")
_METEO_FRANCE_UNITS = {"T": "C", "FF": "m/s"} | dict.fromkeys(("GLO", "DIR", "DIF"), "J/cm2")


class Conventions(NamedTuple):
    zone: str = ""
    units: tuple[tuple[str, str], ...] = ()
    typical_year: bool = False
    """Months from several years, whose rows are stamped with the end of their hour."""


def is_epw(rows: list[list[str]]) -> bool:
    return len(rows) > 7 and (rows[0][0], rows[7][0]) == ("LOCATION", "DATA PERIODS")


def conventions(headers: list[str], titles: list[list[str]]) -> Conventions:
    if is_epw(titles) and len(titles[0]) > 8:
        return Conventions(_signed(titles[0][8]), typical_year=True)
    if headers[:2] == ["Date (MM/DD/YYYY)", "Time (HH:MM)"] and [*map(len, titles)] == [7]:  # TMY3
        return Conventions(_signed(titles[0][3]), typical_year=True)
    if "STATIONS_ID" in headers and "MESS_DATUM" in headers:
        return Conventions("UTC", tuple(_DWD_UNITS.items()))
    if "NUM_POSTE" in headers:
        return Conventions("UTC", tuple(_METEO_FRANCE_UNITS.items()))
    for above, below in pairwise(titles):  # Open-Meteo
        offset = dict(zip(above, below, strict=False)).get("utc_offset_seconds", "")
        if re.fullmatch(r"-?\d{1,5}", offset):
            return Conventions(f"{int(offset) / 3600:+g}")
    for title in titles:
        label = r"(?i)[#\s]*(?:time ?zone|zeitzone|fuseau(?: horaire)?)[\s:=]+(\S.*)"
        if stated := re.fullmatch(label, " ".join(title)[:200].strip()):
            return Conventions(stated[1])
    return Conventions()


def _signed(hours: str) -> str:
    return hours.strip() if hours.strip().startswith(("-", "+")) else f"+{hours.strip()}"
