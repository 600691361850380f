package fold

import (
	"slices"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/form"
)

// This file makes the user's definitions, and the sides of assumptions, letters to build with.

// A Definition is a name of the user's. Value returns nil for arguments whose ranks do not fit.
type Definition struct {
	Name       string
	Parameters int
	Value      func(args ...*einstein.Expr) *einstein.Expr
}

// A word is a form that stands for some of the letters of a term. One that expands to several
// groups is a word for each, and the others are then left for an exchange to match.
type word struct {
	form    *form.Form
	ranks   []int // of its parameters
	content content
}

const (
	maxWord      = 300 // operations of a definition that is built with
	maxWordUses  = 4   // groups that it is a word for
	maxArguments = 2
)

// names returns the definitions without parameters that are about the given symbols alone.
func (f *Folder) names(symbols []*einstein.Symbol) (list []*form.Form) {
	for _, d := range f.Definitions {
		if d.Parameters > 0 {
			continue
		}
		value := d.Value()
		if among(value, symbols) && len(value.Args()) > 0 {
			list = append(list, form.Name(d.Name, func(...*einstein.Expr) *einstein.Expr { return value }))
		}
	}
	return list
}

// among reports whether each field of a formula, constants aside, is one of some symbols.
func among(e *einstein.Expr, symbols []*einstein.Symbol) bool {
	return !slices.ContainsFunc(e.Symbols(), func(s *einstein.Symbol) bool {
		return (s.Depends() != 0 || s.Rank() > 0) && !slices.Contains(symbols, s)
	})
}

// learn makes a word of a form for each group of a value. The parameters stand in that value once each.
func (s *search) learn(f *form.Form, value *einstein.Expr, parameters ...*einstein.Symbol) {
	if !within(value, maxWord) {
		return
	}
	var groups []*group
	if fault.Try(func() { groups = s.groups(s.c.Expand(value)) }) != nil {
		return
	}
	for _, g := range groups[:min(len(groups), maxWordUses)] {
		known := &word{form: f, content: g.contents[0]}
		linear := true
		for _, parameter := range parameters {
			u := known.content.of(s.letter(parameter))
			linear = linear && u.count == 1
			u.count = 0
			known.ranks = append(known.ranks, parameter.Rank())
		}
		if linear {
			s.words = append(s.words, known)
		}
	}
	if len(groups) > 0 && f.Kind == form.Named {
		s.constants[f.Name] = groups[0].contents[0].constants
	}
}

// learnOperator makes words of a definition with parameters, for each choice of ranks that fits.
func (s *search) learnOperator(d Definition, symbols []*einstein.Symbol, parameters []*einstein.Symbol) {
	if d.Parameters > maxArguments {
		return
	}
	if len(parameters) < d.Parameters {
		for rank := range 3 {
			next := einstein.Plain("§"+string(rune('a'+len(parameters))), einstein.General, rank, einstein.X|einstein.V|einstein.T)
			s.learnOperator(d, symbols, append(slices.Clip(parameters), next))
		}
		return
	}
	var args []*form.Form
	var values []*einstein.Expr
	for _, parameter := range parameters {
		args = append(args, form.Of(parameter))
		values = append(values, parameter.Expr())
	}
	template := d.Value(values...)
	if template == nil || template.Rank() > 2 || !among(template, slices.Concat(symbols, parameters)) {
		return
	}
	apply := func(args ...*einstein.Expr) *einstein.Expr {
		values := map[*einstein.Symbol]*einstein.Expr{}
		for i, parameter := range parameters {
			values[parameter] = args[i]
		}
		return einstein.Substitute(template, values)
	}
	s.learn(form.Name(d.Name, apply, args...), template, parameters...)
}

// surplus returns the inverse of the constants that the names in a form bring along.
func (s *search) surplus(f *form.Form) *form.Form {
	product := form.Unity
	if constants := s.constants[f.Name]; constants != nil {
		product = form.Pow(constants, minusOne)
	}
	for _, arg := range f.Args {
		inner := s.surplus(arg)
		switch f.Kind {
		case form.Square:
			inner = form.Pow(inner, two)
		case form.Power:
			inner = form.Pow(inner, f.Exponent)
		}
		product = form.Multiply(product, inner)
	}
	return product
}
