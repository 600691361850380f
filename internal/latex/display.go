package latex

import (
	"slices"
	"strings"
)

func isOperator(text string) bool {
	switch text {
	case "+", "-", "=", "/", "*", ":", "−", "·", "×", `\cdot`, `\times`, `\equiv`, `\bullet`, `\otimes`, `\wedge`, `\approx`, `\simeq`, `\coloneqq`:
		return true
	}
	return false
}

func isBreak(text string) bool {
	return text == `\\` || text == "&" || text == `\quad` || text == `\qquad` || text == "," || text == ";" || text == "."
}

// equations splits a display into statements and translates each.
func (t *translator) equations(tokens []token) {
	prefix := t.prefix
	t.prefix = token{}
	list := prefix.text != "" && prefix.text != "assume " && strings.TrimSpace(prefix.text) != "assume"
	t.split(t.dropRemarks(t.tidy(tokens)), list, func(statement []token) {
		if t.Document {
			t.guard(func() { t.formula(prefix, statement) })
		} else {
			t.formula(prefix, statement)
		}
	})
}

// split gives each statement of a display to take. In a list, commas part nothing.
func (t *translator) split(tokens []token, list bool, take func(statement []token)) {
	isEquals := func(next token) bool {
		return next.text == "=" || next.text == `\equiv` || t.habits != nil && linkOf(next.text) != noLink
	}
	var statement []token
	flush := func() {
		if len(statement) > 0 {
			take(statement)
		}
		statement = nil
	}
	depth, equated := 0, false
	for i := 0; i < len(tokens); i++ {
		next := tokens[i]
		sized := i > 0 && isSizer(tokens[i-1].text)
		if !isBreak(next.text) || next.text == "." && sized || (next.text == "," || next.text == ";") && (depth > 0 || list) {
			depth += nesting(next.text)
			statement, equated = append(statement, next), equated || isEquals(next)
			continue
		}
		run := i
		for i+1 < len(tokens) && isBreak(tokens[i+1].text) {
			i++
		}
		gap, rest := spell(tokens[run:i+1]), tokens[i+1:]
		row := rest
		if end := slices.IndexFunc(rest, func(t token) bool { return t.text == `\\` }); end >= 0 {
			row = rest[:end]
		}
		head := slices.DeleteFunc(slices.Clone(rest[:min(len(rest), 6)]), func(t token) bool { return t.text == "{" || t.text == "}" || t.text == "." || isSizer(t.text) })
		tail := slices.DeleteFunc(slices.Clone(statement[max(0, len(statement)-6):]), func(t token) bool { return t.text == "{" || t.text == "}" || t.text == "." || isSizer(t.text) })
		closed := strings.ContainsAny(gap, ",;.") && gap != "."
		switch {
		case len(head) == 0 && len(rest) == 0 || len(statement) == 0:
		case gap == "." && len(head) > 0:
			statement = append(statement, next)
		case len(head) == 0 || depth > 0 || isEquals(head[0]):
		case len(tail) > 0 && isOperator(tail[len(tail)-1].text):
		case isOperator(head[0].text) && !closed && (!equated || !slices.ContainsFunc(row, isEquals) || head[0].text != "-"):
		case t.habits == nil && isOperator(head[0].text) && !closed && (strings.Contains(gap, "&") || !strings.Contains(spell(row), "&=")):
			t.fail(head[0], "ambiguous: this line may go on from the one before, or be an equation of its own; end the one before with a comma if so")
		case closed || strings.Contains(gap, `\\`) || equated && slices.ContainsFunc(row, isEquals):
			flush()
			equated = false
		case equated && strings.Contains(gap, "quad") && !isOperator(head[0].text) && t.habits != nil:
			flush()
			equated = false
		case equated && strings.Contains(gap, "quad") && !isOperator(head[0].text):
			t.fail(head[0], "ambiguous: this stands apart from the equation; take out the space if it is a factor, and else take it out")
		}
	}
	flush()
}

func nesting(text string) int {
	switch text {
	case "{", "(", "[", `\{`:
		return 1
	case "}", ")", "]", `\}`:
		return -1
	}
	return 0
}

func isSizer(text string) bool {
	size := strings.ToLower(strings.TrimRight(text, "lrm"))
	return text == `\left` || text == `\right` || size == `\big` || size == `\bigg`
}
