package report

import (
	"fmt"
	"strings"

	"github.com/nabla/nabla/checkzero"
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/engine"
	"github.com/nabla/nabla/internal/exact"
)

// maxValues bounds the values of a point that a reader is shown.
const maxValues = 40

var verdicts = [...]string{checkzero.Undecided: "undecided", checkzero.True: "true", checkzero.False: "false"}

// Verdict returns true, false or undecided, or "" for a result that gives none.
func Verdict(result *engine.Result) string {
	switch {
	case result.Check != nil:
		return verdicts[result.Check.Verdict]
	case result.Solution != nil && result.Solution.Left != nil:
		return verdicts[checkzero.False]
	}
	return ""
}

func (p page) check(check *engine.Check) {
	p.record.Step = check.Step
	switch {
	case check.Step > 0:
		p.linef("%s at step %d (line %d)", p.Verdict, check.Step, check.StepLine)
	case check.Document:
		p.linef("%s (line %d)", p.Verdict, p.record.Line)
	default:
		p.linef("%s", p.Verdict)
	}
	if check.Written[0] != "" && !p.typeset {
		p.linef("  %s = %s", check.Written[0], check.Written[1])
	}
	explicit := check.Difference.Array != nil
	if check.Verdict == checkzero.False || explicit {
		p.difference(check)
	}
	if check.Verdict == checkzero.False && (!explicit || len(check.Point) > 0) {
		p.point(check.Result)
	}
	if check.Verdict == checkzero.Undecided {
		p.record.Reason = check.Reason
		p.linef("  %s", check.Reason)
	}
	for _, hint := range check.Hints {
		hint.Term = p.quoted(hint.Read, hint.Term)
		text := "true if " + mend(hint)
		p.record.Hints = append(p.record.Hints, text)
		p.linef("  %s", text)
	}
	if check.Subsets != nil {
		p.subsets(check.Subsets)
	}
}

func (p page) difference(check *engine.Check) {
	name := "left - right"
	if check.Bare {
		name = "the formula"
	} else if p.typeset {
		name = "left" + p.math("{}-{}") + "right"
	}
	switch d := check.Difference; {
	case d.Array != nil:
		p.record.Difference = p.literal(d.Array)
		p.linef("  %s = %s", name, p.record.Difference)
	case d.Integrals != nil:
		p.record.Difference = p.written(p.printer(), d.Integrals)
		p.linef("  %s = %s", name, p.math(p.written(p.screen(), d.Integrals)))
	case d.Components != nil:
		words := einstein.NewDense[string](d.Components.Shape)
		for i, s := range d.Components.Data {
			words.Data[i] = p.printer().String(p.c, s)
		}
		p.record.Difference = einstein.Literal(words, "[", "]")
		p.linef("  %s = %s", name, p.math(p.record.Difference))
	case d.Sum == nil:
		p.linef("  %s is too long to expand", name)
	case d.Sum.Len() > engine.LongDifference:
		p.linef("  %s has %d terms; `nabla simplify` prints them", name, d.Sum.Len())
	default:
		p.record.Difference = p.printer().String(p.c, d.Sum)
		p.linef("  %s = %s", name, p.math(p.screen().String(p.c, d.Sum)))
	}
}

func (p page) point(found checkzero.Result) {
	if found.Value == "" {
		p.linef("  which is not zero at a random point modulo a prime")
		return
	}
	p.record.Value = found.Value
	var values []string
	remark := ""
	for _, v := range found.Point {
		equation := v.Name + " = " + v.Value
		values = append(values, p.quoted(equation, equation))
		p.record.Point = append(p.record.Point, pointItem(v))
		if strings.HasPrefix(v.Name, "∂") {
			remark = " (other derivatives to this order are 0)"
		}
	}
	if len(values) > maxValues {
		values = append(values[:maxValues], "… (--format json has them all)")
		remark = ""
	}
	value := p.quoted(found.Value, found.Value)
	if len(values) == 0 {
		p.linef("  which is %s", value)
		return
	}
	p.linef("  which is %s at %s%s", value, strings.Join(values, ", "), remark)
}

// mend says what a hint would change, as a clause after "true if".
func mend(hint engine.Hint) string {
	const gradient = "∇b meant the transpose, (∇b)[i,j] = ∂_j b_i"
	const divergence = "∇·T acted on the last slot, (∇·T)[i] = ∂_j T_ij"
	term := hint.Term + [...]string{engine.LeftSide: " on the left", engine.RightSide: " on the right"}[hint.Side]
	switch hint.Kind {
	case engine.LeaveOut:
		return term + " were left out"
	case engine.Coefficient:
		return fmt.Sprintf("%s had the coefficient %v", term, hint.Factor)
	case engine.Rename:
		return fmt.Sprintf("%s had %s for %s", term, hint.Names[1], hint.Names[0])
	case engine.GradientLast:
		return gradient
	case engine.DivergenceLast:
		return divergence
	case engine.BothLast:
		return gradient + ", and " + divergence
	case engine.Constant:
		noun := "a constant"
		if len(hint.Names) > 1 {
			noun = "constants"
		}
		return fmt.Sprintf("%s were %s: `%s`", strings.Join(hint.Names, ", "), noun, strings.Join(hint.Picks, "; "))
	case engine.Symmetric:
		return fmt.Sprintf("%s were symmetric: `tensor %[1]s[i,j] symmetric`", hint.Names[0])
	case engine.Uniform:
		return fmt.Sprintf("nothing varied with %s: declare the fields with `%s`", hint.Names[0], hint.Picks[0])
	}
	if hint.Factor == exact.Int(-1) {
		return term + " had the other sign"
	}
	return fmt.Sprintf("%s were multiplied by %v", term, hint.Factor)
}

func (p page) subsets(found *engine.Subsets) {
	for _, set := range found.Sets {
		var terms []string
		for _, t := range set {
			sign := "+ "
			if t.Minus {
				sign = "- "
			}
			terms = append(terms, sign+t.Text)
		}
		p.record.Subsets = append(p.record.Subsets, terms)
		sum := strings.Join(terms, " ")[len("+ "):]
		if set[0].Minus {
			sum = "-" + sum
		}
		p.linef("  %s = 0", sum)
	}
	if !found.Complete {
		p.linef("  # there are too many terms to try every set")
	} else if len(found.Sets) == 0 {
		p.linef("  # no set of the terms vanishes")
	}
}
