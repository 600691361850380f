package checkzero

import (
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
)

// A Sampler draws points modulo one prime, at which terms and formulas can be compared. The points
// meet the model's assumptions if such points can be built. It is for one goroutine.
type Sampler struct {
	Prime   *exact.Prime
	test    *test
	ranking []*einstein.Symbol
	factors []einstein.Factor
	plans   []*einstein.Plan
	seed    exact.Stream
	orders  map[*einstein.Symbol]int
	tables  map[einstein.Factor][]place
	sites   []*site

	tape      *tape // nil if each point has to be solved for
	registers []residue
}

// A place says which Taylor coefficient a component of a factor is a multiple of.
type place struct {
	component, monomial int
	scale               residue
}

// Sampler prepares to evaluate the formulas, and any graph of the factors. Seeds that differ in their
// last byte give different primes, and those that do not share the work of solving.
func (m Model) Sampler(ctx context.Context, seed uint64, factors []einstein.Factor, formulas []*einstein.Expr) (s *Sampler, err error) {
	defer fault.Catch(&err)
	s, whole := m.unsolved(ctx, seed, factors, formulas)
	if s.test.system == nil {
		return s, nil
	}
	for _, s.ranking = range s.test.system.rankings() {
		s.record()
		if _, _, r := s.draw(); r != nil && !r.degenerate {
			return s, nil
		}
	}
	s.test = newTest(ctx, whole, nil)
	s.tape = nil
	return s, nil
}

// Glance returns some formulas at one point where others are zero, with their slots closed by random
// vectors. The values are nil if no such point is found at once. It is quick, and proves nothing.
func Glance(ctx context.Context, zeros, formulas []*einstein.Expr) (prime *exact.Prime, values []exact.Residue, err error) {
	defer fault.Catch(&err)
	var m Model
	for _, zero := range zeros {
		parts := []*einstein.Expr{zero}
		if zero.Complex() {
			parts = m.parts(ctx, zero)
		}
		for _, part := range parts {
			if a := newAssumption(part, einstein.Zero(part.Rank())); !part.IsZero() {
				m = m.with(&a)
			}
		}
	}
	s, _ := m.unsolved(ctx, 0, nil, formulas)
	rankings := 1
	if s.test.system != nil {
		rankings = min(2, len(s.test.system.rankings()))
	}
	for i := range rankings {
		if s.test.system != nil {
			s.ranking = s.test.system.rankings()[i]
		}
		if _, tensors, r := s.draw(); r != nil && !r.degenerate {
			return s.Prime, s.closedAll(tensors), nil
		}
	}
	return nil, nil, nil
}

// closedAll returns one random combination of the components of each tensor, the same for all of a rank.
func (s *Sampler) closedAll(tensors []einstein.Dense[[]residue]) []residue {
	var weights []residue
	values := make([]residue, len(tensors))
	for i, t := range tensors {
		for k, component := range t.Data {
			if k == len(weights) {
				weights = append(weights, s.Prime.Word(s.seed.Next()))
			}
			values[i] = s.Prime.Add(values[i], s.Prime.Mul(weights[k], at(component, 0)))
		}
	}
	return values
}

// unsolved returns a sampler that has yet to choose how to meet the assumptions, and a formula with all that it evaluates.
func (m Model) unsolved(ctx context.Context, seed uint64, factors []einstein.Factor, formulas []*einstein.Expr) (*Sampler, *einstein.Expr) {
	s := &Sampler{factors: factors, seed: exact.Stream(seed), orders: map[*einstein.Symbol]int{}, tables: map[einstein.Factor][]place{}}
	// One formula that mentions everything tells the solver how far to go.
	var all []*einstein.Expr
	for _, f := range factors {
		e, _ := f.Expr()
		all, s.orders[f.Symbol] = append(all, einstein.Square(e)), max(s.orders[f.Symbol], f.Order())
	}
	for _, e := range formulas {
		// Beside graphs, the imaginary unit and each conjugate count as fields of their own.
		if len(factors) == 0 && e.Complex() {
			parts := m.parts(ctx, e)
			e = einstein.Add(e.Rank(), parts[0], einstein.Scale(exact.Int(1<<20+7), parts[1]))
		}
		all, s.plans = append(all, einstein.Square(e)), append(s.plans, einstein.NewPlan(e, 0))
	}
	whole := einstein.Add(0, all...)
	s.test = newTest(ctx, whole, m.system(whole.Symbols()))
	s.Prime = s.test.prime(seed & 0xff)
	return s, whole
}

// record gets the tape of the system, if its solution takes no roots and no chances.
func (s *Sampler) record() {
	t := s.test
	q := t.system.question(t.inner.spaces, s.ranking)
	q.stage = t.system.lastStage(t.plan, 0)
	q.prime = *s.Prime
	s.tape = once(&t.system.findings.tapes, q, func() *tape {
		if t.system.irrational {
			return nil
		}
		f := newTracer(modular{s.Prime, q.ranking})
		p := newPoint[residue](t.inner, f)
		solved, err := meet(t, p, s.ranking, 0, q.ranking)
		fault.Poll(t.ctx)
		if err != nil || solved.degenerate || solved.signed {
			return nil
		}
		return f.compile(t.system.fields, p.fields)
	})
	if s.tape != nil {
		s.registers = make([]residue, len(s.tape.steps))
	}
}

// meet moves a point onto the assumptions.
func (s *Sampler) meet(p *point[residue], f modular) (*record, error) {
	if s.tape == nil {
		solved, err := meet(s.test, p, s.ranking, 0, f.seed)
		return &solved.record, err
	}
	inner := p
	if s.test.inner != p.frame {
		inner = newPoint[residue](s.test.inner, f)
	}
	if !s.tape.run(inner, f, s.registers) {
		return nil, errDomain
	}
	if inner != p {
		for _, components := range inner.fields {
			for inner.basis.size(len(inner.basis.ends)-1) < len(components[0]) {
				inner.basis.size(len(inner.basis.ends))
			}
		}
		p.adopt(inner)
	}
	return new(record), nil
}

// draw returns the next point where the formulas are defined, with their values there. The record is
// nil if there is none.
func (s *Sampler) draw() (*point[residue], []einstein.Dense[[]residue], *record) {
	for range 1 << (maxSigns + 1) {
		f := modular{s.Prime, s.seed.Next()}
		p := newPoint[residue](s.test.frame, f)
		solved, err := s.meet(p, f)
		values := make([]einstein.Dense[[]residue], len(s.plans))
		for i := 0; i < len(values) && err == nil; i++ {
			values[i], err = p.evaluate(s.plans[i])
		}
		switch {
		case err == nil:
			return p, values, solved
		case errors.Is(err, errDivision), errors.Is(err, errUnsolved), errors.Is(err, errContradiction):
			return nil, nil, nil
		case !errors.Is(err, errDomain):
			fault.Raise(err)
		}
	}
	return nil, nil, nil
}

// Constrained reports whether the points meet any assumptions.
func (s *Sampler) Constrained() bool { return s.test.system != nil }

// A Batch holds values at several points side by side, so that one contraction serves them all.
// Free slots are closed with random vectors.
type Batch struct {
	// Formulas has the values of each formula.
	Formulas [][]exact.Residue
	prime    *exact.Prime
	n        int
	tensors  map[einstein.Factor]einstein.Dense[[]residue]
	probes   []einstein.Dense[[]residue]
	one      []residue
	rings    sync.Pool
	// For a batch of one point, the same without lanes.
	plain       map[einstein.Factor]einstein.Dense[residue]
	plainProbes []einstein.Dense[residue]
}

// Draw evaluates at n new points. It returns nil if the formulas are defined nowhere.
func (s *Sampler) Draw(n, rank int) (b *Batch, err error) {
	defer fault.Catch(&err)
	f := s.Prime
	b = &Batch{prime: f, n: n, tensors: map[einstein.Factor]einstein.Dense[[]residue]{}, one: slices.Repeat([]residue{f.One()}, n)}
	for _, symbol := range []*einstein.Symbol{einstein.Epsilon(), einstein.Delta()} {
		b.tensors[einstein.Factor{Symbol: symbol}] = einstein.Invariant(symbol, b.one, slices.Repeat([]residue{f.Sub(0, f.One())}, n))
	}
	for range rank {
		probe := einstein.Cube[[]residue](1)
		for i := range probe.Data {
			for range n {
				probe.Data[i] = append(probe.Data[i], f.Word(s.seed.Next()))
			}
		}
		b.probes = append(b.probes, probe)
	}
	points, values := make([]*point[residue], n), make([][]einstein.Dense[[]residue], n)
	for i := range points {
		fault.Poll(s.test.ctx)
		if points[i], values[i], _ = s.draw(); points[i] == nil {
			return nil, nil
		}
	}
	for _, factor := range s.factors {
		b.tensors[factor] = s.tensor(factor, points)
	}
	for k := range s.plans {
		t := einstein.Cube[[]residue](len(values[0][k].Shape))
		for c := range t.Data {
			for _, v := range values {
				t.Data[c] = append(t.Data[c], at(v[k].Data[c], 0))
			}
		}
		var whole einstein.Graph
		whole.Add(einstein.Factor{}, einstein.Frees(0, len(t.Shape))...)
		b.Formulas = append(b.Formulas, closed(&lanes{Batch: b}, whole, map[einstein.Factor]einstein.Dense[[]residue]{{}: t}, b.probes))
	}
	if n == 1 {
		b.plain = map[einstein.Factor]einstein.Dense[residue]{}
		for factor, t := range b.tensors {
			b.plain[factor] = firstLane(t)
		}
		for _, probe := range b.probes {
			b.plainProbes = append(b.plainProbes, firstLane(probe))
		}
	}
	return b, nil
}

// tensor reads the components of a factor off the points' Taylor series.
func (s *Sampler) tensor(f einstein.Factor, points []*point[residue]) einstein.Dense[[]residue] {
	t, own := einstein.Cube[[]residue](f.Slots()), f.Symbol.Rank()
	s.test.basis.size(f.Order())
	if s.tables[f] == nil {
		l := s.test.layout(f.Symbol)
		for offset, indices := range t.Cells {
			m := monomial(f.T) * axis(6)
			for k, i := range indices[own:] {
				if k >= int(f.X) {
					i += 3
				}
				m += axis(i)
			}
			component := offset / (len(t.Data) / len(l.sign))
			scale, _ := s.Prime.FromRat(exact.Int(l.sign[component]))
			for _, n := range m.factorial() {
				scale = s.Prime.Mul(scale, s.Prime.Word(uint64(n)))
			}
			s.tables[f] = append(s.tables[f], place{l.which[component], int(s.test.basis.index[m]), scale})
		}
	}
	fields := make([][][]residue, len(points))
	for i, p := range points {
		p.Keep(s.orders[f.Symbol])
		fields[i] = p.field(f.Symbol)
	}
	known := map[place][]residue{}
	for offset, where := range s.tables[f] {
		if known[where] == nil && where.scale != 0 {
			lanes := make([]residue, len(points))
			for i, components := range fields {
				lanes[i] = s.Prime.Mul(at(components[where.component], where.monomial), where.scale)
			}
			known[where] = lanes
		}
		t.Data[offset] = known[where]
	}
	return t
}

// Graph returns the values of a graph of the sampler's factors, ε and δ.
// It is safe for concurrent use.
func (b *Batch) Graph(g einstein.Graph) []exact.Residue {
	if b.n == 1 && len(g.Factors) > 0 {
		return []residue{closed(single{b.prime}, g, b.plain, b.plainProbes)}
	}
	if len(g.Factors) == 0 {
		return b.one
	}
	l, ok := b.rings.Get().(*lanes)
	if !ok {
		l = &lanes{Batch: b}
	}
	defer b.rings.Put(l)
	l.used = 0
	values := make([]residue, b.n)
	copy(values, closed(l, g, b.tensors, b.probes))
	return values
}

// closed contracts a graph, with a probe on each free slot.
func closed[T any](ring einstein.Ring[T], g einstein.Graph, known map[einstein.Factor]einstein.Dense[T], probes []einstein.Dense[T]) T {
	tensors, labels := make([]einstein.Dense[T], 0, 16), append(make([]einstein.Index, 0, len(g.Labels)+len(probes)), g.Labels...)
	for _, f := range g.Factors {
		tensors = append(tensors, known[f])
	}
	for i, l := range g.Labels {
		if l < 0 {
			labels[i] = g.Fresh() + einstein.Index(l.Slot())
			tensors, labels = append(tensors, probes[l.Slot()]), append(labels, labels[i])
		}
	}
	return einstein.Contract(ring, tensors, labels).Data[0]
}

// single is the ring of values at one point, which needs no lanes.
type single struct{ *exact.Prime }

func (f single) MulAdd(sum, x, y residue) residue { return f.Add(sum, f.Mul(x, y)) }

func firstLane(t einstein.Dense[[]residue]) einstein.Dense[residue] {
	first := einstein.Cube[residue](len(t.Shape))
	for i, lanes := range t.Data {
		first.Data[i] = at(lanes, 0)
	}
	return first
}

// lanes is the ring of values at all the points of a batch.
type lanes struct {
	*Batch
	arena []residue
	used  int
}

func (l *lanes) One() []residue { return l.one }

func (l *lanes) MulAdd(sum, x, y []residue) []residue {
	if x == nil || y == nil {
		return sum
	}
	if sum == nil {
		if l.used+l.n > len(l.arena) {
			l.arena, l.used = make([]residue, 2*len(l.arena)+64*l.n), 0
		}
		sum, l.used = l.arena[l.used:l.used+l.n], l.used+l.n
		clear(sum)
	}
	l.prime.AddProducts(sum, x, y)
	return sum
}
