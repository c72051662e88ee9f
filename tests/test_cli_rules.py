"""Rules in the command: cluster, audit and repair on one sheet, checked by the oracle."""

import json
import re
import shlex
import sys
from pathlib import Path

import numpy as np
import oracle
import pandas as pd
import pytest

from lpfair import FairClustering

SHARED = Path(__file__).parents[2] / "shared"
SHEET = """\
id,sex,mark,hours,friend1,friend2,avoid,twin,keep,late,class
Al,M,51,1,Bo,cy ,Di; Ed,,,,X
Bo,M,67,9,Al,,,,,Al,X
Cy,F,43,1,Di,Ed,,,y,,X
Di,F,88,2,Ed,Cy,,,,,X
Ed,M,72,1,Di,none,,,-,,Y
Flo,F,60,5,Gus,Al,,Hal,,,Y
Gus,M,55,1,Flo,Bo,,,,,Y
Hal,,79,3,,,,,,,
"""
CHOSEN = [[1, 2], [0], [3, 4], [4, 2], [3], [6, 0], [5, 1], []]
NAMED = np.array([np.isin(range(8), chosen) for chosen in CHOSEN])
NEEDED = NAMED.any(axis=1)
FRIENDS = "year.csv --id id --names X,Y --named friend1,friend2"
RULED = f"{FRIENDS} --apart avoid --together twin --pin keep"
RULES = {"apart": [(0, 3), (0, 4)], "together": [(5, 7)], "pinned": {2: 1}}


@pytest.fixture(autouse=True)
def sheet(lpfair):
    Path("year.csv").write_text(SHEET)


def codes(column):
    return column.map({"X": 0, "Y": 1}).to_numpy()


@pytest.mark.parametrize(
    ("flags", "sizes"),
    [
        ("", {"equal_sizes": True}),
        ("--sizes 5,3", {"size_min": [5, 3], "size_max": [5, 3]}),
        ("--min-size 2 --max-size 6", {"size_min": 2, "size_max": 6}),
    ],
)
def test_a_placement_is_the_best_that_keeps_every_rule(lpfair, flags, sizes):
    Path("year.csv").write_text(SHEET.replace("Flo,F,60,5,Gus,Al,,Hal", "Flo,F,60,5,Gus,Al,,"))
    figures = json.loads(lpfair(f"cluster {RULED} {flags} -o out.csv --json").out)
    labels = codes(pd.read_csv("out.csv")["cluster"])
    valid = oracle.valid_labelings(NAMED, NEEDED, 2, **RULES | {"together": []}, **sizes)
    assert labels.tolist() in valid.tolist()
    assert figures["cost"] == min(oracle.split_pairs(NAMED, other) for other in valid)
    assert (figures["n_broken"], figures["clusters"]) == (0, ["X", "Y"])


def test_a_cell_keeps_its_row_from_each_name_and_not_the_names_from_each_other(lpfair):
    Path("year.csv").write_text(SHEET.replace("Di; Ed", "Flo; Gus"))
    for flags, with_al in {"": True, "--apart avoid": False}.items():
        lpfair(f"cluster {FRIENDS} --min-size 3 {flags} -o out.csv")
        placed = pd.read_csv("out.csv", index_col="id")["cluster"]
        assert placed["Flo"] == placed["Gus"] and (placed["Al"] == placed["Flo"]) == with_al


def test_audit_and_repair_show_progress_on_a_terminal(lpfair, monkeypatch):
    line = f"repair {FRIENDS} --labels class"
    assert "%|" not in lpfair(line).err
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert re.search("repairing.*auditing", lpfair(line).err, re.S)


def test_balance_counts_an_empty_cell_and_needs_no_similarity(lpfair):
    said = lpfair("cluster year.csv -k 2 --balance sex -o out.csv").out
    out = pd.read_csv("out.csv")
    assert not oracle.broken_rules(out["cluster"], 2, equal_sizes=True, balance=out[["sex"]])
    assert said.startswith("Sizes: kept") and "sex counts: F / M / empty" in said


def test_weights_and_effort_reach_the_library(lpfair):
    line = "cluster year.csv --on mark -k 2 --theta 0 --scale none --weight hours --n-init 3 --json"
    table = pd.read_csv("year.csv")
    model = FairClustering(2, theta=0, n_init=3).fit(table[["mark"]], sample_weight=table["hours"])
    assert json.loads(lpfair(line).out)["cost"] == pytest.approx(model.cost_)
    assert model.cost_ != pytest.approx(oracle.squared_error(table[["mark"]], model.labels_))


def test_names_change_nothing_but_the_names(lpfair):
    for method in ("auto", "lp"):
        line = f"cluster year.csv --on mark -k 2 --gamma 0.8 --method {method}"
        lpfair(f"{line} -o plain.csv")
        lpfair(f"{line} --names X,Y -o named.csv")
        plain, named = (pd.read_csv(f"{name}.csv")["cluster"] for name in ("plain", "named"))
        assert codes(named).tolist() == plain.tolist()


def test_an_audit_lists_what_is_broken_and_succeeds(lpfair):
    line = f"audit {RULED} --labels class --missing drop --sizes 3,4"
    figures = json.loads(lpfair(f"{line} --json").out)
    rules = RULES | {"together": [], "size_min": [3, 4], "size_max": [3, 4]}
    broken = oracle.broken_rules([0, 0, 0, 0, 1, 1, 1], 2, **rules)
    assert sorted(rule["rule"] for rule in figures["broken"]) == sorted(broken)
    assert figures["n_broken"] == len(broken) == 4
    kept = oracle.company(NAMED[:7, :7], [0, 0, 0, 0, 1, 1, 1]).sum()
    said = lpfair(line).out
    assert "Al and Di share cluster X" in said and f"{kept} of {NAMED.sum()} requests are" in said


def test_a_repair_moves_the_fewest_and_places_the_newcomer(lpfair):
    figures = json.loads(lpfair(f"repair {RULED} --labels class -o out.csv --json").out)
    out, valid = pd.read_csv("out.csv"), oracle.valid_labelings(NAMED, NEEDED, 2, **RULES)
    before, after = codes(out["class"]), codes(out["cluster"])
    assert after.tolist() in valid.tolist()
    assert out["moved"].tolist() == [*(before != after)[:7], False]
    assert figures["n_moved"] == (valid != before)[:, :7].sum(axis=1).min() == out["moved"].sum()
    assert figures["n_newcomers"] == 1


@pytest.mark.parametrize("command", ["cluster", "repair --labels class"])
def test_an_impossible_request_writes_nothing_unless_the_closest_is_asked_for(lpfair, command):
    line = f"{command} {FRIENDS} --apart late -o out.csv --report out.html"
    printed = lpfair(line, 2)
    assert re.fullmatch(r"lpfair: error: .*Bo.*Al.*--closest.*\n", printed.err)
    assert printed.out == "" and [path.name for path in Path().iterdir()] == ["year.csv"]

    said = lpfair(f"{command} {FRIENDS} --apart late --closest -q").out
    assert said.startswith("This is only the closest")
    figures = json.loads(lpfair(f"{line} --closest --json").out)
    out = pd.read_csv("out.csv", index_col="id")
    labels = codes(out["cluster"])
    assert figures["n_broken"] == len(oracle.broken_rules(labels, 2, apart=[(0, 1)]))
    assert figures["n_unfair"] == (oracle.company(NAMED, labels) < NEEDED).sum()
    assert figures["n_broken"] + figures["n_unfair"] == 1 and figures["unmet"]["proven"]
    assert "Bo" in out["breaks"].dropna() and "closest" in Path("out.html").read_text("utf-8")


@pytest.mark.parametrize("names", ["", "--names X,Y", "--names 2,1"])
def test_a_rerun_on_the_output_keeps_the_pinned_rows(lpfair, names):
    flags = f"--id id -k 2 --named friend1,friend2 {names}"
    lpfair(f"cluster year.csv {flags} -o first.xlsx")
    first = pd.read_excel("first.xlsx", engine="openpyxl")
    other = {a: b for a in first["cluster"] for b in first["cluster"] if a != b}
    pins = first["cluster"].map(other).where(first.index < 3)
    first.assign(cluster=pins).to_csv("edited.csv", index=False)
    lpfair(f"cluster edited.csv {flags} --pin cluster -o second.csv")
    assert pd.read_csv("second.csv")["cluster_2"][:3].tolist() == pins[:3].tolist()


def test_the_page_lists_members_unless_individuals_are_left_out(lpfair):
    Path("year.csv").write_text(SHEET.replace("Gus", "Augustine").replace("none", "Ed"))
    line = f"cluster {FRIENDS} --explain augustine --report out.html"
    lpfair(line)
    assert "Augustine" in Path("out.html").read_text("utf-8")
    lpfair(f"{line} --no-individuals")
    assert not re.search(r"augustine|'Ed'|&#39;Ed", Path("out.html").read_text("utf-8"), re.I)


def test_explain_names_the_rule(lpfair):
    line = f"cluster {FRIENDS} --apart avoid --explain al --with DI"
    answer = lpfair(line).out.rstrip().split("\n\n")[-2]
    assert re.search(r"Di\b.*apart", answer, re.S)
    assert json.loads(lpfair(f"{line} --json").out)["explanations"] == [answer]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"cluster {FRIENDS} --pin twin", "'twin' names no cluster with 'Hal' in row 7"),
        (f"cluster {FRIENDS} --sizes 4,5", "--sizes add up to 9 rows, but there are 8"),
        (f"cluster {FRIENDS} --equal-sizes --max-size 9 --min-size 5", "--min-size 5"),
        (f"cluster {FRIENDS} --balance six", "Did you mean 'sex'"),
        (f"cluster {FRIENDS} --explain Gas", "--explain: .*'Gas'"),
        (f"cluster {FRIENDS} -k 3", "--names lists 2 for 3 clusters"),
        (f"cluster {FRIENDS} --weight hours", "--weight needs --on"),
        (f"cluster {FRIENDS} --p 1", "need --on"),
        ("cluster year.csv --on mark --weight twin", "column 'twin' in rows 2, 3"),
        ("cluster year.csv --apart avoid", "--apart needs --id"),
        (f"repair {FRIENDS} --labels sex", "'M' in rows 2, 3, 6, 8"),
        ("repair year.csv --labels class", "or a rule"),
    ],
)
def test_a_malformed_request_is_refused_before_any_search(lpfair, monkeypatch, line, message):
    monkeypatch.setattr("lpfair.fitting.cluster_count.meet", None)
    monkeypatch.setattr("lpfair.repairing.meet", None)
    assert re.fullmatch(f"lpfair: error: .*{message}.*\n", lpfair(line, 2).err)


@pytest.mark.shared
def test_a_year_group_of_ninety(lpfair):
    year = shlex.quote(str(SHARED / "benchmarks" / "classes" / "year-90.csv"))
    lpfair(
        f"cluster {year} --id id -k 3 --names 3A,3B,3C --named friend1,friend2,friend3 "
        "--apart apart --balance sex,support,level -o classes.xlsx --report classes.html"
    )
    out = pd.read_excel("classes.xlsx", engine="openpyxl")
    row = {name: v for v, name in enumerate(out["id"])}
    apart = [
        (v, row[name])
        for v, cell in out["apart"].dropna().items()
        for name in re.findall(r"P\d+", cell)
    ]
    named = np.array([out["id"].isin(chosen) for chosen in out.filter(like="friend").to_numpy()])
    labels, balance = (
        out["cluster"].map({"3A": 0, "3B": 1, "3C": 2}),
        out[["sex", "support", "level"]],
    )
    assert not oracle.broken_rules(labels, 3, equal_sizes=True, balance=balance, apart=apart)
    assert oracle.all_fair(named, named.any(axis=1), labels)
