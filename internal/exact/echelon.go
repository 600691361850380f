package exact

import "math"

// A Field is what elimination needs of its numbers. The zero value of T is 0.
type Field[T any] interface {
	One() T
	IsZero(a T) bool
	Add(a, b T) T
	Sub(a, b T) T
	Mul(a, b T) T
	Inv(a T) T
	AddScaled(dst []T, c T, src []T)
}

// An Echelon is a matrix in which row i has 1 in column Pivots[i], and the other rows have 0 there.
// Built by Add alone, its pivots are the first independent columns.
type Echelon[T any] struct {
	Field  Field[T]
	Rows   [][]T
	Pivots []int
	Work   int      // entries updated so far: a measure of time that repeats
	spans  [][2]int // each row is 0 outside its span, but for its pivot
}

// Add takes over row, and reports whether it was independent of the rows before.
func (e *Echelon[T]) Add(row []T) bool {
	e.Work += e.reduce(row)
	for col, x := range row {
		if !e.Field.IsZero(x) {
			e.Append(row, col)
			e.Pivot(len(e.Rows)-1, col)
			return true
		}
	}
	return false
}

// A blocked field can add four scaled rows in one pass, with one reduction for each entry.
type blocked[T any] interface {
	AddScaled4(dst []T, c [4]T, src [4][]T)
}

// Reduced takes over a row, and returns it with its pivot columns cleared.
func (e *Echelon[T]) Reduced(row []T) []T {
	e.Work += e.reduce(row)
	return row
}

// AddAll is Add for several rows, and returns how many were independent. It does less arithmetic,
// and shares that out through each, which calls work for 0 to n-1.
func (e *Echelon[T]) AddAll(rows [][]T, each func(n int, work func(i int))) int {
	old := len(e.Rows)
	work := make([]int, old+len(rows))
	each(len(rows), func(i int) { work[old+i] = e.reduce(rows[i]) })
	fresh := Echelon[T]{Field: e.Field}
	for _, row := range rows {
		fresh.Add(row)
	}
	for i, row := range fresh.Rows {
		fresh.spans[i] = e.span(row, fresh.Pivots[i])
	}
	each(old, func(i int) {
		work[i] = fresh.reduce(e.Rows[i])
		e.spans[i] = e.span(e.Rows[i], e.Pivots[i])
	})
	e.Rows = append(e.Rows, fresh.Rows...)
	e.Pivots = append(e.Pivots, fresh.Pivots...)
	e.spans = append(e.spans, fresh.spans...)
	e.Work += fresh.Work
	for _, n := range work {
		e.Work += n
	}
	return len(fresh.Rows)
}

func (e *Echelon[T]) span(row []T, pivot int) [2]int {
	from, to := 0, len(row)
	for from < to && (from == pivot || e.Field.IsZero(row[from])) {
		from++
	}
	for from < to && (to-1 == pivot || e.Field.IsZero(row[to-1])) {
		to--
	}
	return [2]int{from, to}
}

// reduce clears the pivot columns of a row, and returns the work that it took. No pivot row changes
// another's column, so they can be taken several at a time.
func (e *Echelon[T]) reduce(row []T) (work int) {
	fast, ok := e.Field.(blocked[T])
	var zero T
	var scales [4]T
	var sources [4][]T
	waiting := make([]int, 0, len(scales))
	for i, col := range e.Pivots {
		if e.Field.IsZero(row[col]) {
			continue
		}
		if !ok {
			work += e.eliminate(row, col, i)
			continue
		}
		waiting = append(waiting, i)
		if len(waiting) < len(scales) {
			continue
		}
		from, to := len(row), 0
		for _, i := range waiting {
			from, to = min(from, e.spans[i][0]), max(to, e.spans[i][1])
		}
		from = min(from, to)
		for k, i := range waiting {
			scales[k] = e.Field.Sub(zero, row[e.Pivots[i]])
			sources[k] = e.Rows[i][from:to]
		}
		fast.AddScaled4(row[from:to], scales, sources)
		for _, i := range waiting {
			row[e.Pivots[i]] = zero
		}
		waiting = waiting[:0]
		work += 2 * (to - from)
	}
	for _, i := range waiting {
		work += e.eliminate(row, e.Pivots[i], i)
	}
	return work
}

// Append takes over a row that is already reduced.
func (e *Echelon[T]) Append(row []T, pivot int) {
	e.Rows, e.Pivots, e.spans = append(e.Rows, row), append(e.Pivots, pivot), append(e.spans, [2]int{0, len(row)})
}

// eliminate clears row[col] with a multiple of row i, which has 1 there. It returns the work that it took.
func (e *Echelon[T]) eliminate(row []T, col, i int) int {
	var zero T
	from, to := e.spans[i][0], e.spans[i][1]
	e.Field.AddScaled(row[from:to], e.Field.Sub(zero, row[col]), e.Rows[i][from:to])
	row[col] = zero
	return to - from
}

// Pivot makes col, where row i is not 0, the pivot of row i: one exchange of basis.
func (e *Echelon[T]) Pivot(i, col int) {
	var zero T
	f, row := e.Field, e.Rows[i]
	scale := f.Inv(row[col])
	for j, x := range row {
		if f.IsZero(x) {
			row[j] = zero
		} else {
			row[j] = f.Mul(x, scale)
		}
	}
	row[col] = f.One()
	span := e.span(row, col)
	e.Pivots[i], e.spans[i] = col, span
	for k, other := range e.Rows {
		if k != i && !f.IsZero(other[col]) {
			e.Work += e.eliminate(other, col, i)
			e.spans[k] = [2]int{min(e.spans[k][0], span[0]), max(e.spans[k][1], span[1])}
		}
	}
}

// Floats is the field of float64, for heuristics whose outcome is then checked exactly.
type Floats struct{}

// One returns 1.
func (Floats) One() float64 { return 1 }

// IsZero reports whether a is lost in rounding.
func (Floats) IsZero(a float64) bool { return math.Abs(a) < 1e-11 }

// Add returns a+b.
func (Floats) Add(a, b float64) float64 { return a + b }

// Sub returns a-b.
func (Floats) Sub(a, b float64) float64 { return a - b }

// Mul returns a*b.
func (Floats) Mul(a, b float64) float64 { return a * b }

// Inv returns 1/a.
func (Floats) Inv(a float64) float64 { return 1 / a }

// AddScaled adds c*src to dst.
func (Floats) AddScaled(dst []float64, c float64, src []float64) {
	// The conversions forbid fused rounding, which differs between processors.
	for ; len(src) >= 4 && len(dst) >= 4; dst, src = dst[4:], src[4:] {
		dst[0], dst[1], dst[2], dst[3] = dst[0]+float64(c*src[0]), dst[1]+float64(c*src[1]), dst[2]+float64(c*src[2]), dst[3]+float64(c*src[3])
	}
	for i, x := range src {
		dst[i] += float64(c * x)
	}
}
