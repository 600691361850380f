package vest

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A dependence says whether an object depends on the position and on the velocity.
type dependence struct{ position, velocity bool }

func (t *translator) statement(s []node) {
	if len(s) == 0 || s[0].text == "<<" || s[0].text == "Needs" {
		return
	}
	if len(s) != 2 || s[1].text != "[" || !t.declaration(s[0], s[1]) {
		t.equation(s)
	}
	t.out.End(s[len(s)-1].end)
}

// declaration translates a call that declares or defines, and reports whether it is one.
func (t *translator) declaration(head, call node) bool {
	switch head.text {
	case "DefIndices":
		for _, n := range t.names(call) {
			t.indices = append(t.indices, n.text)
		}
	case "DefObject":
		t.object(head, call)
	case "DefConst":
		for _, n := range t.names(call) {
			t.put(n, "const", t.name(n))
			t.out.End(n.end)
		}
	case "defineUserRules":
		t.fail(head, "rules are not read; write each as an equation in nabla's own words: assume div B = 0")
	case "setUnitVec":
		// A second argument says how many derivatives of the length to know of, and all are known.
		if last := len(call.items) - 1; last == 1 && len(call.items[1]) == 1 && unicode.IsDigit(rune(call.items[1][0].text[0])) {
			call.items = call.items[:last]
		}
		for _, n := range t.names(call) {
			depends, ok := t.objects[n.text]
			if !ok {
				t.fail(n, "%s needs a DefObject first", n.text)
			}
			t.declare(n, depends, func() { t.put(n, "unit", n.text) })
			t.out.End(n.end)
		}
	case "setIndEqual":
		if len(call.items) != 2 || len(call.items[0]) == 0 {
			t.fail(call, "setIndEqual takes a name and a formula")
		}
		t.ranks[call.items[0][0].text] = t.shape(call.items[1]).rank()
		t.formula(call.items[0])
		t.put(head, ":=")
		t.formula(call.items[1])
	default:
		return false
	}
	return true
}

// name returns the text of a node that must be a name.
func (t *translator) name(n node) string {
	if first, _ := utf8.DecodeRuneInString(n.text); !unicode.IsLetter(first) {
		t.fail(n, "expected a name, found %s", n.text)
	}
	return n.text
}

// declare gives out a declaration, whose middle is written by a function.
func (t *translator) declare(n node, depends dependence, middle func()) {
	if depends == (dependence{}) {
		t.put(n, "const")
	}
	middle()
	if !depends.velocity {
		return
	}
	spaces := []string{"x", "v", "t"}
	if !depends.position {
		spaces = spaces[1:]
	}
	t.put(n, "depends")
	t.list(n, "(", spaces, ")")
}

// equation writes a formula, a check or an assignment.
func (t *translator) equation(s []node) {
	n := len(s)
	switch {
	case s[0].text == "(" && len(s[0].items) == 1 && len(s[0].items[0]) > 2 && s[0].items[0][1].text == "=":
		assignment := s[0].items[0]
		t.equation(assignment)
		t.out.End(s[0].end)
		t.equation(slices.Concat(assignment[:1], s[1:]))
	case n > 2 && s[1].text == "=":
		t.ranks[s[0].text] = t.shape(s[2:]).rank()
		t.put(s[0], t.name(s[0]), ":=")
		t.formula(s[2:])
	case n > 2 && s[n-2].text == "//" && s[n-1].text == "CheckTensorZero":
		t.formula(s[:n-2])
		t.put(s[n-1], "=", "0")
	case n == 2 && s[0].text == "CheckTensorZero" && len(t.withoutOptions(s[1]).items) == 1:
		t.formula(s[1].items[0])
		t.put(s[0], "=", "0")
	default:
		t.formula(s)
	}
}

// object translates DefObject[name, rank, {on x, on v}, "label", symmetry].
func (t *translator) object(head, call node) {
	const usage = "DefObject takes a name, a rank and {True or False, True or False}"
	if len(call.items) < 3 {
		t.fail(call, usage)
	}
	name := t.name(t.single(call.items[0], call))
	rank := t.single(call.items[1], call).text
	flags := t.names(t.single(call.items[2], call))
	notBoolean := func(n node) bool { return n.text != "True" && n.text != "False" }
	if len(flags) != 2 || slices.ContainsFunc(flags, notBoolean) || len(rank) != 1 || !unicode.IsDigit(rune(rank[0])) {
		t.fail(call, usage)
	}
	slots := strings.Split("ijklmnpqr"[:rank[0]-'0'], "")
	whole := node{start: head.start, end: call.end}
	t.ranks[name] = len(slots)
	t.objects[name] = dependence{flags[0].text == "True", flags[1].text == "True"}
	t.declare(whole, t.objects[name], func() {
		t.put(whole, [...]string{"scalar", "vector", "tensor"}[min(len(slots), 2)], name)
		if len(slots) >= 2 {
			t.list(whole, "[", slots, "]")
		}
		for _, item := range call.items[3:] {
			if len(item) != 1 || item[0].text != `""` {
				t.symmetry(item, call, name, slots)
			}
		}
	})
}

func (t *translator) symmetry(item []node, call node, name string, slots []string) {
	if len(item) != 2 || item[0].text != "Symmetric" && item[0].text != "Antisymmetric" {
		t.fail(call, "a symmetry is Symmetric[{1, 2}] or Antisymmetric[{1, 2}]")
	}
	var chosen []string
	for _, n := range t.names(item[1]) {
		k := strings.Index("123456789", n.text)
		switch {
		case n.text == "All":
			chosen = slots
		case k < 0 || k >= len(slots) || len(n.text) != 1:
			t.fail(n, "%s has no slot %s", name, n.text)
		default:
			chosen = append(chosen, slots[k])
		}
	}
	t.put(item[0], strings.ToLower(item[0].text))
	t.list(item[1], "(", chosen, ")")
}
