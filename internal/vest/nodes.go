package vest

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/scan"
)

// A node is a token, or a bracket with its comma-separated items.
type node struct {
	text       string
	start, end int
	items      [][]node
}

// sequence reads nodes up to a comma, a closing bracket or the end of a statement.
func (t *translator) sequence(depth int) []node {
	if depth > fault.MaxNesting {
		t.file.At(t.at).Do(func() { fault.Limit("brackets are nested too deeply", fault.MaxNesting, "") })
	}
	var nodes []node
	for text := t.file.Text; t.at < len(text); {
		r, size := utf8.DecodeRuneInString(text[t.at:])
		n, rest := node{start: t.at, text: string(r)}, text[t.at:]
		switch {
		case strings.HasPrefix(rest, "(*"):
			t.comment()
			continue
		case strings.ContainsRune(",)]};", r), r == '\n' && depth == 0 && (len(nodes) == 0 || !slices.Contains(strings.Fields("+ - * / // = == . ^ × ·"), nodes[len(nodes)-1].text)):
			return nodes
		case unicode.IsSpace(r) || scan.Invisible(r):
			t.at += size
			continue
		case r == '"':
			size = strings.IndexByte(rest[1:], '"') + 2
			n.text = `""`
		case strings.HasPrefix(rest, "//") || strings.HasPrefix(rest, "==") || strings.HasPrefix(rest, "<<") || strings.HasPrefix(rest, "->"):
			n.text, size = rest[:2], 2
		case unicode.IsDigit(r):
			size = len(rest) - len(strings.TrimLeft(rest, "0123456789."))
			n.text = rest[:size]
		case unicode.IsLetter(r) || strings.HasPrefix(rest, `\[`):
			n.text, size = t.word(rest)
		case r == '(' || r == '[' || r == '{':
			t.items(&n, depth)
			size = 0
		}
		t.at += max(size, 0)
		if n.end = t.at; n.end == n.start {
			t.fail(n, "unexpected %q", r)
		}
		nodes = append(nodes, n)
	}
	return nodes
}

func (t *translator) comment() {
	start := t.at
	for depth := 0; t.at < len(t.file.Text); t.at++ {
		if strings.HasPrefix(t.file.Text[t.at:], "(*") {
			depth, t.at = depth+1, t.at+1
		} else if strings.HasPrefix(t.file.Text[t.at:], "*)") {
			if depth, t.at = depth-1, t.at+1; depth == 0 {
				t.at++
				return
			}
		}
	}
	t.file.At(start).Raise("this comment is never closed: missing *)")
}

// word reads a name, in which \[Rho] is ρ. Mathematica's operators are written the same way.
func (t *translator) word(rest string) (word string, size int) {
	for size < len(rest) {
		r, n := utf8.DecodeRuneInString(rest[size:])
		if name, _, ok := strings.Cut(rest[size:min(len(rest), size+24)], "]"); ok && strings.HasPrefix(name, `\[`) {
			if op := map[string]string{"Cross": "×", "CenterDot": "·", "Del": "∇", "Times": "*", "Equal": "==", "Rule": "->"}[name[2:]]; op != "" {
				if size == 0 {
					return op, len(name) + 1
				}
				break
			}
			plain := strings.TrimPrefix(name[2:], "Curly")
			if capital, ok := strings.CutPrefix(plain, "Capital"); ok {
				r = scan.GreekLetter(capital)
			} else {
				r = scan.GreekLetter(strings.ToLower(plain))
			}
			if n = len(name) + 1; r == 0 {
				t.file.At(t.at+size).Raise("%s] is not understood", name)
			}
		} else if !unicode.IsLetter(r) && !unicode.IsDigit(r) {
			break
		}
		word, size = word+string(r), size+n
	}
	return word, size
}

func (t *translator) items(n *node, depth int) {
	closer := ")]}"[strings.Index("([{", n.text)]
	for t.at++; ; t.at++ {
		item := t.sequence(depth + 1)
		if t.at >= len(t.file.Text) || t.file.Text[t.at] != ',' && t.file.Text[t.at] != closer {
			t.fail(*n, "this bracket is never closed: missing %c", closer)
		}
		if len(item) > 0 || t.file.Text[t.at] == ',' {
			n.items = append(n.items, item)
		}
		if t.file.Text[t.at] == closer {
			t.at++
			return
		}
	}
}
