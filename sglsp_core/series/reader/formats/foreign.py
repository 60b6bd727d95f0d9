"""Formats that are known but not read, each with a way to convert it."""

import re

from ....common.errors import DataError

_UNPACK = "Unpack it and give the file inside"
_IN_PYTHON = "Open it in Python with {}, and save the table as CSV".format
_FOREIGN = (
    (rb"\x89HDF|CDF[\x01\x02\x05]", "HDF5 or NetCDF", _IN_PYTHON("xarray.open_dataset or pandas.read_hdf")),
    (rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}", "a SAS data set", _IN_PYTHON("pandas.read_sas")),
    (rb".{0,200}ASCII SPSS PORT FILE", "an SPSS portable file", _IN_PYTHON("pyreadstat.read_por")),
    (rb"RD[XAB][23]\n|X\n\0\0\0[\x02\x03]", "R data", "Open it in R with load or readRDS, and use write.csv"),
    (rb"ARROW1|FEA1|\xff{4}...\0\x10\0", "Feather or Arrow", _IN_PYTHON("pandas.read_feather")),
    (rb"\x80[\x02-\x05]", "a Python pickle", "If you trust it, open it with pandas.read_pickle and save it as CSV"),
    (rb"SQLite format 3|.{8}DUCK|\0\x01\0\0Standard (Jet|ACE)", "a database", "Export one of its tables as CSV"),
    (rb"ORC[\0-\x1f]", "ORC", _IN_PYTHON("pandas.read_orc")),
    (rb"Obj\x01", "Avro", _IN_PYTHON("polars.read_avro")),
    (rb"\0\0\0d\0\0\0\x1f|GDF \d\.\d|Brain ?Vision Data", "an EEG or MEG recording", "Export it as EDF with MNE"),
    (rb"XDF:", "an XDF recording", _IN_PYTHON("pyxdf.load_xdf")),
    (rb"TDSm", "LabVIEW TDMS", _IN_PYTHON("npTDMS")),
    (rb".{344}n\+1\0", "a NIfTI image", "Extract a series for each region with nilearn, and save them as CSV"),
    (rb"RIFF....WAVE", "WAV sound", _IN_PYTHON("scipy.io.wavfile.read")),
    (rb"New MicroTSP|EViews File", "an EViews workfile", "Save it from EViews as CSV"),
    (rb"%PDF|\x89PNG|\xff\xd8\xff|GIF8[79]a", "a PDF or a picture", "Give the table itself, as CSV"),
    (rb"BZh[1-9]1AY", "packed with bzip2", _UNPACK),
    (rb"\xfd7zXZ", "packed with xz", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "packed with Zstandard", _UNPACK),
    (rb"7z\xbc\xaf|Rar!\x1a|.{257}ustar[\0 ]", "a 7z, RAR or tar archive", _UNPACK),
)
_MEMBERS = (
    (r"word/document\.xml", "a Word document", "Paste its table into a spreadsheet"),
    (r"Index/Document\.iwa", "an Apple Numbers document", "Export it from Numbers as CSV"),
    (r".*\.npy", "a NumPy .npz archive", "Save one of its arrays with numpy.save"),
)


def refuse_foreign(content: bytes) -> None:
    """Name the format of a file that is known not to be readable."""
    for start, name, remedy in _FOREIGN:
        if re.match(start, content, re.DOTALL):
            raise DataError(f"The file is {name}, which cannot be read. {remedy}.")


def refuse_foreign_archive(members: list[str]) -> None:
    """The same for a zip archive of several files."""
    for member, name, remedy in _MEMBERS:
        if len(members) > 1 and any(re.fullmatch(member, found) for found in members):
            raise DataError(f"The file is {name}, which cannot be read. {remedy}.")
