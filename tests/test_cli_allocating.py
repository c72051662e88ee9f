"""Allocations from the files that people have: each gives the right result, or names the cause."""

import json
import re
from pathlib import Path

import pandas as pd
import pytest

LISTS = "name,one,two|Ida,Kelp,Moss|Jo,Kelp,Fern|Kit,Kelp,"
ONE_EACH = "topic,max|Kelp,1|Moss,1|Fern,1"
BEST = ["Moss", "Fern", "Kelp"]
CHOICES = "--sites sites.csv --choices one,two"


def write(name, text, encoding="utf-8"):
    Path(name).write_text(text.replace("|", "\n") + "\n", encoding)


@pytest.fixture
def place(lpfair):
    """Writes the tables and runs a command. Gives each row's answer, and all that was said."""

    def run(rows, flags, status=0, command="cluster", **others):
        for name, text in {"rows": rows, **others}.items():
            write(f"{name}.csv", text)
        said = lpfair(f"{command} rows.csv --id name {flags} -o out.csv --into got", status)
        if status:
            assert not Path("out.csv").exists()
            return said.err
        answer = pd.read_csv("out.csv", dtype=str, keep_default_na=False, sep=None, engine="python")
        return answer["got"].tolist(), said.err + said.out

    return run


@pytest.mark.parametrize(
    "sites",
    [
        "Topics, spring term||TOPIC;Max Size|Kelp;1|;|Moss;1|Fern;1|Total;3",
        "sep=;|topic;capacity|Kelp;1,0|Moss;1,0|Fern;1,0",
        "topic\tmaxsize\tnotes|Kelp\t1\twet|Moss\t1\t|Fern\t1\t",
        "max,topic|1,Kelp|1,Moss|1,Fern",
        "topic,topic max|Kelp,1|Moss,1|Fern,1",
        "tutor max,tutor,topic|1,Ito,Kelp|2,Orr,Moss|2,Orr,Fern",
        "id,topic,max|3,Kelp,1|1,Moss,1|2,Fern,1",
        "topic,tutor,Tutor_Max|Kelp,Ito,1|Moss,Orr,2|Fern,orr ,",
    ],
)
def test_a_file_of_sites_as_people_save_it(place, sites):
    assert place(LISTS, CHOICES, sites=sites)[0] == BEST


@pytest.mark.parametrize("encoding", ["utf-16", "cp1252", "utf-8-sig"])
def test_each_file_has_its_own_encoding(place, encoding):
    write("sites.csv", ONE_EACH.replace("Moss", "Forêt"), encoding)
    write("far.csv", "name;Kelp;Forêt;Fern|Ida;2;1,5;9|Jo;2;9;1,5|Kit;1;;", encoding)
    assert place(LISTS, "--sites sites.csv --costs far.csv")[0] == ["Forêt", "Fern", "Kelp"]


@pytest.mark.parametrize(
    ("sites", "said"),
    [
        (ONE_EACH.replace("max", "No. of pupils"), "no limit is read from 'No. of pupils'"),
        (ONE_EACH.replace("max", "Kapazität"), "no limit is read from 'Kapazität'"),
        (ONE_EACH.replace("max", "tutor max"), "no limit is read from 'tutor max'"),
        (ONE_EACH.replace("Moss,1", "Moss,#REF!"), "#REF! in row 3"),
        ("topic,active|Kelp,0|Moss,1|Fern,1", "'active' is not read"),
        ("Kelp,1|Moss,1|Fern,1", "seems to be a site"),
        ("Kelp|Moss|Fern", "seems to be a site"),
        ("topic,min,max|Kelp,2,1|Moss,,|Fern,,", "'min' is more than 'max' in row 2"),
        ("topic,max|Kelp,1-2|Moss,1|Fern,1", "'1-2' in row 2 is not one$"),
    ],
)
def test_a_file_of_sites_that_would_be_misread_is_refused(place, sites, said):
    assert re.search(f"error: In sites.csv, .*{said}", place(LISTS, CHOICES, 2, sites=sites))


@pytest.mark.parametrize(
    ("costs", "said"),
    [
        ("By bus||,KELP,moss,Fern,Total|kit,1,,,1|Jo,2,9,3,14||Ida,2,3,9,14", None),
        ("no,name,to Kelp,to Moss,to Fern|1,Ida,2,3,9|2,Jo,2,9,3|3,Kit,1,-,-", None),
        ("topic,Ida,Jo,Kit|Kelp,2,2,1|Moss,3,9,|Fern,9,3,", "the other way round"),
        ("name,topic,minutes|Ida,Kelp,2|Ida,Moss,3", "must have a column for each site"),
        ("name,Kelp,Moss,Fern|Ida,2,#N/A,9|Jo,2,9,3|Kit,1,,", "failed: '#N/A' in row 2"),
        ("name,Kelp,Moss,Fern|Ida,2,3,9|Jo,2,9,3", "no row for 'Kit'"),
        ("name,Kelp,Moss,Fern|Ida,2,3,9|Jo,2,far,3|Kit,1,,", "far.csv, column 'Moss' .* 'far'"),
    ],
)
def test_a_file_of_costs_as_people_save_it(place, costs, said):
    found = place(
        LISTS, "--sites sites.csv --costs far.csv", 2 * bool(said), sites=ONE_EACH, far=costs
    )
    assert re.search(said, found) if said else found[0] == BEST


@pytest.mark.parametrize(
    ("heading", "names", "ranks"),
    [
        ("Rank the topics [{}]", "Kelp Moss Fern", ["1st choice", "2nd choice", "Not interested"]),
        ("Q2 - {}", "kelp moss fern", ["First", "Second", ""]),
        ("Put them in order [{}]", "1 2 3", ["1", "2", ""]),
    ],
)
def test_a_grid_of_ranks_is_read_as_one(place, heading, names, ranks):
    names, (first, second, none) = names.split(), ranks
    columns = ",".join(heading.format(name) for name in names)
    grid = f"name,{columns}|Ida,{first},{second},{none}|Jo,{first},{none},{second}|Kit,{first},,"
    sites = "|".join(["topic,max", *(f"{name},1" for name in names)])
    found, _ = place(grid, f"--sites sites.csv --choices '{columns}'", sites=sites)
    assert found == [names[1], names[2], names[0]]


def test_numbers_for_each_site_are_refused_as_places_or_ranks(place):
    table, flags = "name,Kelp,Moss,Fern|Ida,10,7,0|Jo,9,0,8|Kit,9,1,2", "--sites sites.csv"
    assert "--scores" in place(table, f"{flags} --choices Kelp,Moss,Fern", 2, sites=ONE_EACH)
    assert "--costs" in place(table, f"{flags} --on Kelp,Moss,Fern", 2)
    assert place(table, f"{flags} --scores Kelp,Moss,Fern")[0] == BEST
    assert place(table, f"{flags} --costs Kelp,Moss,Fern")[0] == ["Fern", "Moss", "Kelp"]


def test_a_site_of_two_tutors_counts_for_both(place):
    sites = "topic,tutor,tutor max|Kelp,Ito & Orr,|Moss,Ito,2|Fern,Orr,3"
    assert place(LISTS, CHOICES, sites=sites)[0] == ["Kelp", "Fern", "Kelp"]


def test_a_size_binds_only_the_sites_that_are_used(place):
    found, _ = place(LISTS, f"{CHOICES} --size 2-3", sites="topic|Fern|Kelp|Moss|Reed")
    assert found == ["Kelp"] * 3
    Path("out.csv").unlink()
    assert "--size 2-3 would" in place(LISTS, f"{CHOICES} --size 2", 2)


def test_partners_share_a_team_of_a_site(place):
    pairs = zip("abcdef", "fedcba", strict=True)
    rows = "|".join(["name,with,one,two", *(f"{v},{u},Kelp,Moss" for v, u in pairs)])
    flags = f"{CHOICES} --size 2 --named with --min-similar 0"
    found, said = place(rows, flags, sites="topic,teams|Kelp,2|Moss,1")
    assert found == found[::-1] and set(found) == {"Kelp (1)", "Kelp (2)", "Moss"}
    assert "6 of 6 requests" in said


def test_those_who_did_not_answer_even_out_the_sizes(place):
    rows = f"{LISTS}|" + "|".join(f"late {i},," for i in range(6))
    found, said = place(rows, CHOICES, sites=ONE_EACH.replace("1", "9"))
    assert sorted(found[3:]) == ["Fern"] * 3 + ["Moss"] * 3 and "may go to any" in said


HOMES = "name,Lat,Long,people|a,10,10,5|b,10,10.1,5|c,10,12,5|d,10,11.9,0"
DEPOTS = "depot,latitude,lng,open|West,10,10,|East,10,12,|North,40,11,{}"
BY_ROAD = "--sites sites.csv --on Lat,Long --scale km --p 1"


@pytest.mark.parametrize("k", ["", "-k 2"])
def test_a_row_of_no_weight_gets_the_best_place_that_is_left(place, k):
    found, _ = place(HOMES, f"{BY_ROAD} --weight people {k}", sites=DEPOTS.format(""))
    assert found == ["West", "West", "East", "East"]


def test_an_open_site_counts_though_it_serves_nobody(place):
    found, _ = place(HOMES, f"{BY_ROAD} --weight people -k 2", sites=DEPOTS.format("yes"))
    assert found == ["West"] * 4


def test_a_repair_weighs_distances_without_being_told(place):
    rows = "name,Lat,Long,was|a,10,10,West|b,10,11.8,|c,10,12,East|d,10,10.3,"
    found, _ = place(rows, "--sites sites.csv --labels was", 0, "repair", sites=DEPOTS.format(""))
    assert found == ["West", "East", "East", "West"]


def test_a_site_is_never_overfilled(place):
    rows, flags = f"{LISTS}|Lou,Kelp,|Max,Kelp,", f"{CHOICES} --closest"
    found, said = place(rows, flags, sites=f"{ONE_EACH}|Reed,1")
    assert sorted(found) == ["", "Fern", "Kelp", "Moss", "Reed"] and "aiting" in said


def test_a_count_that_we_chose_rises_until_the_rules_hold(place):
    rows = "|".join(["name,family", *(f"g{i},{i // 3}" for i in range(21))])
    rule = "--rule 'keep-together family'"
    assert "5 is only the default number of clusters; -k 7 works" in place(
        rows, f"--max-size 5 {rule}", 2
    )
    assert "--size 4-5 would, as would --size 3-4" in place(rows, "--size 4", 2)
    assert len(set(place(rows, f"--size 1-5 {rule}")[0])) == 7


def test_a_limit_that_can_be_read_two_ways_is_refused(place):
    said = place("name;load|a;700,5|b;800|c;900", "-k 2 --rule 'total load <= 2.500'", 2)
    assert "2.5 or 2500" in said


def test_a_roster_adds_the_missing_and_the_last_answer_counts(place):
    form, roster = "name,one,two|kit,Moss,|Ida,Kelp,Moss|Kit,Kelp,", "Name;Lab|Ida;A|Jo;B|Kit;A"
    found, said = place(form, f"roster.csv {CHOICES}", sites=ONE_EACH, roster=roster)
    assert found == ["", "Moss", "Kelp", "Fern"] and "'kit' answered more than once" in said
    placed = Path("out.csv").read_text()
    assert placed.splitlines()[-1] == "Jo,,,B,Fern"
    assert place(placed, f"{CHOICES} --labels got", 0, "repair")[0] == found

    Path("out.csv").unlink()
    assert "namesakes" in place(form, f"roster.csv {CHOICES}", 2, roster=f"{roster}|Kit;B")
    assert "--skip-rows 2 keeps the last" in place(form.replace("kit", "Kit"), CHOICES, 2)


PEOPLE = "|".join(["name,age,was,pal", *(f"p{i},{i * i},{i // 2},p{5 - i}" for i in range(6))])


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("--goal choices", "'choices' cannot be used: it needs sites"),
        ("--goal distance", "'distance' needs --on"),
        ("--goal requests", "'requests' needs --named"),
        ("--goal 'alike age +'", "'alike age \\+' cannot be read"),
        ("--rounds 101", "there may be 100"),
        ("--rounds 2 --closest", "--closest is for one placement"),
        ("--costs age --scores was", "give only one"),
        (" ".join(f"--goal '{w} alike age'" for w in range(1, 22)), "20"),
    ],
)
def test_what_has_no_meaning_is_refused_before_any_search(place, monkeypatch, flags, said):
    monkeypatch.delattr("lpfair.fitting.verification.solve")
    assert re.search(f"error: .*{said}", place(PEOPLE, f"-k 2 {flags}", 2))


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("--named pal --min-similar 0", "No goal reads the pairs"),
        ("--similar was --theta 0", "--similar is only counted"),
        ("--on was", "No goal reads --on"),
        ("--weight was", "--weight has no effect"),
    ],
)
def test_an_input_that_no_goal_reads_is_named(place, flags, said):
    assert f"warning: {said}" in place(PEOPLE, f"-k 2 --goal 'alike age' {flags}")[1]


def test_an_audit_scores_the_goals(lpfair):
    write("rows.csv", PEOPLE)
    goals = "--named pal --goal requests --goal 'new-faces was'"
    found = json.loads(lpfair(f"audit rows.csv --id name --labels was {goals} --json").out)
    assert found["goals"] == {"requests": 4, "new-faces was": 3}
