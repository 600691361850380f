package exact

import (
	"context"
	"math"
	"slices"

	"github.com/nabla/nabla/internal/fault"
)

// This file seeks few columns of a matrix that span a target.

// A Support is a set of columns, with the target's coefficients on them.
type Support struct {
	Columns []int
	Coefs   []Residue
}

// ProbeRows is how many random rows the exact search takes: four to solve for three coefficients and
// hash on, and two more that a false match would have to meet as well.
const ProbeRows = 6

// Spanning calls found on the sets of size columns, for size up to 3, that span the target with no
// coefficient zero. Each row holds the columns and then the target. It stops when found says so.
//
// Modulo the target and any size-2 of the columns, the other two are parallel. So columns are hashed
// by their direction in that quotient, and only those that collide are tried.
func Spanning(ctx context.Context, f *Prime, rows [][]Residue, size int, found func(Support) bool) {
	n := len(rows[0]) - 1
	quotient := func(rows [][]Residue, by int, out [][]Residue) [][]Residue {
		for i := range out {
			clear(out[i])
			f.AddScaled(out[i], rows[len(rows)-1][by], rows[i][:len(out[i])])
			f.AddScaled(out[i], f.Sub(0, rows[i][by]), rows[len(rows)-1][:len(out[i])])
		}
		return out
	}
	matrix := func(height, width int) [][]Residue {
		return slices.Collect(slices.Chunk(make([]Residue, height*width), width))
	}
	try := func(columns ...int) bool {
		e := Echelon[Residue]{Field: f}
		for _, row := range rows {
			small := make([]Residue, 0, 4)
			for _, j := range columns {
				small = append(small, row[j])
			}
			e.Add(append(small, row[n]))
		}
		s := Support{columns, make([]Residue, len(columns))}
		for i, j := range e.Pivots {
			if j == len(columns) {
				return true
			}
			s.Coefs[j] = e.Rows[i][len(columns)]
		}
		return slices.Contains(s.Coefs, 0) || found(s)
	}
	reduced := quotient(rows[:4], n, matrix(3, n))
	if size == 1 {
		for j, x := range reduced[0] {
			if x == 0 && !try(j) {
				return
			}
		}
		return
	}
	table, scratch, plane := make([]int32, 4<<exactLog(n)), make([]Residue, n), matrix(2, n)
	// pairs tries the parallel pairs among the first m columns of a plane.
	pairs := func(plane [][]Residue, m int, with ...int) bool {
		slope, mask := plane[1][:m], uint64(4<<exactLog(m)-1)
		f.InvAll(slope, scratch)
		clear(table[:mask+1])
		for j, x := range plane[0][:m] {
			if slope[j] = f.Mul(slope[j], x); slope[j] == 0 {
				continue
			}
			at := uint64(slope[j]) & mask
			for ; table[at] != 0; at = (at + 1) & mask {
				// Columns that are dependent without the target have the same direction in the rows too.
				if k := int(table[at] - 1); slope[k] == slope[j] && !dependent(f, rows, k, j, with) && !try(append([]int{k, j}, with...)...) {
					return false
				}
			}
			table[at] = int32(j + 1)
		}
		return true
	}
	if size == 2 {
		pairs(reduced, n)
		return
	}
	for i := 2; i < n; i++ {
		fault.Poll(ctx)
		plane[0], plane[1] = plane[0][:i], plane[1][:i]
		if !pairs(quotient(reduced, i, plane), i, i) {
			return
		}
	}
}

func exactLog(n int) int { return math.Ilogb(float64(n) + 1) }

// dependent reports whether two or three columns have a vanishing determinant in the first rows.
func dependent(f *Prime, rows [][]Residue, a, b int, third []int) bool {
	minor := func(i, j int) Residue { return f.Sub(f.Mul(rows[i][a], rows[j][b]), f.Mul(rows[i][b], rows[j][a])) }
	if len(third) == 0 {
		return minor(0, 1) == 0
	}
	c := third[0]
	return f.Add(f.Mul(rows[0][c], minor(1, 2)), f.Mul(rows[2][c], minor(0, 1))) == f.Mul(rows[1][c], minor(0, 2))
}
