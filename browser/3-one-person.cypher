// fairsync: one person's recommendations (first run :param id => '7')
MATCH path = (person:Person)-[r:RECOMMENDED]-(:Person) WHERE person.id IN [toString($id), toInteger($id)]
RETURN path, r.goal AS goal, r.action AS action, r.replaces AS replaces, r.gain AS gain
ORDER BY goal, r.rank
