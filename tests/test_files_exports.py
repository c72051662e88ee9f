"""Real exports give the right values: surveys, footnotes, workbooks and names as typed."""

import json
import re
import shlex
import warnings
from datetime import date, datetime
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.escape import unescape
from workbooks import edited, ods, xls, xlsx

from lpfair.cli import main
from lpfair.cli.arguments import parse
from lpfair.cli.table import load
from lpfair.io.output import write_table

FAULTS = Path(__file__).parents[2] / "shared" / "faults"
AGES, WAYS = [31, 45, 28, 52, 39, 60], ["Bus", "Bike"] * 3
ROWS = "".join(f"R{n},{age},{WAYS[n]}\n" for n, age in enumerate(AGES))
PLAIN = "id,age,way\n" + ROWS
WRITERS = pytest.mark.parametrize("write", [xlsx, xls, ods])


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def read(data, flags):
        Path("table").write_bytes(data if isinstance(data, bytes) else data.encode())
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                return load(parse(["cluster", "table", *shlex.split(flags)]))
            finally:
                read.notices = "\n".join(str(notice.message) for notice in caught)

    return read


def values(loaded):
    return [column.tolist() for _, column in loaded.table.items()]


def written(loaded, suffix):
    added = pd.DataFrame({"cluster": 0}, loaded.numbers)
    write_table(loaded.sheet, added, path := Path(f"out{suffix}"), suffix)
    return openpyxl.load_workbook(path).active if suffix == ".xlsx" else path.read_text()


IMPORT_IDS = '"{""ImportId"":""_recordId""}","{""ImportId"":""QID1""}","{""ImportId"":""QID2""}"\n'
QUESTIONS = "Who,How old are you?,How do you travel?\n"
MARGINS = {
    "import ids": (f"id,age,way\nWho,Years,Way\n{IMPORT_IDS}{ROWS}", "Rows 2, 3 .* question"),
    "import ids alone": (f"id,age,way\n{IMPORT_IDS}{ROWS}", "Row 2 .* question"),
    "questions alone": (f"id,age,way\n{QUESTIONS}{ROWS}", "Row 2 .* question"),
    "questions as the header": (f"V1,Q1,Q2\nid,age,way\n{IMPORT_IDS}{ROWS}", "Row 3 .* question"),
    "two exports joined": (
        f"id,age,way\n{QUESTIONS}{ROWS}".replace("R3", f"id,age,way\n{QUESTIONS}R3"),
        "repeated in rows 6, 7",
    ),
    "units": (f"id,age,way\n,years,\n{ROWS}", "Row 2 .* left out"),
    "code fence": (f"```csv\n{PLAIN}```\n", "Row 9 .* a note"),
    "response row": (f"id,age,way\n,Open-Ended Response,Response\n{ROWS}", "one header"),
    "group over two": (f"id,About you,\n,age,way\n{ROWS}", "one header"),
    "title and groups": (f"Survey\nid,You,You\nid,age,way\n{ROWS}", "Row 3 is read as the header"),
    "title beside date": (f"Exported,today\n{PLAIN}", "Row 2 is read as the header"),
    "source": (f"{PLAIN}\nSource: the office,,\n", r"Row 9 \('Source: the office'\)"),
    "source with commas": (f"{PLAIN}Source: us, May, 2024, table 3\n", "Row 8 .* a note"),
    "source in two cells": (f"{PLAIN}Source:,the office\n", "Row 8 .* a note"),
    "several notes": (f"{PLAIN}\nNotes\n1. Ages in May\nThanks\n", "Rows 9, 10, 11 .* a note"),
    "sentence": (f"{PLAIN}Ages as in May,,\n", "Row 8 .* a note"),
    "totals and note": (f"{PLAIN}Total,255,\nAverage,42.5,\n* in May\n", "Rows 8, 9 .* totals"),
    "quoted lines": (re.sub("(.+)", r'"\1"', PLAIN), "split at ','"),
    "quoted semicolons": (re.sub("(.+)", r'"\1"', PLAIN.replace(",", ";")), "split at ';'"),
    "quoted and padded": (re.sub("(.+)", r'"\1";;', PLAIN), "split at ','"),
    "one quoted line": (PLAIN.replace("R1,45,Bike", '"R1,45,""Bike"""'), "^$"),
    "lines in a workbook": (xlsx([[line] for line in PLAIN.splitlines()]), "split at ','"),
}


@pytest.mark.parametrize("form", MARGINS)
def test_only_people_are_rows(read, form):
    data, notice = MARGINS[form]
    assert values(read(data, "--on age,way")) == [AGES, WAYS]
    assert re.search(notice, read.notices)


@pytest.mark.parametrize(
    "data",
    [
        f"{PLAIN}R6,,\n",
        f"{PLAIN}\nR6\n",
        f"{PLAIN}Key,,\n",
        PLAIN.replace("R0,31,Bus", "R0,unknown,Car\nR6,31,Bus"),
        "id,a,b\nAl,absent,ill\nBo,1,2\nCy,3,4\nDi,5,6\nEd,7,8\nFay,9,1\nGus,2,3\n",
        "id,age,\nAl,,late\nBo,1,\nCy,3,\nDi,5,\nEd,7,\nFay,9,\nMary Jane Orr,,\n",
    ],
)
def test_unusual_people_stay(read, data):
    assert len(read(data, "--on id").table) == 7


def test_subtotals_are_pointed_out(read):
    read(PLAIN.replace("R3", "East Total,104,all\nR3"), "--on age")
    assert "subtotals in row 5" in read.notices


def test_rows_left_out_can_be_kept_and_are_written(read):
    data = f"id,age,way\n{QUESTIONS}{ROWS}Source: us,,\n"
    assert len(read(data, "--on id --skip-rows none").table) == 8
    lines = written(read(data, "--on id"), ".csv").splitlines()
    assert lines[1:3] == [f"{QUESTIONS[:-1]},,not data", "R0,31,Bus,0,"]
    assert lines[-1] == "Source: us,,,,not data"


def test_sub_columns_have_names_and_blank_ticks_are_answers(read):
    data = "id,Uses?,,Owns?,\n,Bus,Bike,Car,Bike\n1,Bus,,,Bike\n2,,Bike,Car,\n3,Bus,Bike,,\n"
    loaded = read(data, "--on 'bus,Owns? Bike' --missing impute")
    assert values(loaded) == [["Bus", "not Bus", "Bus"], ["Bike", "not Bike", "not Bike"]]
    again = written(loaded, ".csv")
    assert again.startswith("id,Uses? - Bus,Uses? - Bike,Owns? - Car,Owns? - Bike,cluster\n1,Bus,,")
    assert values(read(again, "--on 'Uses? - Bus'")) == values(loaded)[:1]
    with pytest.raises(ValueError, match=r"'Uses\? - Bike', 'Owns\? - Bike'"):
        read(data, "--on Bike")


def test_the_hinted_order_gives_ranks(read):
    data = "view,x\nAgree,1\nStrongly disagree,1\n?,1\nstrongly agree,1\nDisagree,1\nAgree,1\n"
    read(data, "--on view --missing drop")
    (flag,) = re.findall("--ordered '.*'", read.notices)
    column = read(data, f"--on view --missing impute {flag}").table["view"]
    assert column.cat.ordered and column.cat.codes.tolist() == [2, 0, 2, 3, 1, 2]
    assert "--ordered" not in read.notices
    flag = flag.replace(",Agree", ",Neutral,Agree")
    assert read(data, f"--on view --missing drop {flag}").table["view"].cat.codes.max() == 4


def test_an_order_for_an_unused_column_is_pointed_out(read):
    read(PLAIN, "--on age --ordered way=Bus,Bike")
    assert "--ordered has no effect on 'way'" in read.notices


def test_parquet_keeps_its_order(read):
    sizes = pd.Categorical(["L", "S"], ["S", "M", "L"], ordered=True)
    column = read(pd.DataFrame({"size": sizes}).to_parquet(), "--on size").table["size"]
    assert column.cat.ordered and column.cat.codes.tolist() == [2, 0]


@pytest.mark.parametrize("mark", [";", ", ", "|", "\n", " / "])
def test_several_answers_are_sets(read, mark):
    cells = ["judo chess", "Chess judo", "chess", "golf judo", ""]
    data = "does,x\n" + "".join(f'"{cell.replace(" ", mark)}",1\n' for cell in cells)
    read(data, "--on does --missing drop")
    assert "--multiple does" in read.notices
    sets = [{"chess", "judo"}] * 2 + [{"chess"}, {"golf", "judo"}, set()]
    assert values(read(data, "--on does --multiple does")) == [sets]


@WRITERS
def test_every_workbook_gives_the_same_values(read, write):
    rows = [
        ["Wards in May"],
        ["ward", "seen", "Marks", None],
        [None, None, "oral", "written"],
        ["Öst", date(2024, 1, 31), 1.5, 2],
        [None, date(2024, 2, 1), 3, None],
        ["West", None, 4, 5],
        ["Ages are as on the first day of May"],
    ]
    merged = [(0, 0, 0, 3), (1, 0, 2, 0), (1, 2, 1, 3), (3, 0, 4, 0), (4, 1, 5, 1), (4, 2, 4, 3)]
    loaded = read(write(rows, [*merged, (6, 0, 6, 3)]), "--on ward,seen,oral,written")
    days = [datetime(2024, 1, 31), datetime(2024, 2, 1), datetime(2024, 2, 1)]
    assert values(loaded) == [["Öst", "Öst", "West"], days, [1.5, 3, 4], [2, 3, 5]]
    assert written(loaded, ".csv").splitlines()[2] == "Öst,2024-02-01,3,3,0,"


def test_strict_workbooks_and_escapes(read):
    data = edited(
        xlsx([["pay_x000D_\na year", "id"], [5, 7]], formats={"B2": "000"}),
        (rb"schemas.openxmlformats.org/spreadsheetml/2006", b"purl.oclc.org/ooxml/spreadsheetml"),
        (rb"schemas.openxmlformats.org/officeDocument/2006", b"purl.oclc.org/ooxml/officeDocument"),
    )
    assert read(data, "--on 'pay a year' --id id").table.to_dict() == {"pay a year": {"007": 5}}


FORMULAS = [["pay", "twice"], [0, "=A2*2"], [4, "=A3*2"]]
ZEROS = (rb"</f><v ?/>|</f><v></v>", b"</f><v>0</v>")


@pytest.mark.parametrize(
    "data",
    [
        xlsx(FORMULAS),
        ods(FORMULAS),
        edited(xlsx(FORMULAS), ZEROS),
        edited(xlsx(FORMULAS), ZEROS, (b'fullCalcOnLoad="1"', b'calcOnSave="0"')),
    ],
    ids=["no value", "ods", "zeros", "manual"],
)
def test_uncalculated_formulas_are_refused_only_where_used(read, data):
    with pytest.raises(ValueError, match=r"never calculated: column 'twice'.* save it"):
        read(data, "--on twice --missing impute")
    assert written(read(data, "--on pay"), ".csv").endswith("4,'=A3*2,0\n")


def test_a_formula_that_gives_zero_is_read(read):
    one = edited(xlsx(FORMULAS), ZEROS, (rb"(A3\*2</f><v>)0", rb"\g<1>8"))
    assert values(read(one, "--on twice")) == [[0, 8]] and not read.notices
    saved = edited(xlsx(FORMULAS), ZEROS, (b'fullCalcOnLoad="1"', b""))
    assert values(read(saved, "--on twice")) == [[0, 0]] and "gives 0" in read.notices


def test_xlsx_output_keeps_formats_digits_and_text(read):
    day, codes = datetime(2024, 1, 31, 8, 30), ["dd/mm/yyyy", "d mmm yy h:mm", "0.0%"]
    rows = [list("abcdefg"), [day, day, 0.25, 0.3, 1, "#N/A", "_x005F_x0041_ _x0007_"]]
    data = edited(
        xlsx(rows, formats=dict(zip(["A2", "B2", "C2"], codes, strict=True))),
        (b"<v>0.3<", b"<v>0.30000000000000004<"),
        (b"<v>1<", b"<v>12345678901234567<"),
    )
    cells = written(read(data, "--on c"), ".xlsx")[2]
    assert [cell.number_format for cell in cells[:3]] == codes
    assert [c.value for c in cells[:6]] == [day, day, 0.25, 0.1 + 0.2, "12345678901234567", "#N/A"]
    assert unescape(cells[6].value) == "_x0041_ \a"


def test_xlsx_output_keeps_days_before_1900(read):
    days = [date(1899, 12, 30), date(1899, 12, 31), date(1900, 1, 1)]
    page = written(read(pd.DataFrame({"day": days}).to_parquet(), "--on day"), ".xlsx")
    assert [cell.value for cell in page["A"][1:]] == [*map(str, days[:2]), datetime(1900, 1, 1)]


PUPILS = """\
id,mark,a,b
"Reed, Ana",1,Ben Cole,none
Ben Cole,2,"reed, ana ; 12.0",-
12,3,12,n/a
Nobody,4,"Reed, Ana, Ben Cole",
Di Eames,5,Nobody,
"""
NAMING = pytest.mark.parametrize("flags", ["--graph table --graph-columns id,a,b", "--named a,b"])


@NAMING
def test_names_as_typed(read, flags):
    graph = read(PUPILS, f"--on mark --id id {flags}").graph
    assert [*zip(*graph.nonzero(), strict=True)] == [(0, 1), (1, 0), (1, 2), (3, 0), (3, 1), (4, 3)]
    assert "ignored for '12'" in read.notices


@NAMING
def test_one_error_has_every_unknown_name(read, flags):
    data = PUPILS.replace("none", "Ben Col").replace(",-", ',"Eams, Di"').replace("n/a", "Di; Zed")
    with pytest.raises(ValueError) as caught:
        read(data, f"--on mark --id id {flags}")
    entry = r"\n  '(.*?)', first in its row (\d), column 'b'(?: \(did you mean '(.*?)')?"
    assert re.findall(entry, str(caught.value)) == [
        ("Ben Col", "2", "Ben Cole"),
        ("Eams, Di", "3", "Di Eames"),
        ("Di", "4", "Di Eames"),
        ("Zed", "4", ""),
    ]


@pytest.mark.shared
@pytest.mark.parametrize(
    ("line", "rows", "said"),
    [
        ("question-rows.csv --on Q1,Q2 --similar Q3 --gamma .5", 12, "Rows 2, 3"),
        ("uncalculated.xlsx --on double,pay", None, "never calculated"),
        ("scale.csv --on opinion", 15, "disagree,Disagree,Neutral,Agree,Strongly agree"),
        ("several-answers.csv --on age --similar sports --gamma .5", 12, "--multiple sports"),
        ("several-answers.csv --on age --similar sports --gamma .5 --multiple sports", 12, ""),
        ("two-row-header.csv --on 'Your age' --similar Site,Bus", 12, "one header"),
        ("footnote.csv --on size --similar kind", 12, "Source: made up"),
        ("quoted-lines.csv --on age,income", 12, "split"),
        ("merged.xlsx --on age --similar ward", 12, ""),
        ("strict.xlsx --on age,income", 12, ""),
        ("line-break.xlsx --on 'Annual income'", 12, ""),
        ("dates.xlsx --on age,joined", 12, ""),
        ("pupils.csv --id Pupil --named 'Friend 1,Friend 2'", None, "(?s)Gorst.*Dunn.*Ed Fox"),
    ],
)
def test_the_known_faults(monkeypatch, capsys, line, rows, said):
    monkeypatch.chdir(FAULTS)
    status = main(["cluster", *shlex.split(line), "-k", "2", "--json"])
    printed = capsys.readouterr()
    assert status == (0 if rows else 2) and re.search(said, printed.err), printed.err
    assert not rows or json.loads(printed.out)["n_rows"] == rows
