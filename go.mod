module github.com/fairsync/fairsync

go 1.26.8

require (
	gonum.org/v1/gonum v0.17.0
	pgregory.net/rapid v1.3.0
)
