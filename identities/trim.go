package identities

import (
	"slices"

	"github.com/nabla/nabla/internal/exact"
)

// A trimmed is the part of a tableau in which exchanges can change the target: the connected
// components of its matroid that hold a given column, and more than one column.
type trimmed struct {
	tableau *exact.Echelon[residue]
	columns []int         // of the whole tableau, in order
	fixed   exact.Support // the target's share of the columns that no relation has
}

// trim takes a tableau whose last column is the target, a sum of the first so many.
func trim(t *exact.Echelon[residue], given int) *trimmed {
	part := &trimmed{tableau: &exact.Echelon[residue]{Field: t.Field}}
	if len(t.Rows) == 0 {
		return part
	}
	n := len(t.Rows[0]) - 1
	parent := make([]int, n)
	for j := range parent {
		parent[j] = j
	}
	root := func(j int) int {
		for parent[j] != j {
			parent[j] = parent[parent[j]]
			j = parent[j]
		}
		return j
	}
	related := make([]bool, n)
	for i, row := range t.Rows {
		for j, x := range row[:n] {
			if x != 0 && j != t.Pivots[i] {
				related[j], related[t.Pivots[i]] = true, true
				a, b := root(j), root(t.Pivots[i])
				parent[max(a, b)] = min(a, b)
			}
		}
	}
	places := make([]int, n)
	for j := range n {
		places[j] = -1
		if related[j] && root(j) < given {
			places[j] = len(part.columns)
			part.columns = append(part.columns, j)
		}
	}
	for i, row := range t.Rows {
		if pivot := t.Pivots[i]; places[pivot] >= 0 {
			kept := make([]residue, 0, len(part.columns)+1)
			for _, j := range part.columns {
				kept = append(kept, row[j])
			}
			part.tableau.Append(append(kept, row[n]), places[pivot])
		} else if row[n] != 0 {
			part.fixed.Columns = append(part.fixed.Columns, pivot)
			part.fixed.Coefs = append(part.fixed.Coefs, row[n])
		}
	}
	return part
}

// whole returns a solution for the part as one for the whole tableau.
func (t *trimmed) whole(s exact.Support) exact.Support {
	all := exact.Support{Columns: slices.Clone(t.fixed.Columns), Coefs: slices.Concat(t.fixed.Coefs, s.Coefs)}
	for _, j := range s.Columns {
		all.Columns = append(all.Columns, t.columns[j])
	}
	return all
}
