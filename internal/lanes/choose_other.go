//go:build !amd64 || purego

package lanes

func vectorised() []*Kernels { return nil }
