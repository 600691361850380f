package engine

import (
	"slices"

	"github.com/nabla/nabla/canon"
	"github.com/nabla/nabla/checkzero"
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/derive"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/vecparse"
)

// assumptions holds what has been assumed, in the form that each of its users needs. It is immutable.
type assumptions struct {
	equations [][2]*einstein.Expr
	model     checkzero.Model
	rules     canon.Rules
	charted   bool      // some are about coordinates, and are in the equations alone
	stated    []*stated // what the others were made from
}

// An equation is an assumed one. It is charted if it names the coordinates that were in force when it was stated.
type equation struct {
	left, right *einstein.Expr
	charted     bool
}

func (s solver) equationOf(left, right *einstein.Expr) equation {
	return equation{left, right, s.scope.UsesChart() && s.scope.Chart().Touches(einstein.Sub(left, right))}
}

// A stated is one statement's equations, as they were given.
type stated struct {
	text      string // empty for those of a declaration
	source    string // the whole statement, where text may be cut short
	equations []equation
	cell      *cell
}

func (a assumptions) empty() bool { return len(a.equations) == 0 }

// assume takes in all the equations of a chain, or none.
func (s solver) assume(statement *vecparse.Statement) {
	next := &stated{text: statement.Written(), source: statement.Source(), cell: s.notebook.running}
	last := len(statement.Sides) - 1
	for _, left := range statement.Sides[:last] {
		next.equations = append(next.equations, s.equationOf(left, statement.Sides[last]))
	}
	add := func(given assumptions) {
		for i, e := range next.equations {
			statement.SidePos(i).Do(func() { given = s.with(given, e) })
		}
		given.stated = append(slices.Clip(given.stated), next)
		s.given = given
	}
	if rival := s.rival(next); rival != nil {
		s.assumeBeside(rival, rival.source == next.source, add)
	} else {
		add(s.given)
	}
}

// assumeZero takes in what a declaration says is zero.
func (s solver) assumeZero(list []*einstein.Expr) {
	for _, e := range list {
		s.given = s.withAll(s.given, &stated{equations: []equation{s.equationOf(e, einstein.Zero(e.Rank()))}})
	}
}

func (s solver) withAll(a assumptions, more *stated) assumptions {
	for _, e := range more.equations {
		a = s.with(a, e)
	}
	a.stated = append(slices.Clip(a.stated), more)
	return a
}

// without returns the assumptions as they would be had some never been stated.
func (s solver) without(dropped func(*stated) bool) assumptions {
	if !slices.ContainsFunc(s.given.stated, dropped) {
		return s.given
	}
	quiet := *s.Options
	quiet.Note = func(Note) {}
	s.Options = &quiet
	var rest assumptions
	for _, old := range s.given.stated {
		if !dropped(old) {
			rest = s.withAll(rest, old)
		}
	}
	return rest
}

// texts returns the assumptions as they were written.
func (a assumptions) texts() []string {
	var texts []string
	for _, one := range a.stated {
		if one.text != "" && !slices.Contains(texts, one.text) {
			texts = append(texts, one.text)
		}
	}
	return texts
}

// with returns some assumptions and one more.
func (s solver) with(a assumptions, more equation) assumptions {
	left, right, charted := more.left, more.right, more.charted
	difference := einstein.Sub(left, right)
	if derive.HasIntegral(difference) {
		fault.Raisef("an assumption holds at each point, and cannot be about an integral")
	}
	if !charted && fault.Must(a.model.Vanishes(s.ctx, difference)) {
		return a
	}
	a.equations = slices.Clip(a.equations)
	if charted {
		a.charted = true
		a.equations = append(a.equations, [2]*einstein.Expr{left, right})
		return a
	}
	sides := [2]*canon.Sum{s.c.Expand(left), s.c.Expand(right)}
	if common := s.commonCoefficients(s.c.Sub(sides[0], sides[1])); common != nil {
		sides = [2]*canon.Sum{s.c.Times(s.c.Sub(sides[0], sides[1]), common), canon.Zero(left.Rank())}
		left, right = s.c.Expr(sides[0]), einstein.Zero(left.Rank())
	}
	a.model = fault.Must(a.model.Assume(s.ctx, left, right))
	a.rules = s.c.Assume(a.rules, sides[0], sides[1])
	a.equations = append(a.equations, [2]*einstein.Expr{left, right})
	return a
}

// commonCoefficients returns the inverses of the scalars that multiply all of an equation, and are
// taken to be other than zero: constants beside a field, and fields beside a derivative or a vector.
func (s solver) commonCoefficients(sum *canon.Sum) (inverses []canon.Power) {
	if sum.Len() == 0 {
		return nil
	}
	var names []string
	for _, p := range s.c.Ordered(sum.Term(0).Powers) {
		symbol := s.c.Info(p.Atom).Symbol()
		least := p.Exponent()
		for t := range sum.All {
			if q := t.Exponent(p.Atom); q.Cmp(least) < 0 {
				least = q
			}
		}
		if symbol == nil || symbol.Kind() != einstein.General || least.Sign() <= 0 {
			continue
		}
		more := append(slices.Clip(inverses), canon.NewPower(p.Atom, least.Neg()))
		rest := s.c.Expr(s.c.Times(sum, more))
		if rest.Rank() > 0 || rest.Order() > 0 || symbol.Depends() == 0 && rest.Depends() != 0 {
			inverses = more
			names = append(names, symbol.Name())
		}
	}
	if names != nil {
		s.note(Note{Kind: NotZero, Names: names})
	}
	return inverses
}
