// Package vest turns the input form of the VEST package for Mathematica into nabla's tokens, each
// with its place in the source.
//
// Most of it is a change of brackets. Indices become i1, i2 and so on where nabla would not take
// VEST's names for them, and the postfix form E // f becomes f(E).
package vest

import (
	"slices"
	"strings"

	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/scan"
	"github.com/nabla/nabla/internal/source"
)

type translator struct {
	file    *source.File
	at      int
	out     *scan.Writer
	indices []string
	objects map[string]dependence
}

// Translate reads a script, up to its first error. The function taken reports whether a name is
// declared already.
func Translate(file *source.File, taken func(string) bool) *scan.Translation {
	t := &translator{file: file, out: scan.NewWriter(file), objects: map[string]dependence{}}
	statements, unreadable := t.statements()
	// The coordinates are predefined in VEST.
	for _, coordinate := range [][2]string{{"position", "x"}, {"velocity", "v"}} {
		name := coordinate[1]
		if !taken(name) && !slices.ContainsFunc(statements, func(s []node) bool { return defines(s, name) }) {
			t.put(node{}, coordinate[:]...)
			t.out.End(0)
		}
	}
	err := fault.Try(func() {
		for _, s := range statements {
			t.statement(s)
		}
		fault.Raise(unreadable)
	})
	if err != nil {
		t.out.Fail(err, min(t.at, len(file.Text)))
	}
	return t.out.Translation()
}

// statements reads the nodes of each statement before the first that is malformed.
func (t *translator) statements() (all [][]node, err error) {
	defer fault.Catch(&err)
	for text := t.file.Text; t.at < len(text); t.at++ {
		all = append(all, t.sequence(0))
		if t.at < len(text) && text[t.at] != ';' && text[t.at] != '\n' {
			t.file.At(t.at).Raise("unexpected %c", text[t.at])
		}
	}
	return all, nil
}

// defines reports whether a statement is a DefObject or a DefConst of a name.
func defines(s []node, name string) bool {
	if len(s) < 2 || !strings.HasPrefix(s[0].text, "Def") || len(s[1].items) == 0 {
		return false
	}
	first := s[1].items[0]
	return len(first) == 1 && first[0].text == name
}

func (t *translator) fail(n node, format string, args ...any) {
	t.file.At(n.start).Raise(format, args...)
}

// put gives out tokens that stand for a node.
func (t *translator) put(n node, words ...string) {
	for _, word := range words {
		t.out.Put(word, scan.Typed, scan.Span{Start: n.start, End: n.end})
	}
}

// glue is put with no space before any token.
func (t *translator) glue(n node, words ...string) {
	for _, word := range words {
		t.out.Glue(word, scan.Span{Start: n.start, End: n.end})
	}
}

// list gives out words between brackets, right after the last token.
func (t *translator) list(n node, open string, words []string, shut string) {
	t.glue(n, open)
	for i, word := range words {
		if i > 0 {
			t.glue(n, ",")
		}
		t.glue(n, word)
	}
	t.glue(n, shut)
}

// single returns the one node of an item.
func (t *translator) single(item []node, in node) node {
	if len(item) != 1 {
		t.fail(in, "expected a single name, number or list in each place of this bracket")
	}
	return item[0]
}

// names returns the names in a call's arguments, with or without braces.
func (t *translator) names(call node) []node {
	var list []node
	for _, item := range call.items {
		if n := t.single(item, call); n.text == "{" {
			list = append(list, t.names(n)...)
		} else if n.text != `""` {
			list = append(list, n)
		}
	}
	return list
}
