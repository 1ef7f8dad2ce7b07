"""Neo4j Graph Data Science, on the server that scripts/services starts with SERVICES_GDS=1."""

import os
import subprocess
from typing import Any

import neo4j
from common import ROOT
from graphs import folder


class Projection:
    """A graph in Neo4j, under a label of its own, and GDS's copy of it."""

    def __init__(self, name: str) -> None:
        self.label = "Race" + "".join(filter(str.isalnum, name))
        self.driver = neo4j.GraphDatabase.driver(
            os.environ["NEO4J_URI"], auth=("neo4j", os.environ["NEO4J_PASSWORD"]), telemetry_disabled=True, notifications_min_severity="OFF"
        )
        if not self.rows(f"MATCH (n:{self.label}) RETURN 1 LIMIT 1"):
            subprocess.check_output([ROOT / "fairsync", "import", "--edges", folder(name) / "edges.txt", "--label", self.label, "--integer-ids"])
        self.project()

    def rows(self, cypher: str, **parameters: Any) -> list[neo4j.Record]:
        return self.driver.execute_query(cypher, parameters).records

    def project(self) -> None:
        self.rows("CALL gds.graph.drop('race', false) YIELD graphName RETURN 1")
        self.rows("CALL gds.graph.project('race', $label, {FOLLOWS: {orientation: 'UNDIRECTED'}}, {readConcurrency: 2})", label=self.label)
