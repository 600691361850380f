package nabla

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/nabla/nabla/internal/engine"
	"github.com/nabla/nabla/internal/render"
	"github.com/nabla/nabla/internal/report"
)

// Run runs a script, which may be in any encoding that an editor saves, and yields each result when it
// is ready. An error is the last thing yielded, except in a whole LaTeX document, where the equations
// after it are still read. The statements before an error keep their effect.
func (w *Workspace) Run(ctx context.Context, script string, options Options) iter.Seq2[*Result, error] {
	return func(yield func(*Result, error) bool) {
		options := options.withDefaults()
		if err := options.validate(); err != nil {
			yield(nil, err)
			return
		}
		writer := options.writer()
		settings := options.engine()
		settings.Writes = writer.Writes
		for typed, err := range w.session.Run(ctx, script, settings) {
			if err != nil {
				if !yield(nil, public(err)) {
					return
				}
				continue
			}
			written, err := writer.Report(ctx, typed)
			if err != nil {
				yield(nil, public(err))
				return
			}
			result := newResult(ctx, typed.Pos.Line(), written)
			more := yield(result, nil)
			result.kept.Store(true)
			if !more {
				return
			}
		}
	}
}

func (o Options) withDefaults() Options {
	o.Command = cmp.Or(o.Command, Simplify)
	o.Format = cmp.Or(o.Format, Text)
	o.File = cmp.Or(o.File, "<input>")
	if o.Note == nil {
		o.Note = func(string) {}
	}
	return o
}

// formats returns the formats that a command can write, or nil if there is no such command.
func (c Command) formats() []string {
	switch c {
	case Simplify, Canon, Check, Identities:
		return []string{"text", "ascii", "index", "latex", "json"}
	case Components:
		return []string{"text", "latex", "json", "python", "c", "fortran"}
	case Tensor:
		return []string{"text", "json"}
	}
	return nil
}

// validate checks that the options go together.
func (o Options) validate() error {
	formats := o.Command.formats()
	negative := o.Jobs < 0 || o.Effort < 0 || o.MaxTerms < 0 || o.MaxBlock < 0 || o.Rank != nil && *o.Rank < 0
	switch {
	case formats == nil:
		return fmt.Errorf("unknown command %q", o.Command)
	case !slices.Contains(formats, string(o.Format)):
		return fmt.Errorf("unknown format %q for %s: use one of %s", o.Format, o.Command, strings.Join(formats, ", "))
	case !slices.Contains([]Dialect{"", FromNabla, FromLaTeX, FromVEST}, o.From):
		return fmt.Errorf("unknown dialect %q: use nabla, latex or vest", o.From)
	case negative || o.Effort > 10000:
		return errors.New("jobs, effort, rank and limits cannot be negative, and effort is at most 10000")
	case o.Function != "" && report.StyleOf(string(o.Format)) < render.Python:
		return errors.New("a function is written in the format python, c or fortran")
	}
	return nil
}

func (o Options) writer() *report.Writer {
	return &report.Writer{
		Style:    report.StyleOf(string(o.Format)),
		JSON:     o.Format == JSON,
		Width:    o.Width,
		Colour:   o.Colour,
		Function: o.Function,
		Note:     o.Note,
	}
}

func (o Options) engine() engine.Options {
	return engine.Options{
		Command:          engine.Command(o.Command),
		From:             engine.Dialect(o.From),
		File:             o.File,
		Strict:           o.Strictness == Strict,
		StrictIfDeclared: o.Strictness == StrictIfDeclared,
		Compact:          o.Compact,
		Unique:           o.Unique,
		Subsets:          o.Subsets,
		Exact:            o.Exact,
		Steps:            o.Steps,
		ByParts:          o.ByParts,
		Effort:           o.Effort,
		Jobs:             min(o.Jobs, 256),
		MaxTerms:         min(o.MaxTerms, 200_000_000),
		MaxBlock:         min(o.MaxBlock, 1_000_000),
		Rank:             o.Rank,
		Of:               o.Of,
		Coords:           o.Coords,
		Collect:          o.Collect,
		Note:             func(n engine.Note) { o.Note(report.Note(n)) },
		Progress:         o.Progress,
		Searching:        o.Searching,
		Record:           o.Record,
	}
}
