package render

import (
	"cmp"
	"strings"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/scan"
	"github.com/nabla/nabla/internal/source"
)

// This file sets plain nabla in LaTeX word by word, so that its order and its brackets stay as they are.

// A typesetter goes through the tokens of one formula.
type typesetter struct {
	*Notation
	symbol   func(name string) *einstein.Symbol
	tokens   []scan.Token
	fraction string // the last one that was set
}

// A set is some tokens in LaTeX. If they are in round brackets, inner is without those.
type set struct{ text, inner string }

// Typeset returns a formula in plain nabla as LaTeX, or false if it is no such thing.
// The function gives a symbol like what a name stands for, or nil.
func (n Notation) Typeset(plain string, symbol func(name string) *einstein.Symbol) (tex string, ok bool) {
	n.Style = LaTeX
	t := &typesetter{Notation: &n, symbol: symbol}
	err := fault.Try(func() {
		scanner := scan.New(&source.File{Text: plain})
		for token := scanner.Next(); token.Kind != scan.EOF; token = scanner.Next() {
			t.tokens = append(t.tokens, token)
		}
		tex = strings.Join(t.list(""), `,\ `)
	})
	return tex, err == nil
}

func (t *typesetter) peek() scan.Token {
	if len(t.tokens) == 0 {
		return scan.Token{}
	}
	return t.tokens[0]
}

func (t *typesetter) next() scan.Token {
	if len(t.tokens) == 0 {
		fault.Raisef("the formula ends early")
	}
	token := t.tokens[0]
	t.tokens = t.tokens[1:]
	return token
}

// glued takes an operator if it comes next, with no space before it.
func (t *typesetter) glued(op string) bool {
	found := t.peek().Text == op && !t.peek().Spaced
	if found {
		t.next()
	}
	return found
}

// list sets the formulas between commas, up to and with a closing bracket.
func (t *typesetter) list(closing string) []string {
	items := []string{t.sum(closing)}
	for t.peek().Text == "," {
		t.next()
		items = append(items, t.sum(closing))
	}
	if closing != "" && t.next().Text != closing {
		fault.Raisef("a bracket is not closed")
	}
	return items
}

var relations = map[string]string{"+": " + ", "-": " - ", "=": " = ", ":=": " := ", "≡": ` \equiv `}

var products = map[string]string{"·": `\cdot `, "×": `\times `, ":": ":", "⊗": `\otimes `, "*": `\cdot `}

func (t *typesetter) sum(closing string) string {
	done := ""
	var run []set // the factors since the last sign
	flush := func(sign string) {
		done += joinSets(run) + sign
		run = nil
	}
	for word := t.peek().Text; len(t.tokens) > 0 && word != "," && word != closing; word = t.peek().Text {
		switch {
		case relations[word] != "":
			flush(relations[t.next().Text])
		case products[word] != "":
			flush(products[t.next().Text])
		case word == "/" && len(run) > 0:
			t.next()
			top := joinSets(run)
			if len(run) == 1 {
				top = run[0].bare()
			}
			bottom := t.factor().bare()
			t.fraction = `\frac{` + top + "}{" + bottom + "}"
			run = []set{{text: t.fraction}}
		default:
			factor := t.factor()
			if run == nil && factor.inner != "" && factor.inner == t.fraction {
				factor.text = factor.inner // its bar holds it together
			}
			run = append(run, factor)
		}
	}
	flush("")
	return strings.TrimSpace(done)
}

func (s set) bare() string { return cmp.Or(s.inner, s.text) }

func joinSets(run []set) string {
	text := ""
	for i, s := range run {
		switch {
		case i > 0 && '0' <= s.text[0] && s.text[0] <= '9':
			text += `\cdot `
		case i > 0 && !strings.HasSuffix(text, `\nabla `):
			text += `\, `
		}
		text += s.text
	}
	return text
}

// factor sets an atom with its indices and powers.
func (t *typesetter) factor() set {
	s := t.atom()
	for {
		switch {
		case t.glued("["):
			s = set{text: "{" + s.text + "}_{" + t.indices("]") + "}"}
		case t.glued("^"):
			s = set{text: "{" + s.text + "}^{" + t.exponent() + "}"}
		default:
			return s
		}
	}
}

func (t *typesetter) indices(closing string) string {
	var letters []string
	for token := t.next(); token.Text != closing; token = t.next() {
		if token.Kind != scan.Op {
			letters = append(letters, t.LaTeXName(token.Text, scan.Unmarked, false))
		}
	}
	return strings.Join(letters, " ")
}

func (t *typesetter) exponent() string {
	switch word := t.peek().Text; {
	case word == "-" || word == "*":
		t.next()
		if word == "*" {
			return word
		}
		return word + t.exponent()
	case word == "T" && (t.symbol(word) == nil || t.symbol(word).Rank() > 0):
		t.next()
		return `\mathsf{T}`
	}
	return t.atom().bare()
}

func (t *typesetter) atom() set {
	switch token := t.next(); {
	case token.Kind == scan.Number:
		return set{text: token.Text}
	case token.Kind == scan.Name:
		return set{text: t.word(token.Text)}
	case token.Text == "(" || token.Text == "{":
		inner := strings.Join(t.list(map[string]string{"(": ")", "{": "}"}[token.Text]), ", ")
		if len(inner) < 60 {
			return set{"{" + t.bracket(inner) + "}", inner} // no line is broken inside braces
		}
		return set{t.bracket(inner), inner}
	case token.Text == "[":
		return set{text: `\left[` + strings.Join(t.list("]"), ", ") + `\right]`}
	case token.Text == "|":
		return set{text: `\left|` + strings.Join(t.list("|"), ", ") + `\right|`}
	case token.Text == "∂" && t.peek().Kind == scan.Name && !t.peek().Spaced:
		return set{text: `\partial_{` + t.LaTeXName(t.next().Text, scan.Unmarked, false) + "}"}
	case signs[token.Text] != "":
		return set{text: signs[token.Text]}
	}
	fault.Raisef("this is no formula")
	return set{}
}

var signs = map[string]string{"∇": `\nabla `, "∂": `\partial `, "√": `\surd `, "%": `\%`}

// word sets a name, with its arguments if it is a call.
func (t *typesetter) word(word string) string {
	symbol := t.symbol(word)
	switch operator, sub, _ := strings.Cut(word, "_"); {
	case (word == "D" || word == "d") && t.peek().Text == "/" && len(t.tokens) > 1 && t.tokens[1].Text == word+"t":
		t.tokens = t.tokens[2:]
		return `\frac{\mathrm{` + word + `}}{\mathrm{` + word + "}t}"
	case word == "∇'":
		return `\nabla' `
	case signs[operator] != "":
		return strings.TrimSpace(signs[operator]) + "_{" + directed(strings.Trim(sub, "{}")) + "}"
	case symbol != nil:
		return t.name(symbol, t.peek().Text == "[" && !t.peek().Spaced) + t.arguments()
	case !t.taken(word) && t.glued("("):
		return t.builtin(word)
	case !t.taken(word) && constants[word] != "":
		return constants[word]
	}
	plain, mark := scan.Unmark(word)
	return t.LaTeXName(plain, mark, true) + t.arguments()
}

func (t *typesetter) arguments() string {
	if !t.glued("(") {
		return ""
	}
	return t.bracket(strings.Join(t.list(")"), ", "))
}

var constants = map[string]string{"eps": `\varepsilon`, "delta": `\delta`, "I": `\mathsf{I}`}

// usual has the look of the operators that papers do not spell out. # stands for the argument, and @ for it in brackets.
var usual = map[string]string{
	"grad":      `\nabla @`,
	"div":       `\nabla\cdot @`,
	"curl":      `\nabla\times @`,
	"lap":       `\nabla^2 @`,
	"dt":        `\partial_t @`,
	"norm":      `\left|#\right|`,
	"abs":       `\left|#\right|`,
	"sqrt":      `\sqrt{#}`,
	"conj":      `\overline{#}`,
	"transpose": `@^{\mathsf{T}}`,
	"inverse":   `@^{-1}`,
}

// builtin sets a call from its first argument on.
func (t *typesetter) builtin(name string) string {
	if spatial, found := strings.CutSuffix(name, "v"); found && !t.Second && strings.HasPrefix(usual[spatial], `\nabla`) {
		return strings.Replace(t.builtin(spatial), `\nabla`, `\nabla_{\mathbf{v}}`, 1)
	}
	single := len(t.tokens) > 1 && t.tokens[1].Text == ")"
	args := t.list(")")
	switch {
	case len(args) == 1 && usual[name] != "":
		operand := args[0]
		if !single {
			operand = t.bracket(operand)
		}
		return strings.NewReplacer("#", args[0], "@", operand).Replace(usual[name])
	case len(args) > 1 && name == "pd":
		return `\partial_{` + strings.Join(args[1:], `}\partial_{`) + "}" + t.bracket(args[0])
	case len(name) > 1 && strings.Trim(name, "abcdefghijklmnopqrstuvwxyz") == "":
		name = `\operatorname{` + name + "}"
	default:
		name = t.LaTeXName(name, scan.Unmarked, false)
	}
	return name + t.bracket(strings.Join(args, ", "))
}
