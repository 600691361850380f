package latex

import "slices"

// This file carries out the differential operators that a manuscript defines.

// An operator is a symbol that stands for derivatives.
type operator struct {
	name string // without its braces
	body []token
}

func bareSpelling(tokens []token) string {
	return spell(slices.DeleteFunc(slices.Clone(tokens), func(t token) bool { return t.text == "{" || t.text == "}" }))
}

// atom takes a symbol with its scripts, or a bracket.
func (c *cursor) atom() []token {
	all := c.rest
	depth := 0
	for len(c.rest) > 0 {
		if isSizer(c.rest[0].text) {
			c.take()
			continue
		}
		if depth += nesting(c.rest[0].text); depth == 0 && nesting(c.rest[0].text) == 0 {
			c.argument(c.rest[0])
		} else {
			c.take()
		}
		if depth <= 0 {
			break
		}
	}
	for len(c.rest) > 1 && (c.is("^") || c.is("_")) {
		c.argument(c.take())
	}
	return all[:len(all)-len(c.rest)]
}

// applied writes an operand after each derivative that has none, and reports whether there was one.
func (t *translator) applied(body, operand []token) (out []token, dangling bool) {
	for c := (&cursor{t, body}); len(c.rest) > 0; {
		all, derivative := c.rest, false
		switch next := c.rest[0]; next.text {
		case `\frac`, `\dfrac`:
			top := &cursor{t, c.rest[1:]}
			above := cursor{t, top.argument(next)}
			top.argument(next)
			c.rest = top.rest
			derivative = (above.is(`\partial`) || above.is("d")) && len(above.atom()) > 0 && len(above.rest) == 0
		case `\nabla`, `\partial`:
			derivative = len(c.atom()) > 0
		default:
			c.take()
		}
		out = append(out, all[:len(all)-len(c.rest)]...)
		if derivative && (len(c.rest) == 0 || among(c.rest[0].text, `+ - ) ] \right`)) {
			out = slices.Concat(out, like(all[0], `\,`, "("), operand, like(all[0], ")"))
			dangling = true
		}
	}
	return out, dangling
}

// definesOperator notes a statement that gives one symbol for some derivatives, and reports whether it is one.
func (t *translator) definesOperator(statement []token, operators *[]operator) bool {
	c := &cursor{t, statement}
	name := c.atom()
	if len(c.rest) < 2 || nesting(name[0].text) != 0 || isSizer(name[0].text) || linkOf(c.rest[0].text) != Equal && linkOf(c.rest[0].text) != Identical {
		return false
	}
	body := c.rest[1:]
	if end := slices.IndexFunc(body, isEqualsSign); end >= 0 {
		body = body[:end]
	}
	spelled := bareSpelling(name)
	if spelled == `\nabla` {
		return true
	}
	if _, dangling := t.applied(body, nil); !dangling || among(spelled, `D_t \partial_t`) {
		return false
	}
	if spelled != `\nabla^2` {
		*operators = append(*operators, operator{spelled, body})
	}
	return true
}

// withOperators writes out the defined operators in a statement.
func (t *translator) withOperators(statement []token, operators []operator) []token {
	var out []token
	for c := (&cursor{t, statement}); len(c.rest) > 0; {
		ahead, found := *c, -1
		if len(operators) > 0 && nesting(c.rest[0].text) == 0 && !isSizer(c.rest[0].text) && !among(lastSolid(out), "_ ^") {
			name := bareSpelling(ahead.atom())
			for i, o := range operators {
				if o.name == name {
					found = i
				}
			}
		}
		if found < 0 || len(ahead.rest) == 0 || isOperator(ahead.rest[0].text) || nesting(ahead.rest[0].text) < 0 || len(out) > maxPassage {
			out = append(out, c.take())
			continue
		}
		at := c.rest[0]
		*c = ahead
		body, _ := t.applied(placed(operators[found].body, at, at.end), c.atom())
		out = slices.Concat(out, like(at, `\,`, "("), body, like(at, ")"))
	}
	return out
}
