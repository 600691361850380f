package report

import (
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"unicode"

	"github.com/nabla/nabla/internal/latex"
	"github.com/nabla/nabla/internal/review"
	"github.com/nabla/nabla/internal/source"
)

// This file words the review of a manuscript.

// A Review is what was found of each display.
type Review struct {
	File     string // the main one, as it was asked for
	Format   string
	Displays []review.Display
}

// A location is a line of a file, which is named from the main one's folder.
type location struct {
	File   string `json:"file"`
	Line   int    `json:"line"`
	Column int    `json:"column,omitempty"`
}

// An entry is one display.
type entry struct {
	location
	Status   string     `json:"status"`
	From     []location `json:"from,omitempty"`
	Constant []string   `json:"constant,omitempty"`
	Unit     []string   `json:"unit,omitempty"`
	Defines  []string   `json:"defines,omitempty"`
	Mends    []string   `json:"mends,omitempty"`
	Reason   string     `json:"reason,omitempty"`
	At       *location  `json:"at,omitempty"`
	Accepted bool       `json:"accepted,omitempty"`
}

func locate(p *latex.Passage) location { return location{File: p.Pos.File.Name, Line: p.Pos.Line()} }

func entryOf(d review.Display) entry {
	e := entry{location: locate(d.Passage), Status: d.Status.String(), Constant: d.Constant, Unit: d.Unit, Defines: d.Defined, Accepted: d.Accepted}
	for _, p := range d.From {
		if from := locate(p); len(e.From) == 0 || e.From[len(e.From)-1] != from {
			e.From = append(e.From, from)
		}
	}
	for _, hint := range d.Mends {
		e.Mends = append(e.Mends, mend(hint))
	}
	var placed *source.Error
	if errors.As(d.Problem, &placed) {
		e.Reason, e.At = placed.Err.Error(), &location{placed.File, placed.Line, placed.Column}
	}
	return e
}

// Count returns how many displays have a status.
func (r Review) Count(status review.Status) (n int) {
	for _, d := range r.Displays {
		if d.Status == status {
			n++
		}
	}
	return n
}

var statuses = []review.Status{review.Suspect, review.True, review.Follows, review.Defines, review.New, review.Unread}

func (r Review) summary() string {
	var counts []string
	for _, status := range statuses {
		counts = append(counts, fmt.Sprint(r.Count(status), " ", status))
	}
	noun := "displays"
	if len(r.Displays) == 1 {
		noun = "display"
	}
	return fmt.Sprintf("%d %s: %s", len(r.Displays), noun, strings.Join(counts, ", "))
}

// path returns a file's name from the folder that nabla runs in.
func (r Review) path(l location) string {
	return filepath.Join(filepath.Dir(r.File), filepath.FromSlash(l.File))
}

// cite names a line for a reader who is at another.
func (e entry) cite(l location) string {
	if l.File == e.File {
		return fmt.Sprint(l.Line)
	}
	return fmt.Sprintf("%s:%d", l.File, l.Line)
}

// taking returns what was taken for granted, as a clause.
func (e entry) taking() string {
	var taken []string
	if e.Constant != nil {
		taken = append(taken, strings.Join(e.Constant, ", ")+" constant")
	}
	if e.Unit != nil {
		taken = append(taken, strings.Join(e.Unit, ", ")+" a unit vector")
	}
	if taken == nil {
		return ""
	}
	return ", taking " + strings.Join(taken, " and ")
}

// wording returns what comes before the lines that a display rests on, and what comes after them.
func (e entry) wording() (before, after string) {
	from := ""
	if e.From != nil {
		from = " from "
	}
	switch {
	case e.Mends != nil && e.From != nil:
		return ": it would follow from ", " if " + strings.Join(e.Mends, ", and ") + e.taking()
	case e.Mends != nil:
		return ": it would hold if " + strings.Join(e.Mends, ", and "), e.taking()
	case e.At != nil:
		return fmt.Sprintf(" at %s:%d: %s", e.cite(*e.At), e.At.Column, e.Reason), ""
	case e.Defines != nil:
		return " " + strings.Join(e.Defines, ", "), ""
	case e.Accepted:
		return ", accepted by a comment", ""
	case e.Status == review.True.String() && e.From != nil:
		return " by the definitions in ", ""
	}
	return from, e.taking()
}

func (e entry) message() string {
	var lines []string
	for _, l := range e.From {
		lines = append(lines, e.cite(l))
	}
	before, after := e.wording()
	return e.Status + before + strings.Join(lines, ", ") + after
}

// oneLine keeps a manuscript's text from steering a terminal.
func oneLine(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

// The escapes of GitHub's workflow commands, in a message and in a property.
var (
	inMessage  = strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A")
	inProperty = strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A", ":", "%3A", ",", "%2C")
)

// Text returns the review in its format.
func (r Review) Text() (string, error) {
	if r.Format == "html" {
		return r.page()
	}
	var b strings.Builder
	objects := json.NewEncoder(&b)
	objects.SetEscapeHTML(false)
	for _, d := range r.Displays {
		switch e := entryOf(d); {
		case r.Format == "json":
			if err := objects.Encode(e); err != nil {
				return "", err
			}
		case r.Format == "text":
			fmt.Fprintln(&b, oneLine(fmt.Sprintf("%s:%d: %s", r.path(e.location), e.Line, e.message())))
		case d.Status == review.Suspect:
			fmt.Fprintf(&b, "::error file=%s,line=%d,title=nabla::%s\n", inProperty.Replace(filepath.ToSlash(r.path(e.location))), e.Line, inMessage.Replace(e.message()))
		}
	}
	if r.Format != "json" {
		fmt.Fprintln(&b, r.summary())
	}
	return b.String(), nil
}
