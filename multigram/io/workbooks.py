"""Excel workbooks, as lines of cells that are parted by tabs."""

import io
import logging
import re
import warnings
from typing import Any

from multigram.errors import DataError

MAGIC = b"PK\3\4"  # of any zip archive
# The text opens with a mark, so that it is UTF-8 whatever --encoding says.
_MARK = "\ufeff"


def workbook_text(data: bytes, name: str) -> bytes:
    """The visible sheet with the most cells, since a cover or notes may come first. Each row is one line."""
    import openpyxl

    if b"xl/workbook" not in data and b"word/document" in data:
        raise DataError(f"{name}: this is a Word document; save it as text")
    if b"xl/workbook" not in data:
        raise DataError(
            f"{name}: this is a zip archive, or a workbook that is cut short; unpack it, or save it as text"
        )
    try:
        with warnings.catch_warnings(action="ignore"):  # They are about styles and the like.
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            texts = {sheet.title: _sheet_text(sheet) for sheet in book.worksheets if sheet.sheet_state == "visible"}
    except MemoryError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise.
        raise DataError(f"{name}: the workbook is damaged ({type(error).__name__}); save it again") from None
    filled = [title for title, text in texts.items() if text.strip()]
    filled.sort(key=lambda title: -len(re.findall(r"[^\t\n]+", texts[title])))
    if len(filled) > 1:
        logging.getLogger("multigram").warning(
            "%s: only the sheet %r is read; save each of the others as a file of its own", name, filled[0]
        )
    return (_MARK + texts[filled[0]] if filled else "").encode(errors="replace")


def _sheet_text(sheet: Any) -> str:
    sheet.reset_dimensions()  # Some programs state too few rows.
    return "".join("\t".join(map(_cell_text, row)) + "\n" for row in sheet.iter_rows(values_only=True))


def _cell_text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else " ".join(str(value).split())
