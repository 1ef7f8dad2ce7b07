# Use with: fairsync run --config fairsync.example.yaml
# Each key is the name of a flag. Lines that are commented out show the default, or an example.
# Passwords and the token never go here: set NEO4J_PASSWORD, KAFKA_PASSWORD and FAIRSYNC_TOKEN.

# The graph
neo4j-uri: neo4j://localhost:7687
label: Person
relationship: FOLLOWS
id-property: id
group-property: group
# undirected: true
# block-relationship: BLOCKS   # never link these pairs
# opt-out-property: noAdvice   # leave these people out

# Its events
kafka-brokers: [localhost:9092]
kafka-topic: [follows]
# kafka-tls: true
# kafka-sasl: scram-sha-512
# kafka-user: fairsync
dead-letter-file: rejected.jsonl

# Which side is the truth. Keep one of these three.
state: fairsync-state          # Neo4j may never see the events
# mirror: true                 # fairsync applies them to Neo4j
# truth: neo4j                 # they are sent after Neo4j commits

# What is measured and served. Fewer metrics are faster and need less memory.
metrics: [pagerank, betweenness, access]
# listen: 127.0.0.1:8642
# write-scores: true
min-group-size: 10             # show no figures of smaller groups

# What is published
interval: 30s
# feed-topic: fairsync.recommendations
budget: 20                     # for every goal that does not say otherwise
max-hops: 3                    # nearer people are likelier to accept
goals:
  - goal: pagerank             # helps the group that is furthest behind
    action: add
  - name: reach                # the name in Neo4j and on the feed
    goal: access
    lambda: 0.8
