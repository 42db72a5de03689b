"""Remake the gallery's pictures from the gallery's own code: `python docs/images/make.py`."""

import contextlib
import re
import tempfile
from pathlib import Path

import matplotlib
from PIL import Image

IMAGES = Path(__file__).resolve().parent
_CODE_BLOCK = re.compile(r"^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)
_PICTURE = re.compile(r"\]\(images/(\w+\.png)\)")
_WIDEST_PIXELS = 900


def _save_for_the_screen(name: str) -> None:
    """Copy a picture into the docs, at half of print resolution and with 256 colours."""
    with Image.open(name) as drawn:
        width = min(drawn.width // 2, _WIDEST_PIXELS)
        height = drawn.height * width // drawn.width
        small = drawn.convert("RGB").resize((width, height), Image.LANCZOS)
    few_colours = small.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    few_colours.save(IMAGES / name, optimize=True)


def main() -> None:
    matplotlib.use("Agg")
    page = (IMAGES.parent / "gallery.md").read_text(encoding="utf-8")
    scope = {"__name__": "gallery"}
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for code in _CODE_BLOCK.findall(page):
            exec(code, scope)
        for name in _PICTURE.findall(page):
            _save_for_the_screen(name)


if __name__ == "__main__":
    main()
