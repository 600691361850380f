// Package page is the engine's side of the page in the browser. It answers each request of the page's
// worker with a stream of events. The page's own files are in static, and wasm joins the two.
package page

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/nabla/nabla/internal/engine"
	"github.com/nabla/nabla/internal/render"
	"github.com/nabla/nabla/internal/report"
	"github.com/nabla/nabla/internal/source"
	"github.com/nabla/nabla/vecparse"
)

// A Request asks for the results of a script, for one of them as code, or for the review of some files.
type Request struct {
	Script string `json:"script"`
	Mode   string `json:"mode"` // simplify, compact, canon or components

	Language string `json:"language"` // if set, only the result with this Number is wanted, as code
	Number   int    `json:"number"`

	Files map[string]string `json:"-"` // they may be in any encoding, which JSON cannot carry
}

// An Event is one piece of an answer.
type Event struct {
	Kind     string `json:"kind"` // reading, note, result, error, code, progress, review or done
	Line     int    `json:"line,omitempty"`
	LastLine int    `json:"lastLine,omitempty"`
	Column   int    `json:"column,omitempty"`
	Text     string `json:"text,omitempty"`

	Lines   []report.Line `json:"lines,omitempty"` // to be typeset
	LaTeX   string        `json:"latex,omitempty"`
	Verdict string        `json:"verdict,omitempty"`
	Number  int           `json:"number,omitempty"` // of a result that can be had as code, from 1
	Markup  string        `json:"markup,omitempty"`
}

// Answer carries out a request.
func Answer(ctx context.Context, request Request, send func(Event)) {
	var err error
	switch {
	case request.Files != nil:
		err = reviewFiles(ctx, request.Files, send)
	case request.Language != "":
		err = request.code(ctx, send)
	default:
		request.results(ctx, send)
	}
	if err != nil {
		send(failure(err))
	}
}

func failure(err error) Event {
	var placed *source.Error
	if errors.As(err, &placed) {
		return Event{Kind: "error", Line: placed.Line, Column: placed.Column, Text: placed.Err.Error()}
	}
	return Event{Kind: "error", Text: err.Error()}
}

func (r Request) options() engine.Options {
	options := engine.Options{Compact: r.Mode == "compact", Writes: new(report.Writer).Writes, Note: func(engine.Note) {}}
	if command := engine.Command(r.Mode); command == engine.Canon || command == engine.InComponents {
		options.Command = command
	}
	return options
}

func (r Request) results(ctx context.Context, send func(Event)) {
	line := 0 // of the statement in hand
	note := func(at int, text string) {
		send(Event{Kind: "note", Line: cmp.Or(at, line), Text: strings.TrimPrefix(text, fmt.Sprintf("line %d: ", at))})
	}
	options := r.options()
	options.Note = func(n engine.Note) { note(n.Line, report.Note(n)) }
	options.Read = func(s engine.Statement) {
		line = s.Line
		event := Event{Kind: "reading", Line: s.Line, LastLine: s.LastLine}
		if tex := report.TypesetReading(s); tex != "" {
			words := map[vecparse.Kind]string{vecparse.Assumption: "assume ", vecparse.Solve: "solve "}[s.Kind]
			event.Lines = []report.Line{{words, tex}}
		}
		send(event)
	}
	number := 0
	for result, err := range engine.New().Run(ctx, r.Script, options) {
		var event Event
		if err == nil {
			number++
			event, err = written(ctx, result, func(text string) { note(line, text) })
		}
		if err != nil {
			event = failure(err)
		} else if result.Formula != nil || result.Components != nil {
			event.Number = number
		}
		send(event)
	}
}

// written returns a result in each form that the page shows or copies.
func written(ctx context.Context, result *engine.Result, note func(string)) (event Event, err error) {
	event = Event{Kind: "result", Line: result.Pos.Line(), Verdict: report.Verdict(result)}
	if event.Text, err = report.Show(ctx, result, &report.Writer{Note: note}); err != nil {
		return event, err
	}
	if event.Lines, err = report.Typeset(ctx, result, false); err != nil {
		return event, err
	}
	if result.Check != nil && event.Lines != nil {
		event.LaTeX = report.Block(event.Lines)
		return event, nil
	}
	event.LaTeX, err = report.Show(ctx, result, &report.Writer{Style: render.LaTeX, Note: func(string) {}})
	return event, err
}

// code runs the script again as far as one result, and writes the components of that as a function.
func (r Request) code(ctx context.Context, send func(Event)) error {
	session, options := engine.New(), r.options()
	var found *engine.Result
	number := 0
	for result, err := range session.Run(ctx, r.Script, options) {
		if err == nil {
			number++
		}
		if err == nil && number == r.Number {
			found = result
			break
		}
	}
	if found != nil && found.Formula != nil {
		options.Command = engine.InComponents
		for result, err := range session.Run(ctx, "%", options) {
			if found = result; err != nil {
				return err
			}
		}
	}
	writer := &report.Writer{Style: report.StyleOf(r.Language), Function: "formula"}
	if found == nil || found.Components == nil || writer.Style < render.Python {
		return errors.New("only a formula can be written as code, in Python, C or Fortran")
	}
	writer.Note = func(text string) { send(Event{Kind: "note", Text: text}) }
	text, err := report.Show(ctx, found, writer)
	if err == nil {
		send(Event{Kind: "code", Text: text})
	}
	return err
}
