package vecparse

import (
	"context"
	"fmt"
	"maps"
	"math/bits"
	"slices"
	"strings"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/chart"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/scan"
	"github.com/nabla/nabla/internal/source"
)

// An unknown is an undeclared name whose rank is sought.
type unknown struct {
	name    string
	at      int
	allowed ranks
	usual   int // the rank taken where use leaves it open
	mark    scan.Mark
	depends einstein.Space
	traits  einstein.Traits
	kinetic bool // as a scalar, it depends on the velocity too
	placed  bool // it is written with its arguments
}

// inferSteps bounds the search, in nodes visited.
const inferSteps = 20_000_000

// infer declares the undeclared names in the rest of the script, and returns those declarations.
//
// It searches for ranks under which every statement is well formed, trying the usual rank of each
// name first, and tensors only if scalars and vectors will not do. A statement that no ranks fit is
// left out, and gets its error when it is lowered.
func (s *Script) infer(ctx context.Context) []string {
	g := &guesser{
		ctx:        ctx,
		script:     s,
		statements: s.statements,
		lengths:    map[string]string{},
		directions: map[string]string{},
		taken:      map[string]ranks{},
		blocked:    map[string]*node{},
	}
	if i := slices.IndexFunc(s.statements[1:], func(s *statement) bool { return s.kind == Coordinates }); i >= 0 {
		g.statements = s.statements[:i+1]
	}
	g.collect()
	solution := g.search()
	var symbols []*einstein.Symbol
	for _, u := range g.unknowns {
		rank := u.usual
		if solution != nil {
			rank = solution[u.name].least()
		}
		d := u.declaration(rank, s.scope.chart)
		s.scope.declare(d, true, s.file.At(u.at))
		m := s.scope.names[u.name]
		m.placed = u.placed
		m.open = bits.OnesCount64(uint64(u.allowed)) > 1 && (u.mark == scan.Unmarked || rank == 2 || isCapital(u.name) && g.mentionsMatrices())
		symbols = append(symbols, d.symbol)
	}
	slices.SortStableFunc(symbols, func(a, b *einstein.Symbol) int { return b.Rank() - a.Rank() })
	return append(s.scope.Declarations(symbols), g.defineTwins()...)
}

// defineTwins defines the lengths and the directions of vectors, and returns those definitions.
func (g *guesser) defineTwins() (lines []string) {
	scope := g.script.scope
	l := g.script.lowering(g.ctx)
	for _, twins := range []map[string]string{g.lengths, g.directions} {
		for _, name := range slices.Sorted(maps.Keys(twins)) {
			vector := scope.lookup(twins[name])
			if vector == nil || vector.value == nil {
				continue
			}
			m := &meaning{text: name + " := |" + twins[name] + "|", vector: vector, inferred: true}
			m.value = l.length(vector.value, new(node))
			if g.directions[name] != "" {
				m.text = fmt.Sprintf("%s := %s/|%[2]s|", name, twins[name])
				m.value = einstein.Outer(vector.value, einstein.PowerOf(m.value, exact.Int(-1), source.Pos{}))
				m.vector = nil
			}
			scope.names[name] = m
			lines = append(lines, m.text)
		}
	}
	return lines
}

// search returns the ranks that fit as many of the statements as it can, or nil.
func (g *guesser) search() map[string]ranks {
	g.preferMatrices()
	// Nobody who solves m a = q E means dyads.
	g.plainSolve = slices.ContainsFunc(g.statements, func(s *statement) bool { return s.kind == Solve })
	solution := g.solve(g.statements)
	if solution == nil && g.plainSolve {
		g.plainSolve = false
		solution = g.solve(g.statements)
	}
	if solution != nil {
		return g.inTurn(g.oneReading(solution))
	}
	if g.free = "*"; len(g.blocked) > 0 {
		if solution = g.solve(g.statements); solution != nil {
			return solution
		}
	}
	var kept []*statement
	for _, parsed := range g.statements {
		if found := g.solveLoosely(append(kept, parsed)); found != nil {
			kept, solution = append(kept, parsed), found
		} else if !g.script.options.Document || g.steps > inferSteps {
			break
		}
	}
	return solution
}

// preferMatrices takes a statement for one of matrices, if only so do its names keep their usual
// ranks. Else Q Qᵀ would be a dyad wherever that fits.
func (g *guesser) preferMatrices() {
	for _, u := range g.unknowns {
		g.taken[u.name] = 1 << u.usual
	}
	for _, parsed := range g.statements {
		isMatrix := func(u unknown) bool {
			return u.usual == 2 && slices.ContainsFunc(parsed.unknown, func(n *node) bool { return n.text == u.name })
		}
		alone := []*statement{parsed}
		if !parsed.matrices && slices.ContainsFunc(g.unknowns, isMatrix) && !g.fits(alone) {
			parsed.takeMatrices(true)
			parsed.takeMatrices(g.fits(alone))
		}
	}
}

// solveLoosely is solve, where the last statement may be one of matrices, or have · after a scalar.
func (g *guesser) solveLoosely(statements []*statement) map[string]ranks {
	found := g.solve(statements)
	last := statements[len(statements)-1]
	if found == nil && !last.matrices && len(last.unknown) > 0 {
		last.takeMatrices(true)
		found = g.solve(statements)
		last.takeMatrices(found != nil)
	}
	if found == nil && !g.scalarDots {
		g.scalarDots = true
		found = g.solve(statements)
		g.scalarDots = found != nil
	}
	return found
}

// inTurn improves on a solution that needs tensors, where there are many. It lets each statement
// settle its own names, so that a later one does not change how an earlier one is read.
func (g *guesser) inTurn(together map[string]ranks) map[string]ranks {
	tensor := func(u unknown) bool { return together[u.name].least() > 1 && u.allowed != together[u.name] }
	if len(g.statements) == 1 || !slices.ContainsFunc(g.unknowns, tensor) {
		return together
	}
	all := slices.Clone(g.unknowns)
	defer func() { g.unknowns = all }()
	solution := together
	for i, parsed := range g.statements {
		if solution = g.solve(g.statements[:i+1]); solution == nil {
			return together
		}
		for k, u := range g.unknowns {
			if slices.ContainsFunc(parsed.unknown, func(n *node) bool { return n.text == u.name }) {
				g.unknowns[k].allowed = solution[u.name]
				g.unknowns[k].usual = solution[u.name].least()
			}
		}
	}
	return solution
}

// declaration declares an unknown with a rank.
func (u unknown) declaration(rank int, c *chart.Chart) declaration {
	if isPi(u.name) && rank == 0 && u.depends == 0 {
		return declaration{symbol: einstein.Pi(), text: "const " + u.name}
	}
	kind, word, slots := einstein.General, "scalar ", ""
	switch {
	case u.mark == scan.Hat:
		kind, word = einstein.Unit, "unit "
		u.traits.Complex = false
	case rank == 1:
		word = "vector "
	case rank > 1:
		word, slots = "tensor ", "["+strings.Join(strings.Split("ijklmnpqrsab"[:rank], ""), ",")+"]"
	}
	if u.kinetic && rank == 0 {
		u.depends |= einstein.V
	}
	if rank == 0 && (u.traits.Complex || u.depends == 0) {
		word = ""
	}
	if u.traits.Complex {
		word = "complex " + word
	}
	if u.depends == 0 {
		word = "const " + word
	}
	symbol := einstein.Plain(u.name, kind, rank, u.depends).Like(u.name, u.depends, u.traits)
	return declaration{symbol: symbol, text: word + u.name + slots + u.dependence(c)}
}

// dependence returns the depends clause of an unknown, if it needs one.
func (u unknown) dependence(c *chart.Chart) string {
	whole := u.traits.Fixed == [3]bool{}
	if u.depends == 0 || u.depends == einstein.X|einstein.T && whole {
		return ""
	}
	var list []string
	for k, name := range c.Names() {
		if !whole && !u.traits.Fixed[k] {
			list = append(list, name)
		}
	}
	for k, name := range []string{"x", "v", "t"} {
		if u.depends&(einstein.X<<k) != 0 && (whole || k > 0) {
			list = append(list, name)
		}
	}
	return " depends(" + strings.Join(list, ", ") + ")"
}

// solve returns one rank for each unknown under which the statements fit, or nil.
func (g *guesser) solve(statements []*statement) map[string]ranks {
	matrices := slices.ContainsFunc(g.unknowns, func(u unknown) bool { return u.usual == 2 && u.allowed != 0b100 })
	for stage, mask := range []ranks{0b11, 0b11, anyRank} {
		if stage == 0 && !matrices {
			continue
		}
		for _, u := range g.unknowns {
			g.taken[u.name] = 1 << u.usual
		}
		if g.fits(statements) {
			return maps.Clone(g.taken)
		}
		for _, u := range g.unknowns {
			if g.taken[u.name] = u.allowed & mask; g.taken[u.name] == 0 {
				g.taken[u.name] = u.allowed
			}
			if stage == 0 && u.usual == 2 {
				g.taken[u.name] = 0b100
			}
		}
		// In F = m a one of two usual vectors must be a scalar. The last name keeps its usual rank.
		order := slices.Clone(g.unknowns)
		slices.Reverse(order)
		slices.SortStableFunc(order, func(a, b unknown) int { return a.usual - b.usual })
		if g.narrow(statements) && g.assign(statements, order) {
			return maps.Clone(g.taken)
		}
	}
	return nil
}

// narrow drops each rank that fails whatever the other unknowns are.
func (g *guesser) narrow(statements []*statement) bool {
	for _, u := range g.unknowns {
		all, kept := g.taken[u.name], ranks(0)
		for rank := range all.each {
			if g.taken[u.name] = 1 << rank; g.fits(statements) {
				kept |= 1 << rank
			}
		}
		if g.taken[u.name] = kept; kept == 0 {
			return false
		}
	}
	return true
}

func (g *guesser) assign(statements []*statement, rest []unknown) bool {
	if len(rest) == 0 {
		return g.fits(statements)
	}
	u := rest[0]
	all := g.taken[u.name]
	for _, choices := range []ranks{all & (1 << u.usual), all &^ (1 << u.usual)} {
		for rank := range choices.each {
			if g.taken[u.name] = 1 << rank; g.fits(statements) && g.assign(statements, rest[1:]) {
				return true
			}
		}
	}
	g.taken[u.name] = all
	return false
}

// oneReading fails if a name that is usually a scalar was made a vector only because it
// follows ∇· or ·, while the script also fits with it as a scalar that takes the next factor.
// In a manuscript it returns that second reading.
func (g *guesser) oneReading(solution map[string]ranks) map[string]ranks {
	for i, u := range g.unknowns {
		n := g.blocked[u.name]
		if n == nil || u.usual != 0 || solution[u.name] == 1 {
			continue
		}
		g.unknowns[i].allowed, g.free = 1, u.name
		if second := g.solve(g.statements); second != nil && g.script.options.Manuscript {
			return second
		} else if second != nil {
			g.script.file.At(int(n.start)).Raise("ambiguous: declare `scalar %s` if the operator goes on to the next factor, as in ∇·(%[1]s u), or `vector %[1]s` if it does not, as in (∇·%[1]s) u", u.name)
		}
		g.unknowns[i] = u
	}
	return solution
}
