"""The report with every kind of rule, wishes and sites; the user's words; the lists for a door."""

import re

import browser
import course
import numpy as np
import pandas as pd
import pytest
from test_page import MARKUP, lines, parse, picture_text, words

from lpfair import FairClustering, Rules, audit, html_report
from lpfair.datasets import dozen

TABLE, NAMED, TEAMS = course.students(12)
REPORT = course.audited(TEAMS, NAMED, course.every_rule(TABLE, TEAMS))
AS_IS = {"previous": TEAMS}  # so that the page does not look for a repair


def shown(page):
    soup = parse(page)
    return " ".join([*soup.body.get_text(" ").split(), *(image["alt"] for image in soup("img"))])


def test_each_figure_stands_beside_its_limit():
    page = html_report(REPORT, **AS_IS)
    table = parse(page).select_one("#limits table")
    heads = [" ".join(head.text.split()) for head in table.select("thead th")]
    assert heads[1] == "Size 4 to 6" and heads[3:5] == [
        "Rows with plan yes at most 2",
        "Total hours 15 to 35",
    ]
    assert heads[2].startswith("Mean gpa a wish: ")
    reach, marks = TABLE["gpa"].std(ddof=0) / 5**0.5 / 2, set()
    for line, name in zip(table.select("tbody tr"), TEAMS.unique(), strict=True):
        team, cells = TABLE[name == TEAMS], line("td")
        figures = [5, team["gpa"].mean(), (team["plan"] == "yes").sum(), team["hours"].sum()]
        found = [float(cell.text.strip("○✗ \n\xa0")) for cell in cells[:4]]
        assert line.th.text.strip() == name and found == pytest.approx(figures, rel=1e-3)
        assert cells[1].get("class") == (
            ["unmet"] if abs(figures[1] - TABLE["gpa"].mean()) > reach else None
        )
        assert cells[3].get("class") == (None if 15 <= figures[3] <= 35 else ["broken"])
        marks |= {*cells[1].get("class", ()), *cells[3].get("class", ())}
    assert marks == {"unmet", "broken"}


def test_an_unmet_wish_is_no_broken_rule():
    report = audit([0] * 6 + [1] * 6, dozen(), theta=0, rules=["size 6", "wish even age <= 1"])
    page = parse(text := html_report(report))
    assert "Every rule is kept. 1 wish is not met." in words(text, "verdict")
    assert page.section["class"] == ["verdict", "partial"]
    assert not page.select("#broken, .broken, #repair") and len(page.select("#wishes li")) == 2


def test_a_rule_that_binds_nothing_is_no_plain_success():
    page = parse(html_report(audit([0, 0, 1, 1], rules="size <= 9")))
    assert "partial" in page.section["class"] and page.section.li["class"] == ["idle"]
    assert "kept" not in page.section.text and "1 rule binds nothing" in page.section.strong.text


def test_without_individuals_nothing_names_a_row_or_a_minority():
    wishes = [f"wish together {TABLE.index[0]},{TABLE.index[-1]}"]
    report = course.audited(TEAMS, NAMED, course.every_rule(TABLE, TEAMS) + wishes)
    page = html_report(report, TABLE, individuals=False, left_out={"Student9": "skipped"}, **AS_IS)
    assert "Student" not in page and "Student" in words(html_report(report, **AS_IS), "wishes")
    assert {line[3] for line in lines(page, "limits")[:12]} == {"0", "too few to show"}
    people = dozen().rename(index="Person{}".format)
    model = FairClustering(2, gamma=0.5, facilities="rows", rules=Rules(size_max=[6, 7]))
    model.fit(people[["age", "income"]])
    assert "at Person" in html_report(model)
    for result in (model, model.report_):
        assert "Person" not in html_report(result, individuals=False)


def test_sites_are_named_and_drawn():
    rng = np.random.default_rng(0)
    homes = pd.DataFrame(rng.normal([54, -2], 0.1, (40, 2)), columns=["lat", "lon"])
    homes.loc[20:, "lon"] += 2
    depots = pd.DataFrame({"lat": [54, 60, 54], "lon": [0, 0, -2]}, ["<b>East", "Far", "West"])
    model = FairClustering(2, gamma=0.9, p=1, scale="km", facilities=depots).fit(homes)
    page = html_report(model)
    assert [x.text.strip() for x in parse(page).select("#clusters tbody th")][:2] == [
        "West",
        "<b>East",
    ]
    assert {"West", "<b>East", "unused site"} <= picture_text(page)
    assert "in kilometres" in words(page, "price")
    lat, lon = np.radians([homes.loc[0], depots.loc["West"]]).T
    cosine = np.sin(lat).prod() + np.cos(lat).prod() * np.cos(lon[0] - lon[1])
    listed = lines(html_report(model, members=True), "members")
    assert listed[0][:2] == ["0", f"{6371 * np.arccos(cosine):.4g} km"]
    assert "cluster 0 (site West)" in repr(model.explain(0))
    assert [x.text for x in parse(html_report(model, kind="lists"))("h2")] == ["West", "<b>East"]


def test_the_users_words_replace_ours_everywhere_but_in_their_text():
    people = dozen().rename(index={"A": "front row"})
    model = FairClustering(2, gamma=0.5, cluster_on=["age", "income"], similar_on="work")
    apart = audit(people["age"] // 40, people, gamma=0.5, rules="apart front row,B")
    for result, more in (REPORT, AS_IS), (model.fit(people), {"members": True}), (apart, {}):
        page = html_report(result, words="employees,shifts", title="Rota", **more)
        text = f"{shown(page)} {' '.join(picture_text(page))}"
        assert not re.findall(r"(?i)(?<!front )\b(?:rows?|clusters?)\b|\ba employee", text)
        assert "employees" in text and "shift" in text
    assert "front row and B share shift 0" in words(page, "broken")


def test_a_skipped_footer_is_no_lost_child():
    report = audit([0] * 5 + [1] * 7, dozen()[["work"]], gamma=0.5)
    page = html_report(report, left_out={14: "skipped"}, words="children,classes")
    assert parse(page).section["class"] == ["verdict"] and "left out" not in shown(page).lower()
    assert "1 line of the sheet was skipped, and not read as data: row 14." in shown(page)
    page = html_report(report, left_out={14: "skipped", "Gus": "absent"}, words="children,classes")
    assert "1 child was left out" in shown(page) and "Gus (absent)" in shown(page)


def test_lists_for_a_door_have_only_the_names():
    options = {"kind": "lists", "settings": {"file": "secret.xlsx"}, "left_out": {9: "skipped"}}
    page = html_report(REPORT, TABLE, title=MARKUP, **options)
    expected = [MARKUP]
    for name in TEAMS.unique():
        expected += [name, *sorted(TEAMS.index[name == TEAMS])]
    assert list(parse(page).body.stripped_strings) == expected and not parse(page)("script")
    assert {tuple(item.attrs) for item in parse(page)("li")} == {("dir",)}
    page = html_report(REPORT, kind="lists", words="students,teams", left_out=["Gus"])
    assert parse(page).title.text == "Teams" and "1 student is on no list" in shown(page)
    for bad in ({"kind": "door"}, {"words": "pupils"}):
        with pytest.raises(ValueError, match=f"{next(iter(bad))} must be"):
            html_report(REPORT, **bad)


def test_400_teams_stay_readable_on_a_phone(tmp_path):
    table, named, teams = course.students(400)
    report = course.audited(teams, named, course.every_rule(table, teams)[:-1])
    paths = [tmp_path / "report.html", tmp_path / "lists.html"]
    for path in paths:
        path.write_text(html_report(report, table, previous=teams, kind=path.stem), "utf-8")
    question = """{
        overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
        tallest: Math.max(...[...document.querySelectorAll("section")].map(x => x.offsetHeight)),
    }"""
    for answer in browser.ask(paths, question, tmp_path, 360):
        assert answer["overflow"] == 0 and answer["tallest"] < 1800
    first = parse(paths[0].read_text("utf-8")).select("#limits table")[0].select("tbody tr")
    assert len(first) == 400 and first[0].select(".broken") and not first[-1].select(".broken")
