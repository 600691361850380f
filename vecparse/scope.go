package vecparse

import (
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/agnivade/levenshtein"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/chart"
	"github.com/nabla/nabla/internal/scan"
	"github.com/nabla/nabla/internal/source"
)

// A meaning is what a name stands for.
type meaning struct {
	symbol   *einstein.Symbol // if it is declared or inferred
	text     string           // the declaration
	value    *einstein.Expr   // nil for the zero of every rank
	macro    *macro
	vector   *meaning // for a plain name that is the length of a bold one
	implied  []string // the arguments of a function, where it is written without any
	inferred bool
	open     bool         // its rank was a choice among the usual ones
	placed   bool         // it was written with its arguments
	chart    *chart.Chart // that which the list after depends was about
	serial   int          // of the coefficient of an ansatz
}

// A macro is a definition with parameters. The other names in it keep the meanings they had then.
type macro struct {
	file   *source.File
	params []string
	body   *node
	names  map[string]*meaning
}

// A Scope holds the names of a workspace. It is not safe for concurrent use.
type Scope struct {
	names   map[string]*meaning
	held    map[*einstein.Symbol]bool // used by a definition or an assumption
	retired map[*einstein.Symbol]bool // nil unless revision is allowed
	space
	flow         *meaning
	primed       map[*einstein.Symbol]*einstein.Symbol // each field at the second position
	marks        [scan.Hat + 1]bool                    // those that undeclared names have had
	derivatives  *derivatives
	coefficients int // of ansätze, so far
}

// derivatives shares those of plain fields, which long sums repeat. It is safe for concurrent use.
type derivatives struct {
	known   sync.Map
	arities sync.Map // of the declared functions
}

func (d *derivatives) of(e *einstein.Expr, space einstein.Space) *einstein.Expr {
	inner := e
	for inner.Op() == einstein.OpDerive {
		inner = inner.Args()[0]
	}
	if inner.Op() != einstein.OpField {
		return einstein.Derive(e, space)
	}
	known, ok := d.known.Load(derivative{e, space})
	if !ok {
		known, _ = d.known.LoadOrStore(derivative{e, space}, einstein.Derive(e, space))
	}
	return known.(*einstein.Expr)
}

type derivative struct {
	of    *einstein.Expr
	space einstein.Space
}

// NewScope returns a scope with no names.
func NewScope() *Scope {
	s := &Scope{
		names:       map[string]*meaning{},
		held:        map[*einstein.Symbol]bool{},
		primed:      map[*einstein.Symbol]*einstein.Symbol{},
		derivatives: new(derivatives),
	}
	s.time = einstein.Plain("t", einstein.Coordinate, 0, einstein.T)
	s.setChart(chart.New(chart.Cartesian, cartesianNames))
	return s
}

// Clone returns a scope that later changes to s do not affect.
func (s *Scope) Clone() *Scope {
	clone := *s
	clone.names = maps.Clone(s.names)
	clone.held = maps.Clone(s.held)
	clone.retired = maps.Clone(s.retired)
	clone.primed = maps.Clone(s.primed)
	return &clone
}

// Inferred reports whether a symbol was taken from its use, and not declared.
func (s *Scope) Inferred(symbol *einstein.Symbol) bool {
	m := s.names[symbol.Name()]
	return m != nil && m.symbol == symbol && m.inferred
}

// SetLast makes % stand for a formula.
func (s *Scope) SetLast(e *einstein.Expr) { s.names["%"] = &meaning{value: e} }

// Has reports whether a name is declared, inferred or defined.
func (s *Scope) Has(name string) bool { return s.names[name] != nil }

// Names returns the names in the scope, sorted.
func (s *Scope) Names() []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(s.names)), func(name string) bool { return name == "%" })
}

// Describe returns the statement that declares or defines a name.
func (s *Scope) Describe(name string) string {
	if m := s.names[name]; m != nil {
		return m.text
	}
	return ""
}

// Declarations returns statements that declare the symbols, with like ones on one line.
func (s *Scope) Declarations(symbols []*einstein.Symbol) []string {
	var groups [][]string
	at := map[string]int{}
	for i, symbol := range symbols {
		if symbol = symbol.Source(); slices.ContainsFunc(symbols[:i], func(s *einstein.Symbol) bool { return s.Source() == symbol }) {
			continue
		}
		if symbol == einstein.Pi() || symbol == einstein.Integral() {
			continue
		}
		text := s.Describe(symbol.Name())
		head, plain := strings.CutSuffix(text, " "+symbol.Name())
		if i, ok := at[head]; ok && plain {
			groups[i] = append(groups[i], symbol.Name())
		} else if text != "" {
			at[head], groups = len(groups), append(groups, []string{text})
		}
	}
	lines := make([]string, len(groups))
	for i, group := range groups {
		lines[i] = strings.Join(group, ", ")
	}
	return lines
}

// find returns the first name whose symbol meets a test, or "".
func (s *Scope) find(fits func(*einstein.Symbol) bool) (found string) {
	for name, m := range s.names {
		if m.symbol != nil && fits(m.symbol) && (found == "" || name < found) {
			found = name
		}
	}
	return found
}

// Imaginary returns the name of the imaginary unit, or "".
func (s *Scope) Imaginary() string {
	return s.find(func(symbol *einstein.Symbol) bool { return symbol == einstein.Imaginary() })
}

// HasSecondPosition reports whether the coordinates that would be the velocity's are a second position's.
func (s *Scope) HasSecondPosition() bool {
	return s.find(func(symbol *einstein.Symbol) bool { return roleOf(symbol, s.Describe(symbol.Name())) == secondRole }) != ""
}

var unitDyad = &meaning{value: einstein.Delta().Expr()}

// lookup returns the meaning of a name, or nil.
func (s *Scope) lookup(name string) *meaning {
	if m := s.names[name]; m != nil {
		return m
	}
	plain, mark := scan.Unmark(name)
	if m := s.names[plain]; m != nil && m.value != nil && standsFor(mark, m.value.Rank(), m.symbol) {
		return m
	}
	if plain == "I" && mark != scan.Hat {
		return unitDyad
	}
	if s.everywhere {
		return s.coordinates[name]
	}
	return nil
}

// standsFor reports whether a marked name means the plain one that has this rank and symbol.
func standsFor(mark scan.Mark, rank int, symbol *einstein.Symbol) bool {
	return mark == scan.Bold && rank > 0 || mark == scan.Hat && symbol != nil && symbol.Kind() == einstein.Unit
}

// hold notes that something stored uses the symbols of e.
func (s *Scope) hold(e *einstein.Expr) {
	if e != nil {
		for _, symbol := range e.Symbols() {
			s.held[symbol.Source()] = true
		}
	}
}

// bind gives a name a meaning. A symbol that stored formulas use keeps its name, or results that
// mention it would read back as something else.
func (s *Scope) bind(name string, m *meaning, at source.Pos) {
	if old := s.names[name]; old != nil && old.symbol != nil && old.symbol != einstein.Imaginary() {
		if m.symbol != nil && old.text == m.text {
			return
		}
		if s.mayRetire(old.symbol, m) {
			s.retired[old.symbol] = true
		} else if s.held[old.symbol] {
			at.Raise("%s is already `%s`, and a definition or an assumption uses it; choose another name, or use subs(E, %[1]s = ...)", name, old.text)
		}
		delete(s.names, "%")
	}
	s.names[name] = m
}

func (s *Scope) declare(d declaration, inferred bool, at source.Pos) {
	if d.symbol.Kind() == einstein.Coordinate && d.symbol.Depends() == einstein.T {
		d.symbol = s.timeCalled(d.symbol)
	}
	m := &meaning{symbol: d.symbol, text: d.text, inferred: inferred, implied: d.implied, chart: s.chart}
	if d.symbol == einstein.Imaginary() {
		m.value = d.symbol.Expr()
		s.bind(strings.TrimPrefix(d.text, "imaginary "), m, at)
		return
	}
	if d.symbol.Kind() != einstein.Function {
		m.value = d.symbol.Expr()
	}
	for name, other := range s.names {
		if d.symbol.Kind() != einstein.Coordinate {
			break
		}
		if o := other.symbol; o != nil && o.Kind() == einstein.Coordinate && o.Depends() == d.symbol.Depends() && name != d.symbol.Name() {
			if strings.HasSuffix(name, "'") != strings.HasSuffix(d.symbol.Name(), "'") && o.Depends() == einstein.V {
				at.Raise("a script can have a velocity or a second position, but not both")
			}
			at.Raise("there is already `%s`; for a second name write %s := %s", other.text, d.symbol.Name(), name)
		}
	}
	name := d.symbol.Name()
	if d.symbol == einstein.Pi() {
		name = strings.TrimPrefix(d.text, "const ")
	}
	s.bind(name, m, at)
}

// nearest suggests the name closest to a misspelt one, as a clause of a message.
func nearest(name string, names []string) string {
	best, least := "", 2+len([]rune(name))/4
	for _, other := range names {
		if len(name) > 64 || len(other) > 64 {
			continue
		}
		if d := levenshtein.ComputeDistance(strings.ToLower(name), strings.ToLower(other)); d < least {
			best, least = other, d
		}
	}
	if best == "" {
		return ""
	}
	return " (did you mean " + best + "?)"
}

// hasLengths reports whether a plain name has been taken for the length of a bold one.
func (s *Scope) hasLengths() bool {
	return slices.ContainsFunc(s.Names(), func(name string) bool { return s.names[name].vector != nil })
}
