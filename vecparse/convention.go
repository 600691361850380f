package vecparse

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/nabla/nabla/internal/scan"
)

// This file says what convention makes of undeclared names. Each rule yields a statement that the
// user could have written, so that a note can show it and a declaration can overrule it.

func bold(name string) string   { return scan.WithMark(name, scan.Bold) }
func hatted(name string) string { return scan.WithMark(name, scan.Hat) }

// isPi reports whether a word is π.
func isPi(word string) bool { return word == "π" || word == "pi" }

// conventions returns the statements that are taken for granted, and settles what the parser asks.
// A strict script gets only the coordinates of its explicit fields.
func (s *survey) conventions(strict bool) (taken []string) {
	s.findIndices()
	s.findSuspects()
	if strict {
		if s.letCoordinates() {
			return []string{cartesianStatement}
		}
		return nil
	}
	s.takenSystem, s.otherSystem = s.system()
	system := s.takenSystem
	roles := s.roles(system)
	if system != "" {
		taken = append(taken, system)
	}
	taken = append(taken, s.basisLetters()...)
	if s.isTime() {
		taken = append(taken, "time t")
	}
	taken = append(taken, s.positions(roles)...)
	if name := s.velocity(); name != "" {
		taken = append(taken, "velocity "+name)
	}
	if s.isImaginary() {
		taken = append(taken, "imaginary i")
	}
	s.findComplex(s.isImaginary())
	if names := slices.DeleteFunc(slices.Clone(s.words), func(word string) bool { return !s.isConstantOfNature(word) }); len(names) > 0 {
		taken = append(taken, "const positive "+strings.Join(names, ", "))
	}
	return append(taken, s.functions(roles)...)
}

func (s *survey) isConstantOfNature(word string) bool {
	return slices.Contains([]string{"μ 0", "ε 0", "eps 0", "ħ ", "hbar ", "k B"}, scan.Skeleton(word)) && s.free(word) && !s.any(word, s.below)
}

// isArgument reports whether a word is alone an item after a name that may be a field or a function.
func (s *survey) isArgument(m *mention) bool { return m.caller != nil && s.mayBeApplied(m.caller.Text) }

// mayBeApplied reports whether a word before a bracket is neither an operator nor a definition.
func (s *survey) mayBeApplied(word string) bool {
	first, _ := utf8.DecodeRuneInString(word)
	return unicode.IsLetter(first) && (builtins[word] == nil || !s.free(word)) && !slices.Contains(partWords, word) && !isPi(word) &&
		!slices.Contains([]string{"Δ", "d", "i", "D_t"}, word) && !strings.Contains(s.declaration(word), ":=") && !s.isConstantOfNature(word)
}

func (s *survey) isTime() bool {
	if !s.open("t") || s.declares("time") || s.any("t", s.dotted) || s.has(bold("t")) || s.scope.everywhere {
		return false
	}
	derived := s.variable("t") || s.has("Dt") || s.has("dt") || s.has("D_t") || s.has("∂_t") || s.has("∂_{t}")
	return s.any("t", func(m *mention) bool {
		return s.onLine(m) && !m.let && (derived || s.isArgument(m) || m.phase || s.inApplied(m) || s.any("t", func(m *mention) bool { return m.let }))
	})
}

// inApplied reports whether a word stands in the one argument of a name that is never without one.
func (s *survey) inApplied(m *mention) bool {
	return s.hasAny(func(word string) bool {
		return s.isProfile(word) && s.any(word, func(head *mention) bool { return slices.Contains(head.arguments[0], m.Token) })
	})
}

func (s *survey) isImaginary() bool {
	if !s.open("i") || s.declares("imaginary") || s.all("i", s.dotted) && s.uses["i"][0].Font == scan.Typed {
		return false
	}
	return s.namesParts() || s.declares("complex") || s.any("i", func(m *mention) bool {
		after := s.token(m.at + 1)
		factor := m.exponent && (m.phase || after.Kind > scan.End && after.Kind != scan.Op)
		return factor || m.Font != scan.Typed || slices.Contains([]string{"ħ", "hbar", "ω", "omega"}, after.Text)
	})
}

// namesParts reports whether the script takes a conjugate or a real part by name.
func (s *survey) namesParts() bool {
	applied := func(m *mention) bool {
		after := s.token(m.at + 1)
		return (nesting(after) > 0 || after.Kind == scan.Name && m.Font >= scan.Upright) && s.token(m.at-1).Text != "/" || m.Font == scan.Named
	}
	return s.has(scan.ConjugateTerm) || slices.ContainsFunc(partWords, func(word string) bool {
		// Re before a bracket may be the Reynolds number, and is a real part only among other signs.
		sure := word != "Re" || s.has("Im") || s.has("i") || len(s.starred()) > 0 || s.any(word, func(m *mention) bool { return m.Font == scan.Named })
		return s.free(word) && s.any(word, applied) && sure
	})
}

// starred returns the undeclared names that are written with a star or a bar.
func (s *survey) starred() (names []string) {
	for _, word := range s.words {
		base, marked := unstarred(word)
		star := func(m *mention) bool {
			after := s.token(m.at + 1)
			return after.Text == "^" && s.token(m.at+2).Text == "*" || after.Text == "*" && !after.Spaced && (s.token(m.at+2).Spaced || s.token(m.at+2).Kind == scan.Op && nesting(s.token(m.at+2)) <= 0 || s.token(m.at+2).Kind <= scan.End)
		}
		if head, _, indexed := splitSubscript(strings.Replace(word, "_star_", "_", 1)); indexed && strings.Contains(word, "_star_") {
			base, marked = head, true
		}
		if (marked || s.any(word, star)) && s.free(base) && s.free(word) && !slices.Contains(names, base) {
			names = append(names, base)
		}
	}
	return names
}

// findComplex settles which undeclared fields are complex. None is, unless something else shows that some are.
func (s *survey) findComplex(imaginary bool) {
	s.complex = map[string]bool{}
	if !imaginary && !s.namesParts() && !s.declares("complex") && !s.declares("imaginary") {
		return
	}
	for _, name := range s.starred() {
		s.complex[name] = true
	}
	for _, word := range s.words {
		plain, mark := scan.Unmark(word)
		stem, _ := scan.Stem(plain)
		wave := strings.Contains("ψΨ", scan.Letter(stem))
		alone := func(m *mention) bool {
			return m.caller != nil && slices.Contains(partWords, m.caller.Text) || slices.Contains(partWords, s.token(m.at-1).Text)
		}
		amplitude := func(m *mention) bool { return (m.part || s.has(scan.ConjugateTerm)) && !m.phase && mark == scan.Bold }
		if s.free(word) && (wave || s.any(word, alone) || s.any(word, amplitude) && !s.any(word, func(m *mention) bool { return m.phase })) {
			s.complex[word] = true
		}
	}
}

func (s *survey) velocity() string {
	name := "v"
	speed := s.all("v", func(m *mention) bool { return m.Font != scan.Typed && !s.dotted(m) }) && s.hasAny(func(word string) bool { return strings.HasPrefix(word, "v_") })
	if (speed || s.hasAny(func(word string) bool { return strings.HasSuffix(word, bold("v")) })) && s.free("v") {
		name = bold("v")
	}
	derived := s.variable(bold("v")) || s.hasAny(func(word string) bool {
		indexed := strings.HasPrefix(word, "v_") && s.any(word, s.below) && s.free(word)
		return indexed || slices.Contains([]string{"gradv", "divv", "curlv", "lapv", "pdv", "∇_v", "∇_{v}", "∇_" + bold("v"), "∂_" + bold("v")}, word)
	})
	used := s.any("v", s.onLine) || s.any(bold("v"), s.onLine) || s.hasAny(func(word string) bool {
		_, _, indexed := splitSubscript(word)
		return indexed && strings.HasPrefix(word, "v_") && s.any(word, s.onLine)
	})
	inPhaseSpace := func(m *mention) bool {
		return s.isArgument(m) && (name != "v" || slices.ContainsFunc(m.caller.arguments, func(item []scan.Token) bool {
			return len(item) == 1 && (item[0].Text == "x" || item[0].Text == "r")
		}))
	}
	shown := derived && used || s.any(name, inPhaseSpace)
	if s.declares("velocity") || !s.free(name) || !shown {
		return ""
	}
	return name
}

// roles returns the undeclared words that are coordinates or the time, given the system that is taken.
func (s *survey) roles(system string) map[string]bool {
	roles := map[string]bool{}
	names := strings.FieldsFunc(system, func(r rune) bool { return r == ' ' || r == ',' })
	if s.scope.everywhere || s.charted {
		known := s.scope.chart.Names()
		names = append(known[:], s.chartWords()...)
	}
	for _, word := range s.words {
		same := func(name string) bool { return key(name) == key(word) }
		inLet := slices.Contains(cartesianNames[:], word) && s.all(word, func(m *mention) bool { return m.let })
		if (slices.ContainsFunc(names, same) || inLet) && s.free(word) {
			roles[word] = true
		}
	}
	return roles
}

// positions returns the statement for an undeclared position, and for a second one.
func (s *survey) positions(coordinates map[string]bool) []string {
	if s.declares("position") {
		for _, name := range []string{"r", "x", bold("r"), bold("x")} {
			if strings.HasPrefix(s.declaration(name), "position") && s.open(name+"'") {
				return []string{"position " + name + "'"}
			}
		}
		return nil
	}
	if x := s.position("x", coordinates["x"]); x != "" && !s.has(bold("r")) && s.position("r", coordinates["r"]) == bold("r") {
		return []string{"position " + x, "r := |" + x + "|"}
	}
	for _, letter := range []string{"r", "x"} {
		name := s.position(letter, coordinates[letter])
		switch {
		case name == "":
		case s.hasSecond(letter) && s.velocity() == "" && s.free(name+"'"):
			return []string{"position " + name + ", " + name + "'"}
		default:
			return []string{"position " + name}
		}
	}
	return nil
}

func (s *survey) hasSecond(letter string) bool {
	return s.open(letter+"'") || s.open(bold(letter)+"'") || s.has("∇'")
}

// position returns the form of a letter that is the position, plain or bold, or "".
func (s *survey) position(letter string, coordinate bool) string {
	vector := bold(letter)
	inPhase := func(m *mention) bool { return m.phase && s.dotted(m) }
	derived := s.spatial() && !s.rated(letter) && !s.rated(vector)
	if !s.free(vector) {
		return ""
	}
	if s.has(vector) {
		if derived || s.any(vector, s.isArgument) || s.any(vector, inPhase) {
			return vector
		}
		return ""
	}
	if coordinate || !s.free(letter) {
		return ""
	}
	ownHat := s.open(hatted(letter)) && derived && (letter == "r" || s.any(letter, s.dotted))
	isField := func(m *mention) bool {
		return s.isArgument(m) && !s.hasPrime(m.caller.Text) && s.declaration(m.caller.Text) != "function "
	}
	indexed := derived && s.hasAny(func(word string) bool {
		head, sub, ok := splitSubscript(word)
		return ok && head == letter && !strings.ContainsAny(sub, "txyz") && s.free(word) && s.any(word, s.onLine)
	})
	switch twin := derived && s.has(letter) && s.hasSecond(letter); {
	case indexed && s.has(letter) && !s.any(letter, s.dotted):
		return vector
	case twin || indexed || s.any(letter, inPhase) || s.any(letter, s.dotted) && (ownHat || s.any(letter, isField)):
		return letter
	case letter == "r" && (ownHat || derived && s.isRadius()):
		return vector
	case s.any(letter, isField):
		return letter
	}
	return ""
}

// isRadius reports whether a plain r is used as only a length would be.
func (s *survey) isRadius() bool {
	return !s.any("r", s.dotted) && s.any("r", func(m *mention) bool {
		divides := s.token(m.at-1).Text == "/" || s.token(m.at-1).Text == "(" && s.token(m.at-2).Text == "/"
		return divides || m.phase || s.isArgument(m) && s.hasPrime(m.caller.Text)
	})
}

// hasPrime reports whether a word, or the same with more or fewer primes, is a derivative of a function.
func (s *survey) hasPrime(word string) bool {
	plain := strings.TrimRight(word, "'")
	_, mark := scan.Unmark(word)
	return mark == scan.Unmarked && (s.has(plain+"'") || s.has(plain+"''")) && !s.any(word, func(m *mention) bool { return len(m.arguments) > 1 })
}

// isProfile reports whether a letter is always written before one formula in a coordinate or the time, as in f(x - c t).
func (s *survey) isProfile(word string) bool {
	stem := strings.TrimRight(word, "'")
	return slices.Contains(strings.Fields("f g h F G φ ψ Φ u U"), scan.Letter(stem)) && s.free(stem) && s.all(word, func(m *mention) bool {
		if len(m.arguments) != 1 || len(m.arguments[0]) < 2 {
			return false
		}
		has := func(words ...string) bool {
			return slices.ContainsFunc(m.arguments[0], func(t scan.Token) bool { return slices.Contains(words, t.Text) })
		}
		return has("t", "x", "y", "z", "r", bold("r"), bold("x")) && !has("∇", "∂", "×")
	})
}

// functions returns a declaration for each undeclared name that is applied to scalars.
func (s *survey) functions(coordinates map[string]bool) (taken []string) {
	var done []string
	for _, word := range s.words {
		name, marks := splitDerivatives(word)
		_, mark := scan.Unmark(name)
		isCall := func(m *mention) bool { return s.isCall(m, marks != "", coordinates) }
		if !s.mayBeApplied(word) || !s.free(word) || !s.free(name) || mark != scan.Unmarked || slices.Contains(done, name) ||
			coordinates[name] || !isLetterName(name) || s.complex[name] || !s.isProfile(word) && !s.any(word, isCall) {
			continue
		}
		done = append(done, name)
		taken = append(taken, "function "+name+s.implied(name))
	}
	return taken
}

// isLetterName reports whether a name is one letter, typed or spelled out, with any label but indices.
func isLetterName(name string) bool {
	stem, _ := scan.Stem(name)
	_, _, indexed := splitSubscript(name)
	return utf8.RuneCountInString(scan.Letter(stem)) == 1 && !indexed
}

// isCall reports whether the bracket after a word holds scalars that are not just where and when.
func (s *survey) isCall(m *mention, derived bool, coordinates map[string]bool) bool {
	placed := true
	for _, item := range m.arguments {
		if len(item) != 1 {
			if len(m.arguments) > 1 {
				return true
			}
			name, _ := splitDerivatives(m.Text)
			return derived && s.all(name, func(m *mention) bool { return m.arguments != nil })
		}
		word := item[0].Text
		if _, mark := scan.Unmark(word); mark != scan.Unmarked || len(m.arguments) == 1 && item[0].Kind != scan.Name {
			return false
		}
		declared := s.declaration(word)
		length := s.has(bold(word)) || word == "r" && declared == "" && s.position("r", coordinates[word]) == bold("r")
		where := strings.HasPrefix(declared, "position") || strings.HasPrefix(declared, "time") || strings.HasPrefix(declared, "velocity") ||
			declared == "" && (slices.Contains([]string{"t", "x", "r", "x'", "r'"}, word) || word == s.velocity())
		if hasSlots(declared) && !where && !length {
			return false
		}
		placed = placed && (coordinates[word] || where && !length)
	}
	return m.arguments != nil && (!placed || derived && len(m.arguments) == 1)
}

// implied returns the arguments of a function that is also written without any, in brackets, or "".
func (s *survey) implied(name string) string {
	var lists []string
	bare := false
	for _, word := range s.words {
		if function, _ := splitDerivatives(word); function != name {
			continue
		}
		for _, m := range s.uses[word] {
			var list []string
			for _, item := range m.arguments {
				if len(item) != 1 || item[0].Kind != scan.Name {
					return ""
				}
				list = append(list, item[0].Text)
			}
			if bare = bare || list == nil; list != nil {
				lists = append(lists, strings.Join(list, ", "))
			}
		}
	}
	if lists = slices.Compact(lists); !bare || len(lists) != 1 {
		return ""
	}
	return "(" + lists[0] + ")"
}
