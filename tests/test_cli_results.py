"""What the command says and writes: one current answer, in the user's words."""

import errno
import html
import io
import json
import re
import sys
from functools import partial
from itertools import combinations
from pathlib import Path
from types import SimpleNamespace

import browser
import numpy as np
import pandas as pd
import pytest
from sklearn.cluster import KMeans

from lpfair import cli
from lpfair.cli import main
from lpfair.cli.console import FLAGS
from lpfair.cli.parsers import parsers

CHECKS = ["similar_in_cluster", "required", "fair"]
PAIRS = "name,class,friend,avoid\nAl,X,Bo,\nBo,Y,Al,\nCy,X,Di,Al\nDi,Y,Cy,\n"
read_xlsx = partial(pd.read_excel, engine="openpyxl")


def write(name, text, encoding="utf-8"):
    Path(name).write_text(text, encoding)


def read(name):
    return pd.read_csv(name, dtype=str, keep_default_na=False, index_col="name")


FORM = """\
Timestamp,name,first,second,with
2025-09-01 09:00,Ana,Dams,Tides,Ben
2025-09-01 09:05,Ben,Bees,Dams,Ana
2025-09-01 09:09,Cy,Dams,Bees,
2025-09-01 09:30,Zoë,Tides,,
2025-09-02 10:00,Ana,Bees,Tides,Ben
"""


def test_a_form_goes_through_cluster_an_edit_audit_and_repair_and_ends_with_one_answer(lpfair):
    write("form.csv", FORM, "utf-8-sig")  # Ana answered twice, and Di never did
    write("roster.csv", "name\nAna\nBen\nCy\nDi\nZoë\n")
    write("projects.csv", "project,max\nBees,2\nDams,2\nTides,2\n")
    asked = "--id name --sites projects.csv --choices first,second --named with --min-similar 0"

    refused = lpfair(f"cluster form.csv {asked} -o a.csv --into project", 2)
    assert "'Ana'" in refused.err and "--skip-rows 2" in refused.err
    said, warned = lpfair(f"cluster form.csv roster.csv {asked} -o a.csv --into project")
    assert re.search("'Ana'.* more than once", warned) and re.search("Added .*'Di'", warned)
    assert "column 'project' of a.csv" in said and "2 of 2 requests are met" in said
    lines = Path("a.csv").read_text("utf-8-sig").splitlines()
    placed = {line.split(",")[1]: line.split(",")[-1] for line in lines[2:]}
    assert placed.pop("Di") in ("Dams", "Tides") and lines[1].endswith("Ben,")
    assert placed == {"Ana": "Bees", "Ben": "Bees", "Cy": "Dams", "Zoë": "Tides"}

    lines[3] = lines[3].removesuffix("Dams") + "Bees"  # Cy is moved by hand, and Ed answers late
    write("a.csv", "\n".join([*lines, "2025-09-09 08:00,Ed,Dams,Tides,,\n"]), "utf-8-sig")
    asked += " --labels project --into project"
    found = json.loads(lpfair(f"audit a.csv {asked} --missing drop -o b.csv --json").out)
    assert [line["cluster"] for line in found["broken"]] == ["Bees"]
    assert Path("b.csv").read_bytes() == Path("a.csv").read_bytes()

    said = lpfair(f"repair b.csv {asked} -o c.csv").out
    assert "Cy: Bees to Dams" in said and "Placed 1 newcomer" in said
    final = read("c.csv").iloc[1:]
    assert list(final) == ["Timestamp", "first", "second", "with", "project"]
    assert final["project"].value_counts().to_dict() == {"Bees": 2, "Dams": 2, "Tides": 2}
    assert Path("c.csv").read_bytes().startswith(b"\xef\xbb\xbfTimestamp")


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet"])
def test_into_fills_the_column_and_an_absent_row_loses_its_place(lpfair, suffix):
    if suffix == "parquet":
        pytest.importorskip("pyarrow")
    write("in.csv", PAIRS + "Ed,X,,\n")
    line = "cluster in.csv --id name --names P,Q --named friend --absent Ed --into CLASS"
    assert f"column 'class' of out.{suffix}" in lpfair(f"{line} -o out.{suffix}").out
    reader = {"csv": pd.read_csv, "xlsx": read_xlsx, "parquet": pd.read_parquet}[suffix]
    out = reader(f"out.{suffix}")
    assert list(out) == ["name", "class", "friend", "avoid"]
    assert "".join(out["class"].fillna("-")) in ("PPQQ-", "QQPP-")


def test_into_leaves_nothing_stale_from_an_earlier_run(lpfair):
    write("in.csv", PAIRS)
    asked = "--id name --named friend --labels class"
    lpfair(f"audit in.csv {asked} -o a.csv")
    assert set(read("a.csv")["fair"]) == {"False"}
    assert "column 'cluster' of b.csv" in lpfair(f"repair a.csv {asked} --equal-sizes -o b.csv").out
    lpfair(f"repair a.csv {asked} --equal-sizes -o c.csv --into class")
    assert list(read("c.csv")) == list(read("a.csv")) and set(read("c.csv")["fair"]) == {"True"}

    again = "repair b.csv --id name --named friend --labels cluster"
    assert "column 'cluster_3' of" in lpfair(f"{again} -o d.csv").out
    lpfair(f"{again} -o d.csv --into cluster")
    assert [set(read(x)["moved"]) for x in ("b.csv", "d.csv")] == [{"True", "False"}, {"False"}]
    assert "No sheet holds this answer" in lpfair(again).out


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_byte_order_mark_is_kept(lpfair, encoding):
    write("in.csv", PAIRS.replace("Al", "Zoë"), encoding)
    lpfair("audit in.csv --id name --labels class --named friend -o out.csv")
    assert Path("out.csv").read_bytes().startswith(b"\xef\xbb\xbf") == (encoding != "utf-8")
    lpfair("audit out.csv --id name --labels class --named friend --explain Zoë")


def test_the_sheet_marks_whom_k_means_isolates(lpfair):
    x, job = [0, 1, 2, 3, 20, 21, 22, 23], list("aaabbbbb")
    pd.DataFrame({"x": x, "job": job}).to_csv("in.csv", index=False)
    lpfair("cluster in.csv --on x --similar job --gamma 0.5 --min-similar 1 -k 2 -o out.csv")
    out = pd.read_csv("out.csv")
    plain = KMeans(2, n_init=5, random_state=0).fit_predict(np.c_[x])
    alone = out.groupby([plain, "job"])["x"].transform("size") == 1
    assert alone.sum() == 1 and out["isolated_without_fairness"].equals(alone)
    assert list(out)[:6] == ["x", "job", "cluster", *CHECKS]


def test_the_console_speaks_in_the_users_words_and_leaves_their_text(lpfair):
    write("in.csv", PAIRS.replace("Al", "Jo Row").replace("avoid", "max_time"))
    line = "--id name --named friend --apart max_time --size 2 --words pupils,classes"
    said = lpfair(f"audit in.csv --labels class {line}").out
    assert "Jo Row share class X" in said or "Jo Row and Cy share class X" in said
    assert "4 of 4 pupils have too few similar pupils in their class" in said
    assert not re.search(r"\b(row|[Cc]luster)s?\b", said)
    refusal = lpfair(f"cluster in.csv {line} --apart friend", 2).err
    assert "class" in refusal and not re.search(r"\b(row|[Cc]luster)s?\b", refusal)


@pytest.mark.parametrize(
    "line, said",
    [
        ("--on x --min-similar 9 -k 2", "similar pupils in the table for pupils 'Al', 'Bo'"),
        ("--on x --theta 9 -k 2", "No clustering is fair to pupils 'Al', 'Bo'"),
        ("--costs A,B -k 1 --max-size 2", "So --max-size adds up to 2, but the table has 4 pupils"),
        ("-k 2 --rule 'unmixed x' --rule 'keep-together A'", "These pupils have none in common"),
    ],
)
def test_a_refusal_has_the_users_words_and_flags(lpfair, line, said):
    write("in.csv", "name,x,A,B\nAl,1,1,2\nBo,2,1,2\nCy,2,2,1\nDi,2,3,1\n")
    refusal = lpfair(f"cluster in.csv --id name --words pupils,classes {line}", 2).err
    assert said in refusal and not re.search(r"\b(row|[Cc]luster)s?\b|size_", refusal)


def test_every_setting_that_a_message_names_has_its_flag():
    source = "".join(x.read_text("utf-8") for x in Path(cli.__file__).parents[1].rglob("*.py"))
    assert set(re.findall(r"""\bsetting\(\s*["']([^"']+)""", source)) - set(FLAGS) == set()
    flags = {flag for flag in FLAGS.values() if flag.startswith("-")}
    assert flags <= {flag for each in parsers().values() for flag in each._option_string_actions}


def test_many_loose_rules_give_a_few_lines_and_a_count(lpfair):
    write("in.csv", "x,class\n1,X\n2,X\n3,Y\n4,Y\n")
    write("rules.txt", "\n".join(f"total x <= {limit}" for limit in range(6, 66)))
    printed = lpfair("audit in.csv --labels class --rules rules.txt")
    assert printed.out.startswith("Rule 'total x <= 6': broken") and "54 more kept" in printed.out
    assert printed.out.count("\n") < 20 and printed.err.count("\n") <= 3


def test_the_summary_tells_of_pins_unlisted_sites_and_the_waiting_list(lpfair):
    write("in.csv", "name,c,fixed\nAna,Bees,Dams\nBen,Bees,\nCy,Bees,\nDi,Bees,\n")
    write("wide.csv", "site,max\nBees,3\nDams,1\n")
    write("tight.csv", "site,max\nBees,2\nDams,1\n")
    line = "cluster in.csv --id name --choices c -o out.csv"
    said = lpfair(f"{line} --sites wide.csv --pin fixed").out
    assert "Ana did not list Dams, but is pinned there." in said and "best possible" in said
    assert "column 'site' of" in said and re.search(r"(?m)^site +rows", said)

    said = lpfair(f"{line} --sites tight.csv --closest --into place").out
    place = read("out.csv")["place"]
    assert sorted(place) == ["", "Bees", "Bees", "Dams"] and "best possible" not in said
    assert f"  {place.idxmax()} did not list Dams.\n" in said
    assert f"Waiting list: there is no place for 1 row.\n  {place.idxmin()}\n" in said
    found = json.loads(lpfair(f"{line} --sites tight.csv --closest --json").out)
    assert (found["unlisted"], found["waiting"]) == ([place.idxmax()], [place.idxmin()])


def test_rounds_are_written_counted_and_listed(lpfair):
    write("in.csv", "name\nAl\nBo\nCy\nDi\n")
    line = 'cluster in.csv --id name --size 2 --names "Table #" --rounds 4 -o out.csv'
    said = lpfair(f"{line} --lists day.html --lists day.xlsx --explain Al").out
    out = read("out.csv")
    assert list(out) == [f"round_{r}" for r in (1, 2, 3, 4)]
    meetings = [(out.loc[u] == out.loc[v]).sum() for u, v in combinations(out.index, 2)]
    assert sum(max(n - 1, 0) for n in meetings) == 2
    assert "2 repeat meetings" in said and "fewest possible" in said and "Round 4. " in said

    card = re.search(r"<h3[^>]*>Cy</h3>(.*?)</dl>", Path("day.html").read_text(), re.S)[1]
    assert re.findall(r"Table \d", card) == out.loc["Cy"].tolist()
    tabs = read_xlsx("day.xlsx", sheet_name=None, index_col="name")
    assert tabs["Cards"].to_numpy().tolist() == out.to_numpy().tolist()
    assert tabs["Round 3"]["cluster"].to_dict() == out["round_3"].to_dict()

    found = json.loads(lpfair(f"{line} --into seat --json").out)
    assert (found["repeats"], found["least_repeats"], len(found["rounds"])) == (2, 2, 4)
    assert found["answer_columns"] == list(read("out.csv")) == [f"seat_{r}" for r in (1, 2, 3, 4)]


def test_into_spares_an_earlier_round_that_is_read_and_points_out_a_stale_one(lpfair):
    write("in.csv", "name,week_1,week_2\nAl,1,1\nBo,1,2\nCy,2,1\nDi,2,2\n")
    line = "cluster in.csv --id name --size 2 --rounds 1 -o out.csv --into Week"
    assert "would overwrite 'week_1'" in lpfair(f"{line} --goal 'new-faces week_1'", 2).err
    assert "'Week_2' is of another schedule" in lpfair(line).err
    assert list(read("out.csv")) == ["week_1", "week_2"]


def test_a_board_that_is_too_large_is_refused_before_the_search(lpfair, monkeypatch):
    pd.DataFrame({"x": range(5_001)}).to_csv("in.csv", index=False)
    monkeypatch.setattr("lpfair.FairClustering.fit", lambda *_, **__: pytest.fail("It searched"))
    assert "5,000 rows" in lpfair("cluster in.csv --on x --board b.html -o out.csv", 2).err
    pd.DataFrame({"x": range(1_000)}).to_csv("in.csv", index=False)
    monkeypatch.setattr("lpfair.schedule", lambda *_, **__: pytest.fail("It searched"))
    assert "50,000" in lpfair("cluster in.csv --size 4 --rounds 51 --board b.html", 2).err


@pytest.mark.parametrize(("failure", "is_quiet"), [(errno.EINVAL, True), (errno.ENOSPC, False)])
def test_a_pipe_that_windows_closed_ends_quietly(lpfair, capsys, monkeypatch, failure, is_quiet):
    class Closed(io.StringIO):
        def write(self, text):
            raise OSError(failure, "Cannot write")

    write("in.csv", PAIRS)
    with monkeypatch.context() as patched:
        patched.setattr(sys, "stdout", Closed())
        assert main(["audit", "in.csv", "--labels", "class", "--size", "2"]) == 1
    assert (capsys.readouterr().err == "") == is_quiet


def test_what_is_to_be_pasted_is_quoted_for_cmd_exe(lpfair, monkeypatch):
    monkeypatch.setattr("lpfair.wording.sys", SimpleNamespace(platform="win32"))
    rows = (f"{n},{n % 3 + 1},{('Disagree', 'Agree', 'Strongly agree')[n % 3]}" for n in range(9))
    write("in.csv", "\n".join(["id,code,Q 1", *rows]))
    line = "cluster in.csv --id id -k 3 --apart code --similar 'Q 1' --theta 0 --rule 'size <= 9'"
    said = lpfair(f"{line} --report out.html --board board.html").err
    assert '--rule "split-up code"' in said and '--ordered "Q 1=Disagree,' in said
    assert '--rule "size <= 9"' in html.unescape(Path("out.html").read_text("utf-8"))


def test_a_named_class_is_printed_on_its_own_sheet_and_teams_share_one(lpfair):
    write("in.csv", "name\nAl\nBo\nCy\nDi\nEd\nFlo\n")
    sheets = {"--names 3A,3B,3C": 3, "--names 'Team #'": 1, "--rounds 2": 2 + 1}  # and the cards
    with browser.visitor() as visit:
        for flags, count in sheets.items():
            lpfair(f"cluster in.csv --id name --size 2 {flags} --lists lists.html")
            assert len(re.findall(rb"/Type /Page\b", visit(Path("lists.html")).pdf())) == count


def test_the_help_opens_with_flags_that_exist():
    parser = parsers()["cluster"]
    opening = parser.format_help().splitlines()[:24]
    flags = set(re.findall(r"(?<!\S)--?[a-z][a-z-]*", "\n".join(opening[:20])))
    assert {"-k", "--id", "--goal", "--into"} <= flags <= set(parser._option_string_actions)
