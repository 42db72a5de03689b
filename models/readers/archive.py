"""The table inside a zip archive."""

import io
import re
import zipfile

from models.readers.names import listed
from models.readers.text import check_size

ZIP_MARK = b"PK\x03\x04"
_NO_TABLE = re.compile(
    r"(^|/)(\.|__macosx|metadat|readme|licen[sc]e)|(/|\.(html?|pdf|json|xml|md|png))$", re.IGNORECASE
)


def unpack(data: bytes, sheet: str | int | None) -> tuple[bytes, str | int | None]:
    """Return the table of an archive, and `sheet` unless it served to choose that. A workbook stays as it is."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_size(sum(member.file_size for member in archive.infolist()), "unpacked, the file")
            names = archive.namelist()
            if any(name.startswith("xl/") for name in names):
                return data, sheet
            if sheet in names:
                return archive.read(str(sheet)), None
            tables = [name for name in names if not _NO_TABLE.search(name)]
            if not tables or "mimetype" in names:  # the mark of an .ods workbook
                raise ValueError("this zip archive holds no table that can be read; save it as xlsx or CSV")
            if len(tables) > 1:
                raise ValueError(f"the archive holds several files; set sheet to one of {listed(tables)}")
            return archive.read(tables[0]), sheet
    except ValueError:
        raise
    except Exception as error:  # zipfile and its decompressors share no narrower base
        raise ValueError(f"the archive or workbook is damaged or has a password ({error})") from None
