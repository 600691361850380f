package manuscript

import (
	"strings"

	"github.com/nabla/nabla/internal/scan"
	"github.com/nabla/nabla/internal/source"
)

// This file finds the mathematics in reStructuredText.

var (
	role      = scan.Pattern("(?s):(math|eq):`([^`]*)`")
	directive = scan.Pattern(`^\s*(?:[-*] +|#\. +)?\.\. +([\w-]+) ?::`)
)

func indent(line string) int { return len(line) - len(strings.TrimLeft(line, " \t")) }

// blockEnd returns where the lines end that are indented further than the one at an offset.
func blockEnd(text string, at int) int {
	lines := text[at:]
	first, lines, _ := strings.Cut(lines, "\n")
	for lines != "" {
		line, rest, _ := strings.Cut(lines, "\n")
		if strings.TrimSpace(line) != "" && indent(line) <= indent(first) {
			break
		}
		lines = rest
	}
	return len(text) - len(lines)
}

func fromReST(file *source.File) *source.File {
	e := &extract{source.Builder{Origin: file}}
	text, prose := file.Text, 0
	for at := 0; at < len(text); {
		line, _, _ := strings.Cut(text[at:], "\n")
		next := min(len(text), at+len(line)+1)
		name := directive().FindStringSubmatch(line)
		comment, explicit := strings.CutPrefix(strings.TrimSpace(line), ".. ")
		switch {
		case name != nil && name[1] == "math":
			e.roles(prose, at)
			next = blockEnd(text, at)
			e.display(at, at+len(name[0]), next)
		case explicit && strings.HasPrefix(strings.TrimPrefix(comment, "% "), "nabla:"):
			e.roles(prose, at)
			e.remark(comment, at)
		case name != nil && strings.Contains(name[1], "code"), name == nil && (explicit || strings.HasSuffix(line, "::")):
			e.roles(prose, next)
			next = blockEnd(text, at)

		default:
			at = next
			continue
		}
		at, prose = next, next
	}
	e.roles(prose, len(text))
	return e.File()
}

// roles copies the inline formulas and the citations in some prose.
func (e *extract) roles(start, end int) {
	text := e.Origin.Text[start:end]
	for _, found := range role().FindAllStringSubmatchIndex(text, -1) {
		open, closer := `\ref{`, "}"
		if text[found[2]:found[3]] == "math" {
			open, closer = `\( `, "\n\\) "
		}
		e.put(open, start+found[0])
		e.Copy(start+found[4], start+found[5])
		e.put(closer, start+found[5])
	}
}

// display copies a math directive. A blank line in it parts two equations.
func (e *extract) display(open, start, end int) {
	e.put(`\[ `, open)
	begun, parted := false, false
	for _, line := range strings.SplitAfter(e.Origin.Text[start:end], "\n") {
		switch o := option().FindStringSubmatch(line); {
		case o != nil && (o[1] == "label" || o[1] == "name"):
			e.command(`\label`, o[2], start)
		case o != nil:
		case strings.TrimSpace(line) == "":
			parted = begun
		default:
			if parted {
				e.put(`\\ `, start)
			}
			e.Copy(start, start+len(line))
			begun, parted = true, false
		}
		start += len(line)
	}
	e.put("\n\\] ", open)
}
