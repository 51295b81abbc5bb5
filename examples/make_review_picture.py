"""Write docs/review.png: the review page with minuet.mid open, and one note selected.

Run it from the repository's root: python -m examples.make_review_picture
"""

import io
import tempfile
from pathlib import Path

from PIL import Image

from benchmarks.browser import chromium, finished
from benchmarks.serving import serving

if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as store,
        serving(Path(store), "examples/minuet.mid") as served,
        chromium() as browser,
    ):
        page = browser.new_page(viewport={"width": 1100, "height": 630}, device_scale_factor=1.5)
        page.set_default_timeout(120_000)
        page.goto(served.address)
        finished(page)
        page.locator(".measure").nth(2).locator(".notehead").nth(4).click()
        page.locator("#score").blur()
        picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    picture.quantize(256, Image.Quantize.FASTOCTREE).save("docs/review.png", optimize=True)
