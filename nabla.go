// Package nabla simplifies and checks vector calculus without components.
//
// A Workspace runs scripts in the language of the nabla command, and keeps their declarations,
// definitions and assumptions for the scripts that follow. Simplify and Check cover the common
// cases; Run gives each result as it is ready, with every option of the command line.
//
// The same input gives the same output on every run, for any count of threads. A Workspace is for
// one goroutine at a time; separate ones share nothing.
package nabla

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/nabla/nabla/internal/engine"
	"github.com/nabla/nabla/internal/source"
)

// Version is the version of the language, the command and this package.
const Version = "1.1.0"

// A Command says what is done with a bare formula. An equation is checked by them all.
type Command string

// The commands.
const (
	Simplify   Command = "simplify"   // print its shortest form
	Canon      Command = "canon"      // print its canonical form
	Check      Command = "check"      // check it against zero
	Identities Command = "identities" // read it as a list of objects, and print their identities
	Components Command = "components" // print its components
	Tensor     Command = "tensor"     // the script is in the language of explicit tensors
)

// A Format is a way to write results.
type Format string

// The formats. The last three are for Components.
const (
	Text    Format = "text"
	ASCII   Format = "ascii"
	Index   Format = "index"
	LaTeX   Format = "latex"
	JSON    Format = "json"
	Python  Format = "python"
	C       Format = "c"
	Fortran Format = "fortran"
)

// A Dialect is a way to write scripts.
type Dialect string

// The dialects. With none given, a script that has a backslash is read as LaTeX.
const (
	FromNabla Dialect = "nabla"
	FromLaTeX Dialect = "latex"
	FromVEST  Dialect = "vest"
)

// Strictness says when an undeclared name is an error.
type Strictness uint8

// The levels of strictness.
const (
	Infer            Strictness = iota // never: its rank is taken from its use
	StrictIfDeclared                   // if the script declares any name
	Strict                             // always
)

// Options say how a script is run. The zero value simplifies, in text, on every core. Most fields are
// the command line's flags of the same names.
type Options struct {
	Command    Command
	Format     Format
	From       Dialect
	Strictness Strictness
	File       string // the script's name, for errors

	Compact, Unique, Subsets, Exact, Steps, ByParts bool

	Effort   int
	Jobs     int
	MaxTerms int
	MaxBlock int
	Rank     *int // of identities; nil for whichever of 0 and 1 fits
	Of       string
	Coords   string
	Function string
	Collect  string

	Width  int  // if set, long sums are broken between terms to fit so many columns
	Colour bool // whether each pair of dummy indices gets a terminal colour

	// Note, if set, receives remarks that are not results, such as the ranks that were inferred.
	Note func(text string)
	// Progress, if set, is told the line of each statement as work on it starts.
	Progress func(line int)
	// Searching, if set, is told how many of its blocks a search has done, and the terms so far.
	// It may be called from another goroutine.
	Searching func(done, blocks, terms int)
	// Record, if set, receives each statement that ran, and each declaration that was inferred, in
	// plain nabla. Together they make a script that does the same again.
	Record func(statement string)
}

// An Error is a failure at a place in a script.
type Error struct {
	File         string
	Line, Column int
	Excerpt      string // the part of the line around the place and, under it, a caret
	Err          error
}

func (e *Error) Error() string { return fmt.Sprintf("%s:%d:%d: %v", e.File, e.Line, e.Column, e.Err) }

// Unwrap returns the cause, which is the context's if the work was cancelled.
func (e *Error) Unwrap() error { return e.Err }

func public(err error) error {
	var placed *source.Error
	if errors.As(err, &placed) {
		return (*Error)(placed)
	}
	return err
}

// A Workspace holds what scripts have declared, defined and assumed.
type Workspace struct{ session *engine.Session }

// New returns an empty workspace.
func New() *Workspace { return &Workspace{engine.New()} }

// Simplify runs a script and returns its results as text, one to a line. With an error, it returns
// the results before it.
func (w *Workspace) Simplify(ctx context.Context, script string) (string, error) {
	var lines []string
	for result, err := range w.Run(ctx, script, Options{}) {
		var text strings.Builder
		if err == nil {
			_, err = result.WriteTo(&text)
		}
		if err != nil {
			return strings.Join(lines, "\n"), err
		}
		lines = append(lines, strings.TrimSuffix(text.String(), "\n"))
	}
	return strings.Join(lines, "\n"), nil
}

// Check runs a script and returns False if any of its checks is false, or else Undecided if any is
// undecided, or else True. A script with nothing to check is an error.
func (w *Workspace) Check(ctx context.Context, script string) (Verdict, error) {
	var verdict Verdict
	for result, err := range w.Run(ctx, script, Options{Command: Check}) {
		if err != nil {
			return Undecided, err
		}
		if result.Verdict == False || verdict != False && result.Verdict == Undecided || verdict == "" {
			verdict = result.Verdict
		}
	}
	if verdict == "" {
		return Undecided, errors.New("the script has nothing to check")
	}
	return verdict, nil
}

// Names returns the declared, inferred and defined names, sorted.
func (w *Workspace) Names() []string { return w.session.Names() }

// Describe returns the statement that gives a name its meaning, or "".
func (w *Workspace) Describe(name string) string { return w.session.Describe(name) }
