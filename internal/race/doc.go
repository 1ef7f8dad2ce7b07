// Package race is fairsync's side of scripts/bench/race.py. It has only benchmarks, which
// take the graph, a setting and the files for vectors from RACE_ variables.
package race
