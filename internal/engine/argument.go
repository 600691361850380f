package engine

import (
	"context"
	"errors"
	"io"
	"slices"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/derive"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/latex"
	"github.com/nabla/nabla/internal/source"
	"github.com/nabla/nabla/vecparse"
)

// This file reads some equations of a manuscript together, in a session of their own.

// An Argument is a script of LaTeX whose last equation, the claim, may follow from the others.
type Argument struct {
	Script string
	Habits latex.Habits
	// Mends are made to the equations as they are read. They are counted back from the claim, which is 0.
	Mends map[int]*Mend
	// Patience is the work, in polls, that may go into finding a point where the premises hold.
	Patience int
	// Varies reports whether the manuscript treats a name as a field, by differentiating it alone.
	Varies func(name string) bool
}

// A Mend is the change of one term that makes a claim hold.
type Mend struct {
	Hint
	Term   int       // among those of the right side, and then the left
	Nested bool      // whether it is inside a bracket
	Factor exact.Rat // on the term, unless a name is changed
	Names  []string  // the name that is written, and the one for it
}

// A Name is one of those in a claim.
type Name struct {
	Text    string
	Rank    int
	Derived bool // a derivative acts on something that has it
	Alone   bool // one acts on it alone
}

// An Outline is what a claim shows by itself.
type Outline struct {
	Names     []Name
	Rank      int
	Order     int    // of its derivatives
	Rates     bool   // whether any is in time
	Terms     int    // outside brackets, and other than 0
	Subject   string // the name that is all of the left side, and is not on the right
	Number    bool   // the right side is one
	Holds     bool
	Objection error // to any verdict but true
}

// A reading is an argument, lowered.
type reading struct {
	solver
	Argument
	premises [][2]*einstein.Expr
	claim    *vecparse.Statement
	zero     *einstein.Expr // the claim's left side less its right
}

// maxArgued bounds the terms of any sum in an argument.
const maxArgued = 20_000

// read lowers the equations, and hands them to work.
func (a Argument) read(ctx context.Context, work func(*reading)) error {
	r := &runner{Session: New(), ctx: ctx}
	r.Options = Options{Command: CheckZero, Jobs: 1, MaxTerms: maxArgued, Note: func(Note) {}}
	return r.solve(source.Pos{}, func(s solver) {
		options := r.reading()
		options.Manuscript = true
		script := r.scope.ReadTranslation(ctx, a.Habits.Translate(&source.File{Text: a.Script}).Tokens, options)
		read := &reading{solver: s, Argument: a}
		for {
			statement, err := script.Next(ctx)
			if errors.Is(err, io.EOF) {
				break
			}
			fault.Raise(err)
			read.take(statement, script.Left())
		}
		if read.claim == nil {
			fault.Raisef("this is not an equation")
		}
		work(read)
	})
}

// take notes a statement that has so many after it.
func (r *reading) take(statement *vecparse.Statement, left int) {
	switch {
	case statement.Kind == vecparse.Coordinates:
		r.enterChart()
	case statement.Kind == vecparse.Let:
		r.let(statement)
	case statement.Kind == vecparse.Declaration:
		for _, e := range statement.Sides {
			r.premises = append(r.premises, [2]*einstein.Expr{e, einstein.Zero(e.Rank())})
		}
	case len(statement.Sides) != 2:
	case left == 0:
		r.claim = statement
		r.zero = einstein.Sub(statement.Sides[0], statement.Sides[1])
	case r.Mends[left] != nil:
		r.premises = append(r.premises, r.mended(statement, r.Mends[left]))
	default:
		r.premises = append(r.premises, [2]*einstein.Expr(statement.Sides))
	}
}

// termsOf lists the terms of an equation, the right side's first.
func termsOf(statement *vecparse.Statement) []vecparse.Term {
	return slices.Concat(statement.Terms(1), statement.Terms(0))
}

// mended returns the sides of an equation with a mend made.
func (r *reading) mended(statement *vecparse.Statement, m *Mend) [2]*einstein.Expr {
	terms := termsOf(statement)
	if m.Term >= len(terms) {
		fault.Raisef("the term to mend is not there")
	}
	term, sides := terms[m.Term], [2]*einstein.Expr(statement.Sides)
	sides[term.Side] = fault.Must(statement.Reread(r.ctx, term.Side, vecparse.Change{Term: &term, Factor: m.Factor}))
	if m.Names != nil {
		old, other := r.scope.Value(r.ctx, m.Names[0]), r.scope.Value(r.ctx, m.Names[1])
		if old.Symbol() == nil || old.Rank() != other.Rank() {
			fault.Raisef("the name to mend is not there")
		}
		renamed := r.env().Substitute(fault.Must(statement.Alone(r.ctx, term)), map[*einstein.Symbol]*einstein.Expr{old.Symbol(): other})
		sides[term.Side] = einstein.Add(renamed.Rank(), sides[term.Side], renamed)
	}
	return sides
}

// isName reports whether a symbol is a field or a constant of the author's.
func isName(s *einstein.Symbol) bool {
	return s != nil && s.Kind() <= einstein.Unit && s != einstein.Pi() && s != einstein.Integral() && s != einstein.Imaginary()
}

// names returns the author's own symbols in a formula.
func (r *reading) names(e *einstein.Expr) (list []*einstein.Symbol) {
	for _, s := range e.Symbols() {
		if s = s.Source(); isName(s) && !r.scope.Chart().Owns(s) && !slices.Contains(list, s) {
			list = append(list, s)
		}
	}
	return list
}

// derived returns the symbols that stand under a derivative in a formula, and those that stand there alone.
func (r *reading) derived(e *einstein.Expr) (under, alone []*einstein.Symbol) {
	e.Walk(func(e *einstein.Expr) {
		if e.Op() != einstein.OpDerive {
			return
		}
		inside := r.names(e.Args()[0])
		if under = append(under, inside...); len(inside) == 1 {
			alone = append(alone, inside...)
		}
	})
	return under, alone
}

// Outline reads the claim, and decides it under the script's own assumptions.
func (a Argument) Outline(ctx context.Context) (o Outline, err error) {
	err = a.read(ctx, func(r *reading) {
		left, right := r.claim.Sides[0], r.claim.Sides[1]
		both := einstein.Add(0, einstein.Square(left), einstein.Square(right))
		under, alone := r.derived(both)
		for _, s := range r.names(both) {
			o.Names = append(o.Names, Name{s.Name(), s.Rank(), slices.Contains(under, s), slices.Contains(alone, s)})
		}
		for _, s := range both.Symbols() {
			if s.Kind() == einstein.Function && s.Source() == s {
				o.Names = append(o.Names, Name{Text: s.Name(), Derived: true})
			}
		}
		for _, t := range termsOf(r.claim) {
			if !t.Nested && t.Text != "0" {
				o.Terms++
			}
		}
		if s := lone(left); s != nil && !slices.Contains(right.Symbols(), s) {
			o.Subject = s.Name()
		}
		_, o.Number = right.Rat()
		o.Number = o.Number || right.IsZero()
		o.Rates = einstein.NewPlan(both, 0).Spaces()&einstein.T != 0
		o.Rank, o.Order, o.Objection = left.Rank(), both.Order(), r.claim.Objection()
		if derive.HasIntegral(r.zero) {
			fault.Raisef("an integral is not reviewed: nothing says over which region it is")
		}
		o.Holds = r.under(nil).holds(r.zero)
	})
	return o, err
}

// lone returns the field that is all of a formula, or nil.
func lone(e *einstein.Expr) *einstein.Symbol {
	if s := e.Symbol(); e.Op() == einstein.OpField && isName(s) && s.Kind() == einstein.General && s.Source() == s {
		return s
	}
	return nil
}
