# Neo4j with the plugin, Kafka and fairsync, with a generated community and a trickle of events.
x-fairsync: &fairsync
  build: .
  environment:
    NEO4J_URI: bolt://neo4j:7687
    NEO4J_PASSWORD: ${NEO4J_PASSWORD:-fairsync-sample}
    KAFKA_BROKERS: kafka:9092
    FAIRSYNC_TOKEN: ${FAIRSYNC_TOKEN:-fairsync-sample-token}
  volumes:
    - fairsync:/data

services:
  neo4j:
    build: plugin
    environment:
      NEO4J_AUTH: neo4j/${NEO4J_PASSWORD:-fairsync-sample}
      NEO4J_dbms_usage__report_enabled: "false"
      NEO4J_client_allow__telemetry: "false"
      NEO4J_dbms_fairsync_url: http://fairsync:8642
      NEO4J_dbms_fairsync_token__file: /run/secrets/fairsync-token
    configs:
      - {source: token, target: /run/secrets/fairsync-token}
    ports:
      - 127.0.0.1:7474:7474
      - 127.0.0.1:7687:7687
    volumes:
      - neo4j:/data
    healthcheck:
      test: [CMD-SHELL, "wget -q -O /dev/null http://localhost:7474"]
      interval: 3s
      retries: 60

  kafka:
    image: apache/kafka:4.1.0
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: INSIDE://:9092,HOST://:29092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: INSIDE://kafka:9092,HOST://127.0.0.1:29092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INSIDE:PLAINTEXT,HOST:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INSIDE
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
      KAFKA_LOG_DIRS: /var/lib/kafka/data
    ports:
      - 127.0.0.1:29092:29092
    volumes:
      - kafka:/var/lib/kafka/data
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-topics.sh, --bootstrap-server, localhost:9092, --list]
      interval: 5s
      timeout: 20s
      retries: 40

  # Fills Neo4j, and creates the topic by replaying no events into it.
  sample:
    <<: *fairsync
    entrypoint: [sh, -ec]
    command:
      - |
        fairsync generate --size 2000 --reciprocity 0.3 --event-count 50000 --out sample --overwrite
        fairsync import --edges sample/edges.csv --nodes sample/nodes.csv
        fairsync replay --events /dev/null --kafka-topic follows --create-topic --partitions 3
    depends_on:
      neo4j: {condition: service_healthy}
      kafka: {condition: service_healthy}

  traffic:
    <<: *fairsync
    command: [replay, --events, sample/events.jsonl, --kafka-topic, follows, --rate, "20"]
    depends_on:
      sample: {condition: service_completed_successfully}

  fairsync:
    <<: *fairsync
    command: [run, --kafka-topic, follows, --interval, 10s, --state, state, --write-scores, --listen, "0.0.0.0:8642"]
    ports:
      - 127.0.0.1:8642:8642
    depends_on:
      sample: {condition: service_completed_successfully}

configs:
  token:
    content: ${FAIRSYNC_TOKEN:-fairsync-sample-token}

volumes:
  neo4j:
  kafka:
  fairsync:
