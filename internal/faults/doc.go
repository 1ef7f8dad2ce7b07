// Package faults has only tests, which make faults runs. They break servers of their own.
package faults
