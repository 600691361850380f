package render

import (
	"strings"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
)

// maxUnexpanded bounds the operations that Unexpanded writes; shared ones count each time.
const maxUnexpanded = 2000

// Unexpanded writes a formula in indices as it stands. It reports false if that would be too long.
func (p *Printer) Unexpanded(e *einstein.Expr) (string, bool) {
	w := &unexpanded{Printer: *p}
	w.Style, w.Colour = Index, false
	w.nameSlots(e.Rank())
	text := w.write(e, w.frees).text
	return text, w.steps <= maxUnexpanded
}

type unexpanded struct {
	Printer
	used, steps int
}

func (w *unexpanded) write(e *einstein.Expr, names []string) phrase {
	if w.steps++; w.steps > maxUnexpanded {
		return phrase{}
	}
	args := e.Args()
	switch e.Op() {
	case einstein.OpOne:
		return phrase{text: "1", level: atomLevel}
	case einstein.OpField:
		slots := make([]slot, len(names))
		for i, name := range names {
			slots[i].name = name
		}
		return phrase{text: string(w.factor(nil, einstein.Factor{Symbol: e.Symbol()}, slots)), level: atomLevel}
	case einstein.OpSum:
		text := ""
		for i, term := range args {
			sign, size := " + ", e.Coef(i).Abs()
			if e.Coef(i).Sign() < 0 {
				sign = " - "
			}
			if _, number := term.Rat(); number {
				text += sign + size.String()
			} else {
				text += sign + strings.TrimPrefix(size.String()+" ", "1 ") + w.at(w.write(term, names), productLevel)
			}
		}
		if text == "" {
			return phrase{text: "0", level: atomLevel}
		}
		return phrase{text: string(leading([]byte(text)))}
	case einstein.OpProduct:
		return w.product(e, names)
	case einstein.OpDerive:
		switch e.Space() {
		case einstein.T:
			return phrase{text: "∂_t (" + w.write(args[0], names).text + ")", level: productLevel}
		case einstein.V:
			return w.call("pdv", w.write(args[0], names[1:]).text+", "+names[0], 0)
		}
		return w.call("pd", w.write(args[0], names[1:]).text+", "+names[0], 0)
	case einstein.OpPower:
		exponent := w.write(args[1], nil)
		if q, _ := args[1].Rat(); q.IsInt() && q.Cmp(exact.Int(0)) > 0 {
			exponent.level = atomLevel
		}
		return w.raised(w.write(args[0], nil), exponent)
	case einstein.OpCall:
		var list []string
		for _, arg := range args {
			list = append(list, w.write(arg, nil).text)
		}
		return w.call(e.Symbol().Name()+strings.Repeat("'", e.Primes()), strings.Join(list, ", "), 0)
	}
	return w.builtin(e.Function(), w.write(args[0], nil).text)
}

func (w *unexpanded) product(e *einstein.Expr, names []string) phrase {
	labels, dummies := e.Labels(), map[label]string{}
	var words []string
	for _, f := range e.Args() {
		own := make([]string, f.Rank())
		for k, l := range labels[:f.Rank()] {
			if l < 0 {
				own[k] = names[l.Slot()]
				continue
			}
			if dummies[l] == "" {
				dummies[l], w.used = w.dummy(w.used), w.used+1
			}
			own[k] = dummies[l]
		}
		words, labels = append(words, w.at(w.write(f, own), productLevel)), labels[f.Rank():]
	}
	return phrase{text: strings.Join(words, " "), level: productLevel}
}
