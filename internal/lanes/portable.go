package lanes

var portable = Kernels{"portable", sweep, descend, ascend, flow, residual, combine, dot, total, accumulate, narrow, gram, mix}

// gather takes eight sums at a time, so that they stay in registers.
func gather(x []Row, columns []int32, weights []float32) (sum Row) {
	for half := 0; half < Width; half += 8 {
		var a, b, c, d, e, f, g, h float32
		for k, column := range columns {
			row, w := (*[8]float32)(x[column][half:]), weights[k]
			a, b, c, d = a+w*row[0], b+w*row[1], c+w*row[2], d+w*row[3]
			e, f, g, h = e+w*row[4], f+w*row[5], g+w*row[6], h+w*row[7]
		}
		*(*[8]float32)(sum[half:]) = [8]float32{a, b, c, d, e, f, g, h}
	}
	return sum
}

func sweep(x []Row, order, bounds, columns []int32, weights, scales []float32) {
	for k, i := range order {
		sum, row := gather(x, columns[bounds[k]:bounds[k+1]], weights[bounds[k]:]), &x[i]
		for lane := range row {
			row[lane] = scales[k]*row[lane] + sum[lane]
		}
	}
}

func descend(t, p, r []Row, first int, bounds, columns []int32, weights, shifts []float32, beta, sum *Row) {
	*sum = Row{}
	for k := range len(bounds) - 1 {
		i, others := first-k, gather(t, columns[bounds[k]:bounds[k+1]], weights[bounds[k]:])
		ti, pi, ri, shift := &t[i], &p[i], &r[i], shifts[i]
		for lane := range sum {
			direction := ri[lane] + beta[lane]*pi[lane]
			step := direction + others[lane]
			pi[lane], ti[lane] = direction, step
			sum[lane] += step * (2*direction + shift*step)
		}
	}
}

func ascend(t, p, r, y []Row, first int, bounds, columns []int32, weights, shifts []float32, alpha, sum *Row) {
	*sum = Row{}
	for k := range len(bounds) - 1 {
		i, others := first+k, gather(t, columns[bounds[k]:bounds[k+1]], weights[bounds[k]:])
		ti, pi, ri, yi, shift := &t[i], &p[i], &r[i], &y[i], shifts[i]
		for lane, step := range ti {
			u := others[lane] + pi[lane] + shift*step
			left := ri[lane] - alpha[lane]*(step+u)
			ti[lane], ri[lane] = u, left
			yi[lane] += alpha[lane] * step
			sum[lane] += left * left
		}
	}
}

func flow(q, p []Row, first int, bounds, columns []int32, sum *Row) {
	*sum = Row{}
	for k := range len(bounds) - 1 {
		own, out := &p[first+k], Row{}
		for _, column := range columns[bounds[k]:bounds[k+1]] {
			for lane, other := range &p[column] {
				drop := own[lane] - other
				out[lane] += drop
				sum[lane] += drop * drop
			}
		}
		q[first+k] = out
	}
}

func residual(r, b []Row, x []Wide, first int, bounds, columns []int32, mean *Wide) {
	for k := range len(bounds) - 1 {
		own, left := &x[first+k], Wide{}
		for lane, given := range &b[first+k] {
			left[lane] = float64(given) - mean[lane]
		}
		for _, column := range columns[bounds[k]:bounds[k+1]] {
			for lane, other := range &x[column] {
				left[lane] -= own[lane] - other
			}
		}
		for lane, value := range &left {
			r[first+k][lane] = float32(value)
		}
	}
}

func combine(out, x, y []Row, a, c *Row) {
	for i := range out {
		for lane := range Width {
			out[i][lane] = x[i][lane] + c[lane] + a[lane]*y[i][lane]
		}
	}
}

func dot(x, y []Row, sum *Row) {
	*sum = Row{}
	for i := range x {
		for lane := range sum {
			sum[lane] += x[i][lane] * y[i][lane]
		}
	}
}

func total(x []Row, sum *Wide) {
	for i := range x {
		for lane := range sum {
			sum[lane] += float64(x[i][lane])
		}
	}
}

func accumulate(x []Wide, y []Row, scales []float32, sum *Wide) {
	for i := range y {
		for lane := range sum {
			x[i][lane] += float64(scales[i]) * float64(y[i][lane])
			sum[lane] += x[i][lane]
		}
	}
}

func narrow(out []Row, x []Wide, mean *Wide) {
	for i := range out {
		for lane := range mean {
			out[i][lane] = float32(x[i][lane] - mean[lane])
		}
	}
}

func gram(a, b []Row, out *[Width]Row) {
	*out = [Width]Row{}
	for i := range a {
		for j, factor := range &a[i] {
			for lane, x := range &b[i] {
				out[j][lane] += factor * x
			}
		}
	}
}

func mix(out, a []Row, m *[Width]Row) {
	for i := range out {
		for j, factor := range &a[i] {
			for lane, x := range &m[j] {
				out[i][lane] += factor * x
			}
		}
	}
}
