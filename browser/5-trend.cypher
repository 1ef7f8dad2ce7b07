// fairsync: the trend of each group's PageRank
MATCH (goal:FairsyncGoal {label: 'Person'})
MATCH (run:FairsyncRun {goal: goal.name})-[:MEASURED]->(f {metric: 'pagerank'})
RETURN run.at AS time, f.group AS group, f.value AS share, f.fair AS fairShare
ORDER BY time DESC, group LIMIT 1000
