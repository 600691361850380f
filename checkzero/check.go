// Package checkzero decides whether a formula is zero by evaluating it, unexpanded, at random points.
//
// Every field is given a random Taylor series, modulo a random prime. A value other than zero
// refutes a rational formula at once. Zero at enough points makes it true, with a chance of error
// under 2⁻¹⁰⁰ by the Schwartz-Zippel lemma. Roots and elementary functions are modelled so that
// only their true laws hold: zero still means true, but to say false takes a real point, computed
// exactly or with an error bound. Assumptions are met by solving for Taylor coefficients, order by
// order. Where neither verdict can be backed, the answer is Undecided.
//
// All choices come from a hash of the formula, so runs repeat. Nothing here knows about canonical
// form, so this package and package canon test each other.
package checkzero

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
)

// A Verdict says whether a formula is zero wherever it is defined.
type Verdict uint8

// The verdicts.
const (
	Undecided Verdict = iota
	True
	False
)

// A Result is a verdict with its grounds.
type Result struct {
	Verdict Verdict
	Reason  string  // why it is undecided
	Point   []Value // where the formula is not zero; empty if only a point modulo a prime was found
	Value   string  // of the formula at that point
}

// A Model is an immutable list of assumptions. The zero value has none.
type Model struct {
	assumptions []*assumption
	findings    *findings // shared with the models that come of this one
}

// Empty reports whether the model has no assumptions.
func (m Model) Empty() bool { return len(m.assumptions) == 0 }

// Assume returns the model with left = right added. It fails if that is found to be impossible.
func (m Model) Assume(ctx context.Context, left, right *einstein.Expr) (next Model, err error) {
	defer fault.Catch(&err)
	if left.Complex() || right.Complex() {
		for _, part := range m.parts(ctx, einstein.Sub(left, right)) {
			m = fault.Must(m.Assume(ctx, part, einstein.Zero(part.Rank())))
		}
		return m, nil
	}
	a := newAssumption(left, right)
	switch verdict := fault.Must(Model{}.Vanishes(ctx, a.zero)); {
	case verdict:
		return m, nil
	case !slices.ContainsFunc(a.symbols, func(s *einstein.Symbol) bool { return !isGiven(s) }):
		if fault.Must(Model{}.Check(ctx, a.zero)).Verdict == False {
			return m, errors.New("this assumption can never hold")
		}
	}
	next = m.with(&a)
	if a.evolves != nil && !m.restricts(a.evolves) {
		return next, nil // it can always be met
	}
	t := newTest(ctx, einstein.Zero(0), next.system(a.symbols))
	if t.system != nil {
		err = fault.Try(func() { _, _, err = t.attempt(t.system.rankings()[0], 1, 0); fault.Raise(err) })
	}
	if errors.Is(err, errContradiction) || ctx.Err() != nil {
		return m, err
	}
	return next, nil
}

// Vanishes reports whether Check would say True. It looks for no counterexample.
func (m Model) Vanishes(ctx context.Context, e *einstein.Expr) (zero bool, err error) {
	defer fault.Catch(&err)
	for _, part := range m.parts(ctx, e) {
		if _, o := m.decide(ctx, part, vanishing); o.status != vanished {
			return false, nil
		}
	}
	return true, nil
}

// Agrees is a quick test, at one fresh point, that a formula is zero. It is false only for a formula
// that Check would refute.
func (m Model) Agrees(ctx context.Context, e *einstein.Expr) (agrees bool, err error) {
	defer fault.Catch(&err)
	for _, part := range m.parts(ctx, e) {
		if t, o := m.decide(ctx, part, glancing); t.conclude(o).Verdict == False {
			return false, nil
		}
	}
	return true, nil
}

// Check decides whether e is zero wherever it is defined and the assumptions hold.
func (m Model) Check(ctx context.Context, e *einstein.Expr) (result Result, err error) {
	defer fault.Catch(&err)
	result.Verdict = True
	for k, part := range m.parts(ctx, e) {
		t, o := m.decide(ctx, part, deciding)
		found := t.conclude(o)
		if e.Complex() && found.Value != "" {
			found.Value += [...]string{" in its real part", " in its imaginary part"}[k]
		}
		if found.Verdict == False {
			return found, nil
		}
		if found.Verdict == Undecided {
			result = found
		}
	}
	return result, nil
}

// parts returns real formulas that all vanish just where e does.
func (m Model) parts(ctx context.Context, e *einstein.Expr) []*einstein.Expr {
	if !e.Complex() {
		return []*einstein.Expr{e}
	}
	vanishes := func(e *einstein.Expr) bool { return fault.Must(m.Vanishes(ctx, e)) }
	re, im := einstein.Env{Context: ctx, Vanishes: vanishes}.Parts(e)
	return []*einstein.Expr{re, im}
}

type purpose uint8

const (
	deciding purpose = iota
	vanishing
	glancing
)

// A test evaluates one formula modulo primes.
type test struct {
	*frame
	e       *einstein.Expr
	plan    *einstein.Plan
	system  *system
	purpose purpose
	inner   *frame // of the solver, which may need fewer variables
}

func newTest(ctx context.Context, e *einstein.Expr, s *system) *test {
	t := &test{e: e, plan: einstein.NewPlan(e, 0), system: s}
	spaces := t.plan.Spaces()
	if s != nil {
		spaces |= s.spaces
	}
	t.frame = newFrame(ctx, spaces)
	t.inner = t.frame
	if s != nil && s.within(spaces) != spaces {
		t.inner = newFrame(ctx, s.within(spaces))
	}
	return t
}

func (t *test) rooted() bool { return t.e.Irrational() || t.system != nil && t.system.irrational }

func (t *test) prime(seed uint64) *exact.Prime {
	if t.rooted() {
		return exact.NewSignedPrime(seed)
	}
	return exact.NewPrime(seed)
}

type status uint8

const (
	unknownStatus status = iota
	vanished
	differed
)

// An outcome is what the points modulo primes showed.
type outcome struct {
	record
	status  status
	err     error // why there was no point
	ranking []*einstein.Symbol
	extra   int
}

// decide tests e without the assumptions, which is cheap and often enough, and then with them.
func (m Model) decide(ctx context.Context, e *einstein.Expr, purpose purpose) (*test, outcome) {
	if e.IsZero() {
		return nil, outcome{status: vanished}
	}
	t := newTest(ctx, e, nil)
	t.purpose = purpose
	o := t.run(nil, 0)
	if errors.Is(o.err, errDivision) {
		fault.Raise(o.err)
	}
	if o.status == vanished || m.Empty() {
		return t, o
	}
	if f := evolving(e); purpose == vanishing && f != nil && !m.restricts(f) {
		return t, o // nothing says how that field changes
	}
	s := m.system(e.Symbols())
	if s == nil {
		return t, o
	}
	t = newTest(ctx, e, s)
	t.purpose = purpose
	if o = t.underAssumptions(); errors.Is(o.err, errDivision) {
		fault.Raise(o.err)
	}
	return t, o
}

// Conditions hidden in a system show only when it is differentiated. So a point counts against a
// formula only once it has been taken further, by at least lookAhead stages and at most farAhead,
// and has been shown there to extend for ever.
const (
	lookAhead = 2
	farAhead  = 6
)

var errUnproved = errors.New("it fails at a point that meets the assumptions to some order, but that point was not shown to extend to a solution")

// further runs the test on points that go beyond the formula's needs, until one is shown to extend.
func (t *test) further(ranking []*einstein.Symbol) outcome {
	var o outcome
	for extra := lookAhead; extra <= farAhead; extra++ {
		err := fault.Try(func() { o = t.run(ranking, extra) })
		if fault.IsLimit(err) && extra == lookAhead {
			err = fault.Try(func() { o = t.run(ranking, extra-1) })
			extra = farAhead
		}
		if fault.IsLimit(err) {
			break
		}
		fault.Raise(err)
		if o.status != differed || o.extends || t.purpose != deciding {
			return o
		}
	}
	o.status = unknownStatus
	o.degenerate = false
	o.err = errUnproved
	return o
}

// regular reports whether the system has no hidden conditions, so that every point extends.
func (t *test) regular(ranking []*einstein.Symbol) bool {
	return once(&t.system.findings.regular, t.system.question(t.inner.spaces, ranking), func() (regular bool) {
		plain := &test{frame: t.inner, inner: t.inner, e: einstein.Zero(0), system: t.system}
		plain.plan = einstein.NewPlan(plain.e, 0)
		for seed := range uint64(4) {
			var s *solver[residue]
			err := fault.Try(func() {
				s = fault.Must(meet(plain, newPoint[residue](t.inner, modular{plain.prime(seed), seed}), ranking, lookAhead, seed))
				regular = !s.widened && !s.degenerate && s.involutive()
			})
			fault.Poll(t.ctx)
			if !undefined(err) {
				break
			}
		}
		return regular
	})
}

// underAssumptions runs the test on each branch of solutions that some ranking of the fields finds.
func (t *test) underAssumptions() outcome {
	result, proved, doubt := outcome{err: errUnsolved}, false, false
	seen := map[uint64]bool{}
	for _, ranking := range t.system.rankings() {
		if len(seen) > 0 {
			if _, r, err := t.attempt(ranking, 0, 0); err == nil && seen[r.shape] {
				continue
			}
		}
		o := t.run(ranking, 0)
		seen[o.shape] = true
		if o.status == differed && !t.regular(ranking) {
			o = t.further(ranking)
			doubt = doubt || o.status == unknownStatus && !o.degenerate
		}
		switch {
		case o.status == differed:
			return o
		case o.status == vanished:
			proved = proved || !o.degenerate
			result.err = errors.New("it holds on the solutions of the assumptions that were found, but there may be others")
		case !o.degenerate && errors.Is(result.err, errUnsolved):
			result.err = o.err
		}
		// In a linear system, constants take special values only if general ones leave nothing.
		general := proved && !t.system.bent && !slices.ContainsFunc(t.system.equations, func(e *equation) bool { return degree(e.zero) == 0 })
		if general || !o.nonlinear && o.status != unknownStatus {
			break
		}
	}
	if proved && !doubt {
		return outcome{status: vanished}
	}
	return result
}

// attempt evaluates the formula at one point, and reports whether it is zero there.
func (t *test) attempt(ranking []*einstein.Symbol, extra, n int) (zero bool, r attemptRecord, err error) {
	seed := exact.Mix(t.e.Hash(), uint64(n)<<8|uint64(t.purpose/glancing))
	p := newPoint[residue](t.frame, modular{t.prime(seed), seed})
	s, err := meet(t, p, ranking, extra, seed)
	r.record = s.record
	var value einstein.Dense[[]residue]
	if err == nil {
		value, err = p.evaluate(t.plan)
	}
	if r.signs = p.signs + len(p.radicands); !undefined(err) && !errors.Is(err, errUnsolved) && !errors.Is(err, errContradiction) {
		fault.Raise(err)
	}
	zero = !slices.ContainsFunc(value.Data, func(series []residue) bool { return at(series, 0) != 0 })
	r.extends = !zero && extra > 0 && t.purpose == deciding && s.involutive()
	return zero, r, err
}

type attemptRecord struct {
	record
	signs int
}

// meet moves a point onto the test's assumptions.
func meet[T any](t *test, p *point[T], ranking []*einstein.Symbol, extra int, seed uint64) (*solver[T], error) {
	if t.system == nil {
		return new(solver[T]), nil
	}
	s := &solver[T]{point: p, system: t.system, ranking: ranking, rooted: t.rooted(), chance: exact.Stream(seed)}
	if t.inner != p.frame {
		s.point = newPoint(t.inner, p.f)
	}
	err := s.solve(t.system.lastStage(t.plan, extra))
	if s.point != p {
		p.adopt(s.point)
	}
	if errors.Is(err, errUnsolved) && s.unlucky {
		err = errDomain
	}
	return s, err
}

// maxSigns bounds the independent signs that a test will go through.
const maxSigns = 11

// run draws points until the formula differs from zero at one, or has vanished at enough.
//
// With k signs left to chance, a formula might fail for just one of their 2ᵏ choices. An attempt
// meets that choice once in 2ᵏ times, so 72·2ᵏ attempts all miss it with a chance under 2⁻¹⁰³.
func (t *test) run(ranking []*einstein.Symbol, extra int) outcome {
	o, signs, accepted, needed := outcome{ranking: ranking, extra: extra}, 0, 0, 0
	for n := 0; ; n++ {
		zero, r, err := t.attempt(ranking, extra, n)
		signs = max(signs, r.signs)
		if accepted == 0 || err == nil {
			r.degenerate = r.degenerate || accepted > 0 && o.degenerate
			o.record, o.err = r.record, err
		}
		if err == nil {
			if accepted++; !zero {
				o.status = differed
				return o
			}
			if t.purpose == glancing {
				o.status = vanished
				return o
			}
			if needed == 0 {
				needed = t.pointsNeeded()
			}
		}
		attempts := 0
		if signs > 0 {
			attempts = 72 << min(signs, maxSigns)
		}
		switch {
		case accepted > 0 && signs > maxSigns:
			o.err = errors.New("it has too many independent roots to try all their signs")
			return o
		case accepted >= needed && accepted > 0 && n+1 >= attempts:
			o.status = vanished
			return o
		case accepted == 0 && (n >= 3+attempts/4 || n >= 1 && !undefined(err)):
			return o
		case n > 4*(attempts+needed)+16:
			o.err = errDomain
			return o
		}
	}
}

// pointsNeeded returns how many points bring the chance of a wrong True under 2⁻¹⁰¹. One point errs
// if it is a root of the formula's numerator, or if the prime divides all of its coefficients.
func (t *test) pointsNeeded() int {
	nodes, bits := 0, 64
	t.e.Walk(func(e *einstein.Expr) {
		nodes++
		for i := range e.Args() {
			if e.Op() == einstein.OpSum {
				bits += e.Coef(i).Bits()
			}
		}
	})
	growth := (t.e.Degree() + 1) * float64(t.e.Order()+1)
	degree, primes := growth*float64(nodes), 54.0
	if t.system != nil {
		degree *= 1 << 12
	}
	if t.rooted() {
		primes = 24
	}
	each := min(61-math.Log2(degree), primes-math.Log2(float64(bits)/61+growth)) - 1
	if !(each >= 2) {
		fault.Limit("the degree is too high to test: its logarithm to base 2", 40, "")
	}
	return int(math.Ceil(101 / each))
}

// conclude turns an outcome into a result, looking for a real point if need be.
func (t *test) conclude(o outcome) Result {
	if o.status == vanished {
		return Result{Verdict: True}
	}
	if o.status == differed || t.system == nil {
		if result, ok := t.refute(o); ok {
			return result
		}
	}
	switch {
	case o.status == differed && !t.rooted() && !o.signed:
		return Result{Verdict: False}
	case o.status == differed && o.signed:
		return Result{Reason: "it does not follow by algebra, but no real point was found that meets the assumptions and refutes it"}
	case o.status == differed:
		return Result{Reason: "it held at every real point tried, but does not follow from the laws of roots and functions that nabla knows"}
	case undefined(o.err):
		return Result{Reason: "no point was found where it is defined and the assumptions, if any, hold"}
	}
	return Result{Reason: o.err.Error()}
}

// with returns the model with one more assumption, which is not tested.
func (m Model) with(a *assumption) Model {
	next := Model{append(slices.Clip(m.assumptions), a), cmp.Or(m.findings, new(findings))}
	a.serial = next.findings.serials.Add(1)
	a.governs = governed(a.zero)
	if f := evolving(a.zero); f != nil && !slices.ContainsFunc(m.assumptions, func(other *assumption) bool { return other.evolves == f }) {
		a.evolves = f
	}
	return next
}
