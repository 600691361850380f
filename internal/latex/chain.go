package latex

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/nabla/nabla/internal/scan"
	"github.com/nabla/nabla/internal/source"
)

// This file takes a passage of a manuscript apart into chains of formulas.

// A Link is a relation between two sides.
type Link uint8

// The links.
const (
	noLink Link = iota
	Equal
	Identical // ≡ or :=
	Near      // ≈
	Other     // an inequality, a proportion or a limit
)

func linkOf(text string) Link {
	switch text {
	case "=":
		return Equal
	case `\equiv`, `\coloneqq`, `\triangleq`, `\doteq`, `\eqqcolon`, "≡":
		return Identical
	case `\approx`, `\simeq`, `\cong`, `\approxeq`, "≈":
		return Near
	case "<", ">", `\sim`, `\propto`, `\le`, `\leq`, `\ge`, `\geq`, `\neq`, `\ne`, `\ll`, `\gg`, `\to`, `\rightarrow`, `\lesssim`, `\gtrsim`,
		`\leqslant`, `\geqslant`, `\mapsto`, `\in`, `\lt`, `\gt`:
		return Other
	}
	return noLink
}

// A Chain is formulas with relations between them. The first side is empty if it goes on from an earlier display.
type Chain struct {
	Sides       []Side
	Links       []Link
	Conditional bool // its passage says where or when it holds
	Struck      bool // its passage cancels terms
}

// A Side is one formula.
type Side struct {
	TeX     string
	Letters []string // those that a list of components is made of
	file    *source.File
	offsets []int // for each rune of TeX
}

// Pos returns where the n-th rune of a side, from 0, stands in the manuscript.
func (s Side) Pos(n int) source.Pos {
	return s.file.At(s.offsets[max(0, min(n, len(s.offsets)-1))])
}

// respell writes tokens as TeX again, and returns the offset that each rune came from.
func respell(tokens []token) (text string, offsets []int) {
	var b strings.Builder
	last := ""
	for _, t := range tokens {
		piece := strings.ReplaceAll(t.text, "\n", " ")
		switch {
		case t.kerned:
			piece = `\,` + piece
		case t.spaced && last != "" || len(last) > 1 && last[0] == '\\' && isLetter(t.text):
			piece = " " + piece
		}
		b.WriteString(piece)
		offsets = append(offsets, slices.Repeat([]int{t.start}, utf8.RuneCountInString(piece))...)
		last = t.text
	}
	return b.String(), offsets
}

func (p *Passage) takeApart(file *source.File, tokens []token, operators *[]operator) {
	t := &translator{stream: stream{file: file}, habits: new(Habits)}
	p.TeX, _ = respell(tokens)
	depth := 0
	for _, next := range tokens {
		if depth += nesting(next.text); depth > maxDepth {
			t.fail(next, "groups are nested more than %d deep", maxDepth)
		}
	}
	tokens = t.standard(tokens, p)
	p.TeX, _ = respell(tokens)
	var remarks Chain
	t.split(t.tidy(t.bared(byColumns(t.withoutDeterminants(tokens)), &remarks)), false, func(statement []token) {
		if t.definesOperator(statement, operators) {
			p.Operator = true
		} else if chain := t.chain(t.withOperators(statement, *operators), remarks); len(chain.Links) > 0 {
			p.Chains = append(p.Chains, chain)
		}
	})
}

// bared takes out the tables, the prose and the arrows of a passage, and leaves a comma for each.
// It notes in remarks what they say.
func (t *translator) bared(tokens []token, remarks *Chain) []token {
	var out []token
	depth := 0
	for c := (&cursor{t, tokens}); len(c.rest) > 0; {
		ahead := *c
		words, prose := ahead.prose()
		next := c.take()
		last := lastSolid(out)
		switch {
		case prose && depth == 0 && !isOperator(last) && linkOf(last) == noLink && last != "_" && last != "^" && last != "(":
			*c = ahead
			out = append(out, like(next, ",")...)
			if slices.ContainsFunc(words, isCondition) {
				remarks.Conditional = true
			}
		case among(next.text, `\Rightarrow \Longrightarrow \implies \iff \Leftrightarrow \Longleftrightarrow \therefore \longrightarrow \forall`):
			out = append(out, like(next, ",")...)
		case next.text == `\rightarrow` && slices.ContainsFunc(out, isEqualsSign) && slices.ContainsFunc(c.rest, isEqualsSign):
			out = append(out, like(next, ",")...)
		case (next.text == `\left` || next.text == `\right`) && c.framesTable(next, out):
			c.take()
		case (next.text == `\begin` || next.text == `\end`) && c.isTable():
			name := spell(c.argument(next))
			if next.text == `\begin` && (name == "array" || name == "alignedat") {
				c.option(isPlacement)
				c.argument(next)
			}
			if strings.Contains(name, "cases") && linkOf(last) != noLink {
				t.fail(next, "a value that is given by cases is not understood")
			}
		case among(next.text, `\cancel \bcancel \xcancel \cancelto`):
			if remarks.Struck = true; next.text == `\cancelto` {
				c.argument(next)
			}
		case among(next.text, `\stackrel \overset \underset`):
			c.argument(next)
			c.rest = slices.Concat(c.argument(next), c.rest)
		case among(next.text, `\boxed \lefteqn \fbox \mathrel`):
			c.rest = slices.Concat(c.argument(next), c.rest)
		case next.text == "{" && depth == 0 && len(out) == 0 && c.groupsAll(next):
			c.rest = c.group(next)
		case next.text == "^" && (c.is(`\circ`) || len(c.rest) > 2 && spell(c.rest[:3]) == `{\circ}`):
			c.argument(next)
			out = append(out, like(next, `\frac`, "{", `\pi`, "}", "{", "180", "}")...)
		case next.text == ":" && c.is("="):
			out = append(out, like(c.take(), `\coloneqq`)...)
		case next.text == "$" || among(next.text, `\hline \centering \small \footnotesize \normalsize \large \Large \break \newline \medskip \smallskip`):
		case next.text == `\hspace` && depth == 0:
			c.takeIf("*")
			c.argument(next)
			out = append(out, like(next, "&")...)
		default:
			if next.text == "{" || next.text == "}" {
				depth += nesting(next.text)
			}
			out = append(out, next)
		}
	}
	return out
}

func isEqualsSign(t token) bool { return t.text == "=" }

func isCondition(word string) bool {
	return slices.Contains(conditions, word) && word != "where" && word != "with"
}

// lastSolid returns the text of the last token that is not spacing, or "".
func lastSolid(tokens []token) string {
	for _, t := range slices.Backward(tokens) {
		if !slices.Contains(spaces, t.text) && !isWide(t.text) {
			return t.text
		}
	}
	return ""
}

// groupsAll reports whether the brace just taken closes at the end, and holds a relation.
func (c cursor) groupsAll(open token) bool {
	inside := c.group(open)
	return len(c.rest) == 0 && slices.ContainsFunc(inside, isEqualsSign)
}

// prose takes some text that is no name and no function, and returns its words.
func (c *cursor) prose() (words []string, found bool) {
	all := c.rest
	words, found = c.remark()
	if len(all) < 2 || all[0].text == "(" && !found {
		return nil, false
	}
	style, _ := fontOf(all[0].text, font{})
	spaced := slices.ContainsFunc(all[:len(all)-len(c.rest)], func(t token) bool { return t.spaced && t.start > all[0].start || slices.Contains(spaces, t.text) })
	if style.setting == scan.Prose && len(c.rest) < len(all) && spaced && functionName(strings.Join(words, "")) == "" {
		return words, true
	}
	small := len(words) == 1 && (slices.Contains(connectives, words[0]) || slices.Contains(conditions, words[0]))
	named := len(words) == 1 && !small && (style.setting != scan.Prose || len(c.rest) > 0 && !isBreak(c.rest[0].text))
	return words, found && !named
}

// isTable reports whether the name of an environment that only arranges equations comes next.
func (c cursor) isTable() bool {
	return c.is("{") && among(strings.TrimSuffix(spell(c.argument(c.rest[0])), "*"),
		"array cases dcases rcases align eqnarray equation gather split aligned alignedat gathered multlined multline subequations")
}

// framesTable reports whether the bracket that comes next stands beside a table of equations.
func (c cursor) framesTable(sizer token, before []token) bool {
	if len(c.rest) == 0 || !among(c.rest[0].text, `. \{ \} \lbrace \rbrace`) {
		return false
	}
	if sizer.text == `\left` {
		return len(c.rest) > 1 && c.rest[1].text == `\begin` && linkOf(lastSolid(before)) == noLink
	}
	opened := 0
	for _, t := range before {
		opened += map[string]int{`\left`: 1, `\right`: -1}[t.text]
	}
	return opened == 0
}

// chain cuts a statement at its relations.
func (t *translator) chain(statement []token, chain Chain) Chain {
	depth, start := 0, 0
	for i, next := range statement {
		depth += nesting(next.text)
		link := linkOf(next.text)
		if depth != 0 || link == noLink || i > 0 && isSizer(statement[i-1].text) {
			continue
		}
		if i > start || start == 0 {
			chain.Sides = append(chain.Sides, t.side(statement[start:i]))
			chain.Links = append(chain.Links, link)
		}
		start = i + 1
	}
	if start > 0 && start < len(statement) && isConstant(statement[start:]) {
		chain.Sides = append(chain.Sides, t.side(like(statement[start], "C")))
		chain.Links[len(chain.Links)-1] = Other
	} else if start < len(statement) {
		chain.Sides = append(chain.Sides, t.side(statement[start:]))
	} else if len(chain.Links) > 0 {
		chain.Links = chain.Links[:len(chain.Links)-1]
	}
	return chain
}

// isConstant reports whether a side is just the word for that.
func isConstant(tokens []token) bool {
	letters := slices.DeleteFunc(slices.Clone(tokens), func(t token) bool {
		return !isLetter(t.text) && (t.text[0] == '\\' && greek(t.text) == 0 || strings.Contains("{}.", t.text))
	})
	return among(strings.ToLower(spell(letters)), "const constant konst konstant cte cste costante constante")
}

func (t *translator) side(tokens []token) Side {
	s := Side{file: t.file}
	tokens = withProducts(tokens)
	if items := listed(tokens); len(items) == 2 || len(items) == 3 {
		at := tokens[0]
		tokens = nil
		for k, item := range items {
			if k > 0 {
				tokens = append(tokens, like(at, "+")...)
			}
			if len(item) == 1 && isLetter(item[0].text) {
				s.Letters = append(s.Letters, item[0].text)
			}
			tokens = slices.Concat(tokens, like(at, "("), item, like(at, ")", `\hat`, "{", "xyz"[k:k+1], "}"))
		}
	}
	s.TeX, s.offsets = respell(tokens)
	return s
}

// listed returns the items of a formula that is one list in round brackets.
func listed(tokens []token) (items [][]token) {
	tokens = slices.DeleteFunc(slices.Clone(tokens), func(t token) bool { return isSizer(t.text) })
	if len(tokens) < 2 || tokens[0].text != "(" {
		return nil
	}
	depth, start := 0, 1
	for i, t := range tokens {
		if depth += nesting(t.text); depth == 0 && i < len(tokens)-1 {
			return nil
		}
		if depth == 0 || depth == 1 && t.text == "," {
			items, start = append(items, tokens[start:i]), i+1
		}
	}
	return items
}
