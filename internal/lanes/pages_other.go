//go:build !linux

package lanes

func preferHugePages[T Row | Wide]([]T) {}
