package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	rowBytes  = 64
	wideBytes = 128
	// ahead is how many entries early a gathered row is prefetched. lanes.Matrix pads for it.
	ahead = 24
)

// A target is an instruction set. A row takes one or two of its registers.
type target struct {
	name  string
	bytes int
	fresh func() reg.VecVirtual
	half  func() reg.VecVirtual
	zero  func(a, b, c operand.Op)
	// tile is how many rows of sums fit in its registers, with some to spare.
	tile int
}

// A vector is a row in registers, or in memory.
type vector []operand.Op

// each emits an instruction for every register of its operands.
func each(emit func(...operand.Op), operands ...vector) {
	for i := range operands[0] {
		var ops []operand.Op
		for _, v := range operands {
			ops = append(ops, v[i])
		}
		emit(ops...)
	}
}

func (t target) registers(bytes int) (v vector) {
	for range bytes / t.bytes {
		v = append(v, t.fresh())
	}
	return v
}

func (t target) memory(base, offset reg.Register, displacement, bytes int) (v vector) {
	for at := 0; at < bytes; at += t.bytes {
		m := operand.Mem{Base: base, Disp: displacement + at}
		if offset != nil {
			m.Index, m.Scale = offset, 1
		}
		v = append(v, m)
	}
	return v
}

func (t target) row(base, offset reg.Register) vector  { return t.memory(base, offset, 0, rowBytes) }
func (t target) wide(base, offset reg.Register) vector { return t.memory(base, offset, 0, wideBytes) }

func (t target) load(from vector) vector {
	v := t.registers(len(from) * t.bytes)
	each(build.VMOVUPS, from, v)
	return v
}

func (t target) zeros(bytes int) vector {
	v := t.registers(bytes)
	for _, r := range v {
		t.zero(r, r, r)
	}
	return v
}

// spread puts one float32 in every lane of a row.
func (t target) spread(from operand.Mem) (v vector) {
	r := t.fresh()
	build.VBROADCASTSS(from, r)
	for range rowBytes / t.bytes {
		v = append(v, r)
	}
	return v
}

// halves addresses a row of float32 in the pieces that match a wide row's registers.
func (t target) halves(base, offset reg.Register) (v vector) {
	for at := 0; at < rowBytes; at += t.bytes / 2 {
		v = append(v, operand.Mem{Base: base, Index: offset, Scale: 1, Disp: at})
	}
	return v
}

func (t target) widen(base, offset reg.Register) vector {
	v := t.registers(wideBytes)
	each(build.VCVTPS2PD, t.halves(base, offset), v)
	return v
}

func (t target) storeNarrow(v vector, base, offset reg.Register) {
	for i, to := range t.halves(base, offset) {
		half := t.half()
		if t.bytes == rowBytes {
			build.VCVTPD2PS(v[i], half)
		} else {
			build.VCVTPD2PSY(v[i], half)
		}
		build.VMOVUPS(half, to)
	}
}

func (t target) begin(name, signature string) {
	build.TEXT(name+t.name, build.NOSPLIT, "func("+signature+")")
	build.Pragma("noescape")
}

func end() {
	build.VZEROUPPER()
	build.RET()
}

func value(name string) reg.Register  { return build.Load(build.Param(name), build.GP64()) }
func base(name string) reg.Register   { return build.Load(build.Param(name).Base(), build.GP64()) }
func length(name string) reg.Register { return build.Load(build.Param(name).Len(), build.GP64()) }

func shifted(r reg.Register, bits uint8) reg.Register {
	product := build.GP64()
	build.MOVQ(r, product)
	build.SHLQ(operand.U8(bits), product)
	return product
}

// eachRow runs the body with the byte offset of each row of a slice that is not empty.
func eachRow(label, slice string, body func(offset reg.Register)) {
	offset, limit := build.GP64(), shifted(length(slice), 6)
	build.XORQ(offset, offset)
	build.Label(label)
	body(offset)
	build.ADDQ(operand.U8(rowBytes), offset)
	build.CMPQ(offset, limit)
	build.JB(operand.LabelRef(label))
}

// A walk goes through the rows of a sparse matrix, given as bounds and columns.
type walk struct{ bounds, columns, entry, left reg.Register }

func newWalk() walk {
	w := walk{base("bounds"), base("columns"), build.GP64(), length("bounds")}
	build.MOVLQSX(operand.Mem{Base: w.bounds}, w.entry)
	build.DECQ(w.left)
	build.Label("row")
	return w
}

// entries runs the body with the byte offset in source of each column of the present row.
func (w walk) entries(source reg.Register, shift uint8, body func(offset reg.Register)) {
	limit, offset := build.GP64(), build.GP64()
	build.MOVLQSX(operand.Mem{Base: w.bounds, Disp: 4}, limit)
	build.CMPQ(w.entry, limit)
	build.JAE(operand.LabelRef("gathered"))
	build.Label("entry")
	build.MOVLQSX(operand.Mem{Base: w.columns, Index: w.entry, Scale: 4, Disp: 4 * ahead}, offset)
	build.SHLQ(operand.U8(shift), offset)
	for at := 0; at < 1<<shift; at += rowBytes {
		build.PREFETCHT0(operand.Mem{Base: source, Index: offset, Scale: 1, Disp: at})
	}
	build.MOVLQSX(operand.Mem{Base: w.columns, Index: w.entry, Scale: 4}, offset)
	build.SHLQ(operand.U8(shift), offset)
	body(offset)
	build.INCQ(w.entry)
	build.CMPQ(w.entry, limit)
	build.JB(operand.LabelRef("entry"))
	build.Label("gathered")
}

func (w walk) next() {
	build.ADDQ(operand.U8(4), w.bounds)
	build.DECQ(w.left)
	build.JNZ(operand.LabelRef("row"))
}

// gather adds the present row's weighted columns of source to sum.
func (t target) gather(w walk, sum vector, source, weights reg.Register) {
	w.entries(source, 6, func(offset reg.Register) {
		each(build.VFMADD231PS, t.row(source, offset), t.spread(operand.Mem{Base: weights, Index: w.entry, Scale: 4}), sum)
	})
}
