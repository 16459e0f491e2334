"""Tell a file's format from its bytes, and name the formats that are not read."""

import re
from pathlib import Path

NAMES = {
    "xlsx": ".xlsx workbook",
    "xls": "Excel 97 workbook",
    "ods": ".ods workbook",
    "dta": "Stata file",
    "zip": ".xlsx workbook, .ods workbook or .zip archive",
    "gzip": ".gz file",
    "frame": "DataFrame",
}

_STARTS = {
    "xls": rb"\xd0\xcf\x11\xe0",
    "zip": rb"PK\x03\x04",
    "dta": rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\x00",
    "gzip": rb"\x1f\x8b",
}
_FROM_R = "In R, load it and run write.csv(data, 'data.csv', row.names = FALSE, na = '')"
_FROM_PANDAS = "In Python, pass the DataFrame that comes from pandas"
_FROM_SPREADSHEET = "Use the spreadsheet that the table came from, or type it into one"
_SAVE_AS = "Or open it in a spreadsheet program, and save it as an ordinary xlsx or ods workbook"
_REFUSED = [  # by suffix, or by how the file starts
    (".pdf", rb"%PDF-", "a PDF document", _FROM_SPREADSHEET),
    (".png .jpg .jpeg .heic", rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", "a picture", _FROM_SPREADSHEET),
    (".doc .docx .odt .rtf .pptx", rb"\{\\rtf", "a document", _FROM_SPREADSHEET),
    (".numbers", rb"(?!)", "a Numbers spreadsheet", "In Numbers, choose File, Export To, CSV"),
    (".rda .rdata .rds", rb"RD[XAB][23]\n|X\n\0\0\0", "an R data file", _FROM_R),
    (".sav .zsav .por", rb"\$FL[23]", "an SPSS file", "In SPSS, choose File, Export, CSV Data"),
    (".sas7bdat", rb"\0{12}\xc2\xea", "a SAS file", f"{_FROM_PANDAS}.read_sas"),
    (".parquet", rb"PAR1\x15", "a Parquet file", f"{_FROM_PANDAS}.read_parquet"),
    (".json .jsonl", rb'\s*(\[\s*)?\{\s*"', "a JSON file", f"{_FROM_PANDAS}.json_normalize"),
    (
        ".tar .7z .rar",
        rb".{257}ustar|7z\xbc\xaf|Rar!\x1a|BZh\d1AY|\xfd7zXZ",
        "compressed in another way than .gz or .zip",
        "Unpack it first",
    ),
    (".fods", rb"\s*<.*office:document\b", "a flat OpenDocument spreadsheet, fods", _SAVE_AS),
    (
        ".html .htm .mht",
        rb"(?i)\s*(<[?!][^>]*>\s*)*<(html|head|meta|style|body|div|table)[\s>]|MIME-Version:",
        "an HTML page",
        _SAVE_AS,
    ),
    ("", rb"\s*<.*com:office:spreadsheet", "an Excel 2003 XML spreadsheet", _SAVE_AS),
    ("", rb"\s*<\?xml", "an XML file", f"{_FROM_PANDAS}.read_xml"),
    ("", rb"PK.*xl/workbook\.bin", "a binary Excel workbook, xlsb", _SAVE_AS),
    ("", rb"PK.*purl.oclc.org/ooxml/spreadsheetml", "a workbook in Strict Open XML", _SAVE_AS),
    (
        "",
        rb"PK.*:encryption-data|\xd0\xcf.*E\0n\0c\0r\0y\0p\0t\0e\0d\0P\0a\0c\0k\0a\0g\0e",
        "a workbook with a password",
        "Or save it without the password",
    ),
]


def format_of(data: bytes) -> str:
    """One of `NAMES`, or text. An xlsx or ods workbook looks like any zip archive."""
    return next((name for name, start in _STARTS.items() if re.match(start, data)), "text")


def refusal(data: bytes, name: str) -> str:
    """What to say of a format that is known but not read; nothing for any other."""
    if format_of(data) == "text":
        data = data[:9999].removeprefix(b"\xef\xbb\xbf")
    for suffixes, start, kind, advice in _REFUSED:
        if Path(name).suffix.lower() in suffixes.split() or re.match(start, data, re.DOTALL):
            return f"is {kind}; save its table as CSV. {advice}"
    return ""
