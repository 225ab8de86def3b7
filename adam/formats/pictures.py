"""Turns decoded pixels into what we serve: small, upright, sRGB, on white and without metadata."""

import io
from functools import lru_cache
from pathlib import Path

from PIL import Image, ImageCms

Image.MAX_IMAGE_PIXELS = None  # the process's memory limit is the guard

QUALITY = 85
TURNS = {
    2: Image.Transpose.FLIP_LEFT_RIGHT,
    3: Image.Transpose.ROTATE_180,
    4: Image.Transpose.FLIP_TOP_BOTTOM,
    5: Image.Transpose.TRANSPOSE,
    6: Image.Transpose.ROTATE_270,
    7: Image.Transpose.TRANSVERSE,
    8: Image.Transpose.ROTATE_90,
}
SIDEWAYS = (5, 6, 7, 8)


def fitted(size: tuple[float, float], longest: int) -> tuple[int, int]:
    """Return the size that fits a square, without enlarging."""
    scale = min(1, longest / max(size))
    return max(1, round(size[0] * scale)), max(1, round(size[1] * scale))


def shrunk(image: Image.Image, size: tuple[int, int]) -> Image.Image:
    """Resample in a mode with shades between its values, so that thin strokes turn grey and do not vanish."""
    if image.mode.startswith("I;16"):
        image = image.convert("I").point(lambda value: value / 257).convert("L")
    elif image.has_transparency_data:
        image = image.convert("LA" if image.mode in ("1", "L", "LA") else "RGBA")
    elif image.mode not in ("L", "RGB", "CMYK"):
        image = image.convert("L" if image.mode in ("1", "I", "F") else "RGB")
    return image.resize(size, Image.Resampling.BICUBIC, reducing_gap=2)


@lru_cache(maxsize=8)
def to_srgb(profile: bytes, mode: str) -> ImageCms.ImageCmsTransform | None:
    try:
        return ImageCms.buildTransform(io.BytesIO(profile), ImageCms.createProfile("sRGB"), mode, "RGB")
    except ImageCms.PyCMSError:  # damaged, or meant for other colours than the image has
        return None


def finished(image: Image.Image, profile: bytes | None, orientation: int) -> Image.Image:
    """Take a small image in L, LA, RGB, RGBA or CMYK to upright sRGB on white."""
    alpha = image.getchannel("A") if image.mode.endswith("A") else None
    if alpha:
        image = image.convert(image.mode.removesuffix("A"))
    transform = to_srgb(profile, image.mode) if isinstance(profile, bytes) else None
    image = transform.apply(image) if transform else image.convert("RGB")
    if alpha:
        image = Image.composite(image, Image.new("RGB", image.size, "white"), alpha)
    return image.transpose(TURNS[orientation]) if orientation in TURNS else image


def save_jpeg(image: Image.Image, to: Path) -> None:
    image.info = {}  # Pillow would carry a comment over
    image.save(to, "JPEG", quality=QUALITY)
