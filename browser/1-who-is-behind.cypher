// fairsync: who is behind
MATCH (goal:FairsyncGoal {label: 'Person'})
MATCH (run:FairsyncRun {id: goal.run}) WHERE (run)-[:MEASURED]->()
WITH run ORDER BY run.at DESC LIMIT 1
MATCH (run)-[:MEASURED]->(f) WHERE f.metric <> 'forest'
RETURN f.metric AS metric, f.group AS group, f.value AS value, f.error AS error, f.fair AS fairShare, f.value - f.fair AS gap
ORDER BY metric, gap, value DESC
