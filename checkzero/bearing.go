package checkzero

import (
	"slices"

	"github.com/nabla/nabla/einstein"
)

// This file finds the assumptions that bear on a formula.
//
// An evolution equation has a formal solution whatever its other fields are, as in the theorem of
// Cauchy and Kovalevskaya. So it says nothing about those, and matters only where its own field does.

// isFree reports whether a field can take any values that a formula asks of it.
func isFree(f *einstein.Symbol, in *einstein.Expr) bool {
	independent, _, _ := f.Components()
	plain := len(independent) == len(einstein.Cube[bool](f.Rank()).Data) && f.Traits() == einstein.Traits{}
	return plain && f.Kind() <= einstein.Positive && in.Depends()&^f.Depends() == 0 && f.Source() == f
}

// terms calls visit on each term of a formula, without the factors that are sure not to vanish.
func terms(e *einstein.Expr, visit func(*einstein.Expr)) {
	args := e.Args()
	if e.Op() == einstein.OpSum && !e.Shared() {
		for _, term := range args {
			terms(term, visit)
		}
		return
	}
	others := slices.DeleteFunc(slices.Clone(args), func(arg *einstein.Expr) bool {
		return arg.Op() == einstein.OpField && arg.Symbol().Kind() == einstein.Positive
	})
	if e.Op() == einstein.OpProduct && len(others) == 1 && others[0].Rank() == e.Rank() {
		terms(others[0], visit)
		return
	}
	visit(e)
}

// evolving returns the field whose rate an equation gives, or nil.
func evolving(zero *einstein.Expr) (field *einstein.Symbol) {
	rates := 0
	terms(zero, func(term *einstein.Expr) {
		if einstein.NewPlan(term, 0).Spaces()&einstein.T == 0 {
			return
		}
		rates++
		for term.Op() == einstein.OpDerive && term.Space() == einstein.T {
			term = term.Args()[0]
		}
		if term.Op() == einstein.OpField {
			field = term.Symbol()
		}
	})
	if rates != 1 || field == nil || field.Rank() > 2 || !isFree(field, zero) {
		return nil
	}
	return field
}

// governed returns the scalars for which a scalar equation is Poisson's, or says what they are.
// Such a one can always be met, if nothing else is asked of its field.
func governed(zero *einstein.Expr) (fields []*einstein.Symbol) {
	var all []*einstein.Expr
	terms(zero, func(term *einstein.Expr) { all = append(all, term) })
	for i, term := range all {
		f, order := principal(term)
		if f == nil || f.Kind() != einstein.General || !isFree(f, zero) {
			continue
		}
		if most, has := einstein.NewPlan(einstein.Add(zero.Rank(), slices.Delete(slices.Clone(all), i, i+1)...), 0).Order(f); !has || most < order {
			fields = append(fields, f)
		}
	}
	return fields
}

// principal returns the field that a term is, or is the divergence or the Laplacian of, with the order.
func principal(term *einstein.Expr) (f *einstein.Symbol, order int) {
	if term.Op() == einstein.OpProduct && len(term.Args()) == 1 && term.Rank() == 0 && term.Args()[0].Rank() == 2 {
		for term = term.Args()[0]; term.Op() == einstein.OpDerive; order++ {
			term = term.Args()[0]
		}
	}
	if term.Op() != einstein.OpField || term.Symbol().Rank() > 1 {
		return nil, 0
	}
	return term.Symbol(), order
}

// A gathering is the symbols that matter so far, and the assumptions about them.
type gathering struct {
	symbols []*einstein.Symbol
	seen    map[*einstein.Symbol]bool
	taken   map[*assumption]bool
	list    []*assumption
}

func (g *gathering) mention(symbols []*einstein.Symbol) {
	for _, s := range symbols {
		if s = key(s); !g.seen[s] && !isGiven(s) {
			g.seen[s] = true
			g.symbols = append(g.symbols, s)
		}
	}
}

// key is the same for a function and its partial derivatives.
func key(s *einstein.Symbol) *einstein.Symbol {
	if s.Kind() == einstein.Function {
		return s.Source()
	}
	return s
}

func (g *gathering) take(a *assumption) {
	if !g.taken[a] {
		g.taken[a] = true
		g.list = append(g.list, a)
		g.mention(a.symbols)
	}
}

// bearing returns the assumptions that may restrict some symbols.
func (m Model) bearing(symbols []*einstein.Symbol) []*assumption {
	g := &gathering{seen: map[*einstein.Symbol]bool{}, taken: map[*assumption]bool{}}
	g.mention(symbols)
	var users map[*einstein.Symbol][]*assumption
	for done := 0; done < len(g.symbols); {
		for ; done < len(g.symbols); done++ {
			for _, a := range m.assumptions {
				if a.evolves == g.symbols[done] {
					g.take(a)
				}
			}
		}
		if users == nil && slices.ContainsFunc(m.assumptions, func(a *assumption) bool { return a.evolves == nil }) {
			users = m.users()
		}
		g.constraints(users)
	}
	return slices.DeleteFunc(slices.Clone(m.assumptions), func(a *assumption) bool { return !g.taken[a] })
}

func (m Model) users() map[*einstein.Symbol][]*assumption {
	users := make(map[*einstein.Symbol][]*assumption, len(m.assumptions))
	for _, a := range m.assumptions {
		for _, s := range a.symbols {
			users[key(s)] = append(users[key(s)], a)
		}
	}
	return users
}

// constraints takes the other equations about the symbols, and about any field whose course depends on them.
func (g *gathering) constraints(users map[*einstein.Symbol][]*assumption) {
	reached := slices.Clone(g.symbols)
	driven := map[*einstein.Symbol]bool{}
	for i := 0; i < len(reached); i++ {
		for _, a := range users[reached[i]] {
			private := func(f *einstein.Symbol) bool { return !g.seen[f] && len(users[f]) == 1 }
			switch {
			case a.evolves == nil && !slices.ContainsFunc(a.governs, private):
				g.take(a)
			case a.evolves != nil && !g.seen[a.evolves] && !driven[a.evolves]:
				driven[a.evolves] = true
				reached = append(reached, a.evolves)
			}
		}
	}
}

// restricts reports whether anything is assumed that bears on the course of a field.
func (m Model) restricts(f *einstein.Symbol) bool {
	g := &gathering{seen: map[*einstein.Symbol]bool{}}
	for _, a := range m.assumptions {
		if a.evolves == f {
			return true
		}
		if a.evolves == nil {
			g.mention(a.symbols)
		}
	}
	for i := 0; i < len(g.symbols); i++ {
		for _, a := range m.assumptions {
			if a.evolves == g.symbols[i] {
				g.mention(a.symbols)
			}
		}
	}
	return g.seen[f]
}
