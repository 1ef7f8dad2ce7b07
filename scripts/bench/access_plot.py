#!/usr/bin/env python3
"""Draw R against the gap after 50 links, as λ varies, and print the figures."""

import matplotlib.pyplot as plt
from common import ROOT, benchmarks

if __name__ == "__main__":
    results = benchmarks("./algos/access", "Paper")
    for name, figures in results.items():
        print(name, figures)
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "fixed", "font.size": 9})
    figure, panels = plt.subplots(1, 4, figsize=(12, 3.2), layout="constrained")
    for panel, graph in zip(panels, ("books", "blogs", "facebook-ego", "dblp-gender"), strict=True):
        for objective, marker in (("gap", "o"), ("squares", "s")):
            points = {name.split("/")[-1]: (f["gap"], f["R"]) for name, f in results.items() if f"/{graph}/auto/{objective}/" in name}
            panel.plot(*zip(*points.values(), strict=True), marker=marker, markersize=4, label=f"--objective {objective}")
            for weight in ("0", "0.5", "1") if objective == "gap" else ():
                panel.annotate(f"λ = {weight}", points[weight], xytext=(4, 5), textcoords="offset points")
        panel.set(title=graph, xlabel="gap between groups")
        panel.margins(0.22, 0.12)
    panels[0].set_ylabel("resistance R")
    panels[0].legend()
    figure.savefig(ROOT / "docs" / "access.svg", metadata={"Date": None, "Creator": None})
