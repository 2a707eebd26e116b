from .reading import ReadOptions, TableLike, read_table, sheets_of, which_sheet
from .rows import TOTAL, first_text, is_remark, plain_name, text_of

__all__ = [
    "TOTAL",
    "ReadOptions",
    "TableLike",
    "first_text",
    "is_remark",
    "plain_name",
    "read_table",
    "sheets_of",
    "text_of",
    "which_sheet",
]
