"""Takes the README's picture: python -m benchmarks.report_picture REPORT.html docs/report.png

Give it the report of `jitney demo`. It needs Chromium on PATH, and Pillow.
"""

import io
import sys
from pathlib import Path

from PIL import Image

from tests.browser import launched

WIDTH = 1320


def take(report: Path, picture: Path) -> None:
    """The page down to its charts, in 256 colours."""
    with launched() as browser:
        page = browser.new_page(viewport={"width": WIDTH, "height": 900}, device_scale_factor=1.5)
        page.goto(report.resolve().as_uri())
        charts = page.locator("#charts").bounding_box()
        clip = {"x": 0, "y": 0, "width": WIDTH, "height": charts["y"] + charts["height"] + 14}
        image = Image.open(io.BytesIO(page.screenshot(full_page=True, clip=clip)))
    image.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=3).save(
        picture, optimize=True
    )


if __name__ == "__main__":
    take(*map(Path, sys.argv[1:]))
