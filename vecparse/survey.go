package vecparse

import (
	"context"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/function"
	"github.com/nabla/nabla/internal/scan"
)

// A survey is what the words of a whole script show, before any of it is parsed. Convention reads
// undeclared names from it. The zero value has seen nothing.
type survey struct {
	tokens []scan.Token
	whole  bool     // whether the tokens are all of the script
	split  []string // words that were taken for products

	scope        *Scope
	declared     map[string]string // the word before each name that the script declares, by skeleton and mark
	defined      map[string]bool
	uses         map[string][]*mention
	words        []string // the keys of uses, in the order that they were met
	afterBracket []string // the subscripts of brackets
	charted      bool     // whether the script names its coordinates

	takenSystem, otherSystem string // see system

	// What the parser asks.
	complex  map[string]bool
	greek    map[rune]bool       // letters that are indices
	indices  map[byte]bool       // Latin ones that stand in a subscript
	numbered bool                // whether 1, 2 and 3 stand for the Cartesian axes
	crossed  map[string]bool     // names that an x beside them is likely to cross
	suspects map[int]*scan.Token // by the start of their statements
}

// A mention is one use of a word in a formula.
type mention struct {
	scan.Token
	around
	at        int            // among the tokens
	statement int            // where its statement starts
	arguments [][]scan.Token // the items of the round bracket right after it
	caller    *mention       // the word whose bracket has this one alone as an item
}

// around says what a word stands inside.
type around struct {
	let      bool
	exponent bool // exp, or any power
	phase    bool // exp, e^, or an oscillating function
	part     bool // re, im or conj
}

func newSurvey(ctx context.Context, scope *Scope, tokens scan.Scanner, document bool) *survey {
	s := &survey{scope: scope, whole: true}
	for start := 0; ; {
		err := fault.Try(func() {
			for t := tokens.Next(); t.Kind != scan.EOF; t = tokens.Next() {
				s.tokens = append(s.tokens, t)
				start = t.End
			}
		})
		fault.Poll(ctx)
		if err == nil {
			break
		}
		s.whole = false
		if !document || !tokens.SkipFailure() {
			break
		}
		s.tokens = append(s.tokens, scan.Token{Kind: scan.End, Start: start, End: start})
	}
	s.index()
	if s.whole && s.splitWords() {
		s.index()
	}
	return s
}

// token returns the i-th token, or the end of a statement if there is none.
func (s *survey) token(i int) scan.Token {
	if i < 0 || i >= len(s.tokens) {
		return scan.Token{Kind: scan.End}
	}
	return s.tokens[i]
}

// index sorts the tokens into declarations and mentions.
func (s *survey) index() {
	s.declared = map[string]string{}
	for _, name := range s.scope.Names() {
		words, _, _ := strings.Cut(s.scope.Describe(name), " "+name)
		if s.declared[key(name)] = words + " "; s.scope.names[name].symbol == nil {
			s.declared[key(name)] = ":="
		}
	}
	s.defined = map[string]bool{}
	s.uses = map[string][]*mention{}
	s.words = nil
	for from := 0; from < len(s.tokens); {
		to := from
		for s.token(to).Kind > scan.End {
			to++
		}
		if to > from {
			s.indexStatement(from, to)
		}
		from = to + 1
	}
}

// key returns what the spellings of a name have in common.
func key(name string) string {
	plain, mark := scan.Unmark(name)
	return scan.Skeleton(plain) + itoa(int(mark))
}

func (s *survey) indexStatement(from, to int) {
	first := s.tokens[from]
	soft := slices.Contains(softWords, first.Text) && s.token(from+1).Kind == scan.Name && s.free(first.Text)
	var parameters []string
	switch {
	case soft && first.Text == "coordinates":
		s.charted = true
		return
	case isDeclarer(first.Text) || soft && first.Text != "flow":
		s.indexDeclaration(from, to)
		return
	case first.Text == "let":
		s.define(s.token(from + 1).Text)
		from += 2
	case soft || isKeyword(first.Text) || first.Text == "solve":
		from++
	default:
		sign := slices.IndexFunc(s.tokens[from:to], func(t scan.Token) bool { return t.Text == ":=" })
		if sign < 0 && s.token(from+1).Text == "≡" {
			sign = 1
		}
		for _, t := range s.tokens[from : from+max(sign, 0)] {
			parameters = append(parameters, t.Text)
		}
		if sign > 0 {
			s.define(first.Text)
			from += sign
		}
	}
	s.indexFormula(from, to, first, parameters)
}

func (s *survey) define(name string) {
	s.declared[key(name)] = ":="
	s.defined[name] = true
}

func (s *survey) indexDeclaration(from, to int) {
	word := ""
	for ; isDeclarer(s.token(from).Text) || slices.Contains(softWords, s.token(from).Text) && s.token(from+1).Kind == scan.Name; from++ {
		word += s.token(from).Text + " "
	}
	for depth, i := 0, from; i < to; i++ {
		if depth == 0 && (i == from || s.tokens[i-1].Text == ",") {
			s.declared[key(s.tokens[i].Text)] = word
		}
		depth += nesting(s.tokens[i])
	}
}

// A frame is a bracket that is open.
type frame struct {
	around
	head  *mention
	item  int  // the token that the present item starts at
	lists bool // whether what comes after a comma are indices
}

func (s *survey) indexFormula(from, to int, first scan.Token, parameters []string) {
	frames := []frame{{around: around{let: first.Text == "let"}}}
	var last *mention
	for i := from; i < to; i++ {
		t, top := s.tokens[i], &frames[len(frames)-1]
		switch {
		case nesting(t) > 0:
			opened := frame{around: s.inside(top.around, i), item: i + 1}
			if last != nil && last.at == i-1 && opensArguments(t) && !s.below(last) {
				opened.head = last
			}
			opened.lists = strings.HasPrefix(s.token(i-1).Text, "pd")
			frames = append(frames, opened)
		case len(frames) > 1 && (nesting(t) < 0 || t.Text == ","):
			if top.head != nil {
				top.head.arguments = append(top.head.arguments, s.tokens[top.item:i])
			}
			if last != nil && last.at == top.item && i == top.item+1 {
				last.caller = top.head
			}
			if top.item = i + 1; t.Text != "," {
				frames = frames[:len(frames)-1]
			}
		case s.token(i-2).Text == ")" && (s.token(i-1).Text == "_" || s.token(i-1).Text == "[" && !s.token(i-1).Spaced && s.token(i+1).Text == "]"):
			s.afterBracket = append(s.afterBracket, t.Text)
		case first.Text == "solve" && isSolveWord(t.Text):
		case t.Text == "∇" || t.Text == "∂" || t.Kind == scan.Name && !slices.Contains(parameters, t.Text) && !s.isIndexAt(i, top.lists):
			last = &mention{Token: t, around: s.inside(top.around, i), at: i, statement: first.Start}
			if s.uses[t.Text] == nil {
				s.words = append(s.words, t.Text)
			}
			s.uses[t.Text] = append(s.uses[t.Text], last)
		}
	}
}

// inside returns what the operand that starts at a token is inside.
func (s *survey) inside(a around, i int) around {
	if s.token(i-1).Text == "-" && s.token(i-2).Text == "^" {
		i--
	}
	before := s.token(i - 1).Text
	if s.token(i-2).Text == "^" && function.Named(s.token(i-3).Text) != nil {
		before = s.token(i - 3).Text
	}
	exponential := before == "exp" || before == "^" && s.token(i-2).Text == "e"
	f := function.Named(before)
	a.exponent = a.exponent || exponential || before == "^"
	a.phase = a.phase || exponential || f != nil && isPhaseFunction(f)
	a.part = a.part || slices.Contains(partWords, before)
	return a
}

// isPhaseFunction reports whether a function is one that waves and profiles are made of.
func isPhaseFunction(f *function.Function) bool {
	return f.Law == function.Exponential || f.Parity != function.Neither && f.Inverts == ""
}

var partWords = []string{"re", "im", "Re", "Im", "conj"}

// isIndexAt reports whether a word is an index in a list, as in T[i,j] or pd(f, i).
func (s *survey) isIndexAt(i int, lists bool) bool {
	if lists && s.token(i-1).Text == "," {
		return true
	}
	for n := 0; s.token(i-1).Text == "," && n < fault.MaxRank; n++ {
		i -= 2
	}
	open, before := s.token(i-1), s.token(i-2)
	return open.Text == "[" && !open.Spaced && (before.Kind == scan.Name || before.Text == ")") && isIndex(s.token(i).Text) && strings.Contains(",]", s.token(i+1).Text)
}

// has reports whether a formula of the script has a word.
func (s *survey) has(word string) bool { return s.uses[word] != nil }

// any reports whether some use of a word meets a test.
func (s *survey) any(word string, test func(*mention) bool) bool {
	return slices.ContainsFunc(s.uses[word], test)
}

// all reports whether a word is used, and every use meets a test.
func (s *survey) all(word string, test func(*mention) bool) bool {
	return s.has(word) && !s.any(word, func(m *mention) bool { return !test(m) })
}

// declaration returns the words that a name is declared with, or "".
func (s *survey) declaration(name string) string {
	plain, mark := scan.Unmark(name)
	spellings := []string{name}
	if mark == scan.Bold {
		spellings = append(spellings, plain)
	}
	for _, spelled := range spellings {
		words := s.declared[key(spelled)]
		if words != "" && (spelled == name || hasSlots(words) || strings.Contains(words, ":=")) {
			return words
		}
	}
	return ""
}

// hasSlots reports whether a declaration is one of vectors or tensors.
func hasSlots(words string) bool {
	return slices.ContainsFunc(strings.Fields(words), func(word string) bool {
		return slices.Contains([]string{"vector", "tensor", "unit", "position", "velocity"}, word)
	})
}

// free reports whether nothing declares a name.
func (s *survey) free(name string) bool { return s.declaration(name) == "" }

// open reports whether the script uses a name that nothing declares.
func (s *survey) open(name string) bool { return s.has(name) && s.free(name) }

// declares reports whether some name is declared with a word.
func (s *survey) declares(word string) bool {
	return slices.ContainsFunc(slices.Collect(maps.Values(s.declared)), func(words string) bool { return strings.Contains(words, word+" ") })
}

// dotted reports whether a word is an operand of · or ×, or stands alone between bars.
func (s *survey) dotted(m *mention) bool {
	before, after := s.token(m.at-1).Text, s.token(m.at+1).Text
	return slices.Contains([]string{"·", "×", "div", "curl"}, before) || after == "·" || after == "×" || before == "|" && after == "|" ||
		m.caller != nil && slices.Contains([]string{"div", "curl", "dot", "cross"}, m.caller.Text)
}

// below reports whether a word is the variable of a quotient, as t is in ∂f/∂t.
func (s *survey) below(m *mention) bool {
	letter := s.token(m.at - 1).Text
	if letter != "∂" && letter != "d" && letter != "D" {
		return false
	}
	before := s.token(m.at - 2)
	return before.Text == "/" || before.Text == "(" && s.token(m.at-3).Text == "/" || letter == "∂" && s.token(m.at+1).Text != "/" && before.Kind != scan.Op
}

func (s *survey) onLine(m *mention) bool { return !s.below(m) }

// variable reports whether a quotient differentiates by a letter.
func (s *survey) variable(letter string) bool {
	return s.any(letter, s.below) || s.free("d"+letter) && s.any("d"+letter, func(m *mention) bool { return s.token(m.at-1).Text == "/" })
}

// rated reports whether a derivative in time acts right on a word.
func (s *survey) rated(word string) bool {
	overTime := func(i int) bool {
		for s.token(i).Text == ")" {
			i++
		}
		return s.token(i).Text == "/" && (s.token(i+2).Text == "t" || strings.EqualFold(s.token(i+1).Text, "dt"))
	}
	return s.any("d"+word, func(m *mention) bool { return overTime(m.at + 1) }) || s.any(word, func(m *mention) bool {
		before := s.token(m.at - 1).Text
		return before == "∂_t" || before == "dt" || m.caller != nil && m.caller.Text == "dt" || overTime(m.at+1) && strings.Contains("∂d()", before) && !s.inLongBracket(m)
	})
}

// inLongBracket reports whether a word is the last of several in a bracket.
func (s *survey) inLongBracket(m *mention) bool {
	return s.token(m.at+1).Text == ")" && s.token(m.at-1).Text != "("
}

// hasAny reports whether some word of the script meets a test.
func (s *survey) hasAny(test func(word string) bool) bool { return slices.ContainsFunc(s.words, test) }

// spatial reports whether the script takes a derivative in space without naming a coordinate.
func (s *survey) spatial() bool {
	return s.hasAny(func(word string) bool {
		return strings.HasPrefix(word, "∇") || slices.Contains([]string{"grad", "div", "curl", "rot", "lap", "laplacian", "Δ", "pd"}, word) ||
			strings.HasPrefix(word, "∂_") && word != "∂_t" || strings.Contains(word, ",") || strings.HasPrefix(word, "x_") && s.any(word, s.below)
	})
}

// splitWords takes words such as ωt and ikx for products, where they stand nowhere but in phases.
func (s *survey) splitWords() bool {
	for _, word := range s.words {
		letters := []rune(word)
		product := len(letters) > 1 && len(letters) <= 4 && !strings.ContainsFunc(word, func(r rune) bool { return !unicode.IsLetter(r) })
		telling := strings.ContainsRune("txyzrθφ", letters[len(letters)-1]) || letters[0] == 'i' && s.all(word, func(m *mention) bool { return m.exponent })
		inPhase := func(m *mention) bool { return m.phase && m.Font == scan.Typed }
		if product && telling && s.all(word, inPhase) && builtins[word] == nil && scan.GreekLetter(word) == 0 && s.free(word) {
			s.split = append(s.split, word)
		}
	}
	s.tokens = splitTokens(s.tokens, s.split)
	return s.split != nil
}

// splitTokens puts the letters of some words in their place.
func splitTokens(tokens []scan.Token, words []string) []scan.Token {
	if len(words) == 0 {
		return tokens
	}
	var out []scan.Token
	for _, t := range tokens {
		if !slices.Contains(words, t.Text) {
			out = append(out, t)
			continue
		}
		exact := t.End-t.Start == len(t.Text)
		for at, r := range t.Text {
			letter := t
			letter.Text = string(r)
			letter.Spaced = t.Spaced && at == 0
			if exact {
				letter.Start = t.Start + at
				letter.End = letter.Start + len(letter.Text)
			}
			out = append(out, letter)
		}
	}
	return out
}

// spaced writes a word as the product of its letters.
func spaced(word string) string { return strings.Join(strings.Split(word, ""), " ") }
