"""The contact's area, by counting the marked pixels of a scanned imprint."""

from dataclasses import dataclass, field
from io import BytesIO
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from fem.arrays import Array
from fem.contact.inputs import Inputs, Keys, Overrides, Provenance, Source, open_inputs
from fem.display.charts import Chart, Charts, Curve
from fem.display.shown import Plotted
from fem.display.tables import Table
from fem.errors import InputError, ignoring
from fem.io.documents import Positive
from fem.io.text import read_bytes

Grey = NDArray[np.uint8]
MOST_PIXELS = 40_000_000  # an A4 sheet at 600 dpi has 35 million
_MOST_BYTES = 200_000_000
_FORMATS = ("PNG", "JPEG", "TIFF", "BMP")


def read_scan(path: Path) -> tuple[Grey, tuple[float, ...]]:
    """Levels from 0 (black) to 255 (white), and the resolution each way if the file states it."""
    from PIL import Image, ImageOps

    content = BytesIO(read_bytes(path, _MOST_BYTES))
    too_large = InputError(f"{path}: has over the limit of {MOST_PIXELS:,} pixels. Crop it.")
    try:
        with ignoring(), Image.open(content, "r", _FORMATS) as file:
            if file.width * file.height > MOST_PIXELS:
                raise too_large
            if getattr(file, "n_frames", 1) > 1:
                raise InputError(f"{path}: holds several images. Save the imprint alone.")
            if file.mode in ("I", "F"):
                raise InputError(f"{path}: its white level is unknown. Save it with 8 bits.")
            dpi = tuple(float(each) for each in file.info.get("dpi", ()))
            image = ImageOps.exif_transpose(file) or file
            if image.mode.startswith("I;16"):
                return (np.asarray(image) >> 8).astype(np.uint8), dpi
            if image.has_transparency_data:
                paper = Image.new("RGBA", image.size, "white")
                image = Image.alpha_composite(paper, image.convert("RGBA"))
            return np.asarray(image.convert("L")), dpi
    except Image.DecompressionBombError:
        raise too_large from None
    except InputError:
        raise
    except (OSError, ValueError, SyntaxError, EOFError):
        raise InputError(
            f"{path}: is damaged, or is not an image. Save it as one of {', '.join(_FORMATS)}."
        ) from None


_MM_PER_INCH = 25.4
_LEAST_DPI, _MOST_DPI = 20, 100_000
# Splitting plain Gaussian noise explains 2/π of its variance.
_LEAST_SEPARATION = 0.7
_LEVELS = np.arange(256)


class AreaKeys(Keys):
    image: str
    resolution_dpi: Annotated[Positive, Field(ge=_LEAST_DPI, le=_MOST_DPI)] | None = None
    threshold: Annotated[int, Field(ge=0, le=254)] | None = None
    mark: Literal["dark", "light"] = "dark"
    crop_px: tuple[int, int, int, int] | None = None


@dataclass(frozen=True, eq=False)
class Imprint(Plotted):
    """The mark on a scan.

    Attributes:
        area_mm2: Of the mark's `pixels`, at `resolution_dpi`.
        area_range_mm2: With the threshold moved either way by a tenth of the contrast.
        threshold: A dark mark is the pixels at or below this grey level; a light one, those above.
        grey, histogram, areas_mm2: The image; its count and the area at each level from 0 to 255.
        record: The origin, settings and warnings.
    """

    area_mm2: float
    area_range_mm2: tuple[float, float]
    pixels: int
    threshold: int
    resolution_dpi: float
    grey: Grey = field(repr=False)
    histogram: Array = field(repr=False)
    areas_mm2: Array = field(repr=False)
    record: Provenance = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        keys = ("area_mm2", "pixels", "threshold", "resolution_dpi")
        found = {key: getattr(self, key) for key in keys}
        return {**found, "area_range_mm2": list(self.area_range_mm2), **self.record.to_dict()}

    def _tables(self) -> dict[str, Table]:
        return {
            "levels": {"level": range(256), "pixels": self.histogram, "area_mm2": self.areas_mm2}
        }

    def _charts(self) -> Charts:
        curves = [
            Curve("", range(256), self.areas_mm2),
            Curve("chosen", [self.threshold], [self.area_mm2], "o"),
        ]
        return {"area": Chart("Threshold, grey level", "Area, mm²", curves, log="y")}


def measure_area(source: Source, overrides: Overrides = None) -> Imprint:
    """Measure a contact's area from a scanned imprint.

    `source` is an image, a TOML file that names one, or a dictionary of that file's keys.
    `overrides` maps dotted keys to new values.
    """
    keys, inputs = open_inputs(AreaKeys, source, overrides, "image")
    whole, stated_dpi = read_scan(inputs.folder / keys.image)
    grey, dpi = _cropped(whole, keys, inputs), _resolution(stated_dpi, keys, inputs)
    histogram = np.sum([np.bincount(row, minlength=256) for row in grey], axis=0).astype(float)
    threshold = _otsu(histogram, inputs) if keys.threshold is None else keys.threshold
    darker = histogram.cumsum()
    if not 0 < darker[threshold] < grey.size:
        raise InputError(
            f"{inputs.origin}: threshold: {threshold} does not divide the image, whose grey levels "
            f"run from {grey.min()} to {grey.max()}. Give one between them."
        )
    counts = darker if keys.mark == "dark" else grey.size - darker
    areas = counts * (_MM_PER_INCH / dpi) ** 2
    dark, light = (
        np.average(_LEVELS, weights=histogram * side)
        for side in (threshold >= _LEVELS, threshold < _LEVELS)
    )
    step = max(round((light - dark) / 10), 1)
    low, high = sorted(areas[np.clip([threshold - step, threshold + step], 0, 255)].tolist())
    border = np.r_[grey[0], grey[-1], grey[:, 0], grey[:, -1]]
    if counts[threshold] > grey.size / 2:
        inputs.cautions.append(
            f"Over half of the image counts as the mark. Is the mark {keys.mark}?"
        )
    elif np.any((border <= threshold) == (keys.mark == "dark")):
        inputs.cautions.append("The mark reaches the image's edge. It may be cut off, or a shadow.")
    if high - low > 0.2 * areas[threshold]:
        inputs.cautions.append("The area depends strongly on the threshold. Check the picture.")
    area, pixels, record = float(areas[threshold]), int(counts[threshold]), inputs.finish(keys)
    return Imprint(area, (low, high), pixels, threshold, dpi, grey, histogram, areas, record)


def _otsu(histogram: Array, inputs: Inputs) -> int:
    """Otsu's threshold, which leaves the most variance between the two classes."""
    total = histogram.sum()
    deviations = _LEVELS - histogram @ _LEVELS / total
    darker, moment = histogram.cumsum(), (histogram * deviations).cumsum()
    sizes = darker * (total - darker)
    between = np.divide(moment**2, sizes, out=np.zeros(256), where=sizes > 0)
    if between.max() <= _LEAST_SEPARATION * (histogram @ deviations**2) / total:
        raise InputError(
            f"{inputs.origin}: threshold: no mark stands out from the paper. "
            "Set crop_px closer to the imprint, or give a threshold."
        )
    return int(np.median(np.flatnonzero(between == between.max())))


def _cropped(grey: Grey, keys: AreaKeys, inputs: Inputs) -> Grey:
    height, width = grey.shape
    left, top, right, bottom = keys.crop_px or (0, 0, width, height)
    if not (0 <= left < right <= width and 0 <= top < bottom <= height):
        raise InputError(
            f"{inputs.origin}: crop_px: is not a box in this image of {width} × {height} pixels. "
            "Give [left, top, right, bottom]."
        )
    return grey[top:bottom, left:right]


def _resolution(stated: tuple[float, ...], keys: AreaKeys, inputs: Inputs) -> float:
    # Programs write 72 or 96 dpi when they know nothing of the scale.
    known = [dpi for dpi in stated if _LEAST_DPI <= dpi <= _MOST_DPI and round(dpi) not in (72, 96)]
    if keys.resolution_dpi:
        if other := [dpi for dpi in known if abs(dpi / keys.resolution_dpi - 1) > 0.02]:
            inputs.cautions.append(
                f"{keys.image} states {other[0]:.0f} dpi, but resolution_dpi = "
                f"{keys.resolution_dpi:g} is used."
            )
        return keys.resolution_dpi
    if len(known) != 2 or abs(known[0] / known[1] - 1) > 1e-3:
        raise InputError(
            f"{inputs.origin}: resolution_dpi: missing, and the image states no single resolution "
            "other than a screen's. Give the scanner's."
        )
    return round(known[0], 1)
