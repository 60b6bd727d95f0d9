import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import sglsp_core as sg
from sglsp_core.series.reader import NamedBytes
from sglsp_core.series.reader.formats import sources
from tests.series.checks import assert_same, said


def saved(write):
    buffer = io.BytesIO()
    write(buffer)
    return buffer.getvalue()


def zipped(**members):
    def write(buffer):
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in members.items():
                archive.writestr(name, content)

    return saved(write)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


FORMATS = {
    "gzip": lambda frame: gzip.compress(frame.to_csv().encode()),
    "zip": lambda frame: zipped(prices=frame.to_csv()),
    "xlsx": lambda frame: saved(lambda file: frame.to_excel(file, startrow=3, startcol=2)),
    "parquet": lambda frame: frame.to_parquet(),
    "parquet with a zone": lambda frame: frame.tz_localize("Asia/Tokyo").to_parquet(),
    "parquet with days": lambda frame: frame.set_axis(frame.index.date).to_parquet(),
    "utf-16 with no mark": lambda frame: frame.to_csv().encode("utf-16-be"),
    "utf-32": lambda frame: frame.to_csv().encode("utf-32"),
    "sep line": lambda frame: "sep=~\n" + frame.to_csv(sep="~"),
    "aligned": lambda frame: frame.rename_axis(None).to_string(),
    "markdown": lambda frame: "".join(f"| {row.replace(',', ' | ')} |\n" for row in frame.to_csv().split()),
}


@pytest.mark.parametrize("name", FORMATS)
def test_the_format_is_told_from_the_content(read, prices, name):
    assert_same(read(FORMATS[name](prices)), prices)


def test_paths_and_open_files(tmp_path, prices):
    path = tmp_path / "prices.csv"
    prices.to_csv(path)
    with path.open("rb") as file:
        for source in (path, str(path), file, io.StringIO(prices.to_csv())):
            assert_same(sg.read(source, transform="none"), prices)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Nestlé", "Société Générale", "Größe €"]),
        ("cp1251", ["Газпром", "Сбербанк", "Лукойл"]),
        ("cp932", ["トヨタ自動車", "ソニーグループ", "任天堂"]),
        ("gbk", ["贵州茅台", "中国平安", "招商银行"]),
    ],
)
def test_code_pages_are_guessed_aloud(read, prices, encoding, names):
    data = read(prices.set_axis(names, axis=1).to_csv().encode(encoding))
    assert list(data.frame) == names
    assert "not UTF-8" in said(data)


def test_the_encoding_can_be_given(read, prices):
    content = prices.rename(columns={"AAA": "Łódź"}).to_csv().encode("cp1250")
    assert "Łódź" in read(content, encoding="cp1250").frame


def test_arrays(read, prices):
    expected = pd.DataFrame(prices.to_numpy(), columns=["x1", "x2", "x3"])
    assert_same(read(saved(lambda file: np.save(file, prices))), expected)
    assert_same(read(saved(lambda file: np.savetxt(file, prices))), expected)
    assert_same(read(saved(lambda file: np.savetxt(file, prices, header="x1 x2 x3"))), expected)
    turned = saved(lambda file: np.save(file, prices.T))
    assert "may be transposed" in said(read(turned))
    assert_same(read(turned, transpose=True), expected)


def test_sheets_are_listed_and_chosen(read, prices):
    rows = [["Date", *prices], *map(list, prices.itertuples())]
    content = workbook(About=[["Prices by", "us"], ["Version", 2]], Early=rows[:41], Late=[rows[0], *rows[41:]])
    assert_same(read(content), prices[:40])
    assert '"Late"' in said(read(content))
    assert_same(read(content, table="Late"), prices[40:])
    with pytest.raises(sg.DataError, match=r'no table "Middle".*"Early"'):
        read(content, table="Middle")


def test_numbers_stored_as_text_do_not_change_true_numbers(read):
    rows = [["Date", 7203, "0050"], ["02.01.2020", "1.234,5", 1.234], ["13.01.2020", "7,25", 2.5]]
    assert read(workbook(Sheet=rows)).frame.to_dict("list") == {"7203": [1234.5, 7.25], "0050": [1.234, 2.5]}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"Date,A,B\n", "no rows of numbers"),
        (b"Date,A,B\n2020-01-02,1,2\n", "1 usable row"),
        (b"Date,A\n2020-01-02,x\n2020-01-03,y\n", "no column of numbers"),
        (b"A,B\n5,2\n5,2\n", "No series varies"),
        (b'[{"a": 1}]', "not a table"),
        (b"<!DOCTYPE html><p>1,2", "not a table"),
        (bytes(range(256)) * 9, "not a table"),
        (gzip.compress(b"1,2\n" * 99, mtime=0)[:-12], "damaged"),
        (b"PAR1 and no more", "damaged"),
        (b"\xd0\xcf\x11\xe0 and no more", "damaged"),
        (zipped(a="1", b="2"), "holds 2 files"),
        (saved(lambda file: np.save(file, np.array([{}]))), "pickled"),
        (saved(lambda file: np.save(file, np.ones((2, 2, 2)))), "shape"),
        (saved(lambda file: np.save(file, np.ones((5, 2), complex))), "real numbers"),
        (b'A,B\n1,2\n3,"4\n5,6\n7,8\n', "row 3 is never closed"),
        (b"A,B\n1.5,2\n1,234.5,3\n2.5,4\n", "Row 3 has 3 cells"),
        (b"A B C\n1.5 2 3\n2.5 4\n3.5 1 2\n", "Row 3 has too few"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_files_are_refused_by_name(read, content, message):
    with pytest.raises(sg.DataError, match=f"^data.csv: .*{message}"):
        read(content)


@pytest.mark.parametrize(
    "option",
    [
        {"transform": "log"},
        {"decimal": ";"},
        {"separator": "::"},
        {"encoding": "klingon"},
        {"day_first": "yes"},
        {"gaps": "fill"},
        {"max_gap": -1},
        {"missing": "lots"},
        {"time_column": "When"},
    ],
    ids=str,
)
def test_a_bad_option_is_named(read, prices, option):
    with pytest.raises(sg.DataError, match=next(iter(option))):
        read(prices.to_csv(), **option)


def test_what_is_not_a_file(tmp_path):
    for source, message in (
        (tmp_path / "gone.csv", "no such file"),
        (tmp_path, "folder"),
        (["a.csv"], "not a file"),
    ):
        with pytest.raises(sg.DataError, match=message):
            sg.read(source)
    with pytest.raises(sg.DataError, match="no file"):
        sg.read()


def test_a_file_past_the_size_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(sources.MAX_BYTES + 1)
    with pytest.raises(sg.DataError, match="limit of 200 MB"):
        sg.read(tmp_path / "huge.csv")


@pytest.mark.parametrize("pack", [gzip.compress, lambda content: zipped(a=content)])
def test_the_size_limit_also_holds_once_unpacked(read, monkeypatch, pack):
    monkeypatch.setattr(sources, "MAX_BYTES", 10_000)
    with pytest.raises(sg.DataError, match="Once unpacked"):
        read(pack(b"1,2\n" * 5000))


def test_a_stray_cell_far_out_in_a_sheet_is_refused(read):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["ZZ4000"] = 1, 2
    with pytest.raises(sg.DataError, match="row 4,000 and column 702"):
        read(saved(book.save))


def test_the_series_limit(read):
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(4, 2001))).add_prefix("s")
    assert read(frame.iloc[:, 1:].to_csv(index=False)).frame.shape == (4, 2000)
    with pytest.raises(sg.DataError, match="limit of 2,000 series"):
        read(frame.to_csv(index=False))


def test_too_many_series_are_refused_from_the_first_lines(read):
    header, *rows = pd.DataFrame(np.eye(2, 2001) + 0.5).add_prefix("s").to_csv(index=False).splitlines(True)
    fault_at_the_end = '"1,2\n3,4\n5,6\n'
    with pytest.raises(sg.DataError, match="limit of 2,000 series"):
        read(header + "".join(rows) * 600 + fault_at_the_end)


def test_notes_stay_brief_for_many_files(prices):
    files = [
        NamedBytes(f"S{i}.csv", f"Report {i}\n{prices['AAA'].rename('Close').to_csv()}".encode()) for i in range(40)
    ]
    data = sg.read(*files)
    assert list(data.frame) == [f"S{i}" for i in range(40)]
    assert len(said(data)) < 700


def test_a_stray_byte_does_not_garble_the_accents(read, prices):
    content = prices.set_axis(["Nestlé", "B", "C"], axis=1).to_csv().encode() + b"\xa9 us\n"
    assert list(read(content).frame) == ["Nestlé", "B", "C"]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [("gbk", ["时间差", "温度", "湿度"]), ("gbk", ["贵州茅台", "b", "c"]), ("cp949", ["서울", "부산", "c"])],
)
def test_a_few_chinese_names_are_told_from_korean_ones(read, prices, encoding, names):
    assert list(read(prices.set_axis(names, axis=1).to_csv().encode(encoding)).frame) == names
