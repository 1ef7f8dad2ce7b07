"""The race's tables and plot."""

import re
from collections.abc import Iterable

import matplotlib.pyplot as plt
from common import ROOT, Row
from graphs import GENERATED

DOCS = ROOT / "docs"


def number(x: float) -> str:
    rounded = float(f"{x:.3g}")
    return f"{rounded:,.0f}" if rounded >= 100 else f"{rounded:g}"


def duration(ms: float) -> str:
    return f"{number(ms / 1000)} s" if ms >= 1000 else f"{number(ms)} ms" if ms >= 1 else f"{number(1000 * ms)} µs"


def ratio(row: Row) -> str:
    return number(row.ratio()) + ("" if row.ratio() >= row.aim else ", **missed**")


def table(header: str, lines: Iterable[Iterable[str]]) -> str:
    return "\n".join([f"| {header} |", "|---" * (header.count("|") + 1) + "|", *(f"| {' | '.join(line)} |" for line in lines)])


def peers(row: Row) -> str:
    return "; ".join(f"{name} {duration(ms)}" for name, ms in sorted(row.peers.items(), key=lambda entry: entry[1]))


def remark(row: Row) -> str:
    more = row.more
    if "ε" in more:
        return f" (error {more['peer']:.1%}; ours {more['error']:.1%})"
    if "spread" in more:
        return f" (spread {more['peer']:,.0f}; ours {more['spread']:,.0f})"
    if "peer" in more:
        return f" ({number(more['peer'])} MB; ours {number(more['MB'])})"
    if "portable-ms" in more:
        return f" (our portable path {duration(more['portable-ms'])})"
    if "delete-ms" in more:
        return f" (it has no deletion; ours {duration(more['delete-ms'])})"
    return ""


def tables(rows: list[Row]) -> dict[str, str]:
    events = [r for r in rows if r.work.startswith("One event")]
    delays = ("event-ms", "event-p50-ms", "event-p99-ms")
    return {
        "events": table(
            "Graph | Stream | Mean | p50 | p99 | Ratio | Peers",
            ([r.graph, r.work.split(", ")[1], *(duration(r.more[d]) for d in delays), ratio(r), peers(r) * ("mixed" in r.work)] for r in events),
        ),
        "others": table(
            "Work | Graph | fairsync | Peers | Ratio | Aim",
            ([r.work, r.graph, duration(r.ours), peers(r) + remark(r), ratio(r), number(r.aim)] for r in rows if r not in events),
        ),
    }


def plot(rows: list[Row]) -> None:
    scratch, events = ([r for r in rows if r.work == work and r.graph in GENERATED] for work in ("PageRank from scratch", "One event, mixed"))
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "race", "font.size": 9})
    figure, (times, memory) = plt.subplots(1, 2, figsize=(8.5, 3.3), layout="constrained")
    sizes = list(GENERATED.values())
    for name in ("fairsync", "igraph", "NetworKit"):
        times.loglog(sizes, [r.peers.get(name, r.ours) for r in scratch], "o-", label=name)
        memory.loglog(sizes, [r.more[name] for r in scratch], "o-", label=name)
    times.loglog(sizes, [r.ours for r in events], "o--", color="C0", label="fairsync, one event")
    times.set(title="Time to PageRank", xlabel="nodes", ylabel="ms")
    memory.set(title="Peak memory, with loading", xlabel="nodes", ylabel="MB")
    figure.legend(*times.get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False)
    figure.savefig(DOCS / "race.svg", metadata={"Date": None, "Creator": None})


def write(rows: list[Row]) -> None:
    text = (DOCS / "performance.md").read_text()
    for name, content in tables(rows).items():
        text = re.sub(f"(?s)(<!-- race: {name} -->\n).*?(<!-- end -->)", f"\\1\n{content}\n\n\\2", text)
    (DOCS / "performance.md").write_text(text)
    plot(rows)
