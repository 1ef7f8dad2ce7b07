// Command gen writes the AVX2 and AVX-512 kernels of package lanes. Each is specified
// by its portable twin there.
package main

import (
	"strconv"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	rows   = " [][16]float32, "
	wides  = " [][16]float64, "
	sparse = "bounds, columns []int32, "
)

func main() {
	build.ConstraintExpr("!purego")
	for _, t := range []target{
		{"AVX2", 32, build.YMM, build.XMM, build.VPXOR, 4},
		{"AVX512", 64, build.ZMM, build.YMM, func(a, b, c operand.Op) { build.VPXORD(a, b, c) }, 16},
	} {
		for _, kernel := range []func(){t.sweep, t.descend, t.ascend, t.flow, t.residual, t.combine, t.dot, t.total, t.accumulate, t.narrow, t.gram, t.mix} {
			kernel()
			end()
		}
	}
	build.Generate()
}

func (t target) sweep() {
	t.begin("sweep", "x"+rows+"order, "+sparse+"weights, scales []float32")
	x, order, weights, scales, offset := base("x"), base("order"), base("weights"), base("scales"), build.GP64()
	w := newWalk()
	build.MOVLQSX(operand.Mem{Base: order}, offset)
	build.SHLQ(operand.U8(6), offset)
	sum := t.zeros(rowBytes)
	t.gather(w, sum, x, weights)
	each(build.VFMADD231PS, t.row(x, offset), t.spread(operand.Mem{Base: scales}), sum)
	each(build.VMOVUPS, sum, t.row(x, offset))
	build.ADDQ(operand.U8(4), order)
	build.ADDQ(operand.U8(4), scales)
	w.next()
}

// rowAndShift returns the byte offset of the row "first", and the address of its shift.
func rowAndShift() (offset, shift reg.Register) {
	first, shift := value("first"), base("shifts")
	build.LEAQ(operand.Mem{Base: shift, Index: first, Scale: 4}, shift)
	return shifted(first, 6), shift
}

func (t target) descend() {
	t.begin("descend", "t, p, r"+rows+"first int, "+sparse+"weights, shifts []float32, beta, sum *[16]float32")
	offset, shift := rowAndShift()
	ts, ps, rs, weights := base("t"), base("p"), base("r"), base("weights")
	beta, total := t.load(t.row(value("beta"), nil)), t.zeros(rowBytes)
	w := newWalk()
	sum := t.zeros(rowBytes)
	t.gather(w, sum, ts, weights)
	p := t.load(t.row(rs, offset))
	each(build.VFMADD231PS, t.row(ps, offset), beta, p)
	each(build.VMOVUPS, p, t.row(ps, offset))
	each(build.VADDPS, p, sum, sum)
	each(build.VMOVUPS, sum, t.row(ts, offset))
	each(build.VADDPS, p, p, p)
	each(build.VFMADD231PS, sum, t.spread(operand.Mem{Base: shift}), p)
	each(build.VFMADD231PS, sum, p, total)
	build.SUBQ(operand.U8(rowBytes), offset)
	build.SUBQ(operand.U8(4), shift)
	w.next()
	each(build.VMOVUPS, total, t.row(value("sum"), nil))
}

func (t target) ascend() {
	t.begin("ascend", "t, p, r, y"+rows+"first int, "+sparse+"weights, shifts []float32, alpha, sum *[16]float32")
	offset, shift := rowAndShift()
	alpha, total := t.load(t.row(value("alpha"), nil)), t.zeros(rowBytes)
	ts, ps, rs, ys, weights := base("t"), base("p"), base("r"), base("y"), base("weights")
	w := newWalk()
	u := t.zeros(rowBytes)
	t.gather(w, u, ts, weights)
	step := t.load(t.row(ts, offset))
	each(build.VADDPS, t.row(ps, offset), u, u)
	each(build.VFMADD231PS, step, t.spread(operand.Mem{Base: shift}), u)
	each(build.VMOVUPS, u, t.row(ts, offset))
	y := t.load(t.row(ys, offset))
	each(build.VFMADD231PS, step, alpha, y)
	each(build.VMOVUPS, y, t.row(ys, offset))
	r := t.load(t.row(rs, offset))
	each(build.VADDPS, step, u, u)
	each(build.VFNMADD231PS, u, alpha, r)
	each(build.VMOVUPS, r, t.row(rs, offset))
	each(build.VFMADD231PS, r, r, total)
	build.ADDQ(operand.U8(rowBytes), offset)
	build.ADDQ(operand.U8(4), shift)
	w.next()
	each(build.VMOVUPS, total, t.row(value("sum"), nil))
}

func (t target) flow() {
	t.begin("flow", "q, p"+rows+"first int, "+sparse+"sum *[16]float32")
	qs, ps, offset, total := base("q"), base("p"), shifted(value("first"), 6), t.zeros(rowBytes)
	w := newWalk()
	own, sum := t.load(t.row(ps, offset)), t.zeros(rowBytes)
	w.entries(ps, 6, func(other reg.Register) {
		drop := t.registers(rowBytes)
		each(build.VSUBPS, t.row(ps, other), own, drop)
		each(build.VADDPS, drop, sum, sum)
		each(build.VFMADD231PS, drop, drop, total)
	})
	each(build.VMOVUPS, sum, t.row(qs, offset))
	build.ADDQ(operand.U8(rowBytes), offset)
	w.next()
	each(build.VMOVUPS, total, t.row(value("sum"), nil))
}

func (t target) residual() {
	t.begin("residual", "r, b"+rows+"x"+wides+"first int, "+sparse+"mean *[16]float64")
	rs, bs, xs, offset, mean := base("r"), base("b"), base("x"), shifted(value("first"), 6), value("mean")
	w := newWalk()
	own, sum := t.load(t.wide(xs, shifted(offset, 1))), t.widen(bs, offset)
	each(build.VSUBPD, t.wide(mean, nil), sum, sum)
	w.entries(xs, 7, func(other reg.Register) {
		drop := t.registers(wideBytes)
		each(build.VSUBPD, t.wide(xs, other), own, drop)
		each(build.VSUBPD, drop, sum, sum)
	})
	t.storeNarrow(sum, rs, offset)
	build.ADDQ(operand.U8(rowBytes), offset)
	w.next()
}

func (t target) combine() {
	t.begin("combine", "out, x, y"+rows+"a, c *[16]float32")
	out, xs, ys := base("out"), base("x"), base("y")
	a, c := t.load(t.row(value("a"), nil)), t.load(t.row(value("c"), nil))
	eachRow("row", "out", func(offset reg.Register) {
		sum := t.registers(rowBytes)
		each(build.VADDPS, t.row(xs, offset), c, sum)
		each(build.VFMADD231PS, t.row(ys, offset), a, sum)
		each(build.VMOVUPS, sum, t.row(out, offset))
	})
}

func (t target) dot() {
	t.begin("dot", "x, y"+rows+"sum *[16]float32")
	xs, ys, total := base("x"), base("y"), t.zeros(rowBytes)
	eachRow("row", "x", func(offset reg.Register) {
		each(build.VFMADD231PS, t.row(ys, offset), t.load(t.row(xs, offset)), total)
	})
	each(build.VMOVUPS, total, t.row(value("sum"), nil))
}

func (t target) total() {
	t.begin("total", "x"+rows+"sum *[16]float64")
	xs, sum := base("x"), t.wide(value("sum"), nil)
	total := t.load(sum)
	eachRow("row", "x", func(offset reg.Register) { each(build.VADDPD, t.widen(xs, offset), total, total) })
	each(build.VMOVUPS, total, sum)
}

func (t target) accumulate() {
	t.begin("accumulate", "x"+wides+"y"+rows+"scales []float32, sum *[16]float64")
	xs, ys, scales, sum := base("x"), base("y"), base("scales"), t.wide(value("sum"), nil)
	total := t.load(sum)
	eachRow("row", "y", func(offset reg.Register) {
		single, scale := t.half(), t.fresh()
		build.VBROADCASTSS(operand.Mem{Base: scales}, single)
		build.VCVTPS2PD(single, scale)
		v := t.widen(ys, offset)
		for i, x := range t.wide(xs, nil) {
			build.VFMADD213PD(x, scale, v[i])
		}
		each(build.VMOVUPS, v, t.wide(xs, nil))
		each(build.VADDPD, v, total, total)
		build.ADDQ(operand.U32(wideBytes), xs)
		build.ADDQ(operand.U8(4), scales)
	})
	each(build.VMOVUPS, total, sum)
}

func (t target) narrow() {
	t.begin("narrow", "out"+rows+"x"+wides+"mean *[16]float64")
	out, xs, mean := base("out"), base("x"), t.load(t.wide(value("mean"), nil))
	eachRow("row", "out", func(offset reg.Register) {
		v := t.load(t.wide(xs, nil))
		each(build.VSUBPD, mean, v, v)
		t.storeNarrow(v, out, offset)
		build.ADDQ(operand.U32(wideBytes), xs)
	})
}

func (t target) gram() {
	t.begin("gram", "a, b"+rows+"out *[16][16]float32")
	as, bs, out := base("a"), base("b"), value("out")
	for first := 0; first < 16; first += t.tile {
		var sums []vector
		for range t.tile {
			sums = append(sums, t.zeros(rowBytes))
		}
		eachRow("tile"+strconv.Itoa(first), "a", func(offset reg.Register) {
			b := t.load(t.row(bs, offset))
			for j, sum := range sums {
				each(build.VFMADD231PS, b, t.spread(operand.Mem{Base: as, Index: offset, Scale: 1, Disp: 4 * (first + j)}), sum)
			}
		})
		for j, sum := range sums {
			each(build.VMOVUPS, sum, t.memory(out, nil, rowBytes*(first+j), rowBytes))
		}
	}
}

func (t target) mix() {
	t.begin("mix", "out, a"+rows+"m *[16][16]float32")
	out, as, m := base("out"), base("a"), value("m")
	eachRow("row", "out", func(offset reg.Register) {
		sum := t.load(t.row(out, offset))
		for j := range 16 {
			each(build.VFMADD231PS, t.memory(m, nil, rowBytes*j, rowBytes), t.spread(operand.Mem{Base: as, Index: offset, Scale: 1, Disp: 4 * j}), sum)
		}
		each(build.VMOVUPS, sum, t.row(out, offset))
	})
}
