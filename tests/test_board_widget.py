"""The widget gives one event for each change, and loses none."""

import numpy as np
import pandas as pd
import pytest
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import lpfair
from lpfair.datasets import dozen

PEOPLE = dozen()
TEAMS = pd.Series(["east"] * 5 + ["west"] * 7, PEOPLE.index)
MOVED = TEAMS.mask(TEAMS.index == "F", "east")


def board(**more):
    return lpfair.board(lpfair.audit(TEAMS, PEOPLE[["work"]], gamma=0.5, **more))


def east(labels):
    return "".join(labels.index[labels == "east"])


def test_one_event_for_a_change_from_either_side():
    widget, seen = board(), []
    widget.observe(lambda x: seen.append((east(x["old"]), east(x["new"]))), "labels")
    widget.observe(lambda x: seen.append(x["new"]), "locked")
    widget.labels = MOVED
    widget.labels = MOVED[::-1]
    widget.locked += ["F"]
    widget.set_state({"_state": {"labels": [0] * 5 + [1] * 7, "locked": [5]}})  # as 0.3.0 saved it
    assert seen == [("ABCDE", "ABCDEF"), ["F"], ("ABCDEF", "ABCDE")]
    assert widget.report.n_unfair == 0


@pytest.mark.parametrize("by_browser", [False, True])
def test_a_change_inside_an_observer_is_kept_sent_and_seen_in_order(by_browser):
    widget, seen, sent = board(), [], []

    def bring_a_colleague(change):
        widget.labels, widget.locked = change["new"].mask(TEAMS.index == "G", "east"), ["G"]

    widget.observe(bring_a_colleague, "labels")
    widget.observe(lambda change: seen.append(east(change["new"])), "labels")
    widget._send = lambda message, buffers=None: sent.append(message["state"]["_state"])
    if by_browser:
        widget.set_state({"_state": {"labels": [0] * 6 + [1] * 6, "locked": [], "lifted": []}})
    else:
        widget.labels = MOVED
    assert (seen, east(widget.labels), widget.locked) == (["ABCDEF", "ABCDEFG"], "ABCDEFG", ["G"])
    assert sent[-1] == {"labels": [0] * 7 + [1] * 5, "locked": [6], "lifted": []}


def test_a_change_in_place_is_refused():
    widget = board()
    labels = widget.labels
    for cells, key in (labels, "F"), (labels.loc, "F"), (labels.iloc, 5), (labels.at, "F"):
        with pytest.raises(ValueError, match="read-only"):
            cells[key] = "east"
    with pytest.raises(ValueError, match="read-only"):
        widget.locked.append("F")
    assert (east(widget.labels), widget.locked) == ("ABCDE", [])


def test_a_lifted_pin_binds_neither_the_report_nor_the_repair():
    widget = board(rules=lpfair.Rules(pinned={"A": "west", "B": "west"}))
    widget.set_state({"_state": widget._state | {"lifted": [0]}})
    assert widget.report.broken["rows"].tolist() == [("B",)]
    widget.repair()
    assert east(widget.labels) == "ACDE"


def test_it_takes_a_pipeline_and_reports_its_goal():
    steps = make_pipeline(StandardScaler(), lpfair.FairClustering(2, theta=0))
    steps.set_output(transform="pandas").fit(PEOPLE[["age", "income"]])
    widget = lpfair.board(steps, PEOPLE)
    assert widget.labels.to_dict() == dict(zip(PEOPLE.index, steps[-1].labels_, strict=True))
    assert widget.report.goals == pytest.approx({"distance": steps[-1].cost_})


@pytest.mark.parametrize("sites", [None, "rows", np.array([[50.0], [0.0], [900.0], [100.0]])])
@pytest.mark.parametrize("nearest", [1, 3])
def test_the_repair_moves_the_row_that_costs_least(sites, nearest):
    x = np.array([[0.0], [1], [1], [1], [50], [51], [52], [99], [100], [101]])
    x[nearest] = 9
    model = lpfair.FairClustering(3, scale=None, facilities=sites, gamma=0.5, min_similar=1)
    widget = lpfair.board(model.fit(x, similarity_features=pd.Series([*"aaaabbbccc"])))
    start = widget.labels
    widget.labels, widget.locked = start.mask(start.index == 0, start[4]), [0]
    widget.repair()  # any of the next three rows would be company for the first
    assert widget.labels.index[widget.labels != start].tolist() == [0, nearest]
