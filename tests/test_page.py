"""The HTML report: its figures, its safety and its look in a real browser."""

import base64
import re
from decimal import Decimal
from xml.etree import ElementTree

import browser
import numpy as np
import oracle
import pandas as pd
import pytest
from bs4 import BeautifulSoup

from lpfair import FairClustering, __version__, audit
from lpfair.inputs import dozen
from lpfair.page import html_report

MARKUP = "<script>document.title='ran'</script>"


def parse(page):
    return BeautifulSoup(page, "html.parser")


def words(page, section):
    return " ".join(parse(page).find(id=section).get_text().split())


def lines(page, section):
    rows = parse(page).find(id=section).select("tbody tr")
    return [[next(cell.stripped_strings, "") for cell in row(["th", "td"])] for row in rows]


def picture_text(page):
    images = [base64.b64decode(image["src"].split(",")[1]) for image in parse(page)("img")]
    return {text for image in images for text in ElementTree.fromstring(image).itertext()}


@pytest.fixture(scope="module")
def fitted():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(
        {
            "age": rng.integers(18, 90, 200),
            "pay": rng.normal(40_000, 9_000, 200),
            "town": rng.choice(["Ash", "Elm", "Oak"], 200),
        },
        index=[f"r{i}" for i in range(200)],
    )
    columns = {"cluster_on": ["age", "pay"], "similar_on": ["town", "pay"]}
    model = FairClustering(3, gamma="auto", scale="minmax", **columns).fit(table)
    return model, table, html_report(model, table, settings={"file": "people.csv"})


@pytest.fixture(scope="module")
def marked_up():
    table = dozen().set_axis([MARKUP, "$x$", "年齢 {{ 7 * 7 }}"], axis=1)
    table.index = [f"<i>{name}\x07" for name in table.index]
    table.iloc[:, 2] = table.iloc[:, 2].map({"nurse": "<u>", "teacher": r"$\nonsense$"})
    report = audit(["<u>"] * 6 + ["$a_b_c$"] * 6, table.iloc[:, 2], gamma=0.5)
    return html_report(report, table.iloc[:, 1:], settings={MARKUP: MARKUP}, title=MARKUP)


def test_the_figures_agree_with_the_oracle(fitted):
    model, table, page = fitted
    similar = oracle.similar_matrix(oracle.encoded(table[["town", "pay"]]), model.gamma_)
    needed = oracle.required(similar, 0.5, 3)
    plain = model.unconstrained_labels_
    points = oracle.encoded(table[["age", "pay"]])
    price = oracle.squared_error(points, model.labels_) / oracle.squared_error(points, plain)
    unfair = (oracle.company(similar, plain) < needed).sum()

    assert "Every row is fair" in words(page, "verdict")
    assert unfair > 1 and f"k-means, {unfair} rows would" in words(page, "rescued")
    assert f"{price:.3f} times that of k-means" in words(page, "price")
    share = float(re.search(r"([\d.]+)% of pairs", words(page, "similar"))[1])
    assert share == pytest.approx(100 * similar.sum() / (200 * 199), abs=0.051)
    margin = pd.Series(oracle.company(similar, model.labels_) - needed, table.index)[needed > 0]
    listed = {line[0]: int(line[5]) for line in lines(page, "closest")}
    assert list(listed.values()) == sorted(margin)[:15] == margin[list(listed)].tolist()


def test_profiles_are_in_the_input_units_with_or_without_the_table(fitted):
    model, table, page = fitted
    means = table[["age", "pay"]].groupby(model.labels_).mean().to_numpy()
    for text in (page, html_report(model)):
        cells = [line[3:5] for line in lines(text, "clusters")[:-1]]
        shown = [[float(re.sub("[▲▼,]", "", cell)) for cell in line] for line in cells]
        np.testing.assert_allclose(shown, means, rtol=0.003)


def test_the_settings_repeat_the_run(fitted):
    model, table, page = fitted
    settings = {dt.text: dt.find_next("dd").text for dt in parse(page)("dt")}
    assert settings["gamma"] == f"'auto', which chose {model.gamma_}"
    assert (settings["file"], settings["random_state"]) == ("people.csv", "0")
    assert f"lpfair {__version__}" in settings["software"]
    assert html_report(model, table, settings={"file": "people.csv"}) == page


def test_an_audit_names_the_unfair_row_and_has_no_price():
    page = html_report(audit([0] * 6 + [1] * 6, dozen()[["work"]], gamma=0.5))
    assert "1 of 12 rows is not treated fairly" in words(page, "verdict")
    assert lines(page, "closest")[0] == ["F", "0", "3", "0", "1", "-1"]
    assert parse(page).find(id="price") is None


def test_text_stays_text(marked_up):
    assert not parse(marked_up)(["script", "u", "i"])
    assert "年齢 {{ 7 * 7 }}" in words(marked_up, "clusters")
    assert {"$x$", "$a_b_c$", r"$\nonsense$", "年齢 {{ 7 * 7 }}"} <= picture_text(marked_up)


AWKWARD = pd.DataFrame(
    {
        "day": pd.date_range("2024-01-01", periods=12, tz="UTC"),
        "wait": pd.to_timedelta(np.arange(12), unit="h"),
        "tiny": np.arange(12, dtype="float32") * 1e-12,
        "count": pd.array(range(12), dtype="Int64"),
        "flag": [True, False] * 6,
        "same": 7,
        "fee": [Decimal(i) / 4 for i in range(12)],
    },
    index=[0] * 12,
)


@pytest.mark.filterwarnings("error::RuntimeWarning", "error:.*layout")
@pytest.mark.parametrize(
    ("settings", "X", "fit", "expected"),
    [
        ({"scale": "minmax"}, AWKWARD, {}, "2024-01-06"),
        ({"scale": "minmax"}, AWKWARD, {}, "0.69 to 2.06"),
        ({"cluster_on": ["flag", "count"]}, AWKWARD.copy(), {}, "True (50%)"),
        ({"n_clusters": 1}, [[5.0]], {}, "No row needs any company"),
        ({"facilities": "precomputed"}, np.eye(4), {}, "plain clustering"),
        ({"min_similar": 1}, np.arange(4.0)[:, None], {"similarity_graph": 1 - np.eye(4)}, "pairs"),
    ],
)
def test_unusual_results(settings, X, fit, expected):
    model = FairClustering(**{"n_clusters": 2, **settings}).fit(X, **fit)
    text = parse(html_report(model, X if X is AWKWARD else None)).body.get_text()
    assert expected in text and not re.search(r"\b(nan|None|inf)\b", text)


def test_bad_input(fitted):
    model, table, _ = fitted
    with pytest.raises(ValueError, match="table has 3 rows"):
        html_report(model, table[:3])
    with pytest.raises(ValueError, match="not fitted"):
        html_report(FairClustering())
    with pytest.raises(ValueError, match="settings must map"):
        html_report(model, settings="k=3")


@pytest.mark.parametrize("width", [360, 1200])
def test_in_chromium(fitted, marked_up, tmp_path, width):
    pages = [tmp_path / "model.html", tmp_path / "audit.html"]
    for path, text in zip(pages, (fitted[2], marked_up), strict=True):
        path.write_text(text, encoding="utf-8")
    question = """{
        title: document.title,
        drawn: [...document.images].map(image => image.naturalWidth > 0),
        outside: document.querySelectorAll('[href], [src]:not([src^="data:"])').length,
        overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
        border: window.getComputedStyle(document.getElementById("verdict")).borderLeftWidth,
    }"""
    sound = {"outside": 0, "overflow": 0, "border": "6px"}
    assert browser.ask(pages, question, tmp_path, width) == [
        {"title": "Clustering report", "drawn": [True] * 3, **sound},
        {"title": MARKUP, "drawn": [True] * 2, **sound},
    ]
