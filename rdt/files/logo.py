"""An organisation's logo."""

import io

from rdt._resources import needs_extra
from rdt.errors import RefusedError
from rdt.files.source import Source

_MOST_BYTES, _MOST_PIXELS, _PRINTED_PIXELS = 2**20, 4000, 900


def as_png(source: Source) -> bytes:
    """The picture alone, as reports embed it. What is no picture, or is too large, is refused."""
    with needs_extra("A logo", "report"):
        from PIL import Image, ImageOps

    too_large = RefusedError(
        f"The logo {source.name} is too large. Save it with at most 1 MB, and {_MOST_PIXELS} pixels on a side."
    )
    if len(source.content) > _MOST_BYTES:
        raise too_large
    try:
        with Image.open(io.BytesIO(source.content), formats=["PNG", "JPEG"]) as image:
            if max(image.size) > _MOST_PIXELS:
                raise too_large
            picture = ImageOps.exif_transpose(image).convert("RGBA")
    except Image.DecompressionBombError:
        raise too_large from None
    except (OSError, ValueError, SyntaxError):
        raise RefusedError(f"The logo {source.name} is no PNG or JPEG image, or is damaged. Save it as PNG.") from None
    picture.thumbnail((_PRINTED_PIXELS, _PRINTED_PIXELS))
    picture.info.clear()
    picture.save(drawn := io.BytesIO(), "PNG")
    return drawn.getvalue()
