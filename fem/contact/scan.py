"""Reading a scanned image as grey levels."""

from io import BytesIO
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from fem.errors import InputError, ignoring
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
