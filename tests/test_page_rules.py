"""The page, the plots and the trade-off under rules, for a made-up year group."""

import re
import warnings
from concurrent.futures import ThreadPoolExecutor

import browser
import matplotlib
import numpy as np
import oracle
import pandas as pd
import pytest
from matplotlib.figure import Figure
from test_page import MARKUP, lines, parse, picture_text, words

from lpfair import FairClustering, InfeasibleError, Rules, audit, html_report, plots, tradeoff
from lpfair.datasets import dozen

N, NAMES = 48, ["3A", "3B", "<u>3C"]
RNG = np.random.default_rng(0)
IDS = pd.Index([f"Pupil{v:02}" for v in RNG.permutation(N)], name="id")
PUPILS = pd.DataFrame({"sex": RNG.choice(["F", "M"], N), "score": RNG.normal(50, 9, N)}, IDS)
CHOSE = np.zeros((N, N), bool)
for v in range(N):
    CHOSE[v, (v + RNG.choice(np.arange(1, N), 3, replace=False)) % N] = True
GIVEN = {"equal_sizes": True, "balance": PUPILS[["sex"]]}
RULES = Rules(**GIVEN, apart=[IDS[:2]], names=NAMES)
BY_TURN = pd.Series(NAMES * (N // 3), IDS).mask(IDS[1] == IDS, "3A")


def audited(labels):
    return audit(labels, similarity_graph=CHOSE, min_similar=1, rules=RULES)


@pytest.fixture(scope="module")
def placed():
    model = FairClustering(3, min_similar=1, rules=RULES, objective="company")
    return model.fit(PUPILS, similarity_graph=CHOSE)


@pytest.fixture(scope="module")
def pages(placed):
    wide = PUPILS.assign(**{f"a long column name {j}": PUPILS["score"] * j for j in range(14)})
    wide = wide.assign(**{"x" * 50: "y" * 50})
    return html_report(placed), html_report(audited(BY_TURN), wide)


def test_the_verdicts_lead_and_the_members_are_listed(placed, pages):
    page, kept = parse(pages[0]), oracle.company(CHOSE, placed.labels_)
    assert page.section["id"] == "verdict" and page.find(id="price") is None
    assert "Every rule is kept. Every row is fair." in words(pages[0], "verdict")
    said = [item.text.partition(". ")[0] for item in page.section("li")]
    assert said == ["Sizes: kept", "Balance of sex: kept", "Apart: kept"]
    assert f"{kept.sum()} of {3 * N}" in page.select_one(".figures").text and not page("u")
    rosters = page.select(".roster")
    assert [roster.h3.text.strip() for roster in rosters] == NAMES
    for c, roster in enumerate(rosters):
        here = placed.labels_ == c
        listed = [(row.th.text, row.td.text) for row in roster.select("tbody tr")]
        assert listed == sorted(
            (i, f"{n} of 3") for i, n in zip(IDS[here], kept[here], strict=True)
        )
        girls, text = (PUPILS["sex"][here] == "F").sum(), " ".join(roster.text.split())
        assert f"16 members sex F: {girls}, M: {16 - girls}" in text
    assert parse(html_report(placed, members=False)).find(id="members") is None


def test_an_audit_says_who_is_isolated_and_what_a_repair_would_move(pages):
    page, codes = pages[1], BY_TURN.map(NAMES.index)
    alone = oracle.company(CHOSE, codes) < 1
    broken = oracle.broken_rules(codes, 3, apart=[(0, 1)], **GIVEN)
    assert f"{len(broken)} rules are broken. {alone.sum()} of 48 rows" in words(page, "verdict")
    assert len(parse(page).select("#broken li")) == len(broken)
    isolated = {name: rows.split(", ") for name, _, rows in lines(page, "isolated")}
    assert isolated == {name: list(IDS[alone & (name == BY_TURN)]) for name in NAMES}
    for row, old, new in lines(page, "repair"):
        assert BY_TURN[row] == old != new
        codes[row] = NAMES.index(new)
    assert oracle.all_fair(CHOSE, 1, codes)
    assert not oracle.broken_rules(codes, 3, apart=[(0, 1)], **GIVEN)


def test_a_repair_lists_moves_and_newcomers(placed):
    after = pd.Series(np.take(NAMES, placed.labels_), IDS)
    before = after.mask(IDS[5] == IDS).mask(IDS[0] == IDS, after.iloc[1])
    page = html_report(audited(after), previous=before.sort_index())
    assert "1 row changed cluster, and 1 newcomer is placed" in words(page, "repair")
    assert lines(page, "repair") == [
        [IDS[0], after.iloc[1], after.iloc[0]],
        [IDS[5], "newcomer", after.iloc[5]],
    ]


def test_a_closest_placement_says_so_and_is_not_repaired():
    page = html_report(audited(BY_TURN), unmet=InfeasibleError(MARKUP, proven=False))
    assert f"None was found that meets everything that was asked. {MARKUP}" in words(
        page, "verdict"
    )
    assert parse(page).find(id="broken") and not parse(page).select("#repair, script")
    proof = InfeasibleError("Long", conflict=pd.DataFrame({"text": ["One.", "Two."]}))
    banner = parse(html_report(audited(BY_TURN), unmet=proof)).section
    assert "None can meet" in banner.text and [x.text for x in banner.ol] == ["One.", "Two."]


def test_an_audit_that_cannot_be_repaired():
    rules = Rules(together=[("A", "B")], apart=[("A", "B")])
    page = html_report(audit(pd.Series([0, 1] * 6, dozen().index), rules=rules))
    assert "No repair" in words(page, "repair") and "fair" not in words(page, "verdict")


def test_the_banner_says_that_rows_were_left_out(placed):
    page = html_report(placed, left_out=["Zoe", 7])
    banner = words(page, "verdict")
    assert "Every row that was included is fair. 2 rows were left out." in banner
    assert "Zoe and 7" in banner and "partial" in parse(page).section["class"]


def test_individuals_can_be_left_out(placed):
    table = PUPILS.assign(name=IDS, tags=[{i, "all"} for i in IDS])
    options = {"individuals": False, "members": True, "left_out": ["Pupil99"]}
    for result, more in [
        (placed, {"previous": BY_TURN}),
        (audited(BY_TURN), {}),
        (audited(BY_TURN), {"unmet": InfeasibleError("Pupil01 is the cause")}),
    ]:
        page = html_report(result, table, **options, **more)
        assert "Pupil" not in page and not parse(page)("img")
        assert "1 row was left out" in words(page, "verdict")
    lone = audit([0] * 11 + [1], dozen()[["work"]], gamma=0.5)  # L, aged 61
    assert "61" not in words(html_report(lone, dozen(), individuals=False), "clusters")


def test_clusters_keep_their_names_when_a_number_is_unused():
    rules = Rules(size_max=[12, 0, 12], pinned={"A": "high"}, names=["low", "shut", "high"])
    model = FairClustering(
        3, gamma=0.5, cluster_on=["age", "income"], similar_on="work", rules=rules
    )
    page = html_report(model.fit(dozen(), sample_weight=np.arange(12)))
    assert [line[0] for line in lines(page, "clusters")] == ["low", "high", "All rows"]
    assert {"low", "high"} <= picture_text(page) and "shut" not in picture_text(page)
    assert "by its weight" in words(page, "price")
    assert repr(model.explain("A")).startswith("Row 'A' is in cluster high")
    assert all(model.explain(row).nearest != 1 for row in dozen().index)


def test_scales_sets_and_vectors_are_described_with_or_without_the_table():
    table = pd.DataFrame(
        {
            "level": pd.Categorical(["low", "high", "low"] * 4, ["low", "high"], ordered=True),
            "sport": [frozenset({"chess"}), frozenset({"chess", "polo"})] * 6,
            "vector": list(np.arange(36.0).reshape(12, 3)),
        }
    )
    model = FairClustering(2, gamma=0.3, scale="minmax").fit(table)
    for page in (html_report(model), html_report(model, table)):
        assert lines(page, "clusters")[-1][3:] == ["low (66.7%)", "chess (100%)", "vectors of 3"]
    for name in table:
        ax = plots.clusters(model, columns=name, ax=Figure().subplots())
        assert ax.get_xlabel().startswith("level" if name == "level" else "Principal")


def test_plots_and_the_tradeoff_work_or_refuse_under_company(placed):
    assert plots.clusters(placed, PUPILS, ax=Figure().subplots()).get_xlabel() == "sex"
    title = plots.clusters(audited(BY_TURN), PUPILS, ax=Figure().subplots()).get_title("left")
    assert re.fullmatch(r"\d+ of 48 rows unfair, \d+ rules broken", title)
    with pytest.raises(ValueError, match="pass them as table"):
        plots.clusters(placed)
    for refusing in (plots.compare, lambda model: tradeoff(model, PUPILS)):
        with pytest.raises(ValueError, match="no unconstrained clustering"):
            refusing(placed)


def test_the_tradeoff_prices_rules_and_weights_too():
    X, weights = np.array([[0.0], [1], [2], [10]]), np.array([1, 2, 1, 3])
    model = FairClustering(2, rules=Rules(equal_sizes=True))
    line = tradeoff(model, X, [0], sample_weight=weights).loc[0]
    costs = [
        oracle.squared_error(X.repeat(weights, axis=0), np.repeat(labels, weights))
        for labels in ([0, 0, 1, 1], [0, 0, 0, 1])
    ]
    assert line["price_of_fairness"] == pytest.approx(costs[0] / costs[1]) and line["moved"] == 1


def test_threads_leave_the_process_as_it_was():
    report = audit(["年"] * 5 + ["齢"] * 7, dozen()[["work"]], gamma=0.5)
    page = html_report(report)
    filters, settings = warnings.filters[:], dict(matplotlib.rcParams.copy())
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(html_report, [report] * 6)) == {page}
    assert (warnings.filters, dict(matplotlib.rcParams.copy())) == (filters, settings)


@pytest.mark.parametrize("width", [360, 680])  # a phone, and the printable part of a sheet
def test_nothing_is_cut_off_in_chromium(pages, tmp_path, width):
    paths = [tmp_path / "placed.html", tmp_path / "audit.html"]
    for path, text in zip(paths, pages, strict=True):
        path.write_text(text, encoding="utf-8")
    tables = "table" if width > 360 else "table:not(.profiles)"  # on a phone, those scroll
    question = f"""[...document.querySelectorAll("{tables}")]
        .filter(table => table.getBoundingClientRect().right > window.innerWidth).length"""
    assert browser.ask(paths, question, tmp_path, width) == [0, 0]
