package vest

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/nabla/nabla/internal/function"
	"github.com/nabla/nabla/internal/scan"
)

// index returns nabla's name for an index. Others than single letters keep their order by number.
func (t *translator) index(n node) string {
	if len(n.text) == 1 && unicode.IsLower(rune(n.text[0])) && n.text != "t" || unicode.IsDigit(rune(n.text[0])) {
		return n.text
	}
	k := slices.Index(t.indices, n.text)
	if k < 0 {
		t.fail(n, "%s is not an index: list it in DefIndices", n.text)
	}
	return fmt.Sprintf("t%03d", k)
}

func (t *translator) formula(nodes []node) { t.sum(nodes, false) }

// sum writes a formula. If indexed is set, its vectors get the index that VEST gives them.
func (t *translator) sum(nodes []node, indexed bool) {
	if n := len(nodes); n > 2 && nodes[n-2].text == "//" {
		t.call(nodes[n-1], node{start: nodes[0].start, end: nodes[n-1].end, items: [][]node{nodes[:n-2]}})
		return
	}
	for _, term := range terms(nodes) {
		factors := factorsOf(term)
		bearing := 0
		for _, factor := range factors {
			if s := t.factorShape(factor); s.carried || len(s.free) > 0 {
				bearing++
			}
		}
		for _, factor := range factors {
			t.factor(factor)
			if t.factorShape(factor).carried && (indexed || bearing > 1) {
				t.list(factor[len(factor)-1].closer(), "[", []string{carriedIndex}, "]")
			}
		}
	}
}

// factor writes a call, a bracket or one token.
func (t *translator) factor(nodes []node) {
	switch n := nodes[0]; {
	case len(nodes) == 2:
		t.call(n, nodes[1])
	case n.text == "(" && len(n.items) == 1:
		t.put(node{start: n.start, end: n.start + 1}, "(")
		t.formula(n.items[0])
		t.glue(n.closer(), ")")
	default:
		t.put(n, t.token(n))
	}
}

func (n node) closer() node { return node{start: n.end - 1, end: n.end} }

// token returns nabla's spelling of a name, a number or an operator.
func (t *translator) token(n node) string {
	first, _ := utf8.DecodeRuneInString(n.text)
	op := scan.Operator(first)
	switch {
	case unicode.IsLetter(first):
		return n.text
	case '0' <= first && first <= '9' && strings.Count(n.text, ".") <= 1:
		return strings.TrimSuffix(n.text, ".")
	case n.text == "==":
		return "="
	case n.text != "//" && n.text != "->" && op != "" && strings.Contains("+-*/^·×∇:|⊗%", op):
		return op
	}
	t.fail(n, "this part of Mathematica is not understood; write one formula to a statement")
	return ""
}

// operators gives nabla's name for each of VEST's.
var operators = map[string]string{
	"ToCanonical":            "canon",
	"FullSimplifyVectorForm": "simplify",
	"dot":                    "dot",
	"cross":                  "cross",
	"grad":                   "grad",
	"gradv":                  "gradv",
	"div":                    "div",
	"curl":                   "curl",
}

// builtin returns nabla's name for a head, or "". Mathematica writes functions with a capital.
func builtin(head string) string {
	lower := strings.ToLower(head)
	if lower != head && function.Named(lower) != nil {
		return lower
	}
	return operators[head]
}

func (t *translator) call(head, args node) {
	switch name := builtin(head.text); {
	case head.text == "PD":
		t.derivative(head, args)
	case head.text == "vectorForm" && len(args.items) == 1:
		t.bracketed(head, args.items[0])
	case name != "":
		t.operator(name, head, args)
	default:
		t.indexed(head, args)
	}
}

// bracketed writes a formula as one operand. A call needs no brackets, and so still sets the form.
func (t *translator) bracketed(at node, nodes []node) {
	n := len(nodes)
	if n == 2 && nodes[1].text == "[" || n > 2 && nodes[n-2].text == "//" {
		t.formula(nodes)
		return
	}
	t.put(at, "(")
	t.formula(nodes)
	t.glue(at, ")")
}

// operator writes a call. A last argument beyond the usual ones names the index of the result.
func (t *translator) operator(name string, head, args node) {
	usual := 1
	if name == "dot" || name == "cross" {
		usual = 2
	}
	items := t.withoutOptions(args).items
	var indices []string
	if len(items) == usual+1 && len(items[usual]) > 0 {
		indices = t.resultIndices(items[usual])
		items = items[:usual]
	}
	t.put(head, name)
	t.glue(head, "(")
	for i, item := range items {
		if i > 0 {
			t.glue(head, ",")
		}
		// A vector on the left meets the later of two written indices, and one on the right the earlier.
		if name == "dot" && len(t.shape(item).free) == 2 {
			t.put(head, "transpose")
			t.glue(head, "(")
			t.formula(item)
			t.glue(args.closer(), ")")
			continue
		}
		t.formula(item)
	}
	t.glue(args.closer(), ")")
	if indices != nil {
		t.list(args.closer(), "[", indices, "]")
	}
}

// resultIndices reads the indices for the result of an operator. That of a derivative is written last.
func (t *translator) resultIndices(item []node) (indices []string) {
	for _, n := range slices.Backward(t.names(node{start: item[0].start, items: [][]node{item}})) {
		indices = append(indices, t.index(n))
	}
	return indices
}

// indexed writes an object with its indices.
func (t *translator) indexed(head, args node) {
	_, defined := t.ranks[head.text]
	short := utf8.RuneCountInString(scan.Letter(head.text)) <= 2
	notIndex := func(item []node) bool { return len(item) != 1 || t.isObject(item[0].text) || item[0].text == `""` }
	if !defined && !t.taken(head.text) && head.text != "leviC" && head.text != "delta" && (!short || slices.ContainsFunc(args.items, notIndex)) {
		t.fail(head, "%s is not understood", head.text)
	}
	var indices []string
	for _, n := range t.names(args) {
		indices = append(indices, t.index(n))
	}
	name := t.name(head)
	if name == "leviC" {
		name = "eps"
	}
	whole := node{start: head.start, end: args.end}
	t.put(whole, name)
	if indices != nil {
		t.list(whole, "[", indices, "]")
	}
}

// derivative translates PD[E, Xd[...], Vd[...]].
func (t *translator) derivative(head, args node) {
	const usage = "PD takes a formula, then Xd[...] and Vd[...]"
	if len(args.items) < 2 {
		t.fail(args, usage)
	}
	var names, indices []string
	for _, item := range args.items[1:] {
		if len(item) != 2 || item[0].text != "Xd" && item[0].text != "Vd" {
			t.fail(args, usage)
		}
		for _, n := range t.names(item[1]) {
			names = append(names, map[string]string{"Xd": "pd", "Vd": "pdv"}[item[0].text])
			indices = append(indices, t.index(n))
		}
	}
	for _, name := range slices.Backward(names) {
		t.put(head, name)
		t.glue(head, "(")
	}
	t.put(head, "(")
	t.sum(args.items[0], len(indices) > 0)
	t.glue(args.closer(), ")")
	for _, index := range indices {
		t.glue(args.closer(), ",", index, ")")
	}
}
