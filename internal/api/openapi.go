package api

import (
	_ "embed"
	"sync"

	"go.yaml.in/yaml/v3"
)

//go:embed openapi.yaml
var openAPI []byte

var description = sync.OnceValue(func() (o object) {
	_ = yaml.Unmarshal(openAPI, &o) // a test checks it
	return o
})
