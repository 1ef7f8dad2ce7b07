// fairsync: today's recommendations, as a graph
MATCH path = (:Person)-[:RECOMMENDED]->(:Person) RETURN path
UNION
MATCH path = (:FairsyncGoal)-[:SEEDS]->(:Person) RETURN path
