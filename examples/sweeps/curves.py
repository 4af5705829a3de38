"""Draw every strategy's learning curves on simulated items, on a table and on a recorded log.

Without options it uses the small made-up table and log in examples/dedupe. Each
sweep has a folder in OUT, and resumes. The figure is saved as OUT/curves.png.
"""

import argparse
import csv
import tomllib
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import a3cnp

SHOPS = Path(__file__).parent.parent / "dedupe"
STYLES = {
    "active-learning": ("#882255", "-"),
    "best-effort": ("#0072B2", "-"),
    "certified": ("#56B4E9", "-"),
    "a3cnp": ("#000000", ":"),
    "chen": ("#999999", ":"),
    "entropy": ("#D55E00", "--"),
    "maxexp": ("#E69F00", "--"),
    "qecc": ("#009E73", "--"),
    "kc-fb": ("#CC79A7", "--"),
}
BASELINES = ["entropy", "maxexp", "qecc", "kc-fb"]
REPEATS = {"maxexp": [1, 3], "kc-fb": [2, 3, 5]}
"""These are run with several settings, and each point shows the best in hindsight."""


def tasks(options):
    """Each panel's configuration, its budgets, and the presets that cannot work on it."""
    sizes = [20, 15, 10, 10, 8, 8, 5, 5, 5, 4, 3, 2, 2, 1, 1, 1]
    judges = {"name": "bernoulli", "p": 0.9, "q": 0.1}
    items = {"file": options.table, "truth": options.table_truth, "candidates": {"nearest": 5}}
    log = {"name": "recorded", "file": options.log, "truth": options.log_truth}
    budgets = [
        [most * point // points for point in range(1, points + 1)]
        for most, points in zip(options.budgets, options.points, strict=True)
    ]
    return {
        "simulated": (
            {"oracle": {**judges, "sizes": sizes, "shuffle": True}},
            budgets[0],
            ["active-learning"],
        ),
        "table": ({"items": items, "oracle": judges}, budgets[1], ["a3cnp", "chen"]),
        "log": ({"oracle": log}, budgets[2], ["active-learning"]),
    }


def strategies(presets):
    plain = [{"preset": it} for it in presets if it not in REPEATS]
    return plain + [
        {"preset": it, "stopping": {"repeats": repeats}}
        for it in presets
        for repeats in REPEATS.get(it, [])
    ]


def sweep(config, presets, budgets, folder, options):
    grid = {"strategy": strategies(presets), "budget": budgets}
    a3cnp.sweep({**config, "sweep": {"runs": options.runs, "grid": grid}}, folder, options.jobs)


def best_points(folders):
    """For each preset, the rows of summary.csv with its best setting at each budget."""
    lines, rows = {}, []
    for folder in folders:
        with (folder / "summary.csv").open(newline="", encoding="utf-8") as file:
            rows += [row for row in csv.DictReader(file) if row["mean_ari"]]
    for row in sorted(rows, key=lambda row: (int(row["budget"]), float(row["mean_ari"]))):
        preset = tomllib.loads(f"it = {row['strategy']}")["it"]["preset"]
        lines.setdefault(preset, {})[row["budget"]] = row
    return {preset: list(lines[preset].values()) for preset in STYLES if preset in lines}


def draw(axes, rows, score, preset):
    def column(name):
        return np.array([float(row[name] or row[f"mean_{score}"]) for row in rows])

    (colour, dashes), answers = STYLES[preset], column("mean_answers")
    [line] = axes.plot(answers, column(f"mean_{score}"), dashes, color=colour, lw=1.4)
    band = column(f"{score}_low"), column(f"{score}_high")
    axes.fill_between(answers, *band, color=colour, alpha=0.1, lw=0)
    return line


def main(options):
    figure, legend = Figure(figsize=(10, 6), dpi=160, layout="constrained"), {}
    columns = figure.subplots(2, 3, sharex="col", sharey=True).T
    titles = "100 simulated items", f"Table: {options.table.parent.name}"
    titles += (f"Log: {options.log.parent.name}",)
    for (name, task), title, plots in zip(tasks(options).items(), titles, columns, strict=True):
        config, budgets, unfit = task
        presets, folders = [it for it in options.presets if it not in unfit], [options.out / name]
        sweep(config, presets, budgets, folders[0], options)
        if "items" in config and (baselines := [it for it in presets if it in BASELINES]):
            # They cannot rank the candidates, so they also get a try with only the best ones.
            config["items"]["candidates"] = {"nearest": 1}
            folders.append(options.out / f"{name}-nearest-1")
            sweep(config, baselines, budgets, folders[1], options)
        marks = budgets[-1] // 4, budgets[-1] // 2, budgets[-1]
        print(f"{title}. The adjusted Rand index at budgets of {marks}:")
        for preset, rows in best_points(folders).items():
            for axes, score in zip(plots, ("f1", "ari"), strict=True):
                legend[preset] = draw(axes, rows, score, preset)
            shown = [row for row in rows if int(row["budget"]) in marks]
            print(f"  {preset:<16}", *(f"{float(row['mean_ari']):z.2f}" for row in shown))
        plots[0].set(title=title, xlim=(0, budgets[-1]), ylim=(-0.02, 1.02))
        plots[1].set_xlabel("Mean answers spent")
    for axes in columns.flat:
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(color="#e8e8e8")
    columns[0, 0].set_ylabel("Pairwise F1")
    columns[0, 1].set_ylabel("Adjusted Rand index")
    names = [it for it in STYLES if it in legend]
    note = f"Means of {options.runs} runs, with 95% intervals"
    look = {"loc": "outside lower center", "ncols": len(names), "fontsize": 8, "frameon": False}
    figure.legend([legend[it] for it in names], names, title=note, title_fontsize=8, **look)
    figure.savefig(options.out / "curves.png")


def arguments():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, metavar="OUT")
    parser.add_argument("--table", type=Path, default=SHOPS / "shops.csv")
    parser.add_argument("--table-truth", type=Path, help="by default truth.csv beside the table")
    parser.add_argument("--log", type=Path, default=SHOPS / "answers.csv")
    parser.add_argument("--log-truth", type=Path, help="by default truth.csv beside the log")
    parser.add_argument(
        "--budgets", type=int, nargs=3, default=[2000, 200, 200], help="one for each panel"
    )
    parser.add_argument("--points", type=int, nargs=3, default=[20] * 3, help="likewise")
    parser.add_argument("--presets", nargs="+", choices=STYLES, default=list(STYLES))
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()
    options.table_truth = options.table_truth or options.table.with_name("truth.csv")
    options.log_truth = options.log_truth or options.log.with_name("truth.csv")
    return options


if __name__ == "__main__":
    main(arguments())
