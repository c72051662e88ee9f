"""Labelled inputs are matched by label, and every kind of table means what its pandas twin does."""

import datetime
from decimal import Decimal

import networkx as nx
import numpy as np
import oracle
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import sparse
from sklearn.cluster import KMeans
from sklearn.model_selection import GridSearchCV

from lpfair import FairClustering, LpfairWarning, Rules, audit, repair
from lpfair.datasets import dozen
from lpfair.errors import collected_warnings
from lpfair.tables.encoding import encode

PEOPLE = dozen().assign(grade=[1, 1, 2, 2, 1, 5, 4, 5, 5, 1, 2, 1])
POINTS, WORK = PEOPLE[["age", "income"]], PEOPLE[["work"]]
MIXED = PEOPLE.index[[7, 2, 11, 5, 0, 9, 4, 1, 8, 3, 10, 6]]
FAIR = [0] * 5 + [1] * 7
CYCLE = nx.cycle_graph("abcdefgh")
ALTERNATE = pd.Series([0] * 4 + [1] * 4, index=list("acegbdfh"))


def model(**settings):
    return FairClustering(2, **{"gamma": 0.5, **settings})


ADJACENCY = nx.to_pandas_adjacency(CYCLE)


@pytest.mark.parametrize(
    "graph",
    [
        CYCLE,
        ADJACENCY,
        ADJACENCY.iloc[:, ::-1],
        ADJACENCY.astype("Int64"),
        pl.from_pandas(ADJACENCY),
    ],
)
def test_a_labelled_graph_is_read_by_label(graph):
    assert audit(ALTERNATE, similarity_graph=graph, min_similar=1).n_unfair == 8


def test_a_repair_on_a_labelled_graph_is_fair_on_that_graph():
    mended = repair(ALTERNATE, similarity_graph=CYCLE, min_similar=1)
    assert mended.index.equals(ALTERNATE.index)
    assert all(any(mended[u] == mended[v] for u in CYCLE[v]) for v in CYCLE)


def test_numbered_nodes_are_positions_in_whatever_order_they_were_added():
    graph = nx.DiGraph([(3, 0), (1, 2)])
    assert audit(pd.Series([0, 1, 2, 0]), similarity_graph=graph).rows["fair"].tolist() == [
        1,
        0,
        1,
        1,
    ]
    with pytest.warns(LpfairWarning, match="node v"):
        assert audit([0, 1, 2, 0], similarity_graph=graph).rows["similar"].tolist() == [0, 1, 0, 1]
    with pytest.warns(LpfairWarning, match="order of the graph's nodes"):
        assert audit([0] * 8, similarity_graph=CYCLE).rows.index[0] == "a"
    with pytest.warns(LpfairWarning, match="order of the graph's nodes"):
        audit(pd.Series([0] * 8), similarity_graph=ADJACENCY)
    with pytest.raises(ValueError, match="lacks row 4"):
        audit([0] * 5, similarity_graph=graph)


def test_every_labelled_input_of_a_fit_is_matched():
    weights = pd.Series(np.arange(12.0), PEOPLE.index)
    needs = pd.Series([1] * 5 + [3] + [0] * 6, PEOPLE.index)

    def fitted(rows):
        rules = Rules(balance=PEOPLE.loc[rows, ["grade"]], tolerance=0.5)
        given = {"similarity_features": WORK.loc[rows], "sample_weight": weights[rows]}
        return model(min_similar=needs[rows], rules=rules).fit(POINTS, **given)

    plain, mixed = fitted(PEOPLE.index), fitted(MIXED)
    pd.testing.assert_frame_equal(mixed.report_.rows, plain.report_.rows)
    assert mixed.cost_ == plain.cost_
    assert (mixed.report_.rules.breakdowns[0][1] == plain.report_.rules.breakdowns[0][1]).all()
    assert (mixed.predict(POINTS, WORK.loc[MIXED]) == plain.predict(POINTS, WORK)).all()
    assert mixed.score(POINTS, sample_weight=weights[MIXED]) == plain.score(POINTS, None, weights)


def test_labelled_inputs_are_matched_to_each_other_when_the_rows_have_no_labels():
    needs = pd.Series([0] * 7 + [2], ADJACENCY.index)[::-1]
    report = audit([0] * 8, similarity_graph=ADJACENCY, min_similar=needs)
    assert report.rows["required"].tolist() == [0] * 7 + [2]


@pytest.mark.parametrize(
    ("index", "message"),
    [
        (list("ABCDEFGHIJKZ"), "lacks row 'L'.*unknown row 'Z'"),
        (list("AACDEFGHIJKL"), "'A' repeats"),
    ],
)
def test_labels_that_do_not_match_are_refused(index, message):
    with pytest.raises(ValueError, match=message):
        model().fit(POINTS, similarity_features=WORK.set_axis(index))
    with pytest.raises(ValueError, match=message):
        audit(
            pd.Series(FAIR, PEOPLE.index), similarity_graph=pd.DataFrame(np.eye(12), index, index)
        )


def test_a_shuffled_index_that_meets_a_default_one_is_warned_of():
    shuffled = PEOPLE.reset_index(drop=True).sample(frac=1, random_state=0)
    with pytest.warns(LpfairWarning, match="shuffled"):
        audit(pd.Series(FAIR), shuffled[["work"]], gamma=0.5)
    with pytest.warns(LpfairWarning, match="shuffled"):
        model().fit(shuffled[["age"]], similarity_features=WORK.reset_index(drop=True))
    with collected_warnings() as said:
        audit(FAIR, shuffled[["work"]], gamma=0.5)
        audit(pd.Series(FAIR), WORK, gamma=0.5)
        audit(pl.Series(FAIR), shuffled[["work"]], gamma=0.5)
    assert said == []


def as_arrow(table):
    return pa.Table.from_pandas(table, preserve_index=False)


@pytest.mark.parametrize("convert", [pl.from_pandas, lambda t: pl.from_pandas(t).lazy(), as_arrow])
def test_other_libraries_tables_keep_their_names(convert):
    settings = {"cluster_on": ["age", "income"], "similar_on": ["work"]}
    fitted = model(**settings).fit(convert(PEOPLE))
    assert fitted.labels_.tolist() == FAIR and list(fitted.feature_names_in_) == list(PEOPLE)
    Z = PEOPLE[["grade", "age"]]
    fitted = model(theta=1).fit(convert(POINTS), similarity_features=convert(Z))
    expected = model(theta=1).fit(POINTS, similarity_features=Z).predict(POINTS, Z)
    assert (
        fitted.predict(convert(POINTS.iloc[:, ::-1]), convert(Z.iloc[:, ::-1])) == expected
    ).all()


DAYS = [datetime.date(2024, 1, day) for day in (1, 2, 5)]
QUARTERS = {  # each is a quarter of the way from its first value to its last
    "decimal": [Decimal("0.5"), Decimal("1.5"), Decimal("4.5")],
    "date": DAYS,
    "timestamp": [datetime.datetime(2024, 1, 1, hour) for hour in (1, 2, 5)],
    "zoned": [datetime.datetime(2024, 1, 1, hour, tzinfo=datetime.UTC) for hour in (1, 2, 5)],
    "time": [datetime.time(hour) for hour in (1, 2, 5)],
    "duration": [datetime.timedelta(hours=hours) for hours in (1, 2, 5)],
}


@pytest.mark.parametrize("kind", QUARTERS)
def test_times_and_decimals_are_numbers_in_every_library(kind):
    arrow = pa.table({"x": QUARTERS[kind]})
    for table in (arrow, arrow.to_pandas(types_mapper=pd.ArrowDtype), pl.from_arrow(arrow)):
        assert encode(table).to_numpy().ravel() == pytest.approx([0, 0.25, 1])


def test_periods_are_numbers_and_scales_keep_their_order():
    steps = ["none", "low", "mid", "high", "top"]
    level = pd.Categorical(["none", "low", "top"], steps, ordered=True)
    table = pd.DataFrame({"level": level, "day": pd.PeriodIndex(DAYS, freq="D")})
    scale = as_arrow(table[["level"]]).to_pandas(types_mapper=pd.ArrowDtype)
    polar = pl.Series(level.tolist(), dtype=pl.Enum(steps))
    for given in (table, as_arrow(table), scale, polar):
        assert np.allclose(encode(given), [[0], [0.25], [1]])


@pytest.mark.parametrize("dtype", [object, str])
def test_an_array_may_hold_text_and_codes(dtype):
    array = PEOPLE.to_numpy().astype(dtype)
    expected = model(categorical="grade", scale="minmax").fit(PEOPLE)
    fitted = model(categorical=[3], scale="minmax").fit(array)
    assert fitted.cost_ == expected.cost_ and fitted.center_names_[-1] == "3=5"
    assert (fitted.predict(array) == expected.predict(PEOPLE)).all()


def test_sparse_tables_and_columns_of_vectors_mean_their_numbers():
    X, Z = POINTS.to_numpy(float), encode(WORK).to_numpy()
    forms = [
        sparse.csr_array,
        sparse.coo_matrix,
        lambda a: pd.DataFrame.sparse.from_spmatrix(sparse.csr_array(a + 1)),
        lambda a: pd.DataFrame({"v": list(a)}),
        lambda a: pl.DataFrame({"v": a}),
        lambda a: pa.table({"v": a.tolist()}),
    ]
    expected = model().fit(X, similarity_features=Z)
    for form in forms:
        fitted = model().fit(form(X), similarity_features=form(Z))
        assert fitted.labels_.tolist() == FAIR and fitted.cost_ == pytest.approx(expected.cost_)
        assert (fitted.predict(form(X), form(Z)) == expected.predict(X, Z)).all()
    with pytest.raises(ValueError, match="distances of 0"):
        model(facilities="precomputed").fit(sparse.csr_array(X))


def test_a_masked_cell_is_a_gap():
    with pytest.raises(ValueError, match=r"missing value.*row 0"):
        model().fit(np.ma.masked_equal(POINTS.to_numpy(), 24))


def test_sets_are_alike_whatever_their_order():
    sports = [["chess", "golf"], ["golf", "chess"], ["golf"], ["judo"]]
    similar = oracle.similar_matrix([[1, 1, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1]], 0.3)
    for given in (pd.Series(map(frozenset, sports)), pl.Series(sports)):
        assert (audit([0] * 4, given, gamma=0.3).rows["similar"] == similar.sum(axis=1)).all()


def test_affinities_are_told_how_to_become_a_graph():
    X = POINTS.to_numpy() / 10
    with pytest.warns(LpfairWarning, match="threshold"):
        audit(FAIR, similarity_graph=np.exp(-abs(X[:, :1] - X[:, 0])))
    with pytest.raises(ValueError, match=r"negative.*threshold"):
        audit(FAIR, similarity_graph=np.corrcoef(PEOPLE[["age", "income"]].assign(z=50)) - 0.5)


def test_without_fairness_it_scores_and_transforms_as_kmeans_does():
    rng = np.random.default_rng(0)
    X, new, weights = rng.normal(size=(90, 2)) * 50, rng.normal(size=(9, 2)), rng.random(90)
    ours = FairClustering(3, theta=0).fit(X, sample_weight=weights)
    theirs = KMeans(3, n_init=10, random_state=0, tol=0).fit(X, sample_weight=weights)
    assert ours.inertia_ == pytest.approx(theirs.inertia_)
    assert np.allclose(np.sort(ours.transform(new)), np.sort(theirs.transform(new)))
    assert ours.score(X, sample_weight=weights) == pytest.approx(theirs.score(X, None, weights))
    assert list(ours.set_output(transform="pandas").transform(new)) == [
        f"fairclustering{c}" for c in range(3)
    ]


def test_a_grid_search_slices_the_features_with_the_rows():
    search = GridSearchCV(model(), {"n_clusters": [1, 2]}, cv=[(np.arange(1, 12), [0])] * 2)
    search.fit(POINTS, similarity_features=WORK)
    assert search.best_estimator_.labels_.tolist() == FAIR
