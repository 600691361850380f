package checkzero

import (
	"errors"
	"slices"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
)

var (
	errUnsolved      = errors.New("no point that meets the assumptions could be built")
	errContradiction = errors.New("the assumptions contradict each other: no fields meet this one together with those before it")
)

// maxUnknowns bounds the Taylor coefficients that are solved for at once.
const maxUnknowns = 2500

// A solver moves a random point until it meets a system. It knows an equation only by its values:
// it finds by probing which are linear, and in what.
type solver[T any] struct {
	*point[T]
	*system
	ranking []*einstein.Symbol
	rooted  bool // whether signs matter, as they do under a root
	chance  exact.Stream
	record
	lo, hi int // the stages in hand
	rows   []row
	symbol map[slopeKey][][]slope[T] // as long as the first stages stay as they are

	last      int                       // stage
	operators map[slopeKey][][]slope[T] // as long as the constants are these
	constants []T
}

// A record says how a point was found.
type record struct {
	nonlinear  bool // so the ranking mattered
	degenerate bool // the point may lie on a special branch of the solutions only
	widened    bool // a stage had to be solved together with earlier ones
	signed     bool // a root or a positive field was solved for, so a real point may not exist
	unlucky    bool // the failure, if any, was a matter of sign
	extends    bool // the point was shown to extend to a solution
	shape      uint64
}

// A row is one Taylor coefficient of one component of an equation.
type row struct{ equation, component, monomial int }

// An unknown is one Taylor coefficient of one component of a field.
type unknown[T any] struct {
	field     *einstein.Symbol
	component int
	monomial  int
	value     *T
}

// solve makes the point meet the system up to a stage.
func (s *solver[T]) solve(last int) (err error) {
	defer fault.Catch(&err)
	s.solved = map[*einstein.Symbol]bool{}
	s.symbol = map[slopeKey][][]slope[T]{}
	s.last = last
	drawn := map[*einstein.Symbol]T{}
	for _, f := range s.system.fields {
		s.Keep(max(0, last+s.offsets[f]))
		components := s.field(f)
		for i, series := range components {
			if components[i] = slices.Clone(series); f.Depends() != 0 {
				components[i] = append(components[i], make([]T, s.n-len(series))...)
			}
			drawn[f] = series[0]
		}
		s.solved[f] = true
	}
	s.degenerate = s.special
	depth := 0
	for stage := s.first; stage <= last; stage++ {
		// What one stage needed of the earlier ones, the next is likely to need too.
		for lo := stage - depth; !s.stages(lo, stage); lo-- {
			s.widened = true
			if lo == s.first || s.unlucky {
				return errUnsolved
			}
			if !s.bent {
				depth++
			}
		}
	}
	return s.verify(drawn, last)
}

// verify checks what solving took for granted: that positive fields and lengths are still positive.
// For a real point, where probing may be misled, it checks every equation again.
func (s *solver[T]) verify(drawn map[*einstein.Symbol]T, last int) error {
	s.radicands = nil
	for _, f := range s.system.fields {
		if f.Kind() == einstein.Positive && !s.f.IsZero(s.f.Sub(drawn[f], s.point.fields[f][0][0])) {
			if s.signed = true; s.f.IsZero(s.point.fields[f][0][0]) {
				return errUnsolved
			}
			if !s.generic() || s.rooted {
				if s.signs++; !s.f.Positive(s.point.fields[f][0][0]) {
					return errDomain
				}
			}
		}
	}
	for _, e := range s.equations {
		if order := last + e.offset; order >= 0 && (!s.generic() || e.zero.Irrational()) {
			t, err := s.evaluate(einstein.NewPlan(e.zero, order))
			if err != nil {
				return err
			}
			for _, series := range t.Data {
				if slices.ContainsFunc(series[:min(len(series), s.basis.size(order))], func(x T) bool { return !s.f.Vanishes(x) }) {
					return errDomain
				}
			}
		}
	}
	return nil
}

// open takes the stages from lo to hi in hand, and returns their unknowns, field by field.
func (s *solver[T]) open(lo, hi int) [][]unknown[T] {
	s.lo, s.hi, s.rows = lo, hi, nil
	for i, e := range s.equations {
		for c := range einstein.Cube[bool](e.solving.Rank()).Data {
			for m := s.basis.size(lo + e.offset - 1); m < s.basis.size(hi+e.offset); m++ {
				s.rows = append(s.rows, row{i, c, m})
			}
		}
	}
	var groups [][]unknown[T]
	for _, f := range s.ranking {
		var group []unknown[T]
		for c, series := range s.point.fields[f] {
			for m := s.basis.size(lo + s.offsets[f] - 1); m < min(len(series), s.basis.size(hi+s.offsets[f])); m++ {
				if s.basis.monomials[m].varies(f) {
					group = append(group, unknown[T]{f, c, m, &series[m]})
				}
			}
		}
		if group != nil {
			groups = append(groups, group)
		}
	}
	return groups
}

// stages solves the stages from lo to hi together.
func (s *solver[T]) stages(lo, hi int) bool {
	groups := s.open(lo, hi)
	if !s.prolongs(s.rows) {
		clear(s.symbol)
	}
	all, rows := slices.Concat(groups...), s.rows
	if len(all) > maxUnknowns {
		fault.Limit("too many Taylor coefficients to solve the assumptions for", maxUnknowns, "")
	}
	if !slices.ContainsFunc(s.mustValues(rows), s.nonzero) {
		return true
	}
	slices.Reverse(all)
	curved := s.curved(rows, all)
	if len(curved) == 0 {
		if solved := s.linear(rows, all); solved || lo > s.first {
			return solved
		}
		if s.generic() && !s.irrational && !s.special {
			fault.Raise(errContradiction)
		}
		return false
	}
	if lo < hi && s.forAnyConstants(rows, groups) {
		return true
	}
	s.nonlinear, s.degenerate = true, s.degenerate || lo < hi
	return s.inTurn(rows, groups, curved)
}

// forAnyConstants solves rows that are linear once the constants keep their values. It declines if
// that leaves nothing of a field, as the constants are then meant to be special: eigenvalues, say.
func (s *solver[T]) forAnyConstants(rows []row, groups [][]unknown[T]) bool {
	groups = slices.DeleteFunc(slices.Clone(groups), func(group []unknown[T]) bool { return group[0].field.Depends() == 0 })
	unknowns := slices.Concat(groups...)
	slices.Reverse(unknowns)
	before := save(unknowns)
	if len(s.curved(rows, unknowns)) == 0 && s.linear(rows, unknowns) &&
		!slices.ContainsFunc(groups, func(group []unknown[T]) bool { return !slices.ContainsFunc(save(group), s.nonzero) }) {
		return true
	}
	restore(unknowns, before)
	return false
}

func (s *solver[T]) nonzero(x T) bool { return !s.f.IsZero(x) }

// values evaluates some rows, which are in order. It returns nil for the rows of an equation that is
// undefined here.
func (s *solver[T]) values(rows []row, only *einstein.Symbol) []*T {
	out, last := make([]*T, len(rows)), -1
	var t einstein.Dense[[]T]
	var zero T
	for i, r := range rows {
		if e := s.equations[r.equation]; r.equation != last {
			t, last = einstein.Dense[[]T]{}, r.equation
			if only == nil || slices.Contains(e.symbols, only) {
				var err error
				if t, err = s.evaluate(e.plan(s.hi + e.offset)); !undefined(err) {
					fault.Raise(err)
				}
				s.radicands = s.radicands[:min(len(s.radicands), 16)]
			}
		}
		if t.Data != nil {
			if out[i] = &zero; r.monomial < len(t.Data[r.component]) {
				x := t.Data[r.component][r.monomial]
				out[i] = &x
			}
		}
	}
	return out
}

// mustValues is values where the equations have to be defined.
func (s *solver[T]) mustValues(rows []row) []T {
	out := make([]T, len(rows))
	for i, x := range s.values(rows, nil) {
		if x == nil {
			fault.Raise(errDomain)
		} else {
			out[i] = *x
		}
	}
	return out
}

// direction draws a step for each unknown.
func (s *solver[T]) direction(n int) []T {
	step := make([]T, n)
	for i := range step {
		step[i] = s.f.DrawPositive(s.chance.Next())
	}
	return step
}

func (s *solver[T]) move(unknowns []unknown[T], step []T, by T) {
	for i, u := range unknowns {
		*u.value = s.f.Add(*u.value, s.f.Mul(by, step[i]))
	}
}

func save[T any](unknowns []unknown[T]) []T {
	values := make([]T, len(unknowns))
	for i, u := range unknowns {
		values[i] = *u.value
	}
	return values
}

func restore[T any](unknowns []unknown[T], values []T) {
	for i, u := range unknowns {
		*u.value = values[i]
	}
}

// differences samples the rows at n+1 points on a line, and returns their n-th differences: nil
// where a row is undefined.
func (s *solver[T]) differences(rows []row, unknowns []unknown[T], step []T, n int) []*T {
	defer restore(unknowns, save(unknowns))
	samples := make([][]*T, n+1)
	for k := range samples {
		samples[k] = s.values(rows, nil)
		s.move(unknowns, step, s.f.One())
	}
	for ; n > 0; n-- {
		for k := range n {
			for i, x := range samples[k] {
				if samples[k][i] = nil; x != nil && samples[k+1][i] != nil {
					d := s.f.Sub(*samples[k+1][i], *x)
					samples[k][i] = &d
				}
			}
		}
	}
	return samples[0]
}

// changing returns the rows whose n-th difference along a random line is not zero.
func (s *solver[T]) changing(rows []row, unknowns []unknown[T], n int) []row {
	var found []row
	for i, d := range s.differences(rows, unknowns, s.direction(len(unknowns)), n) {
		if d == nil || s.nonzero(*d) {
			found = append(found, rows[i])
		}
	}
	return found
}

// curved returns the rows that are not linear in the unknowns.
func (s *solver[T]) curved(rows []row, unknowns []unknown[T]) []row {
	if s.prolongs(s.rows) || s.isLinear(unknowns) {
		return nil
	}
	return s.changing(rows, unknowns, 2)
}

func without(rows, drop []row) []row {
	return slices.DeleteFunc(slices.Clone(rows), func(r row) bool { return slices.Contains(drop, r) })
}

// linear solves rows that are linear in the unknowns. It changes the earliest unknowns that it can;
// the others keep their random values, so the solution is a random one.
func (s *solver[T]) linear(rows []row, unknowns []unknown[T]) bool {
	echelon, ok := s.eliminate(rows, unknowns)
	if !ok {
		return false
	}
	for i, j := range echelon.Pivots {
		*unknowns[j].value = s.f.Sub(*unknowns[j].value, echelon.Rows[i][len(unknowns)])
	}
	return true
}

// eliminate finds by probing the matrix of rows that are linear in the unknowns, with their values
// for a last column, and reduces it. It reports false if the rows have no solution.
func (s *solver[T]) eliminate(rows []row, unknowns []unknown[T]) (exact.Echelon[T], bool) {
	base, n := s.mustValues(rows), len(unknowns)
	matrix := make([][]T, len(rows))
	for i := range matrix {
		matrix[i] = make([]T, n+1)
		matrix[i][n] = base[i]
	}
	probed := unknowns
	if s.prolongs(s.rows) || s.isLinear(unknowns) {
		s.prolong(matrix, rows, unknowns)
		probed = nil
	}
	for j, u := range probed {
		old := *u.value
		*u.value = s.f.Add(old, s.f.One())
		for i, x := range s.values(rows, u.field) {
			if x != nil {
				matrix[i][j] = s.f.Sub(*x, base[i])
			}
		}
		*u.value = old
	}
	echelon := exact.Echelon[T]{Field: s.f}
	for _, r := range matrix {
		fault.Poll(s.ctx)
		if echelon.Add(r) && echelon.Pivots[len(echelon.Pivots)-1] == n {
			return echelon, false
		}
	}
	return echelon, true
}

// inTurn solves rows that are not linear, one group of unknowns at a time. A row is met by the last
// group that it depends on.
func (s *solver[T]) inTurn(rows []row, groups [][]unknown[T], curved []row) bool {
	shares := make([][]row, len(groups))
	for i, group := range slices.Backward(groups) {
		shares[i] = s.changing(rows, group, 1)
		rows = without(rows, shares[i])
	}
	if slices.ContainsFunc(s.mustValues(rows), s.nonzero) {
		return false
	}
	for i, group := range groups {
		for _, r := range shares[i] {
			s.shape += exact.Mix(group[0].field.Hash(), uint64(r.equation)<<32|uint64(s.hi-s.first))
		}
		if !s.group(shares[i], group, curved) {
			return false
		}
		// A field that a product has forced to zero is on a branch of its own, as in f g = 0.
		if len(without(shares[i], curved)) < len(shares[i]) && !slices.ContainsFunc(save(group), s.nonzero) {
			s.degenerate = true
		}
	}
	return true
}

// group solves rows for one group of unknowns: linear ones, and at most one more that is quadratic.
// A matrix with more, such as a rotation, is solved a row or a column at a time.
func (s *solver[T]) group(rows []row, unknowns []unknown[T], curved []row) bool {
	if !slices.ContainsFunc(s.mustValues(rows), s.nonzero) {
		return true
	}
	bent := s.curved(rows, unknowns)
	if len(bent) > 1 && len(unknowns) == 9 && s.lo == s.hi {
		byRow, byColumn := slices.Collect(slices.Chunk(unknowns, 3)), make([][]unknown[T], 3)
		for i, u := range unknowns {
			byColumn[i%3] = append(byColumn[i%3], u)
		}
		if len(s.curved(rows, byColumn[0])) < len(s.curved(rows, byRow[0])) {
			return s.inTurn(rows, byColumn, curved)
		}
		return s.inTurn(rows, byRow, curved)
	}
	straight := without(rows, bent)
	for range 24 {
		if !s.linear(straight, unknowns) {
			return false
		}
		first := slices.IndexFunc(s.mustValues(bent), s.nonzero)
		if first < 0 {
			return true
		}
		// Go along the line through this solution of the linear rows and another.
		start := save(unknowns)
		s.move(unknowns, s.direction(len(unknowns)), s.f.One())
		if !s.linear(straight, unknowns) {
			return false
		}
		other, step := save(unknowns), make([]T, len(unknowns))
		for i := range step {
			step[i] = s.f.Sub(other[i], start[i])
		}
		restore(unknowns, start)
		t, found, possible := s.quadratic(bent[first:first+1], unknowns, step)
		if !possible {
			return false
		}
		if found {
			s.move(unknowns, step, t)
			s.signed, s.signs = true, s.signs+1
			return !slices.ContainsFunc(s.mustValues(bent), s.nonzero)
		}
		for i, u := range unknowns {
			*u.value = s.f.Draw(s.chance.Next(), 0)
			if !s.generic() {
				*u.value = s.f.Mul(*u.value, s.rat(exact.Frac(1, int64(2+i+s.chance.Below(8)))))
			}
		}
	}
	s.unlucky, s.signs = true, s.signs+1
	return false
}

// quadratic finds how far along a step a row is zero, taking either root at random.
func (s *solver[T]) quadratic(one []row, unknowns []unknown[T], step []T) (t T, found, possible bool) {
	f := s.f
	var d [4]T
	for n := range d {
		x := s.differences(one, unknowns, step, n)[0]
		if x == nil {
			return t, false, false
		}
		d[n] = *x
	}
	if s.nonzero(d[3]) || f.IsZero(d[2]) {
		return t, false, false
	}
	// The row is d0 + d1 t + d2 t(t-1)/2.
	b := f.Sub(d[1], f.Mul(d[2], s.rat(exact.Frac(1, 2))))
	discriminant := f.Sub(f.Mul(b, b), f.Mul(f.Add(d[2], d[2]), d[0]))
	var root T
	if s.nonzero(discriminant) {
		if root, found = f.Radical(discriminant, exact.Frac(1, 2)); !found {
			return t, false, true
		}
	}
	root = f.Mul(root, s.whole(1-2*s.chance.Below(2)))
	return f.Mul(f.Sub(root, b), f.Inv(d[2])), true, true
}
