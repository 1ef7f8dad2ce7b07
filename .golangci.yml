version: "2"
run:
  build-tags: [faults]
linters:
  default: standard
  enable: [depguard, errorlint, gocritic, misspell, nolintlint, revive, unconvert]
  settings:
    # The import directions of docs/architecture.md.
    depguard:
      rules:
        graph:
          files: ["**/graph/*.go", "!$test"]
          allow: [$gostd]
        incremental:
          files: ["**/incremental/**", "!$test"]
          deny:
            - pkg: github.com/fairsync/fairsync/algos
            - pkg: github.com/fairsync/fairsync/connector
        algos:
          files: ["**/algos/**", "!$test"]
          deny:
            - pkg: github.com/fairsync/fairsync/connector
            - pkg: os
        connector:
          files: ["**/connector/**", "!$test"]
          deny:
            - pkg: github.com/fairsync/fairsync/algos/
            - pkg: github.com/fairsync/fairsync/incremental
            - pkg: github.com/fairsync/fairsync/internal
        migrations:
          files: ["**/migrations/**", "!$test"]
          allow: [$gostd, github.com/neo4j/neo4j-go-driver]
formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/fairsync/fairsync]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
