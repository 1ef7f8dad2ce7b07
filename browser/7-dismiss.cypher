// fairsync: dismiss a pair for good (first run :param {source: '7', target: '9'})
MERGE (d:FairsyncDismissal {label: 'Person', source: toString($source), target: toString($target)})
RETURN d.source AS source, d.target AS target
