package latex

import (
	"slices"
	"strings"

	"github.com/nabla/nabla/internal/scan"
)

// This file drops what lays out a display, or remarks on it.

// Commands that only lay out: alone, as a space, and with an argument that goes too.
var (
	silent = strings.Fields(`\nonumber \notag \displaystyle \textstyle \scriptstyle \! \relax \allowbreak \nobreak \xspace \protect \limits
		\nolimits \ensuremath \boxed \lefteqn \mathop \mathord \mathbin \mathrel \mathopen \mathclose \mathclap \mathllap \mathrlap
		\shoveleft \shoveright \mathstrut \strut \hfill \qedhere`)
	spaces  = []string{`\,`, `\;`, `\:`, `\ `, "\\\n", "~", `\>`, `\thinspace`, `\medspace`, `\thickspace`, `\enspace`, `\negthinspace`}
	unseen  = strings.Fields(`\label \tag \hspace \vspace \mspace \phantom \hphantom \vphantom \color \textcolor \noalign`)
	layouts = strings.Fields("split aligned alignedat gathered multlined")
)

func anything([]token) bool { return true }

// isPlacement reports whether an option says where a box is set.
func isPlacement(inside []token) bool {
	return slices.Contains([]string{"t", "b", "c", "tb"}, spell(inside))
}

// isLength reports whether an option is a length.
func isLength(inside []token) bool {
	if len(inside) == 0 {
		return false
	}
	first := inside[0].text
	return isDigit(first) || first == "." || first == "-" || first[0] == '\\' && !isStandard(first) && !takesArgument(first)
}

// tidy drops what only lays out a display.
func (t *translator) tidy(tokens []token) []token {
	var out []token
	for c := (cursor{t, tokens}); len(c.rest) > 0; {
		switch next := c.take(); {
		case slices.Contains(silent, next.text):
		case slices.Contains(spaces, next.text):
			if len(c.rest) > 0 {
				c.rest[0].spaced = true
				c.rest[0].kerned = true
			}
		case slices.Contains(unseen, next.text):
			c.takeIf("*")
			c.option(anything)
			c.argument(next)
		case next.text == `\smash`:
			c.option(isPlacement)
		case next.text == `\displaybreak`:
			c.option(isLength)
		case next.text == `\underbrace` || next.text == `\overbrace`:
			inside := c.argument(next)
			if c.takeIf("_") || c.takeIf("^") {
				c.argument(next)
			}
			c.rest = slices.Concat(inside, c.rest)
		case next.text == `\intertext` || next.text == `\shortintertext`:
			c.argument(next)
			next.text = `\\`
			out = append(out, next)
		case next.text == `\begin` || next.text == `\end`:
			name := spell(c.argument(next))
			if !slices.Contains(layouts, name) {
				t.fail(next, "the environment %s is not understood", name)
			}
			if next.text == `\begin` {
				c.option(isPlacement)
			}
			if next.text == `\begin` && name == "alignedat" {
				c.argument(next)
			}
		case next.text == `\\`:
			if c.is("*") && !c.rest[0].spaced {
				c.take()
			}
			if c.is("[") && !c.rest[0].spaced {
				c.option(isLength)
			}
			out = append(out, next)
		default:
			out = append(out, next)
		}
	}
	return joinConjugates(out)
}

// joinConjugates makes one token of c.c., in any font.
func joinConjugates(tokens []token) []token {
	for i := 1; i < len(tokens); i++ {
		if sign := tokens[i-1].text; sign != "+" && sign != "-" {
			continue
		}
		letters, depth := "", 0
		for end := i; end < len(tokens) && end < i+10 && depth >= 0; end++ {
			text := tokens[end].text
			if text == "{" || text == "}" {
				depth += nesting(text)
			} else if !takesArgument(text) && text != `\rm` {
				letters += text
			}
			if depth == 0 && letters == scan.ConjugateTerm {
				tokens = slices.Concat(tokens[:i], []token{{text: letters, start: tokens[i].start, end: tokens[end].end}}, tokens[end+1:])
				break
			}
		}
	}
	return tokens
}

func isWide(text string) bool { return text == `\quad` || text == `\qquad` || text == "&" }

// Words that join two equations, and words that make one hold only sometimes.
var (
	connectives = strings.Fields("and or so thus hence therefore then also while whereas but similarly ie")
	conditions  = strings.Fields("if for when whenever where with provided assuming unless given at on in inside outside constant const")
)

// dropRemarks takes out the prose that stands apart from the formulas. A word that joins two leaves a comma.
func (t *translator) dropRemarks(tokens []token) []token {
	var out []token
	for c := (cursor{t, tokens}); len(c.rest) > 0; {
		last := len(out) - 1
		for last >= 0 && isWide(out[last].text) {
			last--
		}
		apart := last < len(out)-1 && (last < 0 || !isOperator(out[last].text))
		starts := last < 0 || out[last].text == `\\`
		first, ahead := c.rest[0], c
		words, found := ahead.remark()
		ends := len(ahead.rest) == 0 || isBreak(ahead.rest[0].text)
		joins := len(words) > 0 && !slices.ContainsFunc(words, func(word string) bool { return !slices.Contains(connectives, word) })
		ownRow := starts && ends && len(words) > 0
		switch {
		case !found || !apart && !ownRow && !joins:
			out = append(out, c.take())
			continue
		case slices.ContainsFunc(words, func(word string) bool { return slices.Contains(conditions, word) }):
			t.fail(first, "this remark may be a condition; state it with assume or const, or take it out")
		case !ends && !joins:
			out = append(out, c.take())
			continue
		}
		c = ahead
		if first.text = ","; joins {
			out = append(out, first)
		}
	}
	return out
}

// remark takes a piece of prose, or the number of an equation, and returns its words.
func (c *cursor) remark() (words []string, found bool) {
	bracket := c.takeIf("(")
	if n := slices.IndexFunc(c.rest, func(t token) bool { return !isDigit(t.text) && t.text != "." }); bracket && n > 0 && c.rest[n].text == ")" {
		c.rest = c.rest[n+1:]
		return nil, len(c.rest) == 0 || c.is(`\\`)
	}
	if len(c.rest) < 2 || c.rest[1].text != "{" {
		return nil, false
	}
	style, _ := fontOf(c.rest[0].text, font{})
	if style.setting != scan.Prose && !slices.Contains([]string{`\mathrm`, `\textit`, `\emph`}, c.rest[0].text) {
		return nil, false
	}
	text := ""
	for _, t := range c.argument(c.take()) {
		if t.spaced || !isLetter(t.text) && t.text != "." {
			text += " "
		}
		if isLetter(t.text) {
			text += t.text
		}
	}
	words = strings.Fields(strings.ToLower(text))
	name := strings.TrimSpace(text)
	isName := len(name) < 3 && !slices.Contains(connectives, name) && !slices.Contains(conditions, name) || c.t.declared[name] || functionName(name) != ""
	return words, !isName && (!bracket || c.takeIf(")"))
}
