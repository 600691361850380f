package checkzero

import (
	"slices"
	"sync"
	"sync/atomic"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/perm"
)

// An assumption is a formula that is zero, with all its derivatives.
type assumption struct {
	zero    *einstein.Expr
	solving *einstein.Expr // the same, or a consequence that is easier to solve
	symbols []*einstein.Symbol
	serial  uint64             // no other assumption has it
	evolves *einstein.Symbol   // the field whose first evolution equation this is
	governs []*einstein.Symbol // see governed
}

func isField(s *einstein.Symbol) bool { return s.Kind() < einstein.Coordinate && s != einstein.Pi() }

// isGiven reports whether a symbol has values that no assumption can change.
func isGiven(s *einstein.Symbol) bool { return s.Kind() == einstein.Coordinate || s == einstein.Pi() }

func newAssumption(left, right *einstein.Expr) assumption {
	a := assumption{zero: einstein.Sub(left, right)}
	a.solving, a.symbols = a.zero, a.zero.Symbols()
	// |a| = 1 is solved as a·a = 1, and the sign is checked afterwards.
	for _, side := range []*einstein.Expr{left, right} {
		if side.Op() != einstein.OpPower {
			continue
		}
		if q, _ := side.Args()[1].Rat(); q == exact.Frac(1, 2) {
			a.solving = einstein.Sub(squared(left), squared(right))
		}
	}
	return a
}

func squared(e *einstein.Expr) *einstein.Expr {
	if e.Op() == einstein.OpPower {
		if q, _ := e.Args()[1].Rat(); q == exact.Frac(1, 2) {
			return e.Args()[0]
		}
	}
	return einstein.Square(e)
}

// A system is the assumptions that bear on a formula, ready to be solved stage by stage.
//
// Stage s settles the Taylor coefficients of degree s+w of each field, and meets those of degree
// s+c of each equation. The offsets w and c put the highest derivatives of each equation in the
// same stage, as in Pryce's structural analysis. After its first stages an equation is then linear
// in what its stage settles.
type system struct {
	equations  []*equation
	fields     []*einstein.Symbol
	offsets    map[*einstein.Symbol]int
	spaces     einstein.Space
	first      int // stage
	irrational bool
	bent       bool // whether any equation is more than linear in the fields that vary
	// A system that ties a declared function to its own argument can only be met by special fields.
	special bool

	hash     uint64 // of the assumptions
	findings *findings
}

// findings keeps what is worked out once for a system. It is safe for concurrent use.
type findings struct {
	serials atomic.Uint64
	regular sync.Map // see test.regular
	tapes   sync.Map
}

// A question says which system a finding is about, and how that is solved.
type question struct {
	system, ranking uint64
	spaces          einstein.Space
	stage           int
	prime           exact.Prime
}

func (s *system) question(spaces einstein.Space, ranking []*einstein.Symbol) question {
	q := question{system: s.hash, spaces: spaces}
	for _, f := range ranking {
		q.ranking = exact.Mix(q.ranking, f.Hash())
	}
	return q
}

// once returns the answer to a question, and works it out if no one has. Work that fails is done again next time.
func once[T any](known *sync.Map, q question, work func() T) T {
	type answer struct {
		sync.Mutex
		value T
		done  bool
	}
	stored, _ := known.LoadOrStore(q, new(answer))
	a := stored.(*answer)
	a.Lock()
	defer a.Unlock()
	if !a.done {
		a.value = work()
		a.done = true
	}
	return a.value
}

// within returns those of some spaces that the solver has to know of.
func (s *system) within(spaces einstein.Space) einstein.Space {
	own := s.spaces
	for _, e := range s.equations {
		own |= e.zero.Depends()
	}
	return own & spaces
}

type equation struct {
	assumption
	offset int
	plans  map[int]*einstein.Plan
}

func (e *equation) plan(order int) *einstein.Plan {
	if e.plans[order] == nil {
		e.plans[order] = einstein.NewPlan(e.solving, order)
	}
	return e.plans[order]
}

// system gathers the assumptions that bear on some symbols. It returns nil if there are none.
func (m Model) system(symbols []*einstein.Symbol) *system {
	list := m.bearing(symbols)
	if len(list) == 0 {
		return nil
	}
	s := &system{offsets: map[*einstein.Symbol]int{}, findings: m.findings}
	for _, a := range list {
		s.add(*a)
		s.hash = exact.Mix(s.hash, a.serial)
	}
	s.balance()
	return s
}

func (s *system) add(a assumption) {
	e := &equation{assumption: a, plans: map[int]*einstein.Plan{}}
	s.equations, s.irrational = append(s.equations, e), s.irrational || a.zero.Irrational()
	s.spaces |= e.plan(0).Spaces()
	s.bent = s.bent || degree(a.solving) > 1
	for _, symbol := range a.symbols {
		if symbol.Kind() == einstein.Coordinate {
			s.spaces |= symbol.Depends()
		} else if isField(symbol) && !slices.Contains(s.fields, symbol) {
			if s.fields = append(s.fields, symbol); symbol.Kind() == einstein.Unit {
				s.add(newAssumption(einstein.Square(symbol.Expr()), einstein.Number(exact.Int(1))))
			}
		}
	}
	var inside []*einstein.Symbol
	calls := false
	a.zero.Walk(func(e *einstein.Expr) {
		if e.Op() == einstein.OpCall {
			calls, inside = true, append(inside, e.Symbols()...)
		}
	})
	s.special = s.special || calls && !slices.ContainsFunc(a.symbols, func(f *einstein.Symbol) bool {
		return isField(f) && f.Depends() != 0 && !slices.Contains(inside, f)
	})
}

// balance chooses the offsets: exact along a spanning tree of equations and fields, then raised
// where another equation needs it.
func (s *system) balance() {
	placed := map[*equation]bool{}
	var place func(e *equation, offset int)
	place = func(e *equation, offset int) {
		placed[e], e.offset = true, offset
		var fresh []*einstein.Symbol
		for f, order := range s.varying(e) {
			if _, ok := s.offsets[f]; !ok {
				s.offsets[f], fresh = offset+order, append(fresh, f)
			}
		}
		for _, f := range fresh {
			for _, other := range s.equations {
				if order, ok := other.plan(0).Order(f); ok && !placed[other] {
					place(other, s.offsets[f]-order)
				}
			}
		}
	}
	for _, e := range s.equations {
		if !placed[e] {
			place(e, 0)
		}
	}
	for _, e := range s.equations {
		for f, order := range s.varying(e) {
			s.offsets[f] = max(s.offsets[f], e.offset+order)
		}
	}
	for _, e := range s.equations {
		slack := -1
		for f, order := range s.varying(e) {
			if gap := s.offsets[f] - order - e.offset; slack < 0 || gap < slack {
				slack = gap
			}
		}
		e.offset += max(slack, 0)
	}
	// A constant is settled along with the first equation that it is in.
	for _, e := range s.equations {
		s.first = min(s.first, -e.offset)
		for _, f := range e.symbols {
			if old, ok := s.offsets[f]; isField(f) && f.Depends() == 0 && (!ok || e.offset > old) {
				s.offsets[f] = e.offset
			}
		}
	}
	for _, offset := range s.offsets {
		s.first = min(s.first, -offset)
	}
}

// varying yields the fields of an equation that are not constant, with their orders.
func (s *system) varying(e *equation) func(func(*einstein.Symbol, int) bool) {
	return func(yield func(*einstein.Symbol, int) bool) {
		for _, f := range e.symbols {
			if order, _ := e.plan(0).Order(f); isField(f) && f.Depends() != 0 && !yield(f, order) {
				return
			}
		}
	}
}

// lastStage returns the stage that settles all that a plan needs. With extra stages, each equation
// is met that much beyond its own first stage too.
func (s *system) lastStage(plan *einstein.Plan, extra int) int {
	last := s.first
	for _, f := range s.fields {
		if order, ok := plan.Order(f); ok {
			last = max(last, order-s.offsets[f])
		}
	}
	for _, e := range s.equations {
		if extra > 0 {
			last = max(last, -e.offset)
		}
	}
	return last + extra
}

// rankings lists orders in which to settle the fields where a stage is not linear. Each field comes
// last in some, so that each has the chance to be the one solved for.
func (s *system) rankings() [][]*einstein.Symbol {
	var list [][]*einstein.Symbol
	natural := slices.Clone(s.fields)
	weight := func(f *einstein.Symbol) int {
		switch {
		case f.Depends() == 0:
			return 0
		case f.Kind() != einstein.General:
			return 1
		}
		return 2 + f.Rank()
	}
	slices.SortStableFunc(natural, func(a, b *einstein.Symbol) int { return weight(a) - weight(b) })
	if len(natural) <= 3 {
		for _, p := range perm.All(len(natural)) {
			list = append(list, perm.Apply(p, natural))
		}
		return list
	}
	for i, f := range slices.Backward(natural) {
		list = append(list, append(slices.Delete(slices.Clone(natural), i, i+1), f))
	}
	random := exact.Stream(len(natural))
	for range 12 {
		shuffled := slices.Clone(natural)
		for i := range shuffled {
			j := random.Below(i + 1)
			shuffled[i], shuffled[j] = shuffled[j], shuffled[i]
		}
		list = append(list, shuffled)
	}
	return list
}
