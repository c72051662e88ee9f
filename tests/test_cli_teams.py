"""Rules as text, sites and ranked choices in the command, checked by plain counting."""

import itertools
import json
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

STORED = Path(__file__).parent / "stored"
CASES = Path(__file__).parents[2] / "shared" / "benchmarks"
COURSE = """\
id,lab,gender,mark,last,"free, weekly",level,team
Al,A,Man,"50,5",1,"Mon, Tue",low,X
Bea,a,Woman,"70,5",1,"Tue, Wed",high,X
Cy,A,Man,60,2,Tue,mid,X
Di,A,woman.,55,-,"Wed, Thu",low,Y
Ed,A,,65,-,"Thu, Mon",high,Y
Flo,A,Man,59,2,,mid,Y
"""
AUDIT = "audit course.csv --id id --labels team"


@pytest.fixture(autouse=True)
def course(lpfair):
    Path("course.csv").write_text(COURSE)


def figures(lpfair, line):
    return json.loads(lpfair(f"{line} --json").out)


@pytest.mark.parametrize(
    ("flags", "broken"),
    [
        ("--rule 'not-alone GENDER=woman'", ["X", "Y"]),
        ("--rule 'count gender=man <= 1'", ["X"]),
        ("--rule 'total mark <= 180'", ["X"]),
        ("--rule 'even mark <= 0.3'", ["X", "Y"]),
        ("--rule 'even mark <= 0.4'", []),
        ("--rule 'total level >= 7' --ordered level=low,mid,high", ["X", "Y"]),
        ("--rule 'total level == 6' --ordered level=low,mid,high", []),
        ("--rule 'split-up last'", ["X"]),
        ("--rule 'keep-together last'", [None]),
        ("--rule 'unmixed lab'", []),
        ("""--rule 'common "free, weekly"'""", []),
        ("""--rule 'common "free, weekly" >= 2'""", ["X", "Y"]),
        ("""--rule 'count "free, weekly"=tue >= 1' --multiple '"free, weekly"'""", ["Y"]),
        ("--rule 'apart al,BEA'", ["X"]),
        ("--balance mark --rule 'balance mark <= 1'", []),
        ("--size 2", ["X", "Y"]),
    ],
)
def test_a_rule_reads_its_column_as_it_was_typed(lpfair, flags, broken):
    assert [line["cluster"] for line in figures(lpfair, f"{AUDIT} {flags}")["broken"]] == broken


def test_a_stored_file_of_rules_still_applies_and_wishes_keep_their_order(lpfair):
    rules = shlex.quote(str(STORED / "rules-0.3.0.txt"))
    line = f"{AUDIT} --wish 'total mark >= 180' --rules {rules} --wish 'count gender=man <= 1'"
    found = figures(lpfair, line)
    assert [rule["rule"] for rule in found["broken"]] == ["not-alone"] * 2
    assert [wish["rule"] for wish in found["unmet_wishes"]] == ["total", "split-up", "count"]
    assert found["n_unmet"] == 3 and "Unmet wishes:\n  Cluster Y has a total" in lpfair(line).out


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("--rule 'even mrak'", "'even mrak' .* Did you mean 'mark'.* as in: even gpa"),
        ("--wish 'even gender'", "'even gender' .* row 2 has 'Man'.* as in: even gpa"),
        ("--rule 'count gender=women <= 1'", "no row has 'women'"),
        ("--rule 'total last <= 3'", "'-' in row 5"),
        ("--rule 'total last <= 3' --also-missing=-", "Missing values: column 'last' in rows 5, 6"),
        ("--rule 'alone gender'", "Did you mean 'not-alone'"),
        ("--rule '# unmixed lab'", "holds no rule"),
        ("--rules course.csv", "Line 1 of course.csv"),
        ("--rule 'count gender=man < 2'", "written <=, >= or =="),
        ("--rule 'count gender=man = 2'", "exact number, use =="),
        ("--p 51", "0, or a number from 1 to 50"),
        ("--size 4", "--size 4-6.* --size 3-4"),
        ("--size 2-3 -k 4", "Use -k 3"),
        ("--size 2,3", "use --sizes"),
        ("--demand mark", "--demand needs --sites"),
    ],
)
def test_a_rule_that_cannot_be_used_is_refused_before_any_search(lpfair, monkeypatch, flags, said):
    monkeypatch.setattr("lpfair.fitting.cluster_count.meet", None)
    assert re.search(f"error: .*{said}", lpfair(f"cluster course.csv --id id {flags}", 2).err)


def test_a_rule_gets_the_hints_of_a_flag(lpfair):
    assert "--multiple" in lpfair(f"""{AUDIT} --rule 'unmixed "free, weekly"'""").err
    assert "--ordered level=low,mid,high" in lpfair(f"{AUDIT} --rule 'even level'", 2).err
    Path("course.csv").write_text(COURSE.replace(",-,", ",none,"))
    assert "--also-missing none" in lpfair(f"{AUDIT} --rule 'keep-together last'").err


def test_the_lecturers_job_is_one_command(lpfair):
    lpfair("examples")
    flags = (
        "--id 'First name,Surname' --size 4-5 --names 'Team #' --named 'Work with' --min-similar 0 "
        "--apart 'Not with' --rule 'not-alone gender=woman' --rule 'unmixed section' "
        "--rule 'split-up last team' --rule 'common free >= 2' --rule 'even gpa <= 0.25'"
    )
    found = figures(lpfair, f"cluster survey.csv {flags} -o teams.csv")
    out = pd.read_csv("teams.csv")
    assert found["clusters"] == [f"Team {n}" for n in range(1, 16)]  # five in each lab of 22
    for _, team in out.groupby("cluster"):
        assert len(team) in (4, 5) and team["Section"].nunique() == 1
        assert (team["Gender"] == "Woman").sum() != 1 and team["Last team"].dropna().is_unique
        assert len(set.intersection(*team["Free"].str.split(", ").map(set))) >= 2
        assert abs(team["GPA"].mean() - out["GPA"].mean()) <= 0.25
        assert not team["Not with"].isin(team["First name"] + " " + team["Surname"]).any()
    assert figures(lpfair, f"repair teams.csv --labels cluster {flags}")["n_moved"] == 0


def test_a_repair_opens_a_team_for_newcomers(lpfair):
    Path("course.csv").write_text("id,team\nAl,T1\nBo,T1\nCy,T2\nDi,T2\nEd,\nFlo,\n")
    found = figures(lpfair, "repair course.csv --id id --labels team --size 2 --names T#")
    assert (found["clusters"], found["n_moved"]) == (["T1", "T2", "T3"], 0)


HOMES = pd.DataFrame(
    {
        "home": list("abcdefg"),
        "lat": [60.0, 60.1, 60.3, 60.0, 60.6, 60.5, 60.2],
        "lon": [10.0, 10.9, 10.1, 10.4, 11.0, 10.2, 10.8],
        "load": [5, 3, 4, 6, 2, 3, 4],
    }
)
DEPOTS = pd.DataFrame(
    {"depot": ["3", "1", "2"], "Lon": [10.1, 10.9, 10.5], "Lat": [60.1, 60.2, 60.6]}
).assign(min=[None, 8, None], max=[12, 16, None])
PLAN = "cluster homes.csv --id home --on lon,lat --scale km --p 1 --sites depots.csv --demand load"


def kilometres():
    a, b = (
        np.radians(HOMES[["lat", "lon"]].to_numpy()),
        np.radians(DEPOTS[["Lat", "Lon"]].to_numpy()),
    )
    half = np.sin((a[:, None] - b) / 2) ** 2
    chord = half[..., 0] + np.outer(np.cos(a[:, 0]), np.cos(b[:, 0])) * half[..., 1]
    return 2 * 6371.0088 * np.arcsin(np.sqrt(chord))


def cheapest(costs, loads, least, most, k, pinned=()):
    def is_valid(at):
        served = np.bincount(at, loads, len(most))[used := list(set(at))]
        within = not ((served < least[used]) | (served > most[used])).any()
        return within and len(used) <= k and all(at[v] == site for v, site in pinned)

    every = filter(is_valid, itertools.product(range(len(most)), repeat=len(costs)))
    return min(costs[np.arange(len(costs)), at].sum() for at in every)


@pytest.mark.parametrize(("flags", "k"), [("", 3), ("-k 2", 2), ("-k 2 --pin pin", 2)])
def test_the_planners_job_is_one_command(lpfair, flags, k):
    HOMES.assign(pin=["1", *[""] * 6]).to_csv("homes.csv", index=False)
    DEPOTS.to_csv("depots.csv", index=False, sep=";", decimal=",")
    found = figures(lpfair, f"{PLAN} {flags} -o out.csv")
    out, limits = (
        pd.read_csv("out.csv", dtype={"site": str}),
        DEPOTS[["min", "max"]].to_numpy(float),
    )
    best = cheapest(kilometres(), HOMES["load"], *limits.T, k, [(0, 1)] * ("pin" in flags))
    travelled = kilometres()[range(7), pd.Index(DEPOTS["depot"]).get_indexer(out["site"])]
    assert [found["cost"], travelled.sum()] == pytest.approx([best, best], rel=1e-5)
    assert out["distance"].tolist() == pytest.approx(travelled, rel=1e-5)
    assert set(found["sites"]) == set(out["site"])

    again = f"out.csv --id home --sites depots.csv --demand load {flags}"
    assert figures(lpfair, f"audit {again} --labels site")["n_broken"] == 0
    out.assign(site="1").to_csv("out.csv", index=False)
    assert "Site 1 serves a total load of 27" in lpfair(f"audit {again} --labels site").out
    if k == 2:
        assert "use --labels site" in lpfair(f"audit {again} --labels cluster", 2).err


@pytest.mark.parametrize("flags", ["", "-k 2"])
def test_the_closest_placement_names_sites_and_overfills_none(lpfair, flags):
    HOMES.to_csv("homes.csv", index=False)
    DEPOTS.assign(min=None, max=[8, 9, 7]).to_csv("depots.csv", index=False)
    assert "--closest" in lpfair(f"{PLAN} {flags}", 2).err
    found = figures(lpfair, f"{PLAN} {flags} --closest -o out.csv")
    out = pd.read_csv("out.csv")
    served = out.groupby("site")["load"].sum()
    assert found["n_broken"] == (served > served.index.map({3: 8, 1: 9, 2: 7})).sum() == 0
    assert found["waiting"] == out["home"][out["left_out"] == "waiting list"].tolist() != []


FORM = """\
who,first,then
Al,art,Bio; Chem
Bo,Art,Chme; Bio
Cy,Art,Bio
Di,Bio,Art
Ed,,Chem
Flo,none,
Gus,Art,
"""
RANKS = np.array(
    [[1, 2, 3], [1, 3, 2], [1, 2, 99], [2, 1, 99], [99, 99, 2], [0, 0, 0], [1, 99, 99]]
)


def test_ranked_choices_are_allotted_audited_and_repaired(lpfair):
    Path("form.csv").write_text(FORM)
    Path("topics.csv").write_text("topic,team,min,max\nArt,a,1,1\nArt,b,1,1\nBio,,3,4\nChem,,2,2\n")
    flags = "--id who --sites topics.csv --choices first,then --corrections fix.csv"
    assert "'Chme'" in lpfair(f"cluster form.csv {flags}", 2).err
    found, out = figures(lpfair, f"cluster form.csv {flags} -o out.csv"), pd.read_csv("out.csv")
    ranks, limits = RANKS[:, [0, 0, 1, 2]], np.array([[1, 1, 3, 2], [1, 1, 4, 2]])
    assert found["cost"] == out["rank"].sum() == cheapest(ranks, np.ones(7), *limits, 4)
    at = pd.Index(["Art a", "Art b", "Bio", "Chem"]).get_indexer(out["site"])
    assert out["rank"].fillna(0).tolist() == ranks[range(7), at].tolist()

    out.loc[4, "cluster"] = "bio"
    out.to_csv("out.csv", index=False)
    assert "Ed may not be at site Bio" in lpfair(f"audit out.csv --labels cluster {flags}").out
    lpfair(f"repair out.csv --labels cluster {flags} -o new.csv")
    assert pd.read_csv("new.csv")["site_2"][4] == "Chem"


def test_sites_without_a_place_are_named_clusters_with_limits(lpfair):
    Path("rooms.csv").write_text("room,capacity\nHall,4\nLab,2\n")
    found = figures(lpfair, "cluster course.csv --id id --sites rooms.csv --rule 'split-up last'")
    assert dict(zip(found["sites"], found["sizes"], strict=True)) == {"Hall": 4, "Lab": 2}
    Path("rooms.csv").write_text("room,seats\nHall,4\nLab,2\n")
    assert "no limit is read from 'seats'" in lpfair("cluster course.csv --sites rooms.csv", 2).err


def test_sites_without_names_go_by_their_rows_in_an_audit_too(lpfair):
    HOMES.iloc[:, 1:].to_csv("homes.csv", index=False)
    flags = "--sites homes.csv -k 2 --max-size 4"
    found = figures(lpfair, f"cluster homes.csv --on lat,lon --scale km {flags} -o out.csv")
    audited = figures(lpfair, f"audit out.csv --labels site {flags}")
    assert set(found["sites"]) == set(audited["sites"]) < {f"site in row {n}" for n in range(2, 9)}


def test_degrees_are_pointed_out(lpfair):
    HOMES.to_csv("homes.csv", index=False)
    line = "cluster homes.csv --on lat,lon -k 2 --theta 0"
    assert "--scale km" in lpfair(line).err and "--scale km" not in lpfair(f"{line} --scale km").err


@pytest.mark.shared
def test_the_benchmarks_teams(lpfair):
    line = re.search(
        r"lpfair (cluster course-203.csv(?:.*\\\n)+.*)", (CASES / "README.md").read_text()
    )
    course = shlex.quote(str(CASES / "teams" / "course-203.csv"))
    found = figures(lpfair, line[1].replace("\\\n", "").replace("course-203.csv", course))
    assert (found["n_clusters"], found["n_broken"], found["n_rows"]) == (41, 0, 203)
