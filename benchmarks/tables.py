"""Each section's measurements as a Markdown table."""

from typing import Any

import pandas as pd


def table(columns: dict[str, Any]) -> str:
    """A Markdown table. A value is a column of text, or a column of numbers with its format."""
    cells = [
        [v[1].format(x) for x in v[0]] if isinstance(v, tuple) else list(v)
        for v in columns.values()
    ]
    lines = [list(columns), ["---:" if isinstance(v, tuple) else "---" for v in columns.values()]]
    lines += [list(row) for row in zip(*cells, strict=True)]
    return (
        "\n".join("| " + " | ".join(line) + " |" for line in lines)
        .replace("nan%", "–")
        .replace(" nan ", " – ")
    )


def ratio(t: pd.DataFrame) -> pd.Series:
    """lpfair's time over that of k-means."""
    return t["seconds"] / t["k-means seconds"]


def samples(t: pd.DataFrame) -> str:
    """The 200-row cases, averaged over the five draws."""
    t = t.groupby(["data", "gamma", "theta"], as_index=False).mean()
    return table(
        {
            "Data": t["data"].str.title(),
            "gamma": (t["gamma"], "{}"),
            "theta": (t["theta"], "{}"),
            "Cost": (t["price"], "{:.3f}"),
            "Over best known": (t["to best"], "{:.3f}"),
            "ms": (1000 * t["seconds"], "{:.0f}"),
            "`lp` cost": (t["lp price"], "{:.3f}"),
            "`lp` fair": (t["lp fair"], "{:.1%}"),
            "`lp` ms": (1000 * t["lp seconds"], "{:.0f}"),
            "One solve, ms": (1000 * t["call seconds"], "{:.0f}"),
            "In HiGHS, ms": (1000 * t["highs seconds"], "{:.0f}"),
        }
    )


def whole(t: pd.DataFrame) -> str:
    """The whole data sets: ours, then the peers'."""
    case = {"Data": t["data"].str.title(), "gamma": (t["gamma"], "{}"), "theta": (t["theta"], "{}")}
    ours = {
        "Rows": (t["rows"], "{:,}"),
        "Cost": (t["price"], "{:.3f}"),
        "Best other fair cost": (t["rival price"], "{:.3f}"),
        "Clusters": (t["clusters"], "{}"),
        "Smallest": (t["smallest"], "{:,}"),
        "Seconds": (t["seconds"], "{:.2f}"),
        "Over k-means": (ratio(t), "{:.1f}"),
    }
    peers = {
        "k-means: unfair rows": (t["k-means unfair"], "{:,}"),
        "seconds": (t["k-means seconds"], "{:.3f}"),
        "k-means-constrained: unfair rows": (t["sized unfair"], "{:,}"),
        "cost": (t["sized price"], "{:.3f}"),
        "its seconds": (t["sized seconds"], "{:.2f}"),
    }
    return table(case | ours) + "\n\n" + table(case | peers)


def outcome(t: pd.DataFrame, **first: Any) -> str:
    """The `first` columns, then cost, time and whatever else the section measured."""
    columns = first | {
        "Cost": (t["price"], "{:.3f}"),
        "Clusters": (t["clusters"], "{}"),
        "Seconds": (t["seconds"], "{:.2f}"),
        "Over k-means": (ratio(t), "{:.0f}"),
    }
    if "megabytes" in t:
        columns["Peak MB"] = (t["megabytes"], "{:,.0f}")
        columns["k-means MB"] = (t["k-means megabytes"], "{:,.0f}")
    if "k-means unfair" in t:
        columns["k-means unfair"] = (t["k-means unfair"], "{:.1%}")
    return table(columns)


def equal_sizes(t: pd.DataFrame) -> str:
    """Each set's costs over the best known."""
    return table(
        {
            "Data": t["data"].str.replace("_", " ").str.capitalize(),
            "Rows": (t["rows"], "{:,}"),
            "k": (t["k"], "{}"),
            "Cost": (t["cost"] / t["best"], "{:.4f}"),
            "High `n_init`": (t["long cost"] / t["best"], "{:.4f}"),
            "k-means-constrained": (t["peer cost"] / t["best"], "{:.4f}"),
            "Seconds": (t["seconds"], "{:.2f}"),
            "Its seconds": (t["peer seconds"], "{:.2f}"),
        }
    )


def balance(t: pd.DataFrame) -> str:
    """Costs beside those of the relaxation."""
    return table(
        {
            "Tolerance": (t["tolerance"], "{}"),
            "Sum of squares": (t["cost"], "{:.2f}"),
            "With rows split": (t["best"], "{:.2f}"),
            "Seconds": (t["seconds"], "{:.1f}"),
        }
    )


def classes(t: pd.DataFrame) -> str:
    """Nominations kept by lpfair and by CP-SAT."""

    def kept(counts: pd.Series, proven: pd.Series) -> list[str]:
        verdict = proven.map({True: "impossible"}).fillna("none found")
        return list(verdict.where(counts.isna(), counts.map("{:,.0f}".format)))

    return table(
        {
            "Pupils": (t["rows"], "{:,}"),
            "Friends needed": (t["need"], "{}"),
            "Kept": kept(t["kept"], t["proven"]),
            "Seconds": (t["seconds"], "{:.1f}"),
            "Best known": (t["best"], "{:,.0f}"),
            "CP-SAT": kept(t["peer kept"], t["peer proven"]),
            "Its seconds": (t["peer seconds"], "{:.1f}"),
        }
    )


def steadiness(t: pd.DataFrame) -> str:
    """The spread over seeds."""
    return table(
        {
            "Data": t["data"],
            "k": (t["k"], "{}"),
            "theta": (t["theta"], "{}"),
            "Spread": (t["spread"], "{:.1%}"),
            "Seconds": (t["seconds"], "{:.1f}"),
        }
    )


def _over_seeds(t: pd.DataFrame) -> str:
    """The median and the worst of each case's seeds, over its best known cost."""
    cases = t.assign(cost=t["cost"] / t["best"]).groupby(["case", "k"], sort=False, as_index=False)
    t = cases.median()
    return table(
        {
            "Case": t["case"],
            "k": (t["k"], "{}"),
            "Median": (t["cost"], "{:.4f}"),
            "Worst": (cases.max()["cost"], "{:.4f}"),
            "Seconds": (t["seconds"], "{:.1f}"),
        }
    )


kinds = pairs = _over_seeds


def generated_kinds(t: pd.DataFrame) -> str:
    """The default's cost over each rival's."""
    ratios = t[["long", "reference"]].rdiv(t["cost"], axis=0)
    worst = (t.loc[i] for i in ratios.idxmax())
    return table(
        {
            "Cost over that of": ["`n_init=8`", "The reference"],
            "Median": (ratios.median(), "{:.4f}"),
            "Worst": (ratios.max(), "{:.4f}"),
            "Which is at": [
                f"{x['kinds']} kinds, σ = {x['tail']}, k = {x['k']}, theta {x['theta']}"
                for x in worst
            ],
        }
    )


def teams(t: pd.DataFrame) -> str:
    """Requests kept by lpfair and by CP-SAT."""
    return table(
        {
            "Students": (t["rows"], "{:,}"),
            "Kept": (t["kept"], "{:,}"),
            "Best known": (t["best"], "{:,}"),
            "Seconds": (t["seconds"], "{:.1f}"),
            "Peak MB": (t["megabytes"], "{:.0f}"),
            "CP-SAT": (t["peer kept"], "{:.0f}"),
            "Its seconds": (t["peer seconds"], "{:.0f}"),
        }
    )


def board(t: pd.DataFrame) -> str:
    """Milliseconds for a move."""
    names = {"median": "Median ms", "worst": "Worst ms", "audit": "`audit`, ms"}
    times = {title: (t[name], "{:.0f}") for name, title in names.items()}
    return table({"Clusters": (t["k"], "{}")} | times)


def sites(t: pd.DataFrame) -> str:
    """Costs over the published ones, for each size of case."""
    t = t.assign(cost=t["cost"] / t["best"], peer=t["peer cost"] / t["best"])
    families = t.groupby(pd.cut(t["rows"], [0, 50, 100, 1000, 10**6]), observed=True)
    ends = zip(families["rows"].min(), families["rows"].max(), strict=True)
    return table(
        {
            "Rows": [f"{a:,}" + f" to {b:,}" * (a < b) for a, b in ends],
            "Cases": (families.size(), "{}"),
            "Mean": (families["cost"].mean(), "{:.4f}"),
            "Worst": (families["cost"].max(), "{:.4f}"),
            "Seconds in all": (families["seconds"].sum(), "{:.0f}"),
            "HiGHS: mean": (families["peer"].mean(), "{:.4f}"),
            "Its seconds": (families["peer seconds"].sum(min_count=1), "{:.0f}"),
        }
    )


def small_groups(t: pd.DataFrame) -> str:
    """How often lpfair does as well as CP-SAT at each job."""
    t = t.assign(matched=~(t["ours"] > t["peer"]), over=t["ours"] / t["peer"])
    jobs = t.groupby("job", sort=False)
    names = {"repaired": "Moves of a repair", "closest": "Faults of the closest placement"}
    return table(
        {
            "Fewest": [names.get(job, "Choices lost in classes") for job in jobs.size().index],
            "As few as CP-SAT": (jobs["matched"].mean(), "{:.0%}"),
            "Worst over it": (jobs["over"].max(), "{:.2f}"),
            "Median seconds": (jobs["seconds"].median(), "{:.1f}"),
            "Its seconds": (jobs["peer seconds"].median(), "{:.1f}"),
        }
    )


def bounds(t: pd.DataFrame) -> str:
    """Gaps to the lower bound."""
    return table(
        {
            "Data": t["data"].str.capitalize(),
            "Rows": (t["rows"], "{:,}"),
            "theta": (t["theta"], "{}"),
            "Cost": (t["price"], "{:.3f}"),
            "Gap": (t["gap"], "{:.1%}"),
            "Gap to nearest centres": (t["nearest gap"], "{:.1%}"),
            "Seconds": (t["seconds"], "{:.2f}"),
        }
    )


def first_run(t: pd.DataFrame) -> str:
    """Whole processes over the scikit-learn script."""
    return table(
        {
            "Run": t["case"],
            "First, seconds": (t["first"], "{:.1f}"),
            "First over the script": (t["first"] / t["peer seconds"], "{:.1f}"),
            "Later over the script": (t["later"] / t["peer seconds"], "{:.1f}"),
        }
    )


def sampled(t: pd.DataFrame) -> str:
    """The price of fairness on all the rows and on samples."""
    return table(
        {
            "Rows": (t["rows"], "{:,}"),
            "Similarity columns": (t["columns"], "{}"),
            "Cost": (t["price"], "{:.3f}"),
            "On the samples": (t["sample price"], "{:.3f}"),
            "Ratio": (t["price"] / t["sample price"], "{:.3f}"),
        }
    )


def embeddings(t: pd.DataFrame) -> str:
    """Fits and audits over the product pass."""
    return table(
        {
            "Columns": (t["columns"], "{}"),
            "Metric": t["metric"],
            "Cost": (t["price"], "{:.3f}"),
            "Product, seconds": (t["product seconds"], "{:.1f}"),
            "Fit over product": (t["fit / product"], "{:.1f}"),
            "Audit over product": (t["audit / product"], "{:.1f}"),
        }
    )


def cluster(t: pd.DataFrame) -> str:
    """What a Dask cluster moves and shares."""
    return table(
        {
            "Job": t["job"].str.capitalize(),
            "Time over threads": (t["cluster / threads"], "{:.1f}"),
            "Bytes moved over the table": (t["moved / table"], "{:.1f}"),
            "Serial share": (t["serial share"], "{:.0%}"),
            "Estimate: minutes": (t["estimated minutes"], "{:,.0f}"),
            "Estimate: GB moved": (t["estimated gigabytes"], "{:,.0f}"),
        }
    )
