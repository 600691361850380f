package manuscript

import (
	"strings"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/text"

	"github.com/nabla/nabla/internal/scan"
	"github.com/nabla/nabla/internal/source"
)

// This file finds the mathematics in Markdown, with Quarto's and MyST's additions.

// A block is a stretch of Markdown that is not prose.
type block struct {
	end  int
	math bool
}

// blocks returns the code and the fenced mathematics of a text, by where they start.
func blocks(data []byte) map[int]block {
	found := map[int]block{}
	visit := func(n ast.Node, entering bool) (ast.WalkStatus, error) {
		if !entering {
			return ast.WalkContinue, nil
		}
		if first, ok := n.FirstChild().(*ast.Text); ok && n.Kind() == ast.KindCodeSpan {
			if last, ok := n.LastChild().(*ast.Text); ok {
				found[first.Segment.Start] = block{end: last.Segment.Stop}
			}
		}
		if n.Type() != ast.TypeBlock || n.Lines().Len() == 0 {
			return ast.WalkContinue, nil
		}
		start, end := n.Lines().At(0).Start, n.Lines().At(n.Lines().Len()-1).Stop
		switch n := n.(type) {

		case *ast.CodeBlock:
			if !strings.HasPrefix(string(data[start:end]), "$$") {
				found[start] = block{end: end}
			}
		case *ast.FencedCodeBlock:
			switch language := strings.Trim(string(n.Language(data)), "{}"); language {
			case "note", "admonition", "tip", "important", "warning", "margin", "=latex", "=tex":
			default:
				found[start] = block{end: end, math: language == "math"}
			}
		}
		return ast.WalkContinue, nil
	}
	_ = ast.Walk(goldmark.DefaultParser().Parse(text.NewReader(data)), visit) // visit never fails
	return found
}

var (
	environment = scan.Pattern(`^\\begin\{([a-zA-Z]+\*?)\}`)
	citation    = scan.Pattern("^(?:@(eq-[\\w-]*\\w)|\\{eq\\}`([^`{}\\s]+)`|\\\\(?:eq)?ref\\{([^{}\\s]+)\\})")
	labelAfter  = scan.Pattern(`^[ \t]*(?:\{#([\w:-]+)|\(([\w:-]+)\))`)
	option      = scan.Pattern(`^\s*:(\w+):[ \t]*([^\s{}%\\]*).*\n`)
	definition  = scan.Pattern(`^\\(?:(?:re)?newcommand|def|DeclareMathOperator)\b.*`)
)

// maxFormula is how many bytes away the end of some mathematics is looked for.
const maxFormula = 20_000

// A markdown is a file that is being copied.
type markdown struct {
	extract
	text string
}

func fromMarkdown(file *source.File) *source.File {
	m := &markdown{extract{source.Builder{Origin: file}}, file.Text}
	special := blocks([]byte(file.Text))
	for at := 0; at < len(m.text); {
		b, found := special[at]
		if b.math {
			m.fenced(at, b.end)
		}
		if found && b.end > at {
			at = b.end
		} else {
			at = m.step(at)
		}
	}
	return m.File()
}

// step copies what starts at an offset, if it matters, and returns where it ends.
func (m *markdown) step(at int) int {
	rest := m.text[at:min(len(m.text), at+maxFormula)]
	if !strings.ContainsRune(`$\<@{`, rune(rest[0])) {
		return at + 1
	}
	if comment, ok := strings.CutPrefix(rest, "<!--"); ok {
		comment, _, _ = strings.Cut(comment, "-->")
		if strings.HasPrefix(strings.TrimSpace(comment), "nabla:") {
			m.remark(comment, at)
		}
		return at + len("<!--") + len(comment)
	}
	if cited := citation().FindStringSubmatch(rest); cited != nil {
		m.command(`\ref`, strings.Join(cited[1:], ""), at)
		return at + len(cited[0])
	}
	if line := definition().FindString(rest); line != "" {
		m.Copy(at, at+len(line))
		m.put("\n", at)
		return at + len(line)
	}
	if name := environment().FindStringSubmatch(rest); name != nil {
		closer := `\end{` + name[1] + "}"
		if n := strings.Index(rest, closer); n > 0 {
			m.formula(at, at+n+len(closer))
			return at + n + len(closer)
		}
	}
	return m.delimited(at, rest)
}

func (m *markdown) delimited(at int, rest string) int {
	for _, pair := range [][2]string{{"$$", "$$"}, {`\\[`, `\\]`}, {`\[`, `\]`}, {`\\(`, `\\)`}, {`\(`, `\)`}, {"$`", "`$"}, {"$", "$"}} {
		inside, opens := strings.CutPrefix(rest, pair[0])
		if !opens {
			continue
		}
		inside, after, closes := strings.Cut(inside, pair[1])
		shown := pair[0] == "$$" || strings.HasSuffix(pair[0], "[")
		price := pair[0] == "$" && after != "" && '0' <= after[0] && after[0] <= '9'
		escaped := strings.HasSuffix(pair[0], "[") && !strings.ContainsAny(inside, `=\^_`)
		if !closes || price || escaped || !shown && strings.Contains(inside, "\n\n") {
			return at + len(pair[0])
		}
		start := at + len(pair[0])
		open, closer := `\( `, "\n\\) "
		if shown {
			open, closer = `\[ `, "\n\\] "
		}
		m.put(open, at)
		if label := labelAfter().FindStringSubmatch(after); shown && label != nil {
			m.command(`\label`, label[1]+label[2], at)
		}
		m.formula(start, start+len(inside))
		m.put(strings.TrimPrefix(closer, lineEnd(inside)), start+len(inside))
		return start + len(inside) + len(pair[1])
	}
	if rest[0] == '\\' {
		return at + 2
	}
	return at + 1
}

// lineEnd returns a line break unless a text may end in a comment, which would hide what follows.
func lineEnd(text string) string {
	if strings.Contains(text, "%") {
		return ""
	}
	return "\n"
}

func (m *markdown) fenced(start, end int) {
	m.put(`\[ `, start)
	for o := option().FindStringSubmatch(m.text[start:end]); o != nil; o = option().FindStringSubmatch(m.text[start:end]) {
		if o[1] == "label" || o[1] == "name" {
			m.command(`\label`, o[2], start)
		}
		start += len(o[0])
	}
	m.formula(start, end)
	m.put("\n\\] ", end)
}

var doubled = scan.Pattern(`(^|[^\\])\\[a-zA-Z]`)

// formula copies mathematics without the escapes that Markdown needed.
func (m *markdown) formula(start, end int) {
	escapes := [][2]string{{`\_`, "_"}, {`\*`, "*"}, {`\\\\`, `\\`}, {"&amp;", "&"}, {"&lt;", "<"}, {"&gt;", ">"}, {"\n>", "\n"}, {`\\`, `\\`}}
	if inside := m.text[start:end]; !doubled().MatchString(inside) && strings.Contains(inside, `\\`) && !strings.Contains(inside, `\\ `) && !strings.Contains(inside, "\\\\\n") {
		escapes[len(escapes)-1][1] = `\`
	}
copying:
	for at := start; at < end; {
		for _, pair := range escapes {
			if strings.HasPrefix(m.text[at:end], pair[0]) {
				m.put(pair[1], at)
				at += len(pair[0])
				continue copying
			}
		}
		m.Copy(at, at+1)
		at++
	}
}
