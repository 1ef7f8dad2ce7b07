// fairsync: accept one, which changes your own graph (first run :param {source: '7', target: '9'})
MATCH (a:Person)-[r:RECOMMENDED]->(b:Person)
WHERE a.id IN [toString($source), toInteger($source)] AND b.id IN [toString($target), toInteger($target)]
WITH a, b, r ORDER BY r.goal LIMIT 1
OPTIONAL MATCH (a)-[old:FOLLOWS]->(:Person {id: r.replaces})
DELETE old
MERGE path = (a)-[:FOLLOWS]->(b)
RETURN DISTINCT path
