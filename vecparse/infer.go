package vecparse

import (
	"context"
	"maps"
	"math/bits"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/scan"
	"github.com/nabla/nabla/internal/source"
)

// An unknown is an undeclared name whose rank is sought.
type unknown struct {
	name     string
	at       int
	allowed  ranks
	usual    int // the rank taken where use leaves it open
	constant bool
	mark     scan.Mark
}

// inferSteps bounds the search, in nodes visited.
const inferSteps = 20_000_000

// infer declares the undeclared names in the rest of the script, and returns those declarations.
//
// It searches for ranks under which every statement is well formed, trying the usual rank of each
// name first, and tensors only if scalars and vectors will not do. A statement that no ranks fit is
// left out, and gets its error when it is lowered.
func (s *Script) infer(ctx context.Context) []string {
	g := &guesser{ctx: ctx, script: s, lengths: map[string]string{}, taken: map[string]ranks{}, blocked: map[string]*node{}}
	g.collect()
	solution := g.solve(s.statements)
	if solution != nil {
		g.refuseSecondReading(solution)
	} else if g.free = "*"; len(g.blocked) > 0 {
		solution = g.solve(s.statements)
	}
	if solution == nil {
		var kept []*statement
		for _, parsed := range s.statements {
			if found := g.solve(append(kept, parsed)); found != nil {
				kept, solution = append(kept, parsed), found
			} else if !s.options.Document || g.steps > inferSteps {
				break
			}
		}
	}
	var symbols []*einstein.Symbol
	for _, u := range g.unknowns {
		rank, kind, depends := u.usual, einstein.General, einstein.X|einstein.T
		if solution != nil {
			rank = solution[u.name].least()
		}
		if u.mark == scan.Hat {
			kind = einstein.Unit
		}
		if u.constant && rank == 0 {
			depends = 0
		}
		d := inferredDeclaration(u.name, rank, kind, depends)
		s.scope.declare(d, true, s.file.At(u.at))
		symbols = append(symbols, d.symbol)
	}
	slices.SortStableFunc(symbols, func(a, b *einstein.Symbol) int { return b.Rank() - a.Rank() })
	lines := s.scope.Declarations(symbols)
	for _, name := range slices.Sorted(maps.Keys(g.lengths)) {
		if vector := s.scope.lookup(g.lengths[name]); vector != nil && vector.value != nil {
			text := name + " := |" + g.lengths[name] + "|"
			s.scope.names[name] = &meaning{text: text, vector: vector, value: einstein.PowerOf(einstein.Square(vector.value), exact.Frac(1, 2), source.Pos{})}
			lines = append(lines, text)
		}
	}
	return lines
}

func inferredDeclaration(name string, rank int, kind einstein.Kind, depends einstein.Space) declaration {
	text := "scalar " + name
	switch {
	case kind == einstein.Unit:
		text = "unit " + name
	case depends == 0:
		text = "const " + name
	case rank == 1:
		text = "vector " + name
	case rank > 1:
		text = "tensor " + name + "[" + strings.Join(strings.Split("ijklmnpqrsab"[:rank], ""), ",") + "]"
	}
	return declaration{symbol: einstein.Plain(name, kind, rank, depends), text: text}
}

// collect finds the unknowns, and the plain names that are lengths of bold ones.
func (g *guesser) collect() {
	scope := g.script.scope
	introduced, present := map[string]*einstein.Symbol{}, map[string]bool{}
	constant, indexed := map[string]bool{}, map[string]int{}
	for _, name := range scope.Names() {
		present[name] = true
	}
	for _, parsed := range g.script.statements {
		for _, d := range parsed.declared {
			present[d.symbol.Name()] = true
		}
		if parsed.head != nil {
			present[parsed.head.text] = true
		}
		for _, n := range parsed.unknown {
			_, mark := scan.Unmark(n.text)
			present[n.text], scope.marked = true, scope.marked || mark != scan.Unmarked
			constant[n.text] = constant[n.text] || parsed.kind == Let
		}
		for _, tree := range parsed.sides {
			tree.walk(func(n *node) {
				switch {
				case n.kind == indexNode && n.kids[0].kind == nameNode && indexed[n.kids[0].text] == 0:
					indexed[n.kids[0].text] = min(len(n.indices), fault.MaxSymbolRank)
				case n.kind == powerNode || n.kind == builtinNode && (n.text == "series" || n.text == "coeff"):
					n.kids[1].walk(func(n *node) { constant[n.text] = constant[n.text] || n.kind == nameNode })
				}
			})
		}
	}
	seen := map[string]bool{}
	for _, parsed := range g.script.statements {
		for _, n := range parsed.unknown {
			plain, mark := scan.Unmark(n.text)
			twin, declared := introduced[plain]
			if seen[n.text] || scope.lookup(n.text) != nil || declared && standsFor(mark, twin.Rank(), twin) {
				continue
			}
			seen[n.text] = true
			if bold := scan.WithMark(plain, scan.Bold); mark == scan.Unmarked && present[bold] {
				g.lengths[n.text] = bold
				continue
			}
			u := unknown{name: n.text, at: int(n.start), allowed: 0b111, usual: usualRank(plain), constant: constant[n.text] || mark == scan.Unmarked && scan.Skeleton(plain) == "π ", mark: mark}
			switch rank := indexed[n.text]; {
			case mark == scan.Hat:
				u.allowed, u.usual = 0b10, 1
			case rank > 0:
				u.allowed, u.usual = 1<<rank, rank
			case mark == scan.Bold:
				u.allowed, u.usual = 0b110, 1
			case scope.marked || u.constant:
				u.allowed, u.usual = 1, 0
			}
			g.unknowns = append(g.unknowns, u)
		}
		for _, d := range parsed.declared {
			introduced[d.symbol.Name()] = d.symbol
		}
	}
}

// usualRank is 0 for Greek letters, typed or spelled out, and for f, g, h and p; and else 1.
func usualRank(name string) int {
	stem, _ := scan.Stem(name)
	if r, size := utf8.DecodeRuneInString(stem); scan.GreekLetter(stem) != 0 || stem == "eps" || size == len(stem) && (scan.GreekWord(r) != "" || strings.ContainsRune("fghp", r)) {
		return 0
	}
	return 1
}

// solve returns one rank for each unknown under which the statements fit, or nil.
func (g *guesser) solve(statements []*statement) map[string]ranks {
	for _, mask := range []ranks{0b11, anyRank} {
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

// refuseSecondReading fails if a name that is usually a scalar was made a vector only because it
// follows ∇· or ·, while the script also fits with it as a scalar that takes the next factor.
func (g *guesser) refuseSecondReading(solution map[string]ranks) {
	for i, u := range g.unknowns {
		n := g.blocked[u.name]
		if n == nil || u.usual != 0 || solution[u.name] == 1 {
			continue
		}
		g.unknowns[i].allowed, g.free = 1, u.name
		if g.solve(g.script.statements) != nil {
			g.script.file.At(int(n.start)).Raise("ambiguous: declare `scalar %s` if the operator goes on to the next factor, as in ∇·(%[1]s u), or `vector %[1]s` if it does not, as in (∇·%[1]s) u", u.name)
		}
		g.unknowns[i] = u
	}
}

// ranks is a set of ranks.
type ranks uint64

const anyRank = ^ranks(0)

func atLeast(rank int) ranks { return anyRank << rank }

func (r ranks) has(rank int) bool { return r>>rank&1 != 0 }

func (r ranks) least() int { return bits.TrailingZeros64(uint64(r)) }

func (r ranks) each(yield func(int) bool) {
	for ; r != 0 && yield(r.least()); r &= r - 1 {
	}
}

// plus returns every sum of a rank from each set.
func (r ranks) plus(s ranks) (sums ranks) {
	for rank := range r.each {
		sums |= s << rank
	}
	return sums
}
