"""Sheets as people keep them: names as typed, absentees, footers, and flags that bind nothing."""

import csv
import json
import re
from pathlib import Path

import numpy as np
import openpyxl
import oracle
import pandas as pd
import pytest

from lpfair.io.formats import open_grid
from lpfair.io.output import write_rows

STORED = Path(__file__).parent / "stored"
FAULTS = Path(__file__).parents[2] / "shared" / "faults" / "placing"
TYPOS = """\
name,friend,class
Al Day,Bo Kai,X
Bo Kay,Ivy,X
Ivy Chen,Ivy,X
Ivy Green,Zed; Bo Kai,X
"""
AUDIT = "audit year.csv --id name --labels class --named friend -o out.csv"


def write(text, name="year.csv", encoding="utf-8"):
    Path(name).write_bytes(text.encode(encoding))


def table(path):
    reader = {".csv": pd.read_csv, ".parquet": pd.read_parquet}.get(Path(path).suffix)
    return reader(path) if reader else pd.read_excel(path, engine="openpyxl")


def lines(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def test_a_long_list_is_cut_short_and_the_file_has_all_of_it(lpfair):
    first = [
        "Amelia",
        "Bruno",
        "Carmen",
        "Dmitri",
        "Esther",
        "Farid",
        "Greta",
        "Hamid",
        "Ingrid",
        "Jonas",
    ]
    names = [f"{a} {b}" for a in first for b in ("Walker", "Okafor", "Tanaka", "Moreau", "Singhal")]
    friends = np.roll(names, 7).tolist()
    typed = [name[:-2] + name[-1] for name in friends]
    pd.DataFrame({"name": names, "friend": typed, "class": "X"}).to_csv("year.csv")
    said = lpfair(AUDIT, 2).err.splitlines()
    assert len(said) == 23 and said[-2] == "  and 30 more" and max(map(len, said)) < 120
    lpfair(f"{AUDIT} --corrections names.csv", 2)
    assert [line[:2] for line in lines("names.csv")[1:]] == [
        list(pair) for pair in zip(typed, friends, strict=True)
    ]
    assert not Path("out.csv").exists()
    lpfair(f"{AUDIT} --corrections names.csv")
    assert table("out.csv")["similar_in_cluster"].tolist() == [1] * 50


@pytest.mark.parametrize("name", ["names.csv", "names.xlsx"])
def test_nothing_is_guessed_or_dropped_unseen_and_the_file_is_never_overwritten(lpfair, name):
    write(TYPOS)
    line = f"{AUDIT} --corrections {name}"
    assert f"Wrote {name}" in lpfair(line, 2).err
    draft, before = table(name).fillna(""), Path(name).read_bytes()
    assert draft.iloc[:, :3].to_numpy().tolist() == [
        ["Bo Kai", "Bo Kay", ""],
        ["Ivy", "", "Bo Kay"],
        ["Ivy", "Ivy Green", "Ivy Chen"],
        ["Zed", "", ""],
    ]
    assert re.findall(r"\n  '(\w+)'", lpfair(line, 2).err) == ["Ivy", "Zed"]
    assert "would overwrite" in lpfair(f"{line} --report {name}", 2).err
    assert Path(name).read_bytes() == before and not Path("out.csv").exists()


def test_a_stored_file_of_corrections_still_applies(lpfair):
    write(TYPOS.replace("Chen,Ivy,X", "Chen,Ivy,Y").replace("Kai,X\n", "Kai,Y\n"))
    write((STORED / "corrections-0.3.0.csv").read_text("utf-8"), "names.csv")
    assert "warning" not in lpfair(f"{AUDIT} --corrections names.csv").err
    assert table("out.csv")["similar_in_cluster"].tolist() == [0, 0, 1, 0]


@pytest.mark.parametrize(
    ("edit", "status", "said"),
    [
        (("Kai,Bo Kay", "Kai,Bo Key"), 2, "Row 2 of names.csv .* 'Bo Key'.*mean 'Bo Kay'"),
        (("Zed,nobody", "Zed,?"), 2, "'Zed', first in its row 5"),
        (("Zed,nobody", "Zod,nobody"), 2, "second --corrections"),
        (("Zed,", "Bo kai,Al Day\nZed,"), 2, "in two ways"),
        (("Zed,", "Gus,Al Day,,,\nZed,"), 0, "spelt as in row 5 of names.csv"),
        (("typed,meant", "a,b"), 2, "not a file of corrections"),
    ],
)
def test_a_slip_in_the_corrections_is_named(lpfair, edit, status, said):
    write(TYPOS)
    write((STORED / "corrections-0.3.0.csv").read_text("utf-8").replace(*edit), "names.csv")
    assert re.search(said, lpfair(f"{AUDIT} --corrections names.csv", status).err)


def test_corrections_serve_a_file_of_pairs_too(lpfair):
    write(TYPOS)
    write("Al Dai,Bo Kay\nBo Kay,Ivy Gren\n", "pairs.csv")
    line = AUDIT.replace("--named friend", "--graph pairs.csv --corrections names.csv")
    lpfair(line, 2)
    lpfair(line)
    assert table("out.csv")["similar_in_cluster"].tolist() == [1, 1, 0, 0]


@pytest.mark.parametrize("flags", ["First,Last", "First --id Last", "Last,First"])
def test_joined_ids_answer_to_any_order_and_accent(lpfair, flags):
    write(
        'First,Last,friend,class\nZoë,Løken,"Nunez, Jose",X\nJosé,Núñez,zoe loken,X\n'
        'Ann,Lee,"Lee, Bo, Løken, Zoë",Y\nBo,Lee,Ann Lee,Y\n'
    )
    said = lpfair(AUDIT.replace("name ", f"{flags} ", 1))
    assert "warning" not in said.err and "4 of 5 requests are met" in said.out


IDLE = "id,team,code,word,none,skills,mark\n" + "".join(
    f"{n},{['EU', 'NA', 'SA'][n % 3]},{n % 3 + 1},{'ab'[n % 2] * 3},,"
    f"{'xyz'[n % 3]};{'zx'[n % 2]},{n}\n"
    for n in range(1, 10)
)


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("--apart code", "looks like group codes.*'split-up code'"),
        ("--together code --closest", "looks like group codes.*'keep-together code'"),
        ("--apart none", "'none' names nobody"),
        ("--pin none", "--pin has no effect"),
        ("--balance skills", "--multiple skills"),
        ("--balance team", "--not-missing NA"),
        ("--pin code --pin none", "--pin takes one value, so 'code' is dropped"),
        ("--skip-rows 40", "--skip-rows 40 has no effect"),
        ("--skip-rows 1", "--skip-rows 1 has no effect"),
        ("--categorical mark", "--categorical has no effect"),
        ("--balance mark --also-missing=-99", "'-99', which no cell"),
        ("--balance word --ordered word=aaa,bbb --ordered WORD=bbb,aaa", "'aaa,bbb' is dropped"),
        ("--no-escape -o out.xlsx", "--no-escape has no effect"),
        ("--apart none --corrections new.csv", "new.csv is not written"),
    ],
)
def test_what_binds_nothing_or_is_dropped_gets_a_word(lpfair, flags, said):
    write(IDLE)
    line = "cluster year.csv --id id -k 3 --equal-sizes"
    assert "warning" not in lpfair(line).err
    assert re.search(f"warning: .*{said}", lpfair(f"{line} {flags}").err)


def test_a_team_called_na(lpfair):
    write(IDLE)
    line = "year.csv --id id --labels team --equal-sizes --json"
    assert "--not-missing NA" in lpfair(f"repair {line}").err
    for command in ("audit", "repair"):
        for flags in ("--not-missing NA", "--names EU,NA,SA"):
            said = lpfair(f"{command} {line} {flags}")
            assert "warning" not in said.err and json.loads(said.out)["sizes"] == [3, 3, 3]


@pytest.mark.parametrize("flag", ["--absent 'bo kay'", "--skip-rows 3"])
def test_a_choice_of_an_absentee_is_dropped_with_a_word(lpfair, flag):
    write("name,friend,class\nAl Kay,Bo Kay,X\nBo Kay,Al Kay,X\nCy,Bo Kay; Al Kay,X\n")
    said = lpfair(f"{AUDIT} {flag}")
    assert (
        "Dropped 2 choices of 'Bo Kay', who is left out. That leaves no choice to 'Al" in said.err
    )
    assert table("out.csv")["required"].fillna(-1).tolist() == [0, -1, 1]


BODY = "Al;31\nBo;45\nCy;28\nZoë;52\nEd;39\nFlo;60\n"
AWKWARD = {
    "a footer after a gap": (f"name;age\n{BODY}\nThat is everyone here\n", "", 6),
    "titles and a skipped row": (f"Year 3\n\nname;age\n{BODY}", "--header-row 3 --skip-rows 5", 5),
    "points possible": (f"name;age\nPoints Possible;100\n{BODY}Student, Test;0\n", "", 6),
    "a repeated header": (f"name;age\n{BODY}name;age\nGus;20\n", "", 7),
    "a pupil called Total": (f"name;age\n{BODY}Total;20\n", "--skip-rows none", 7),
    "an absentee": (f"name;age\n{BODY}", "--absent Zoe --encoding cp1252 --delimiter ';'", 5),
    "a gap": (f"name;age\n{BODY}Gus;\n", "--missing drop", 6),
    "no header": (BODY, "--no-header", 6),
}


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet"])
@pytest.mark.parametrize("case", AWKWARD)
def test_what_is_written_reads_back_as_the_same_rows(lpfair, case, suffix):
    text, flags, rows = AWKWARD[case]
    name, age = ("1", "2") if case == "no header" else ("name", "age")
    write(text, encoding="cp1252")
    lpfair(f"cluster year.csv --id {name} --on {age} --theta 0 -k 2 {flags} -o a.{suffix}")
    for again in {flags, ""}:
        line = (
            f"repair a.{suffix} --id {name} --labels cluster --min-size 1 {again} -o b.csv --json"
        )
        figures, out = json.loads(lpfair(line).out), table("b.csv")
        assert (figures["n_rows"], figures["n_newcomers"]) == (rows, 0)
        assert out["cluster_2"].isna().tolist() == table(f"a.{suffix}")["cluster"].isna().tolist()


def test_a_number_with_a_point_for_thousands_reads_back_the_same(lpfair):
    write("name;pay\nAl;1.200\nBo;950\nCy;1.250\nDi;900\n")
    line = "--on pay --scale none --theta 0 -k 2 --decimal comma --json"
    first = json.loads(lpfair(f"cluster year.csv {line} -o out.xlsx").out)
    assert json.loads(lpfair(f"cluster out.xlsx {line}").out)["cost"] == first["cost"] == 2500


def test_a_workbook_keeps_spaces_and_measures_a_cell_as_a_spreadsheet_does(tmp_path):
    rows = [["a", "b"], ["  ", "😀" * 16_383]]
    write_rows(rows, path := tmp_path / "out.xlsx", ".xlsx")
    assert list(open_grid(str(path)).rows()) == rows
    assert openpyxl.load_workbook(path).active["A2"].value == "  "
    with pytest.raises(ValueError, match="too long for xlsx"):
        write_rows([["😀" * 16_384]], path, ".xlsx")


MESSY = """\
Year 4 friends;;;;

First name;Surname;Sex;Friends;Not with
Zoë;Hart;F;"Lee, Ann";
Ann;Lee;F;zoe hart;Bo Kai
Bo;Kay;M;Cy Orr & Vik Knox;
Cy;Orr;M;Bo Kai;
Vik;Knox;M;Bo Kay;
Di;Poe;f;Eve Rsh;
Eve;Rush;F;Di Poe;
Gus;Tull;M;Hal;
Hal;Voss;M;Gus Tull;

Collected by the office on Monday
"""
CHOSEN = [[1], [0], [3], [2], [5], [4], [7], [6], [1]]


def test_a_messy_sheet_goes_through_cluster_edits_audit_and_repair(lpfair):
    write(MESSY, encoding="cp1252")
    flags = (
        "--id 'First name,Surname' --names 4A,4B --named Friends --apart 'Not with' --balance Sex "
        "--equal-sizes --absent 'Knox, Vik' --corrections names.csv --json"
    )
    lpfair(f"cluster year.csv {flags} -o placed.xlsx", 2)
    assert json.loads(lpfair(f"cluster year.csv {flags} -o placed.xlsx").out)["n_rows"] == 8

    book = openpyxl.load_workbook("placed.xlsx")
    book.active["F4"] = book.active["F3"].value.lower() + " "  # Bo joins Ann, who must avoid him
    book.active.append(["Ida", "Wren", "F", "Ann Lee"])
    book.save("placed.xlsx")
    line = f"audit placed.xlsx --labels cluster {flags} --missing drop -o audited.csv"
    audited = json.loads(lpfair(line).out)
    assert audited["n_rows"] == 8 and ["Ann Lee", "Bo Kay"] in [
        b["rows"] for b in audited["broken"]
    ]

    line = f"repair audited.csv --labels cluster {flags} -o final.xlsx"
    repaired, final = json.loads(lpfair(line).out), table("final.xlsx")
    assert (repaired["n_rows"], repaired["n_moved"], repaired["n_newcomers"]) == (9, 1, 1)
    typed = [row.split(";")[0] for row in MESSY.splitlines()[3:] if row]
    assert final["First name"].tolist() == [*typed, "Ida"]
    column = final.filter(regex="^cluster").columns[-1]
    placed = final.dropna(subset=column)
    assert placed["First name"].tolist() == [
        "Zoë",
        "Ann",
        "Bo",
        "Cy",
        "Di",
        "Eve",
        "Gus",
        "Hal",
        "Ida",
    ]
    labels, sex = (placed[column] == "4B").astype(int), placed[["Sex"]].map(str.upper)
    assert not oracle.broken_rules(labels, 2, equal_sizes=True, balance=sex, apart=[(1, 2)])
    assert oracle.all_fair(np.array([np.isin(range(9), c) for c in CHOSEN]), 1, labels)
    stale = lpfair(f"audit final.xlsx --labels cluster {flags} --missing drop").err
    assert f"the latest run wrote its clusters to {column!r}" in stale


@pytest.mark.shared
@pytest.mark.parametrize(
    ("line", "status", "said"),
    [
        ("audit ticks.csv --id name --labels team --balance skills", 0, "--multiple skills"),
        ("cluster old-teams.csv --id id -k 3 --apart last_team", 0, "split-up last_team"),
        ("cluster gradebook.csv --id Student -k 3 --balance Section", 0, "Possible.* left out"),
        ("cluster sent-twice.csv --id Name -k 2 --named Friend", 0, "'Ava Brook'.*'ava brook'"),
        ("cluster two-sheets.xlsx -k 2 --balance Sex --sheet 2A --sheet 2B", 0, "'2A' is dropped"),
        ("repair team-NA.csv --id name --labels team --equal-sizes", 0, "--not-missing NA"),
        ("cluster five-ivys.csv --id name --named friend -k 2", 2, "('Ivy [^']+'.*){5}"),
        ("cluster absent.csv --id Name -k 2 --named Friend --skip-rows 3", 0, "Knox.* left out"),
        (
            "cluster pin-number.csv --names 'Table 1,Table 2,Table 3' --pin table",
            0,
            "get 'Table 1'",
        ),
    ],
)
def test_the_known_faults(lpfair, monkeypatch, line, status, said):
    monkeypatch.chdir(FAULTS)
    assert re.search(said, lpfair(line, status).err)
