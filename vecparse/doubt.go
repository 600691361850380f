package vecparse

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math/bits"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/scan"
)

// An Alternative is another usual way to take the undeclared names of a statement.
// The zero value takes them as the statement would if no other formula stood beside it.
type Alternative struct {
	// Means says how it differs, as a clause after "if". Pick is what to type for it, and Other for the reading in hand.
	Means, Pick, Other string

	declare  string
	greek    bool
	matrices bool
	split    []string
}

// declaring returns the alternative that some declarations pick.
func declaring(means, statements, other string) Alternative {
	return Alternative{Means: means, Pick: "declare `" + statements + "`", Other: other, declare: statements}
}

// Objection returns an error if the statement has a word whose usual meaning nabla does not know.
// The statement may then be called true, but not false.
func (s *Statement) Objection() error {
	if s.script.survey == nil {
		return nil
	}
	if at, text := s.script.survey.objection(s.parsed); text != "" {
		return s.script.file.At(at).Errorf("%s", text)
	}
	return nil
}

// Guessed reports whether the statement is an equation that rests on names which were not declared.
func (s *Statement) Guessed() bool {
	return (s.parsed.kind == Formula || s.parsed.kind == Solve) && s.parsed.err == nil && s.script.survey != nil && s.script.guessed
}

// Isolated reports whether no other formula of the script bore on how the statement's names were taken.
func (s *Statement) Isolated() bool {
	return len(s.script.needed(s.parsed))+1 >= s.script.count && !s.script.inherits
}

// maxFlips bounds the names whose ranks are tried in every combination.
const maxFlips = 5

// IsEquation reports whether the statement is written with several sides.
func (s *Statement) IsEquation() bool { return len(s.trees) > 1 }

// End returns the offset at which the statement ends.
func (s *Statement) End() int { return s.end }

// Alternatives lists the other usual readings of a statement, the likeliest first. If even is set, it
// lists only those that are as likely as the reading in hand.
func (s *Statement) Alternatives(even bool) []Alternative {
	d := doubter{survey: s.script.survey, now: s.script.scope}
	if d.otherSystem != "" {
		d.add("the coordinates were "+strings.Fields(d.otherSystem)[1], d.otherSystem, "declare `"+d.takenSystem+"`")
	}
	tokens := s.script.tokensOf(append(s.script.needed(s.parsed), s.parsed))
	for _, t := range tokens {
		if t.Kind == scan.Name && !slices.Contains(d.names, t.Text) {
			d.names = append(d.names, t.Text)
		}
	}
	d.inverses(tokens)
	if even {
		return d.found
	}
	d.position()
	d.coordinates()
	d.complex()
	d.calls()
	d.ranks()
	d.spellings()
	if !s.parsed.matrices {
		d.found = append(d.found, Alternative{
			Means:    "factors side by side were matrix products",
			Pick:     "write · between them",
			Other:    "write ⊗",
			matrices: true,
		})
	}
	return d.found
}

// A doubter lists alternatives.
type doubter struct {
	*survey
	now   *Scope
	names []string // those of the statement, and of what it rests on
	found []Alternative
}

func (d *doubter) add(means, statements, other string) {
	d.found = append(d.found, declaring(means, statements, other))
}

// taken returns the meaning of a name, if it was not declared.
func (d *doubter) taken(name string) *meaning {
	if m := d.now.names[name]; m != nil && m.inferred && slices.Contains(d.names, name) {
		return m
	}
	return nil
}

func asTaken(m *meaning) string { return "declare `" + m.text + "`" }

func (d *doubter) coordinates() {
	system := d.takenSystem
	if d.charted || d.scope.everywhere {
		return
	}
	numbered := slices.ContainsFunc(d.names, func(name string) bool {
		_, sub, _ := strings.Cut(name, "_")
		return strings.ContainsAny(sub, "123") && d.taken(name) != nil
	})
	const plain = "declare the names"
	if numbered || system == "" && slices.ContainsFunc(cartesianNames[:], func(name string) bool { return d.taken(name) != nil }) {
		d.add("the script were in Cartesian coordinates", cartesianStatement, plain)
	}
	if system != "" && system != cartesianStatement || d.taken("r") == nil && d.taken(hatted("r")) == nil && !slices.ContainsFunc(d.names, func(name string) bool { return strings.Contains(name, "_r") }) {
		return
	}
	for _, kind := range []string{"spherical r, θ, φ", "cylindrical r, θ, z", "cylindrical r, φ, z"} {
		if !d.has("φ") || d.open("φ") && d.any("φ", func(m *mention) bool { return m.phase }) || !strings.Contains(kind, "φ") {
			d.add("r were a coordinate", "coordinates "+kind, plain)
		}
	}
}

func (d *doubter) position() {
	if m := d.taken("t"); m != nil && m.symbol != nil && m.symbol.Kind() != einstein.Coordinate {
		d.add("t were the time", "time t", asTaken(m))
	}
	var first []Alternative
	for _, name := range []string{"r", "x", bold("r"), bold("x")} {
		m := d.taken(name)
		if m == nil || m.symbol == nil || m.symbol.Kind() == einstein.Coordinate {
			continue
		}
		first = append(first, declaring(name+" were the position", "position "+name, asTaken(m)))
		if name == "r" {
			first = append(first, declaring("r were the distance from the origin", "position "+bold("r"), asTaken(m)))
		}
	}
	if m := d.taken("r"); m != nil && m.symbol != nil && m.symbol.Rank() == 0 && !d.has(bold("r")) {
		name := cmp.Or(d.now.find(func(s *einstein.Symbol) bool { return roleOf(s, "") == positionRole }), "r")
		if name != "r" && d.now.names[name].inferred {
			first = append(first, declaring("r were the length of "+name, "position "+name+"; r := |"+name+"|", asTaken(m)))
		}
	}
	d.found = append(d.found, first...)
}

func (d *doubter) complex() {
	if m := d.taken("i"); m != nil && m.symbol != einstein.Imaginary() {
		d.add("i were imaginary", "imaginary i", asTaken(m))
	}
	var starred, taken []string
	for _, name := range d.starred() {
		if !d.survey.complex[name] {
			starred = append(starred, "complex "+d.rankWord(name)+name)
		}
	}
	if starred != nil {
		d.add("a star or a bar were the conjugate", strings.Join(starred, "; "), "declare the starred names")
	}
	var others []string
	for _, name := range d.names {
		m := d.taken(name)
		if m == nil || m.symbol == nil || m.symbol == einstein.Imaginary() || !m.symbol.Traits().Complex {
			continue
		}
		others = append(others, m.text)
		taken = append(taken, strings.Replace(strings.Replace(m.text, "complex "+name, "scalar "+name, 1), "complex ", "", 1))
	}
	if taken != nil {
		d.add("the fields were real", strings.Join(taken, "; "), "declare `"+strings.Join(others, "; ")+"`")
	}
}

func (d *doubter) rankWord(name string) string {
	_, mark := scan.Unmark(name)
	if m := d.now.names[name]; mark == scan.Bold || m != nil && m.value != nil && m.value.Rank() == 1 {
		return "vector "
	}
	return ""
}

// inverses questions capitals that were taken for scalars beside a power of -1. As matrices they would not commute.
func (d *doubter) inverses(tokens []scan.Token) {
	var text strings.Builder
	for _, t := range tokens {
		text.WriteString(strings.Trim(t.Text, "(){}"))
	}
	var matrices, scalars []string
	for _, name := range d.names {
		if m := d.taken(name); m != nil && m.symbol != nil && m.symbol.Rank() == 0 && isCapital(name) {
			matrices = append(matrices, "tensor "+name+"[i,j]")
			scalars = append(scalars, m.text)
		}
	}
	if len(matrices) > 1 && strings.Contains(text.String(), "^-1") && !strings.Contains(text.String(), "∇") {
		a := declaring("the capitals were matrices", strings.Join(matrices, "; "), "declare `"+strings.Join(scalars, "; ")+"`")
		a.matrices = true
		d.found = append(d.found, a)
	}
}

// calls questions each name that stands right before a bracket.
func (d *doubter) calls() {
	for _, name := range d.names {
		m := d.taken(name)
		_, mark := scan.Unmark(name)
		switch {
		case m == nil || m.symbol == nil || mark != scan.Unmarked:
		case m.symbol.Kind() == einstein.Function:
			d.add(name+" were a factor", "scalar "+name, asTaken(m))
		case d.any(name, func(m *mention) bool { return len(m.arguments) == 1 }):
			d.add(name+" were a function of what follows it", "function "+name+d.implied(name), asTaken(m))
		}
	}
}

// ranks tries the letters whose use leaves it open as scalars where they were vectors, and the other way.
func (d *doubter) ranks() {
	var open []*meaning
	for _, name := range d.names {
		if m := d.taken(name); m != nil && m.open {
			open = append(open, m)
		}
	}
	all := 1<<len(open) - 1
	var sets []int
	for set := 1; set <= all && len(open) <= 2*maxFlips; set++ {
		if len(open) <= maxFlips || bits.OnesCount(uint(set)) <= 2 || set == all {
			sets = append(sets, set)
		}
	}
	slices.SortStableFunc(sets, func(a, b int) int { return bits.OnesCount(uint(a)) - bits.OnesCount(uint(b)) })
	for _, set := range sets {
		var means, picks, others []string
		for k, m := range open {
			if set>>k&1 == 0 {
				continue
			}
			name := m.symbol.Name()
			word := "scalar"
			if _, mark := scan.Unmark(name); m.symbol.Rank() != 1 && (m.symbol.Rank() == 0 || mark == scan.Bold) {
				word = "vector"
			} else if mark == scan.Bold {
				word = "tensor"
			}
			means = append(means, name+" were a "+word)
			picks = append(picks, word+" "+name+map[string]string{"tensor": "[i,j]"}[word])
			others = append(others, m.text)
		}
		d.add(strings.Join(means, " and "), strings.Join(picks, "; "), "declare `"+strings.Join(others, "; ")+"`")
	}
}

// spellings questions words that may be products, Greek labels, and hats.
func (d *doubter) spellings() {
	var words, products []string
	for _, name := range d.names {
		count := utf8.RuneCountInString(name)
		if d.taken(name) != nil && count > 1 && count <= 3 && scan.GreekLetter(name) == 0 && !strings.ContainsFunc(name, func(r rune) bool { return !unicode.IsLetter(r) }) {
			words = append(words, name)
			products = append(products, spaced(name))
		}
		letter, mark := scan.Unmark(name)
		field := bold(strings.ToUpper(letter))
		if m := d.taken(name); m != nil && mark == scan.Hat && m.symbol != nil && d.taken(field) != nil {
			d.add(name+" were the direction of "+field, fmt.Sprintf("vector %s; %s := %[1]s/|%[1]s|", field, name), asTaken(m))
		}
	}
	if words != nil {
		d.found = append(d.found, Alternative{
			Means: strings.Join(words, ", ") + " stood for a product",
			Pick:  "write " + strings.Join(products, ", "),
			Other: "declare " + strings.Join(words, ", "),
			split: words,
		})
	}
	if len(d.greek) == 0 && len(d.greekLetters()) > 0 {
		d.found = append(d.found, Alternative{
			Means: "the Greek subscripts were indices",
			Pick:  "declare the vectors, or write Latin indices",
			Other: "declare the names with their subscripts",
			greek: true,
		})
	}
}

// needed returns the earlier statements that one rests on.
func (s *Script) needed(parsed *statement) []*statement {
	used := map[string]bool{}
	note := func(parsed *statement) {
		for _, t := range s.tokensOf([]*statement{parsed}) {
			plain, _ := scan.Unmark(t.Text)
			head, _, _ := strings.Cut(plain, "_")
			used[key(plain)], used[key(head)] = true, true
		}
	}
	note(parsed)
	var list []*statement
	for _, earlier := range s.done {
		if earlier.kind == Assumption || earlier.kind == Solve {
			note(earlier)
		}
	}
	for _, earlier := range slices.Backward(s.done) {
		if earlier.head != nil {
			if plain, _ := scan.Unmark(earlier.head.text); !used[key(plain)] {
				continue
			}
			note(earlier)
		}
		list = append(list, earlier)
	}
	slices.Reverse(list)
	return list
}

func (s *Script) tokensOf(statements []*statement) (tokens []scan.Token) {
	all := s.survey.tokens
	find := func(offset int) int {
		i, _ := slices.BinarySearchFunc(all, offset, func(t scan.Token, offset int) int { return t.Start - offset })
		return i
	}
	for _, parsed := range statements {
		own := all[find(parsed.start):find(parsed.end)]
		for len(own) > 0 && own[0].Kind == scan.End {
			own = own[1:]
		}
		tokens = append(tokens, own...)
		tokens = append(tokens, scan.Token{Kind: scan.End, Start: parsed.end, End: parsed.end})
	}
	return tokens
}

// Replay reads the statement again under an alternative, after what it rests on, in a scope of its own.
// The statement comes last in the script that is returned.
func (s *Statement) Replay(ctx context.Context, a Alternative, options Options) (*Scope, *Script, error) {
	scope := s.script.origin.Clone()
	scope.forgetGuesses()
	if err := scope.take(ctx, a.declare, false); err != nil {
		return nil, nil, err
	}
	tokens := splitTokens(s.script.tokensOf(append(s.script.needed(s.parsed), s.parsed)), a.split)
	options.Strict = s.script.options.Strict
	options.StrictIfDeclared = false
	script := &Script{scope: scope, file: s.script.file, options: options}
	script.readByConvention(ctx, scan.Replay(script.file, tokens), a.greek)
	if n := len(script.statements); a.matrices && n > 0 {
		script.statements[n-1].takeMatrices(true)
	}
	return scope, script, nil
}

// forgetGuesses drops the names that were not declared, and that nothing stored uses.
func (s *Scope) forgetGuesses() {
	maps.DeleteFunc(s.names, func(_ string, m *meaning) bool {
		return m.inferred && !s.held[cmp.Or(m.vector, m).symbol]
	})
}
