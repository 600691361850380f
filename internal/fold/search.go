package fold

import (
	"slices"

	"github.com/nabla/nabla/canon"
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/identities"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/form"
)

// The sizes of a search at effort 1.
const (
	searchBudget  = 120_000 // evaluations of one operation at one point
	maxExchanged  = 60      // terms of a sum whose derivatives are undone as a whole
	maxPrimitives = 80      // candidates for each derivative
	littleWork    = 400     // after which a group that is one nest already is searched no further
	maxNamed      = 150     // nests with names that an exchange tries
)

// A search folds the sums of one formula.
type search struct {
	*Folder
	classes
	budget    int
	depth     int
	words     []*word
	constants map[string]*form.Form // those that each name has for factors
	names     []*form.Form
	factored  map[uint64][]form.Term
	refolded  map[*class]bool
}

func (s *search) spent() bool { return s.work > s.budget }

// newSearch prepares points at which all that may come of some sums has a value.
func (f *Folder) newSearch(sums []*canon.Sum) *search {
	s := &search{
		Folder:    f,
		budget:    searchBudget * max(f.Search.Effort, 1),
		constants: map[string]*form.Form{},
		factored:  map[uint64][]form.Term{},
		refolded:  map[*class]bool{},
	}
	mentioned := []*einstein.Expr{einstein.Square(f.formula)}
	for _, sum := range sums {
		mentioned = append(mentioned, einstein.Square(f.spell(sum).Expr()))
	}
	all := einstein.Add(0, mentioned...)
	symbols := all.Symbols()
	plan := einstein.NewPlan(all, 0)
	var factors []einstein.Factor
	for _, symbol := range symbols {
		order, _ := plan.Order(symbol)
		for _, space := range spaces {
			if symbol.Kind() != einstein.Function && plan.Spaces()&space != 0 {
				factors = append(factors, factorIn(symbol, space, max(order, 1)))
			}
		}
	}
	if factors == nil {
		factors = []einstein.Factor{{Symbol: einstein.Pi()}} // so that conjugates count as fields of their own
	}
	var defined []*einstein.Expr
	if all.Irrational() {
		defined = mentioned
	}
	s.classes = classes{
		sampler: fault.Must(f.Search.Model.Sampler(f.c.Context(), f.formula.Hash(), factors, defined)),
		members: map[uint64]member{},
		byRatio: map[uint64]*class{},
	}
	s.find(form.Unity)
	s.learnWords(symbols)
	return s
}

func factorIn(s *einstein.Symbol, space einstein.Space, order int) einstein.Factor {
	f := einstein.Factor{Symbol: s}
	*map[einstein.Space]*uint8{einstein.X: &f.X, einstein.V: &f.V, einstein.T: &f.T}[space] = uint8(min(order, 12))
	return f
}

func (s *search) learnWords(symbols []*einstein.Symbol) {
	s.names = s.Folder.names(symbols)
	for _, name := range s.names {
		s.find(name)
		s.learn(name, name.Expr())
	}
	for _, d := range s.Definitions {
		if d.Parameters > 0 {
			s.learnOperator(d, symbols, nil)
		}
	}
	for _, sides := range s.Equations {
		for k, side := range sides {
			written := s.transcribe(side, s.names)
			if written == nil || !among(side, symbols) || side.IsZero() {
				continue
			}
			s.find(written.Term().Form)
			if written.Term().Form.Kind != form.Sum {
				s.learn(written.Term().Form, sides[1-k])
			}
		}
	}
}

// shortest returns the sum that factors to the least, factored. Earlier ones win ties.
func (s *search) shortest(sums ...[]form.Term) (best []form.Term) {
	for i, terms := range sums {
		if terms = s.factor(terms); i == 0 || cost(terms) < cost(best) {
			best = terms
		}
	}
	return best
}

// fold returns the shortest way that it finds to write a sum.
func (s *search) fold(sum *canon.Sum) []form.Term {
	groups := s.groups(sum)
	var plain, nested []form.Term
	var pool []*form.Form
	for _, g := range groups {
		plain = append(plain, g.terms...)
	}
	plain = s.merge(plain)
	for i, g := range groups {
		terms, named := s.nest(g, (s.budget*2/3-s.work)/(len(groups)-i+1), len(groups) == 1)
		nested = append(nested, terms...)
		pool = append(pool, named...)
	}
	best := s.shortest(plain, nested)
	if len(nested) > maxExchanged || len(nested) == 1 {
		return best
	}
	pool = slices.Concat(pool, s.names, s.derivatives(sum))
	for _, t := range plain {
		pool = append(pool, t.Form)
	}
	pool = slices.DeleteFunc(pool, func(f *form.Form) bool { return f.Rank() != sum.Rank() })
	if t := s.tabulate(nested, pool); t != nil && len(t.columns) > len(nested) {
		best = s.shortest(append([][]form.Term{best}, t.exchanges()...)...)
	}
	return s.shortest(best, plain, nested)
}

// nest writes a group in nests of operators, within so much work. It returns those with names too.
func (s *search) nest(g *group, work int, alone bool) (terms []form.Term, named []*form.Form) {
	constants := g.contents[0].constants
	rank := g.terms[0].Form.Rank()
	for _, t := range g.terms {
		terms = append(terms, over(t, constants))
	}
	whole := bracket(rank, terms)
	single := func() bool { return s.best(whole).Form.Kind != form.Sum }
	limit := s.work + work
	nests := s.nests(g, true, work*2/3)
	if !single() || len(s.words) > 0 || s.work+work-limit < littleWork {
		nests = append(nests, s.nests(g, false, (limit-s.work)/3)...)
	}
	options := [][]form.Term{terms}
	if single() {
		options = [][]form.Term{{s.best(whole)}}
	} else if t := s.tabulate(terms, nests); t != nil && len(t.columns) > len(terms) && s.work < limit {
		t.columns = t.columns[:min(len(t.columns), len(terms)+(limit-s.work)/4)]
		options = append(options, t.sparse(2)...)
		if len(terms) > 2 && len(t.columns) <= maxTriples {
			options = append(options, t.sparse(3)...)
		}
		if len(terms) > 2 && (alone || len(options) == 1) {
			options = append(options, t.exchanges()...)
		}
	}
	terms = slices.Clone(slices.MinFunc(options, func(a, b []form.Term) int { return cost(s.factor(a)) - cost(s.factor(b)) }))
	for i, t := range terms {
		terms[i] = multiply(form.Once(constants), t)
	}
	for _, f := range nests {
		if len(named) < maxNamed && f.Has(func(part *form.Form) bool { return s.constants[part.Name] != nil }) {
			named = append(named, form.Multiply(constants, f))
		}
	}
	return terms, named
}

// derivatives returns those of the terms that a sum may be a derivative of.
func (s *search) derivatives(sum *canon.Sum) (list []*form.Form) {
	used := einstein.NewPlan(s.spell(sum).Expr(), 0).Spaces()
	add := func(kind form.Kind, space einstein.Space, rank int) {
		if rank < 0 || used&space == 0 || s.spent() {
			return
		}
		for _, t := range identities.Primitives(s.c, sum, space, rank, max(maxPrimitives/2, min(3*sum.Len(), maxPrimitives))) {
			if operand := s.term(t); !operand.Form.HasFreeIndices() {
				list = append(list, head{kind: kind, space: space}.on(operand).Form)
			}
		}
	}
	rank := sum.Rank()
	for _, space := range spaces[:2] {
		add(form.Div, space, rank+1)
		add(form.Grad, space, rank-1)
		if rank == 1 {
			add(form.Curl, space, rank)
		}
	}
	add(form.Rate, einstein.T, rank)
	return list
}

// refold folds each sum inside a term from its expansion, now that it stands alone.
func (s *search) refold(t form.Term) form.Term {
	f := t.Form
	if len(f.Args) == 0 || f.Kind == form.Indexed {
		return t
	}
	inner := f.Map(func(arg *form.Form) form.Term {
		if arg.Kind == form.Sum && len(arg.Args) > 1 {
			s.refoldSum(arg)
		}
		folded := s.refold(s.operand(form.Once(arg)))
		if folded.Form.HasFreeIndices() && !arg.HasFreeIndices() {
			return form.Once(arg)
		}
		return folded
	})
	if inner = inner.Times(t.Coef); inner.Size() < t.Size() {
		return inner
	}
	return t
}

// refoldSum makes what it finds known to the class of the sum.
func (s *search) refoldSum(f *form.Form) {
	c := s.find(f).class
	if c == nil || s.refolded[c] || s.spent() {
		return
	}
	s.refolded[c] = true
	best := s.factor(f.Terms())
	if !f.Has(isMatrixWord) && within(f.Expr(), maxWord) {
		if sum := s.c.Expand(f.Expr()); sum.Len() > 0 && sum.Len() <= maxExchanged {
			best = s.shortest(best, s.fold(s.c.Cancel(sum)))
		}
	}
	if len(best) > 0 {
		s.find(bracket(f.Rank(), best).Form)
	}
}

func isMatrixWord(f *form.Form) bool { return f.Name == form.DetName || f.Name == form.InverseName }

// finish refolds and polishes some terms, and returns their sum.
func (s *search) finish(rank int, terms []form.Term) *form.Form {
	var polished []form.Term
	for _, t := range terms {
		polished = append(polished, s.polish(s.refold(t)))
	}
	terms = s.shortest(terms, polished)
	if len(terms) == 0 {
		return form.Add(rank)
	}
	t := bracket(rank, terms)
	if t.Form.Kind == form.Sum && t.Coef.IsOne() {
		return t.Form
	}
	return t.Whole()
}
