"""The command, called in this process: results, output files and refusals."""

import csv
import io
import json
import re
import shlex
import sys
from functools import partial
from pathlib import Path

import numpy as np
import openpyxl
import oracle
import pandas as pd
import pytest

from lpfair import FairClustering, page
from lpfair.arguments import parse, parsers

SHARED = Path(__file__).parents[2] / "shared"
NEW = ["cluster", "similar_in_cluster", "required", "fair", "isolated_without_fairness"]
read_xlsx = partial(pd.read_excel, engine="openpyxl")
CLUSTER = "cluster people.csv --on age,income --similar sex,height -k 3 --gamma 0.8"
TOO_MANY = CLUSTER.replace("-k 3", "-k 99")
GRAPH = "cluster people.csv --on age,income -k 3 --graph edges.csv --id id --min-similar 1"


@pytest.fixture(autouse=True)
def people(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(0)
    table = pd.DataFrame(
        {
            "id": [f"{n:03d}" for n in range(60)],
            "age": rng.integers(18, 80, 60),
            "income": rng.normal(100, 80, 60).round(2),
            "sex": rng.choice(["Male", "Female"], 60),
            "height": rng.integers(150, 200, 60),
        }
    )
    table.to_csv("people.csv", index=False)
    return table


def cells(path):
    with open(path, encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def files():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


def check_by_oracle(out, columns, gamma, k, theta=0.5, metric="euclidean"):
    similar = oracle.similar_matrix(oracle.encoded(out[columns]), gamma, metric)
    assert out["required"].tolist() == oracle.required(similar, theta, k).tolist()
    assert out["similar_in_cluster"].tolist() == oracle.company(similar, out["cluster"]).tolist()
    assert out["fair"].tolist() == (out["similar_in_cluster"] >= out["required"]).tolist()


def test_output_and_json_agree_with_the_oracle(lpfair):
    figures = json.loads(lpfair(f"{CLUSTER} -o out.csv --json").out)
    out = pd.read_csv("out.csv")
    check_by_oracle(out, ["sex", "height"], 0.8, 3)
    assert [row[: -len(NEW)] for row in cells("out.csv")] == cells("people.csv")
    assert list(out.columns[5:]) == NEW and out["fair"].all()
    points, sizes = oracle.encoded(out[["age", "income"]]), np.bincount(out["cluster"])
    cost = oracle.squared_error(points, out["cluster"])
    expected = {"n_rows": 60, "n_clusters": len(sizes), "fairness": 1, "macro_fairness": 1}
    expected |= {"cost": cost, "normalized_cost": cost / oracle.squared_error(points, [0] * 60)}
    expected |= {"imbalance": sizes.std(), "n_left_out": 0}
    assert {name: figures[name] for name in expected} == pytest.approx(expected)
    assert figures["sizes"] == sizes.tolist()


@pytest.mark.parametrize(
    ("flags", "settings"),
    [
        ("--scale none --seed 3 --jobs 1", {"scale": None, "random_state": 3}),
        ("--scale standard --p 1 --theta 0.9", {"scale": "standard", "p": 1, "theta": 0.9}),
        ("--metric hamming --gamma 0.3", {"metric": "hamming", "gamma": 0.3}),
        ("--gamma auto --similar-share 0.3", {"gamma": "auto", "similar_share": 0.3}),
        ("--categorical height --gamma 0.2", {"categorical": ["height"], "gamma": 0.2}),
        ("--min-similar 2", {"min_similar": 2}),
        ("--method lp", {"method": "lp"}),
        ("--method exact --theta 0.1 --max-time 30", {"method": "exact", "theta": 0.1}),
    ],
)
def test_flags_mean_what_the_library_means(lpfair, people, flags, settings):
    figures = json.loads(lpfair(f"{CLUSTER} {flags} --json").out)
    columns = {"cluster_on": ["age", "income"], "similar_on": ["sex", "height"]}
    model = FairClustering(3, **{"gamma": 0.8, "scale": "minmax", **columns, **settings})
    report = model.fit(people).report_
    assert figures["cost"] == pytest.approx(report.cost)
    assert (figures["gamma"], figures["similar_pairs"]) == (report.gamma, report.similar_pairs)


def test_audit_names_rows_as_the_file_does(lpfair, people):
    people.assign(cluster=["rich" if x > 200 else "<b>" for x in people["income"]]).to_csv("a.csv")
    line = "audit a.csv --labels Cluster --similar sex,height --gamma 0.8"
    summary = lpfair(f"{line} -o out.csv --report out.html").out
    out = pd.read_csv("out.csv", dtype={"id": str})
    check_by_oracle(out, ["sex", "height"], 0.8, 2)
    unfair = out[~out["fair"]]
    assert f": {unfair.index[0] + 2}, {unfair.index[1] + 2}" in summary
    assert f": {unfair['id'].iloc[0]!r}" in lpfair(f"{line} --id id").out
    figures = json.loads(lpfair(f"{line} --json").out)
    assert figures["fairness"] == out["fair"].mean() and "cost" not in figures
    assert dict(zip(figures["clusters"], figures["sizes"], strict=True)) == dict(
        out["cluster"].value_counts()
    )
    assert "&lt;b&gt;" in Path("out.html").read_text(encoding="utf-8")


def test_dropped_rows_stay_in_every_format_and_can_be_audited(lpfair, people):
    people.assign(age=people["age"].astype(object).mask(people.index == 5, "?")).to_csv(
        "people.csv", index=False
    )
    assert "column 'age' in row 7" in lpfair(CLUSTER, 2).err
    for name, reader in {
        "csv": pd.read_csv,
        "xlsx": read_xlsx,
        "parquet": pd.read_parquet,
    }.items():
        assert "Left out: row 7" in lpfair(f"{CLUSTER} --missing drop -o out.{name}").out
        out = reader(f"out.{name}")
        assert out.index[out["cluster"].isna()].tolist() == [5] and out["age"][5] == "?"
        audit = f"audit out.{name} --labels cluster --similar sex,height --gamma 0.8 -k 3"
        figures = json.loads(lpfair(f"{audit} --missing impute --json").out)
        assert (figures["fairness"], figures["n_rows"], figures["n_left_out"]) == (1, 59, 1)
    lpfair(f"{CLUSTER} --missing impute -o out.csv")
    assert cells("out.csv")[6][1] == "?" and cells("out.csv")[6][8] == "True"


def test_cells_stay_as_typed_and_formulas_stay_text(lpfair, people):
    kept = [" pad ", "007", "-5", "-$1,200", "-", "a\rb", 'x,"y"\nz', "Zoë", "#N/A", "1e5"]
    formulas = ["=1+1", "@A1", "+A1", "-1+1", "\t=1"]
    people.assign(**{"=note": (kept + formulas) * 4, "Cluster": "mine"}).to_csv(
        "people.csv", index=False, quoting=csv.QUOTE_ALL
    )
    notices = lpfair(f"{CLUSTER} -o out.csv").err
    assert "--no-escape" in notices and "'cluster_2'" in notices
    header, *rows = cells("out.csv")
    assert header[5:] == ["'=note", "Cluster", "cluster_2", *NEW[1:]]
    assert [row[5:7] for row in rows[:15]] == [
        [c, "mine"] for c in kept + [f"'{f}" for f in formulas]
    ]
    lpfair(f"{CLUSTER} -o out.csv --no-escape")
    assert [row[: -len(NEW)] for row in cells("out.csv")] == cells("people.csv")
    lpfair(f"{CLUSTER} -o out.xlsx")
    sheet = openpyxl.load_workbook("out.xlsx").active
    assert {cell.data_type for row in sheet for cell in row} == {"s", "n", "b"}
    assert [sheet[at].value for at in ("A9", "F1", "F4", "F12")] == ["007", "=note", -5, "=1+1"]


def test_typed_files_keep_their_types(lpfair, people):
    table = people.assign(id=range(60), seen=pd.Timestamp("2024-01-31 08:30"), share=0.25)
    with pd.ExcelWriter("people.xlsx") as writer:
        table.to_excel(writer, index=False)
        writer.book.active["A9"].number_format = "000"
        writer.book.active["G9"].number_format = "0%"
    table.to_parquet("people.parquet")
    for suffix, reader in {"xlsx": read_xlsx, "parquet": pd.read_parquet}.items():
        lpfair(CLUSTER.replace("csv", suffix) + f" -o out.{suffix}")
        pd.testing.assert_frame_equal(
            reader(f"out.{suffix}").iloc[:, : -len(NEW)], reader(f"people.{suffix}")
        )
    assert openpyxl.load_workbook("out.xlsx").active["A9"].number_format == "000"
    lpfair(CLUSTER.replace("csv", "xlsx") + " -o out.csv")
    assert [cells("out.csv")[8][place] for place in (0, 5, 6)] == [
        "007",
        "2024-01-31 08:30:00",
        "25%",
    ]


def test_stdin_to_stdout(lpfair, monkeypatch):
    lpfair(f"{CLUSTER} -o out.csv")
    data = Path("people.csv").read_text().encode("utf-16")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    assert lpfair(CLUSTER.replace("people.csv", "-") + " -o -").out == Path("out.csv").read_text()


def test_everyone_is_with_someone_they_named(lpfair, people):
    rng, ids = np.random.default_rng(1), people["id"]
    pairs = [(v, u) for v in range(58) for u in rng.choice(np.delete(range(59), v), 3)] + [(0, 58)]
    Path("edges.csv").write_text("from,to\n" + "".join(f"{ids[v]},{ids[u]}\n" for v, u in pairs))
    named = np.zeros((60, 60), bool)
    named[tuple(zip(*pairs, strict=True))] = True
    assert "rows '058', '059'. Use --cap-required" in lpfair(GRAPH, 2).err
    assert "row '059'. Use --cap-required" in lpfair(f"{GRAPH} --mutual", 2).err
    for flag, similar in {"": named, "--mutual": named | named.T}.items():
        lpfair(f"{GRAPH} --cap-required {flag} -o out.csv")
        out = pd.read_csv("out.csv")
        assert out["required"].tolist() == similar.any(axis=1).tolist()
        assert (
            out["similar_in_cluster"].tolist() == oracle.company(similar, out["cluster"]).tolist()
        )
        assert out["fair"].all()
    people.assign(age=people["age"].mask(people.index == 3)).to_csv("people.csv", index=False)
    lpfair(f"{GRAPH} --cap-required --missing drop -o out.csv")
    out = pd.read_csv("out.csv").drop(3)
    company = oracle.company(named[np.ix_(out.index, out.index)], out["cluster"])
    assert out["similar_in_cluster"].tolist() == company.tolist()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"{CLUSTER} -o people.csv", "would overwrite people.csv"),
        (f"{CLUSTER} -o a.csv --report ./a.csv", "would overwrite a.csv"),
        (f"{GRAPH} -o edges.csv", "would overwrite edges.csv"),
        (f"{TOO_MANY} --report typo/a.html", "there is no folder typo"),
        (f"{TOO_MANY} -o a.csv", "-k 99 is more than the number of rows, 60"),
        (f"{CLUSTER} --gamma 2", "--gamma: expected auto or a number from 0 to 1"),
        (f"{CLUSTER} --p 0.5", "--p.* from 1 to 50"),
        (f"{CLUSTER} --theta 9", "rows 2, 3, .* Lower --theta"),
        (f"{CLUSTER} --min-similar 40", "rows 2, 3, .* --cap-required"),
        (f"{CLUSTER} --on incme", "Did you mean 'income'"),
        ("cluster people.csv", "--on. There are 'id', 'age'"),
        ("audit people.csv --labels sex", "needs --similar or --graph"),
        (GRAPH.replace("--id id", "--id sex"), "has duplicates"),
        ("reproduce -o out --only nothing", "--only takes .*'main'"),
    ],
)
def test_bad_input_is_one_line_and_changes_nothing(lpfair, line, message):
    Path("edges.csv").write_text("001,002\n001,7\n")
    before, printed = files(), lpfair(line, 2)
    assert re.fullmatch(f"lpfair: error: .*{message}.*\n", printed.err)
    assert printed.out == "" and files() == before


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), OSError("disk full")])
def test_a_late_failure_leaves_the_old_files(lpfair, monkeypatch, failure):
    def fail(*_, **__):
        assert len(files()) == 3  # the table's draft is written by now
        raise failure

    Path("out.csv").write_text("old")
    before = files()
    monkeypatch.setattr(page, "html_report", fail)
    lpfair(f"{CLUSTER} -o out.csv --report out.html", 1)
    assert files() == before


def test_warnings_are_plain_lines_and_reach_the_report(lpfair):
    line = CLUSTER.replace("0.8", "0.01") + " --json"
    printed = lpfair(f"{line} --report out.html")
    assert re.match(r"lpfair: warning: Nearly everyone is similar.* --gamma auto\n", printed.err)
    assert json.loads(printed.out)["similar_pairs"] == 1
    report = Path("out.html").read_text(encoding="utf-8")
    assert "--gamma auto" in report and f"lpfair {line}" in report
    assert lpfair(f"{line} --quiet") == (printed.out, "")


def test_progress_is_asked_for_only_on_a_terminal(lpfair, monkeypatch):
    asked, fit = [], FairClustering.fit

    def spy(model, *args, **options):
        asked.append(model.verbose)
        return fit(model, *args, **options)

    monkeypatch.setattr(FairClustering, "fit", spy)
    lpfair(CLUSTER)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    lpfair(CLUSTER)
    lpfair(f"{CLUSTER} --quiet")
    assert asked == [False, True, False]


def test_parquet_without_pyarrow_says_what_to_install(lpfair, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    assert "pip install pyarrow" in lpfair(f"{CLUSTER} -o out.parquet", 2).err


def test_demo_counts_agree_with_the_oracle(lpfair):
    from lpfair.demo import compare, patients

    table = patients()
    similar = oracle.similar_matrix(oracle.encoded(table[["age", "sex"]]), 0.9)
    needed = oracle.required(similar, 0.5, 5)
    plain, fair = (oracle.company(similar, r.rows["cluster"]) < needed for r in compare(table))
    years = np.abs(np.subtract.outer(*[table["age"].to_numpy()] * 2))[similar].max()
    story = " ".join(lpfair("demo").out.split())
    assert f"k-means isolates {plain.sum()} patients" in story and f"{years} years apart" in story
    assert f"isolates nobody: {len(table)} of {len(table)} patients" in story and not fair.any()


def test_the_examples_parse_and_the_manual_has_every_flag():
    manual = (Path(__file__).parents[1] / "nbs" / "reference/20_manual.ipynb").read_text(
        encoding="utf-8"
    )
    examples = []
    for parser in parsers().values():
        text = parser.format_help()
        examples += re.findall(r"^ +lpfair (.*)", text.replace("\\\n", ""), re.MULTILINE)
        flags = set(re.findall(r"(?<![\w-])--[a-z-]+", text))
        assert {flag for flag in flags if not re.search(f"{flag}[` =]", manual)} == set()
    assert {parse(shlex.split(line)).command for line in examples} == set(parsers()) - {
        "lpfair",
        "reproduce",
    }


@pytest.mark.shared
def test_all_of_bank_is_fair_by_the_oracle(lpfair):
    bank = shlex.quote(str(SHARED / "data" / "bank.csv"))
    lpfair(
        f"cluster {bank} --on duration,age --similar education,balance -k 5 --gamma 0.9 -o o.csv"
    )
    out = pd.read_csv("o.csv")
    assert len(out) == 4521 and out["cluster"].nunique() == 5 and out["fair"].all()
    check_by_oracle(out, ["education", "balance"], 0.9, 5)
    pd.testing.assert_frame_equal(
        out.iloc[:, : -len(NEW)], pd.read_csv(shlex.split(bank)[0], sep=";")
    )


@pytest.mark.shared
def test_adult_has_no_header_and_question_marks(lpfair):
    adult = SHARED / "data" / "adult.data"
    line = f"cluster {shlex.quote(str(adult))} --no-header --on 1,5 --similar 2,10 --json"
    gaps = int((pd.read_csv(adult, header=None)[1] == " ?").sum())
    assert "--missing drop" in lpfair(line, 2).err
    figures = json.loads(lpfair(f"{line} --missing drop --max-time 5").out)
    assert (figures["n_rows"], figures["n_left_out"], figures["fairness"]) == (
        32561 - gaps,
        gaps,
        1,
    )
