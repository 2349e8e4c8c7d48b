"""Names the formats that are not read, by how their files begin."""

import re
from typing import AnyStr

from bandits.engine.user_io.errors import InputError

BINARY = {
    rb"ARROW1|FEA1|\xff{4}..\0\0": "an Arrow or Feather file",
    rb"\x80[\x02-\x05]": "a Python pickle",
    rb"RD[ABX][23]\n|[BX]\n\0\0\0[\2\3]": "an R data file (RDS or RData)",
    rb"MATLAB \d\.\d MAT": "a MATLAB file",
    rb"\x89HDF": "an HDF5 file",
    rb"CDF[\1\2\5]": "a NetCDF file",
    rb"SQLite format 3\0": "an SQLite database",
    rb"<stata_dta>|[\x71-\x73][\x01\x02]\x01\0": "a Stata file",
    rb"\$FL[23]@": "an SPSS file",
    rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*": "a SAS file",
    rb"ORC[\0-\x08\n-\x1f].*\0": "an ORC file",
    rb"Obj\x01": "an Avro file",
    rb"%PDF-": "a PDF document",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture, not text",
    rb"\x28\xb5\x2f\xfd": "compressed by Zstandard",
    rb"7z\xbc\xaf": "a 7z archive",
    rb"Rar!\x1a": "a RAR archive",
    rb".{99}\0.{157}ustar": "a tar archive",
    rb"\x1f\x8b": "compressed twice",
}
TEXT = {
    r'(\[\s*)*\{\s*["\'][^\n]*?["\']\s*:': "JSON",
    r'\[\s*(\[|"|[-\d.]+\s*(,\s*[-\d.e]+\s*)*(,\s*[-\d.e]*\s*$|\]\s*(\[|$)))': "JSON",
    r"<(!doctype html|html|table)": "HTML",
    r"<\?xml": "XML",
    r"(%.*\n\s*)*@relation": "ARFF, Weka's format",
    r"%%MatrixMarket": "a Matrix Market file",
    r"(%.*\n\s*)*\\begin\{tab": "a LaTeX table",
    r"\{\\rtf": "an RTF document",
    r"version https://git-lfs": "a Git LFS pointer, not the file that it stands for",
}


def refuse(formats: dict[AnyStr, str], start: AnyStr, source: str) -> None:
    for pattern, kind in formats.items():
        if re.match(pattern, start, re.DOTALL if isinstance(start, bytes) else re.IGNORECASE):
            raise InputError(f"{source} is {kind}. Give the table as CSV, xlsx, .npy or Parquet.")
