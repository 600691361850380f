package vecparse

import (
	"slices"
	"strings"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/scan"
)

// A role is what a name can be among the arguments of a field.
type role uint8

const (
	noRole role = iota
	positionRole
	secondRole // the second position
	velocityRole
	timeRole
	coordinateRole
)

// roleOf returns the role of a symbol, given its declaration.
func roleOf(s *einstein.Symbol, declared string) role {
	switch {
	case s.Kind() != einstein.Coordinate:
		return noRole
	case s.Depends() == einstein.X:
		return positionRole
	case s.Depends() == einstein.T:
		return timeRole
	case strings.HasPrefix(declared, "position"):
		return secondRole
	}
	return velocityRole
}

// role returns the role of a word.
func (p *parser) role(word string) role {
	word = p.spelling(word)
	plain, mark := scan.Unmark(word)
	switch local := slices.Contains(p.locals, word); {
	case local && p.statement.kind == Definition:
		return noRole
	case p.classes[word] != undeclared && !local:
		return p.roles[word]
	case mark == scan.Bold:
		return p.roles[plain]
	case p.inChart() && word == p.time:
		return timeRole
	case p.inChart() && slices.Contains(p.chart.names[:], word):
		return coordinateRole
	}
	return noRole
}

// arguments says what a field is written as a function of.
type arguments struct {
	field   *node
	depends einstein.Space
	fixed   [3]bool
}

// opensArguments reports whether a token is a round bracket that the user wrote right after a word.
func opensArguments(t scan.Token) bool {
	return t.Text == "(" && (!t.Spaced || t.Font != scan.Typed)
}

// peekArguments returns the words in the bracket ahead, if each is the position, the time or the like.
func (p *parser) peekArguments() (words []string) {
	for s := p.scanner; ; {
		t := s.Next()
		if t.Kind != scan.Name || p.role(t.Text) == noRole {
			return nil
		}
		words = append(words, t.Text)
		if t = s.Next(); t.Text == ")" {
			return words
		} else if t.Text != "," && t.Text != ";" {
			return nil
		}
	}
}

// withArguments takes the list after a field, as in B(r, t).
func (p *parser) withArguments(n *node) *node {
	if !p.is("(") {
		return n
	}
	field := n
	for field.kind == indexNode || field.kind == partialNode || field.is("conj") && field.start == field.kids[0].start {
		field = field.kids[0]
	}
	words := p.peekArguments()
	if field.kind != nameNode || p.role(field.text) != noRole || p.isConstant(field.text) {
		return n
	}
	if words == nil {
		p.refuseOtherArguments(n)
		return n
	}
	for !p.take(")") {
		p.next()
	}
	found := arguments{field: field}
	var places []string
	axes := 0
	for _, word := range words {
		switch p.role(word) {
		case timeRole:
			found.depends |= einstein.T
		case velocityRole:
			found.depends |= einstein.V
		case coordinateRole:
			axes |= 1 << slices.Index(p.chart.names[:], p.spelling(word))
			fallthrough
		default:
			found.depends |= einstein.X
			places = append(places, word)
		}
	}
	for k := range found.fixed {
		found.fixed[k] = axes != 0 && axes>>k&1 == 0
	}
	second := slices.ContainsFunc(places, func(word string) bool { return p.role(word) == secondRole })
	if second && len(places) == 1 {
		inner := *field
		*field = node{kind: primedNode, text: strings.Join(words, ", "), start: inner.start, end: int32(p.last), kids: []*node{&inner}}
		p.statement.calls = true
		found.field = &inner
		p.renote(field, &inner)
	} else if second {
		found.depends |= einstein.V
	}
	if axes != 0 || len(places) > 1 {
		p.oneList(found.field, strings.Join(places, ", "))
	}
	p.statement.arguments = append(p.statement.arguments, found)
	n.end = int32(p.last)
	return n
}

// isConstant reports whether a name is one that no one writes arguments after.
func (p *parser) isConstant(name string) bool { return p.constants[name] || isPi(name) }

// renote keeps the list of undeclared names right when a node has moved.
func (p *parser) renote(from, to *node) {
	if i := slices.Index(p.statement.unknown, from); i >= 0 {
		p.statement.unknown[i] = to
	}
}

// oneList refuses a field that is written at two different places.
func (p *parser) oneList(field *node, places string) {
	if old := p.written[field.text]; old != "" && old != places {
		p.fail(int(field.start), "%s is written both at (%s) and at (%s); for values at different places declare `function %[1]s`, or use subs", field.text, old, places)
	}
	p.written[field.text] = places
}

// refuseOtherArguments fails at a list after a field that holds other things, as in u(x, 0).
func (p *parser) refuseOtherArguments(n *node) {
	s := p.scanner
	for depth := 1; depth > 0 && opensArguments(p.token); {
		switch t := s.Next(); {
		case t.Kind <= scan.End:
			return
		case t.Text == "," && depth == 1:
			p.fail(int(n.start), "the arguments of the field %s can be the position, the velocity, the time or coordinates; for a function of other scalars declare `function %[1]s`, and for a value at a point use subs", p.quote(n))
		default:
			depth += nesting(t)
		}
	}
}

// nesting returns 1 for an opening bracket, and -1 for a closing one.
func nesting(t scan.Token) int {
	switch t.Text {
	case "(", "[", "{":
		return 1
	case ")", "]", "}":
		return -1
	}
	return 0
}

// refuseLateArguments fails at a list of arguments after more than a name, as in (∇×A)(r) or f^2(x).
func (p *parser) refuseLateArguments() {
	if !opensArguments(p.token) || !p.loneNameAhead() || p.previous.Kind == scan.Name {
		return
	}
	word := p.peek().Text
	plain, _ := scan.Unmark(strings.TrimRight(word, "'"))
	where := p.role(word) != noRole || p.class(word) == undeclared && (plain == "r" || plain == "x" || plain == "t")
	last := p.kids[len(p.kids)-1]
	if where && last.kind != numberNode && !p.constants[word] && (p.survey.tokens != nil || p.class(word) == undeclared) {
		p.fail(p.token.Start, "ambiguous: arguments go right after a name, as in f(%s)^2; for a product leave out these brackets", word)
	}
}
