// fairsync: what was accepted
MATCH (run:FairsyncRun)-[r:ACCEPTED]->(source:Person)
RETURN run.at AS noticed, run.goal AS goal, source.id AS source, r.target AS target, r.gain AS predictedGain
ORDER BY noticed DESC LIMIT 100
