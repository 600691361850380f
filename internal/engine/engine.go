// Package engine runs the statements of a script, and yields typed results.
//
// It is all that a front end needs: the library, the prompt, the kernel and the page differ only in how
// they hand it a script, and in what they ask package report to make of a result. Nothing here
// writes a formula as text, and nothing reads a note back.
package engine

import (
	"cmp"
	"context"
	"iter"
	"runtime"

	"github.com/nabla/nabla/canon"
	"github.com/nabla/nabla/internal/components"
	"github.com/nabla/nabla/internal/form"
	"github.com/nabla/nabla/internal/latex"
	"github.com/nabla/nabla/internal/tensor"
	"github.com/nabla/nabla/vecparse"
)

// A Command says what is done with a bare formula. An equation is checked by them all.
type Command string

// The commands.
const (
	Simplify       Command = "simplify"
	Canon          Command = "canon"
	CheckZero      Command = "check"
	ListIdentities Command = "identities"
	InComponents   Command = "components"
	Tensor         Command = "tensor"
)

// A Dialect is a way to write scripts. With none, a script that has a backslash is LaTeX.
type Dialect string

// The dialects besides nabla's own.
const (
	LaTeX Dialect = "latex"
	VEST  Dialect = "vest"
)

// Options say how a script is run. The fields mean what the flags of the same names do.
type Options struct {
	Command Command
	From    Dialect
	File    string

	Strict           bool
	StrictIfDeclared bool

	Compact bool
	Unique  bool
	Subsets bool
	Exact   bool
	Steps   bool
	ByParts bool

	Effort   int
	Jobs     int
	MaxTerms int
	MaxBlock int
	Rank     *int
	Of       string
	Coords   string
	Collect  string

	// Writes reports whether a form can be printed, given the names that are taken. If it is nil, none can.
	Writes func(f *form.Form, taken func(string) bool) bool

	// Note receives the remarks that are not results. It must be set.
	Note func(Note)
	// Progress, if set, is told the line of each statement as work on it starts.
	Progress func(line int)
	// Searching, if set, is told how far a search has come.
	Searching func(done, blocks, terms int)
	// Read, if set, is told of each statement once it is read, and before its result.
	Read func(Statement)
	// Record, if set, receives in plain nabla each statement that ran, and each that was taken for granted.
	Record func(statement string)
}

// A Statement says how a piece of a script was read.
type Statement struct {
	Line, LastLine int
	Kind           vecparse.Kind
	// Read is in plain nabla, with brackets that show the reading. It is empty for a declaration, and if it is long.
	Read string
	// Names is the session's scope, which later statements change.
	Names       *vecparse.Scope
	LetterForms map[string]string
}

// A Session holds what scripts have declared, defined and assumed. It is for one goroutine at a time.
type Session struct {
	scope    *vecparse.Scope
	table    *canon.Table
	given    assumptions
	macros   latex.Macros
	named    *components.System // see solver.system
	coords   string             // the option that was last carried out
	tensors  tensor.Session
	notebook notebook
}

// New returns an empty session.
func New() *Session {
	return &Session{scope: vecparse.NewScope(), table: canon.NewTable()}
}

// Names returns the declared, inferred and defined names, sorted.
func (s *Session) Names() []string { return s.scope.Names() }

// Describe returns the statement that gives a name its meaning, or "".
func (s *Session) Describe(name string) string { return s.scope.Describe(name) }

// Run runs a script, and yields each result when it is ready. An error has its place if it is a
// *source.Error. It is the last thing yielded, except in a whole document, where the equations
// after it are still read.
func (s *Session) Run(ctx context.Context, script string, options Options) iter.Seq2[*Result, error] {
	return func(yield func(*Result, error) bool) {
		r := &runner{Session: s, Options: options, ctx: ctx, yield: yield}
		r.Command = cmp.Or(r.Command, Simplify)
		r.Jobs = cmp.Or(r.Jobs, runtime.GOMAXPROCS(0))
		r.Effort = cmp.Or(r.Effort, 1)
		if err := r.script(script); err != nil && !r.stopped {
			yield(nil, err)
		}
	}
}
