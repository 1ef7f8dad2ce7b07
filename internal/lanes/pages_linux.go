package lanes

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

const hugePage = 2 << 20

// preferHugePages spares a large block's scattered reads their page-table walks.
func preferHugePages[T Row | Wide](block []T) {
	start := unsafe.Pointer(unsafe.SliceData(block))
	bytes := unsafe.Slice((*byte)(start), len(block)*int(unsafe.Sizeof(block[0])))
	if skip := int(-uintptr(start) % hugePage); len(bytes) >= skip+hugePage {
		_ = unix.Madvise(bytes[skip:skip+(len(bytes)-skip)/hugePage*hugePage], unix.MADV_HUGEPAGE) // only a hint
	}
}
