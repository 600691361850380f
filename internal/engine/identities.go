package engine

import (
	"slices"

	"github.com/nabla/nabla/canon"
	"github.com/nabla/nabla/checkzero"
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/identities"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/form"
	"github.com/nabla/nabla/vecparse"
)

// asFactor returns a field with its derivatives as a factor, or false if e is anything else.
func asFactor(e *einstein.Expr) (f einstein.Factor, ok bool) {
	for ; e.Op() == einstein.OpDerive; e = e.Args()[0] {
		switch e.Space() {
		case einstein.X:
			f.X++
		case einstein.V:
			f.V++
		default:
			f.T++
		}
	}
	if e.Op() != einstein.OpField {
		return f, false
	}
	f.Symbol = e.Symbol()
	kind := f.Symbol.Kind()
	return f, kind != einstein.Kronecker && (kind != einstein.Coordinate || f.Order() == 0)
}

// identities lists the identities among the objects of a statement.
func (s solver) identities(statement *vecparse.Statement) *Result {
	if s.Of != "" {
		fault.Raisef("with --of, the objects are the factors of that term; give only declarations here")
	}
	factors, slots := s.factors(statement.Sides, func(i int, problem string) { statement.SidePos(i).Raise("%s", problem) })
	rank := slots % 2
	if s.Rank != nil {
		rank = *s.Rank
	}
	return s.list(factors, rank, nil)
}

// identitiesOf lists the identities that hold a term.
func (s solver) identitiesOf(e *einstein.Expr) *Result {
	sum := s.c.Expand(e)
	if sum.Len() != 1 {
		fault.Raisef("--of takes one term, but this expands to %d", sum.Len())
	}
	if s.Rank != nil && *s.Rank != e.Rank() {
		fault.Raisef("this term has rank %d, but --rank is %d", e.Rank(), *s.Rank)
	}
	term := sum.Term(0)
	graph, rest := s.c.Flatten(term, func(*canon.Info) bool { return true })
	if len(rest) > 0 {
		fault.Raisef("--of takes a product of fields and their derivatives, without denominators or functions")
	}
	factors := slices.DeleteFunc(graph.Factors, func(f einstein.Factor) bool { return f.Symbol.Kind() >= einstein.LeviCivita })
	// The term is the same with b·b in it, and that is where a unit vector's identities come from.
	for _, symbol := range e.Symbols() {
		if symbol.Kind() == einstein.Unit {
			factors = append(factors, einstein.Factor{Symbol: symbol}, einstein.Factor{Symbol: symbol})
		}
	}
	return s.list(factors, e.Rank(), &term)
}

func (s solver) list(factors []einstein.Factor, rank int, of *canon.Term) *Result {
	if rank > fault.MaxSymbolRank {
		fault.Limit("too high a rank for identities", fault.MaxSymbolRank, "")
	}
	found := &Identities{OfTerm: of != nil}
	if s.ByParts {
		s.listByParts(found, factors, rank)
	} else {
		found.List = identities.Find(s.c, factors, rank, of, s.search())
	}
	var mentioned []*einstein.Expr
	for _, f := range factors {
		mentioned = append(mentioned, einstein.Square(f.Symbol.Expr()))
	}
	for _, sides := range s.given.equations {
		mentioned = append(mentioned, einstein.Square(sides[0]), einstein.Square(sides[1]))
		found.Assumed = append(found.Assumed, [2]*canon.Sum{s.c.Expand(sides[0]), s.c.Expand(sides[1])})
	}
	found.Declarations = s.scope.Declarations(einstein.Add(0, mentioned...).Symbols())
	if !s.given.empty() || s.ByParts {
		s.prove(found.List, rank)
	}
	return &Result{Identities: found}
}

func (s solver) listByParts(found *Identities, factors []einstein.Factor, rank int) {
	if found.OfTerm {
		fault.Raisef("--by-parts takes a list of objects, and not --of")
	}
	found.List = identities.FindByParts(s.c, factors, rank, s.search())
	for _, sum := range found.Identities {
		written := s.folder(einstein.Zero(rank), wish{}).Plain(sum)
		if !s.vanishes(s.c.Expr(sum)) {
			written = form.Integral(written)
		}
		found.Integrals = append(found.Integrals, written)
	}
}

// prove checks a random combination of identities. Assumptions may have several branches of
// solutions, and the search has seen only one.
func (s solver) prove(list identities.List, rank int) {
	combination := canon.Zero(rank)
	random := exact.Stream(list.Terms)
	for _, identity := range list.Identities {
		combination = s.c.Add(combination, identity.Scale(exact.Int(1+random.Below(1<<30))))
	}
	decide := s.verdict
	if s.ByParts {
		decide = s.deriving().DecideIntegral
	}
	if decide(s.c.Expr(combination)).Verdict != checkzero.True {
		fault.Raisef("the identities under these assumptions could not be proved")
	}
}

// factors returns some objects as factors, without any ε, and the count of all their slots.
func (s solver) factors(objects []*einstein.Expr, fail func(i int, problem string)) (factors []einstein.Factor, slots int) {
	hasEpsilon := false
	for i, e := range objects {
		f, ok := asFactor(e)
		switch {
		case !ok:
			fail(i, "an object is a field or a derivative of one, with all its slots free, such as a, ∇b or ∇∇f; or eps")
		case f.Symbol != einstein.Epsilon():
			factors = append(factors, f)
		case hasEpsilon:
			fail(i, "two eps are a sum of terms with none; give at most one")
		default:
			hasEpsilon = true
		}
		slots += f.Slots()
	}
	return factors, slots
}
