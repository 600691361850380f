package identities

import (
	"context"
	"math/bits"
	"slices"

	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
)

// A walk moves between the bases of a tableau, whose last column is the target. In each basis the
// target has one expression, and the walk keeps the best that it meets.
type walk struct {
	ctx      context.Context
	f        *exact.Prime
	t        *exact.Echelon[residue]
	n        int // columns, without the target
	random   exact.Stream
	budget   int // of entries updated
	patience int // see descend
	guide    *pursuit
	best     exact.Support
	offer    func(exact.Support) // sees each expression that is no longer than the best
}

func (w *walk) spent() bool {
	return w.t.Work > w.budget || w.guide != nil && w.t.Work+w.guide.t.Work/2 > w.budget
}

// note looks at the present basis.
func (w *walk) note() exact.Support {
	var s exact.Support
	for i, row := range w.t.Rows {
		if row[w.n] != 0 {
			s.Columns, s.Coefs = append(s.Columns, w.t.Pivots[i]), append(s.Coefs, row[w.n])
		}
	}
	if w.best.Columns == nil || len(s.Columns) <= len(w.best.Columns) {
		w.best = s
		w.offer(s)
	}
	return s
}

// enter brings columns into the basis, as far as they are independent.
func (w *walk) enter(columns []int) {
	for _, j := range columns {
		if slices.Contains(w.t.Pivots, j) {
			continue
		}
		for i, row := range w.t.Rows {
			if row[j] != 0 && !slices.Contains(columns, w.t.Pivots[i]) {
				fault.Poll(w.ctx)
				w.t.Pivot(i, j)
				break
			}
		}
	}
}

// exchange makes the one exchange that shortens the target most. If none shortens it, it makes one
// at random that keeps its length; and it then shuffles the part of the basis that the target does
// not use, which brings other exchanges into view.
func (w *walk) exchange() {
	rows := w.t.Rows
	var used []int
	var inverses []residue
	outside := make([]int32, w.n)
	for i, row := range rows {
		if row[w.n] != 0 {
			used, inverses = append(used, i), append(inverses, row[w.n])
			continue
		}
		for j, x := range row[:w.n] {
			outside[j] += int32(min(x, 1))
		}
	}
	w.t.Work += len(rows) * w.n
	w.f.InvAll(inverses, make([]residue, len(inverses)))
	var ratios tally
	bestGain, bestRow, bestColumn, ties := 0, -1, 0, 0
	for j, added := range outside {
		if len(used)-1-int(added) < bestGain {
			continue
		}
		ratios.reset(len(used))
		for k, i := range used {
			if x := rows[i][j]; x != 0 && w.t.Pivots[i] != j {
				ratios.add(w.f.Mul(x, inverses[k]), i)
			}
		}
		for _, r := range ratios.counts {
			gain := r.count - 1 - int(added)
			if gain > bestGain {
				bestGain, ties = gain, 0
			}
			if gain < bestGain {
				continue
			}
			ties++
			if w.random.Below(ties) == 0 {
				bestRow, bestColumn = r.row, j
			}
		}
	}
	if bestRow >= 0 {
		w.t.Pivot(bestRow, bestColumn)
	}
	for k := 0; bestGain == 0 && k < 3; k++ {
		w.shake(false)
	}
}

// shake makes a random exchange in a row that the target uses, or in one that it does not. Of a few
// columns it takes the sparsest, which is a near neighbour of the basis.
func (w *walk) shake(used bool) {
	rows := w.t.Rows
	bestRow, bestColumn, least := -1, 0, 0
	for tries, found := 0, 0; tries < 200 && found < 4; tries++ {
		i, j := w.random.Below(len(rows)), w.random.Below(w.n)
		if (rows[i][w.n] != 0) != used {
			continue
		}
		for k := 0; k < w.n && (rows[i][j] == 0 || j == w.t.Pivots[i]); k++ {
			j = (j + 1) % w.n
		}
		if rows[i][j] == 0 || j == w.t.Pivots[i] {
			continue
		}
		weight := 0
		for _, row := range rows {
			if row[j] != 0 && row[w.n] == 0 {
				weight++
			}
		}
		if found++; bestRow < 0 || weight < least {
			bestRow, bestColumn, least = i, j, weight
		}
	}
	if bestRow >= 0 {
		w.t.Pivot(bestRow, bestColumn)
	}
}

// descend exchanges until so many steps in a row have brought nothing shorter.
func (w *walk) descend(patience int) {
	for idle, length := 0, len(w.note().Columns); idle < patience && length > 0; idle++ {
		fault.Poll(w.ctx)
		w.exchange()
		if now := len(w.note().Columns); now < length {
			idle, length = -1, now
		}
	}
}

// run searches for so many rounds, or until the target has floor terms. The target is the sum of
// the first columns times the given coefficients.
func (w *walk) run(rounds, floor int, coefs []exact.Rat) {
	w.note()
	w.descend(2)
	w.guide = newPursuit(w, coefs)
	for round, idle := 0, 0; idle < rounds && !w.spent() && len(w.best.Columns) > floor; round, idle = round+1, idle+1 {
		before := len(w.best.Columns)
		switch {
		case w.guide != nil && round%3 != 2:
			w.enter(w.guide.next(round))
		case round > 1:
			w.enter(w.best.Columns)
			for range 1 + w.random.Below(3) {
				w.shake(true)
			}
		}
		if w.descend(w.patience); len(w.best.Columns) < before {
			idle = -1
		}
	}
	w.enter(w.best.Columns)
	w.descend(w.patience)
}

// A tally counts the rows that have each ratio, in an open hash table.
type tally struct {
	slots  []int32 // a place among the counts, plus 1
	counts []ratioCount
}

type ratioCount struct {
	ratio      residue
	row, count int // the first, and how many
	slot       int
}

// reset empties the tally, for at most so many ratios.
func (t *tally) reset(n int) {
	for _, c := range t.counts {
		t.slots[c.slot] = 0
	}
	t.counts = t.counts[:0]
	if len(t.slots) < 4*n {
		t.slots = make([]int32, 4<<bits.Len(uint(n)))
	}
}

func (t *tally) add(ratio residue, row int) {
	mask := len(t.slots) - 1
	slot := int(uint64(ratio)*0x9e3779b97f4a7c15>>40) & mask
	for ; t.slots[slot] != 0; slot = (slot + 1) & mask {
		if c := &t.counts[t.slots[slot]-1]; c.ratio == ratio {
			c.count++
			return
		}
	}
	t.counts = append(t.counts, ratioCount{ratio, row, 1, slot})
	t.slots[slot] = int32(len(t.counts))
}
