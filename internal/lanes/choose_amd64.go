//go:build !purego

package lanes

import "golang.org/x/sys/cpu"

func vectorised() (found []*Kernels) {
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		found = append(found, &Kernels{
			"AVX2", sweepAVX2, descendAVX2, ascendAVX2, flowAVX2, residualAVX2, combineAVX2,
			dotAVX2, totalAVX2, accumulateAVX2, narrowAVX2, gramAVX2, mixAVX2,
		})
	}
	if cpu.X86.HasAVX512F && cpu.X86.HasAVX512VL {
		found = append(found, &Kernels{
			"AVX-512", sweepAVX512, descendAVX512, ascendAVX512, flowAVX512, residualAVX512, combineAVX512,
			dotAVX512, totalAVX512, accumulateAVX512, narrowAVX512, gramAVX512, mixAVX512,
		})
	}
	return found
}
