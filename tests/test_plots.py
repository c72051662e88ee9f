"""The plots mark the right rows, at any size, and leave text as text."""

import itertools
import subprocess
import sys

import numpy as np
import oracle
import pandas as pd
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

from lpfair import FairClustering, Report, audit, plots
from lpfair.inputs import dozen
from lpfair.view import match

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error:.*layout")


def axes(panels=1):
    return Figure((6 * panels, 4), layout="constrained").subplots(1, panels)


def marked(ax, word):
    found = [c.get_offsets() for c in ax.collections if word in c.get_label()]
    return np.vstack(found) if found else np.empty((0, 2))


def colours(ax):
    """The colour of the dot at each position."""
    dots = [c for c in ax.collections if c.get_label().startswith("_")]
    return {tuple(xy): tuple(c.get_facecolor()[0]) for c in dots for xy in c.get_offsets()}


def same_points(a, b):
    np.testing.assert_allclose(a[np.argsort(a[:, 0])], b[np.argsort(b[:, 0])])


def most_kept(a, b):
    k = max(a.max(), b.max()) + 1
    return max((np.array(order)[a] == b).sum() for order in itertools.permutations(range(k)))


def test_matching_keeps_as_many_rows_as_any_renumbering():
    rng = np.random.default_rng(0)
    for _ in range(50):
        a, b = (rng.integers(rng.integers(1, 6), size=15) for _ in range(2))
        matched = match(a, b)
        assert (matched == b).sum() == most_kept(a, b)
        np.testing.assert_array_equal(matched[:, None] == matched, a[:, None] == a)


def test_the_marks_and_colours_agree_with_the_oracle():
    rng = np.random.default_rng(1)
    X, Z = rng.normal(size=(120, 2)) * [10, 1000] + 50, rng.random((120, 2))
    model = FairClustering(4, gamma=0.8, scale="standard").fit(X, similarity_features=Z)
    similar, plain = oracle.similar_matrix(oracle.encoded(Z), 0.8), model.unconstrained_labels_
    needed = oracle.required(similar, 0.5, 4)
    given = axes(2)
    left, right = plots.compare(model, axes=given)

    assert [left, right] == list(given)
    same_points(marked(left, "unfair"), X[oracle.company(similar, plain) < needed])
    assert len(marked(right, "unfair")) == 0 < len(marked(left, "unfair"))
    assert len(marked(right, "moved")) == 120 - most_kept(plain, model.labels_)
    changed = [xy for xy, colour in colours(left).items() if colours(right)[xy] != colour]
    same_points(np.array(changed), marked(right, "moved"))
    assert (left.get_xlim(), left.get_ylim()) == (right.get_xlim(), right.get_ylim())

    drawn = [y for _, y in colours(plots.margins(model, ax=axes()))]
    assert sorted(drawn) == sorted(oracle.company(similar, model.labels_) - needed)


@pytest.mark.parametrize(("n", "d", "k"), [(1, 3, 1), (12, 1, 2), (12, 5, 3), (200, 2, 50)])
def test_any_shape_draws_every_row_inside_the_axes(n, d, k):
    X = np.random.default_rng(2).normal(size=(n, d))
    model = FairClustering(k, gamma=0.9).fit(X)
    for ax in (*plots.compare(model, axes=axes(2)), plots.margins(model, ax=axes())):
        ax.figure.draw_without_rendering()
        dots = [c for c in ax.collections if len(c.get_facecolor()) and c.get_label()[0] == "_"]
        points = np.vstack([c.get_offsets() for c in dots])
        assert len(points) == n and all(ax.viewLim.contains(*point) for point in points)


def test_one_unfair_row_among_100_000_is_marked():
    X = np.random.default_rng(3).random((100_000, 2))
    fair = np.arange(100_000) != 777
    rows = {"cluster": (X[:, 0] * 50).astype(int), "similar": 9, "required": 1}
    report = Report(pd.DataFrame({**rows, "similar_in_cluster": 5 * fair, "fair": fair}))
    ax = plots.clusters(report, X, ax=axes())
    same_points(marked(ax, "unfair"), X[[777]])
    assert sum(len(c.get_offsets()) for c in ax.collections) < 50_000
    assert marked(plots.margins(report, ax=axes()), "unfair")[:, 1].tolist() == [-1]


@pytest.mark.parametrize("columns", [[0], [0, 1], [2, 0], [1, 2]])
def test_dollars_stay_text(columns):
    table = dozen().set_axis([r"$\age$", "$x$", "$a_b_c$"], axis=1).rename(index=r"$\{}$".format)
    table = table.replace({"nurse": r"$\oops$"})
    report = audit([r"$\one$"] * 6 + ["_two"] * 6, table.iloc[:, 2], gamma=0.5)
    left, right = axes(2)
    plots.clusters(report, table, columns=table.columns[columns], ax=left)
    plots.margins(report, ax=right).figure.draw_without_rendering()
    texts = [text for text in left.figure.findobj(Text) if "$" in text.get_text()]
    assert {r"$\one$", r"$\F$", table.columns[columns[0]]} <= {text.get_text() for text in texts}
    assert not any(text.get_parse_math() for text in texts)


def test_the_tradeoff_draws_its_table():
    columns = {"price_of_fairness": [1, 1.25], "unconstrained_fairness": [1, 0.5]}
    table = pd.DataFrame({**columns, "fairness": [1, 0.75]}, index=[0, 0.5])
    ends = [line.get_xydata()[-1].tolist() for line in plots.tradeoff(table, ax=axes()).lines]
    assert ends == [[0.5, 0.25], [0.5, 0.5], [0.5, 0.25]]


def test_bad_input():
    model = FairClustering(2, gamma=0.5).fit(dozen())
    with pytest.raises(ValueError, match="Did you mean 'age'"):
        plots.clusters(model, columns=["Age"])
    with pytest.raises(ValueError, match="two matplotlib axes"):
        plots.compare(model, axes=axes())
    with pytest.raises(ValueError, match="ax must be"):
        plots.margins(model, ax=Figure())


def test_matplotlib_loads_only_when_something_is_drawn():
    probe = "import sys, lpfair.page, lpfair.tradeoffs; print('matplotlib' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", probe], text=True).strip() == "False"


def audited(labels):
    rows = {"cluster": labels, "similar": 9, "required": 1, "similar_in_cluster": 5, "fair": True}
    return Report(pd.DataFrame(rows))


@pytest.mark.parametrize(("k", "size"), [(9, 3), (100, 3), (9, 200), (400, 5)])
def test_no_two_clusters_share_both_colour_and_marker(k, size):
    X, labels = np.random.default_rng(4).random((k * size, 2)), np.arange(k * size) % k
    cluster_at, looks = dict(zip(map(tuple, X), labels, strict=True)), set()
    for dots in plots.clusters(audited(labels), X, ax=axes()).collections:
        styles = zip(itertools.cycle(dots.get_facecolor()), itertools.cycle(dots.get_paths()))
        for xy, (colour, path) in zip(dots.get_offsets(), styles, strict=False):
            outline = frozenset(map(tuple, path.vertices.round(3).tolist()))
            looks.add((cluster_at[tuple(xy)], (tuple(colour), outline)))
    assert len(looks) == len({look for _, look in looks}) == k


@pytest.mark.parametrize("d", [2, 5])
@pytest.mark.parametrize("tails", ["lognormal", "cauchy", "one slip", "mostly zero"])
def test_heavy_tails_do_not_squeeze_the_rest(tails, d):
    rng = np.random.default_rng(5)
    X = {
        "lognormal": rng.lognormal(0, 2, (500, d)),
        "cauchy": rng.standard_cauchy((500, d)),
        "one slip": np.r_[rng.normal(50, 10, (499, d)), [1e4 * rng.random(d) + 1e4]],
        "mostly zero": rng.lognormal(0, 2, (500, d)) * (rng.random((500, d)) < 0.4),
    }[tails]
    ax = plots.clusters(audited(np.arange(500) % 2), X, ax=axes())
    ax.figure.draw_without_rendering()
    dots = np.vstack([c.get_offsets().data for c in ax.collections])
    seen = (ax.transData + ax.transAxes.inverted()).transform(dots)
    assert seen.min() > 0 and seen.max() < 1
    assert np.ptp(np.quantile(seen, [0.05, 0.95], axis=0), axis=0).min() > 0.2


@pytest.mark.parametrize("east", [10, 180])
def test_kilometres_are_drawn_as_a_map(east):
    places = np.random.default_rng(6).normal([60, east], 0.5, (50, 2))
    wrapped = pd.DataFrame((places + 180) % 360 - 180, columns=["lat", "lon"])
    model = FairClustering(2, gamma=0.5, scale="km", facilities=wrapped[:4]).fit(wrapped)
    ax = plots.clusters(model, ax=axes())
    assert (ax.get_xlabel(), ax.get_aspect()) == ("lon", pytest.approx(2, rel=0.03))
    same_points(np.array(list(colours(ax))) % 360, places[:, ::-1])
    assert np.ptp(ax.get_xlim()) < 10
    (stars,) = (c.get_offsets() for c in ax.collections if c.get_label() == "site")
    same_points(stars % 360, places[model.facility_indices_, ::-1])


@pytest.mark.parametrize("ordinary", [2, 40])
@pytest.mark.parametrize("zone", [None, "Asia/Tokyo"])
def test_the_first_and_last_dates_are_drawn(ordinary, zone):
    days = np.r_[np.array(["0001-01-02", "9999-12-30"], "M8[D]"), np.arange(ordinary).view("M8[D]")]
    table = pd.DataFrame({"day": pd.Series(days.astype("M8[s]"))})
    table = table if zone is None else table["day"].dt.tz_localize("UTC").dt.tz_convert(zone)
    ax = plots.clusters(FairClustering(2, theta=0).fit(table), ax=axes())
    ax.figure.draw_without_rendering()
    assert max(label.get_text() for label in ax.get_xticklabels()) > "9000-01-01"
