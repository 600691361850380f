package latex

import "slices"

// A cursor reads a list of tokens.
type cursor struct {
	t    *translator
	rest []token
}

func (c *cursor) take() token {
	t := c.rest[0]
	c.rest = c.rest[1:]
	return t
}

func (c *cursor) is(text string) bool { return len(c.rest) > 0 && c.rest[0].text == text }

func (c *cursor) takeIf(text string) bool {
	if !c.is(text) {
		return false
	}
	c.take()
	return true
}

// group returns the tokens up to the brace that closes the one just taken.
func (c *cursor) group(open token) []token {
	depth := 0
	for i, t := range c.rest {
		switch t.text {
		case "{":
			depth++
		case "}":
			if depth--; depth < 0 {
				inside := c.rest[:i:i]
				c.rest = c.rest[i+1:]
				return inside
			}
		}
	}
	c.t.fail(open, "missing } to close this")
	return nil
}

// argument returns a group, or one token. A font or an accent comes with its own argument.
func (c *cursor) argument(of token) []token {
	if len(c.rest) == 0 {
		c.t.fail(of, "%s is missing an argument", of.text)
	}
	all := c.rest
	for len(c.rest) > 1 && takesArgument(c.rest[0].text) {
		c.take()
	}
	if first := c.take(); first.text == "{" {
		if inside := c.group(first); len(inside)+2 == len(all)-len(c.rest) {
			return inside
		}
	}
	return all[:len(all)-len(c.rest)]
}

// option takes an optional argument in square brackets, if one comes next and is as a test wants.
func (c *cursor) option(fits func(inside []token) bool) {
	end := slices.IndexFunc(c.rest, func(t token) bool { return t.text == "]" })
	if c.is("[") && end > 0 && fits(c.rest[1:end]) {
		c.rest = c.rest[end+1:]
	}
}
