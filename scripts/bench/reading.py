"""Taking in events from Kafka, and edges from a file."""

import random
from collections.abc import Iterator

import igraph
from common import WORK, Row, benchmark, clock
from graphs import ours


def named_edges() -> Row:
    rng, people = random.Random(1), 1_000_000
    text = "".join(f"u{rng.randrange(people)} u{rng.randrange(1 + rng.randrange(people))}\n" for _ in range(5 * people))
    (WORK / "named.ncol").write_text(text)
    (WORK / "named.csv").write_text("source,target\n" + text.replace(" ", ","))
    theirs = clock(lambda: igraph.Graph.Read_Ncol(str(WORK / "named.ncol"), weights=False))
    mine = benchmark("./connector/files", "Load", {"EDGES": str(WORK / "named.csv")})
    return Row("Loading 5M named edges", "1M nodes", mine["ns/op"] / 1e6, {"igraph": theirs}, 2)


def race() -> Iterator[Row]:
    mine = ours("github-musae", "Ingestion")["Ingestion"]
    yield Row("A million events, all trackers", "github-musae", mine["ms"], {"draining and decoding": mine["drain-ms"]}, 0.25)
    yield named_edges()
