"""How a figure looks in print."""

from typing import Literal

from pydantic import Field

from gkt_desktop.model.stored import Stored

JOURNAL_WIDTHS_MM = {"One column": 85.0, "One and a half columns": 140.0, "Two columns": 180.0}
BUNDLED_FONT = "DejaVu Sans"


class FigureStyle(Stored):
    format: Literal["png", "tiff", "svg", "pdf"] = Field("png", title="Format")
    width_mm: float = Field(180.0, ge=40, le=500, title="Width (mm)")
    dpi: int = Field(300, ge=50, le=1200, title="Dots per inch")
    font: str = Field(BUNDLED_FONT, title="Font")
    font_size_pt: float = Field(8.0, ge=4, le=24, title="Font size (pt)")
    greyscale: bool = Field(False, title="Greyscale")
