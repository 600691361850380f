package vecparse

import (
	"maps"
	"slices"

	"github.com/nabla/nabla/einstein"
)

// This file lets the cells of a notebook change their minds. A symbol that loses its name is retired,
// and no formula that has it can be used again: it would read back as something else.

// AllowRevision lets a field be declared or defined again although stored formulas use it.
func (s *Scope) AllowRevision() {
	if s.retired == nil {
		s.retired = map[*einstein.Symbol]bool{}
	}
}

// Retired returns the name of a field in a formula that has since been given another meaning, or "".
func (s *Scope) Retired(e *einstein.Expr) string {
	if found := s.mention(&meaning{value: e}, s.retired); found != nil {
		return found.Name()
	}
	return ""
}

// mention returns one of some symbols that a meaning has, or nil.
func (s *Scope) mention(m *meaning, among map[*einstein.Symbol]bool) *einstein.Symbol {
	if len(among) == 0 {
		return nil
	}
	seen := map[*meaning]bool{}
	for queue := []*meaning{m}; len(queue) > 0; queue = queue[1:] {
		m := queue[0]
		switch {
		case seen[m]:
		case among[m.symbol]:
			return m.symbol
		case m.macro != nil:
			for _, name := range slices.Sorted(maps.Keys(m.macro.names)) {
				queue = append(queue, m.macro.names[name])
			}
		case m.value != nil:
			for _, symbol := range m.value.Symbols() {
				if field := s.unprimed(symbol.Source()); among[field] {
					return field
				}
			}
		}
		seen[m] = true
	}
	return nil
}

// unprimed undoes twin.
func (s *Scope) unprimed(symbol *einstein.Symbol) *einstein.Symbol {
	for field, twin := range s.primed {
		if twin == symbol {
			return field
		}
	}
	return symbol
}

// mayRetire reports whether a symbol can lose its name to a meaning.
func (s *Scope) mayRetire(symbol *einstein.Symbol, m *meaning) bool {
	return s.retired != nil && !isShared(symbol) && !slices.Contains(s.measures, symbol) && s.mention(m, only(symbol)) == nil
}

// isShared reports whether every declaration of a symbol gives the same one.
func isShared(symbol *einstein.Symbol) bool {
	return symbol == einstein.Pi() || symbol == einstein.Imaginary() || symbol.Kind() == einstein.Coordinate && symbol.Depends() == einstein.T
}

func only(symbol *einstein.Symbol) map[*einstein.Symbol]bool {
	return map[*einstein.Symbol]bool{symbol: true}
}

// Unusable returns the definitions that have a retired field, sorted.
func (s *Scope) Unusable() []string {
	return slices.DeleteFunc(s.Names(), func(name string) bool { return s.mention(s.names[name], s.retired) == nil })
}

// refuseRetired fails if a name's meaning has a retired field.
func (l *lowering) refuseRetired(n *node, name string, m *meaning) {
	if len(l.scope.retired) == 0 || m.symbol != nil && !l.scope.retired[m.symbol] {
		return
	}
	if found := l.scope.mention(m, l.scope.retired); found != nil {
		l.fail(n, "%s rests on an earlier meaning of %s; run its definition again", name, found.Name())
	}
}

// TakeBack undoes what changed between two earlier states of the scope, wherever that still stands.
// A field keeps its name if a definition that remains, or one of some formulas, uses it.
// The coordinates stay as they are.
func (s *Scope) TakeBack(before, after *Scope, kept []*einstein.Expr) {
	var changed []string
	for _, name := range slices.Concat(before.Names(), after.Names(), []string{"%"}) {
		if before.names[name] != after.names[name] && s.names[name] == after.names[name] {
			changed = append(changed, name)
		}
	}
	s.takeBackLets(before.space, after.space)
	if s.flow == after.flow {
		s.flow = before.flow
	}
	for _, name := range changed {
		if m := s.names[name]; m == nil || m.symbol == nil {
			s.restore(name, before.names[name])
		}
	}
	for _, name := range changed {
		if m := s.names[name]; m != nil && m == after.names[name] && !s.needs(m, kept) {
			s.restore(name, before.names[name])
		}
	}
}

func (s *Scope) takeBackLets(before, after space) {
	lets := maps.Clone(s.lets)
	for field, form := range after.lets {
		switch {
		case lets[field] != form:
		case before.lets[field] == nil:
			delete(lets, field)
		default:
			lets[field] = before.lets[field]
		}
	}
	s.lets = lets
}

// needs reports whether anything but its own name uses the symbol of a meaning.
func (s *Scope) needs(m *meaning, kept []*einstein.Expr) bool {
	var users []*meaning
	for name, other := range s.names {
		if other != m && name != "%" {
			users = append(users, other)
		}
	}
	for _, e := range slices.AppendSeq(slices.Clone(kept), maps.Values(s.lets)) {
		users = append(users, &meaning{value: e})
	}
	if s.flow != nil {
		users = append(users, s.flow)
	}
	among := only(m.symbol)
	return s.lets[m.symbol] != nil || slices.Contains(s.measures, m.symbol) ||
		slices.ContainsFunc(users, func(user *meaning) bool { return s.mention(user, among) != nil })
}

// restore gives a name the meaning that it had, which may be none.
func (s *Scope) restore(name string, m *meaning) {
	if old := s.names[name]; old != nil && old.symbol != nil && !isShared(old.symbol) {
		s.retired[old.symbol] = true
	}
	if m == nil {
		delete(s.names, name)
		return
	}
	s.names[name] = m
	delete(s.retired, m.symbol)
}

// uses returns the statement of each definition that some trees name.
func (s *Scope) uses(trees []*node) map[string]string {
	uses := map[string]string{}
	for _, tree := range trees {
		tree.walk(func(n *node) {
			if _, defined := s.Defined(n.text); defined && (n.kind == nameNode || n.kind == callNode) {
				uses[n.text] = s.Describe(n.text)
			}
		})
	}
	return uses
}
