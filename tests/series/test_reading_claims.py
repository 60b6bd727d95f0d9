"""Small files that claim to be huge, or that unpack to far more than they say."""

import io
import struct
import sys
import warnings
import zipfile
from concurrent.futures import ThreadPoolExecutor

import edfio
import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from scipy.io import savemat

import sglsp_core as sg
from tests.series.checks import assert_same, said


def saved(write):
    write(buffer := io.BytesIO())
    return buffer.getvalue()


def zipped(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def workbook_with_no_extent():
    book = openpyxl.Workbook(write_only=True)
    book.create_sheet().append([1, 2])
    with zipfile.ZipFile(io.BytesIO(saved(book.save))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    far = b'<row r="1048576"><c r="CA1048576"><v>1</v></c></row></sheetData>'
    return zipped({name: part.replace(b"</sheetData>", far) for name, part in parts.items()})


def spreadsheet_of_repeats():
    cell = '<table:table-cell office:value-type="float" office:value="1" table:number-columns-repeated="1000"/>'
    table = f'<table:table table:name="a"><table:table-row table:number-rows-repeated="90000">{cell}</table:table-row>'
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<m/>", "content.xml": f"<d>{table}</table:table></d>"})


def matlab_cells():
    content = saved(lambda file: savemat(file, {"s": {"c": np.full((3, 7), 1.0, dtype=object)}}))
    return content.replace(struct.pack("<ii", 3, 7), struct.pack("<ii", 40_000, 40_000))


def parquet_of_one_long_text():
    words = pa.DictionaryArray.from_arrays(np.zeros(100_000, np.int8), ["x" * 100_000])
    return saved(lambda file: pq.write_table(pa.table({"a": words}), file, compression="zstd", write_statistics=False))


def array_of_nothing():
    header = {"descr": "|V0", "fortran_order": False, "shape": (10**12,)}
    return saved(lambda file: np.lib.format.write_array_header_1_0(file, header))


def stata_of_many_rows():
    content = saved(lambda file: pd.DataFrame({"a": np.arange(77.0)}).to_stata(file, version=114))
    return content[:6] + struct.pack("<I", 2**31 - 1) + content[10:]


def edf_of_long_records():
    content = edfio.Edf([edfio.EdfSignal(np.sin(np.arange(777.0)), 777)]).to_bytes()
    return content[:236] + b"99999999" + content[244:].replace(b"777     ", b"99999999")


def arff_with_one_wide_row():
    return b"@relation r\n@attribute a string\n@data\n" + b"x," * 50_000 + b"x\n" * 50_000


def archive_that_cannot_be_bounded():
    return zipped({"a.csv": "1,2\n" * 99}, zipfile.ZIP_BZIP2)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap on memory")
@pytest.mark.parametrize(
    "make",
    [
        workbook_with_no_extent,
        spreadsheet_of_repeats,
        matlab_cells,
        parquet_of_one_long_text,
        array_of_nothing,
        stata_of_many_rows,
        edf_of_long_records,
        arff_with_one_wide_row,
        archive_that_cannot_be_bounded,
    ],
)
def test_a_false_claim_is_refused_and_the_next_file_is_read(read, prices, make):
    content = make()
    assert len(content) < 300_000
    with pytest.raises(sg.DataError, match=r"limit|damaged|unusual|no rows"):
        read(content)
    assert_same(read(saved(prices.to_excel)), prices)


def test_reads_at_the_same_time_get_their_own_tables_and_leave_warnings_on(read, prices):
    books, before = [saved((prices + shift).to_excel) for shift in range(4)], list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        for shift, data in enumerate(pool.map(read, books)):
            assert_same(data, prices + shift)
    assert warnings.filters == before


def test_a_bdf_gives_its_rate_and_not_its_triggers(read):
    noise = np.random.default_rng(0).normal(size=(3, 512))
    labels = ["Fz", "Cz", "Status"]
    content = edfio.Bdf(
        [edfio.BdfSignal(row, 256, label=name) for row, name in zip(noise, labels, strict=True)]
    ).to_bytes()
    data = read(content)
    assert (list(data.frame), data.rate) == (["Fz", "Cz"], 256)
    assert "Set field to all" in said(data)
    assert list(read(content, field="all").frame) == labels
