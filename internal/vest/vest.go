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
	ranks   map[string]int // of the objects and the definitions
	taken   func(string) bool
	shapes  map[int]shape // of the calls and the brackets, by where they start
}

// Translate reads a script, up to its first error. The function taken reports whether a name is
// declared already.
func Translate(file *source.File, taken func(string) bool) *scan.Translation {
	t := &translator{file: file, out: scan.NewWriter(file), objects: map[string]dependence{}, ranks: map[string]int{"x": 1, "v": 1}, taken: taken, shapes: map[int]shape{}}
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
	for _, item := range t.withoutOptions(call).items {
		if n := t.single(item, call); n.text == "{" {
			list = append(list, t.names(n)...)
		} else if n.text != `""` {
			list = append(list, n)
		}
	}
	return list
}

// harmless lists the options that only steer how VEST works or prints.
var harmless = strings.Fields(`useForPrinting printProgress exportlist unitVec printSubs numLeviPairs maxPatternsToSub
	randomFinalForm simplifyFunction`)

// withoutOptions returns a call's arguments without those that are options, and refuses an option that has a meaning.
func (t *translator) withoutOptions(call node) node {
	call.items = slices.DeleteFunc(slices.Clone(call.items), func(item []node) bool {
		if len(item) < 2 || item[1].text != "->" {
			return false
		}
		switch name := item[0].text; {
		case name == "userFormSpec":
			t.fail(item[0], "userFormSpec is not read; in nabla's own words, give a field its form with let")
		case name == "subsetSearch":
			t.fail(item[0], "subsetSearch is not read; use nabla check --subsets")
		case !slices.Contains(harmless, name):
			t.fail(item[0], "the option %s is not understood; leave it out", name)
		}
		return true
	})
	return call
}
