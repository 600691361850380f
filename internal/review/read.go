package review

import (
	"errors"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/nabla/nabla/internal/engine"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/latex"
	"github.com/nabla/nabla/internal/scan"
	"github.com/nabla/nabla/internal/source"
	"github.com/nabla/nabla/vecparse"
)

// This file writes claims as scripts, and reads each alone.

// The work that one reading may take, and all those of one claim.
const (
	pollsPerTrial  = 300_000
	pollsPerSearch = 300_000
	pollsPerClaim  = 600_000
	timePerTrial   = 5 * time.Second
	timePerClaim   = 20 * time.Second
)

// script returns some equations as an argument's script, after the statements that they need.
func script(preamble []string, flow string, claims ...*claim) string {
	var b strings.Builder
	for _, statement := range preamble {
		letter, names := strings.CutPrefix(statement, componentStatement)
		if !names {
			b.WriteString(statement + "\n")
		} else if !slices.ContainsFunc(claims, func(c *claim) bool { return c.subscripts(letter) }) {
			b.WriteString("scalar " + letter + "\n")
		}
	}
	if system := systemOf(claims); system != "" && !slices.ContainsFunc(preamble, func(s string) bool { return strings.Contains(s, "coordinates ") }) {
		b.WriteString("coordinates " + system + "\n")
	}
	if flow != "" && !slices.ContainsFunc(preamble, func(s string) bool { return strings.Contains(s, "flow ") }) {
		b.WriteString("flow " + flow + "\n")
	}
	for _, c := range claims {
		b.WriteString(opener + c.text + " \\]\n")
	}
	return b.String()
}

var (
	capitalAxis        = scan.Pattern(`\\partial[ {]*[RZ]\b|\\hat[ {]*(\\[a-z]+[ {]*)?Z\b|\( ?R, ?(\\[a-z]+, ?)?Z ?\)`)
	cartesianArguments = scan.Pattern(`[a-zA-Z}] ?\( ?(x ?, ?[yz]|[yz] ?, ?[zt]) ?[,)]`)
	curved             = scan.Pattern(`\\(partial|hat)[ {]*(\\[a-z]+[ {]+)?(r\b|\\(var)?phi|\\rho)`)
	polarAngle         = scan.Pattern(`\\(partial|hat)[ {]*(\\[a-z]+[ {]*)?\\theta`)
)

// systemOf returns the coordinates that some claims are in, where they are capitals or only stand as arguments.
// Convention knows the others.
func systemOf(claims []*claim) string {
	has := func(pattern *regexp.Regexp) bool {
		return slices.ContainsFunc(claims, func(c *claim) bool { return !c.habits.Opaque && pattern.MatchString(c.text) })
	}
	switch {
	case has(polarAngle()):
	case has(capitalAxis()):
		return "cylindrical R, φ, Z"
	case has(cartesianArguments()) && !has(curved()):
		return "x, y, z"
	}
	return ""
}

const opener = `\[ `

// componentStatement starts the line of a preamble that says a letter is a component, and not a length.
const componentStatement = "# component "

var component = scan.Pattern(`(?:^|[^a-zA-Z\\])([a-zA-Z]) ?_ ?\{?[i-nxyz]`)

// subscripts reports whether a claim takes components of a letter.
func (c *claim) subscripts(letter string) bool {
	return slices.ContainsFunc(component().FindAllStringSubmatch(c.text, -1), func(found []string) bool { return found[1] == letter })
}

// outline reads a claim alone, under each habit in turn until one fits.
func (r *referee) outline(c *claim) {
	labels := !indexed().MatchString(c.text)
	flows := []string{""}
	if material().MatchString(c.text) || total().MatchString(c.text) {
		flows = []string{"", scan.WithMark("u", scan.Bold), "u"}
	}
	c.status = Unread
	for _, opaque := range []bool{false, true} {
		for _, labels := range []bool{labels, !labels} {
			for _, flow := range flows {
				if r.read(c, flow, latex.Habits{Increments: r.increments, Labels: labels, Opaque: opaque}) {
					return
				}
			}
		}
	}
	if c.mismatched && !c.excused && !c.operator && !indexed().MatchString(c.text) && marked().MatchString(c.text) {
		c.status = Suspect
	}
}

// read reports whether a claim can be read in one way. The first failure is the one that is kept.
func (r *referee) read(c *claim, flow string, habits latex.Habits) bool {
	ctx, stop := fault.WithBudget(r.ctx, pollsPerTrial, timePerTrial)
	defer stop()
	c.habits = habits
	outline, err := engine.Argument{Script: script(c.preamble, flow, c), Habits: habits}.Outline(ctx)
	if err != nil {
		c.mismatched = (c.mismatched || c.problem == nil) && errors.Is(err, vecparse.ErrRanks)
		if c.problem == nil {
			c.problem = c.placed(err)
		}
		return errors.Is(err, fault.ErrBudget)
	}
	c.Outline, c.status, c.problem = outline, New, nil
	for _, name := range outline.Names {
		if !strings.Contains("xyzt", name.Text) || name.Text == outline.Subject {
			c.keys = union(c.keys, key(name.Text))
		}
	}
	return true
}

// key returns what a name has in common with its bold and hatted forms, and with its components.
func key(name string) string {
	plain, _ := scan.Unmark(name)
	if stem, _, _ := strings.Cut(plain, "_"); isComponent(name) {
		return stem
	}
	return strings.ReplaceAll(plain, "_", "")
}

func isComponent(name string) bool {
	_, label, _ := strings.Cut(name, "_")
	return utf8.RuneCountInString(label) == 1 && strings.Contains("xyzrθφRZ", label)
}

func cause(err error) error {
	var placed *source.Error
	if errors.As(err, &placed) {
		return placed.Err
	}
	return err
}

// placed moves an error in the claim's script to where that stands in the manuscript.
func (c *claim) placed(err error) error {
	var placed *source.Error
	if !errors.As(err, &placed) || c.operator {
		return c.left.Pos(0).Wrap(cause(err))
	}
	n := placed.Column - 1 - len(opener)
	if right := n - utf8.RuneCountInString(c.left.TeX+" = "); right >= 0 {
		return c.right.Pos(right).Wrap(placed.Err)
	}
	return c.left.Pos(n).Wrap(placed.Err)
}

// shared returns how many names two claims have in common.
func (c *claim) shared(other *claim) (n int) {
	for _, k := range c.keys {
		if slices.Contains(other.keys, k) {
			n++
		}
	}
	return n
}
