package engine

import (
	"context"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/nabla/nabla/canon"
	"github.com/nabla/nabla/checkzero"
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/latex"
	"github.com/nabla/nabla/internal/source"
	"github.com/nabla/nabla/internal/vest"
	"github.com/nabla/nabla/vecparse"
)

// A runner is one script being run in a session. It reads the statements, and hands each to a solver.
type runner struct {
	*Session
	Options
	ctx      context.Context
	yield    func(*Result, error) bool
	stopped  bool
	document bool
	tally    Tally
	start    assumptions // those from before the script
}

// give hands over a result or an error, and reports whether to go on.
func (r *runner) give(result *Result, err error) bool {
	if result != nil {
		result.table = r.table
		result.options = canon.Options{Jobs: r.Jobs, MaxTerms: r.MaxTerms}
	}
	r.stopped = !r.yield(result, err)
	return !r.stopped
}

// solve runs work in the session as it stands. Its notes are about the given place.
func (r *runner) solve(at source.Pos, work func(solver)) error {
	s := solver{Session: r.Session, Options: &r.Options, ctx: r.ctx, at: at}
	return at.Wrap(s.limited(r.MaxTerms, work))
}

func (r *runner) script(text string) error {
	file, guessed, err := source.Decode(r.File, text)
	if err != nil {
		return err
	}
	if guessed != "" {
		r.Note(Note{Kind: Decoded, Names: []string{guessed}})
	}
	if r.Command == Tensor {
		return r.tensorScript(file)
	}
	if err := r.solve(source.Pos{}, solver.chooseCoordinates); err != nil {
		return err
	}
	r.start = r.given
	r.tally.Verdicts = map[checkzero.Verdict]int{}
	if err := r.statements(r.read(file)); err != nil || r.stopped {
		return err
	}
	if r.document {
		r.Note(Note{Kind: Summary, Tally: r.tally})
	}
	if r.Of == "" {
		return nil
	}
	r.Command = ListIdentities
	term := &source.File{Name: "--of", Text: r.Of}
	reading := r.reading()
	reading.Objects = false
	return r.statements(r.scope.Read(r.ctx, term, reading))
}

func (r *runner) reading() vecparse.Options {
	return vecparse.Options{
		Strict:           r.Strict,
		StrictIfDeclared: r.StrictIfDeclared,
		Objects:          r.Command == ListIdentities,
		Document:         r.document,
		Read:             r.Read != nil,
		Jobs:             r.Jobs,
		Vanishes:         r.vanishes,
		Expand:           r.expand,
		Gyroaverage:      r.gyroaverage,
		Compute:          r.compute,
	}
}

func (r *runner) vanishes(e *einstein.Expr) (zero bool, err error) {
	err = r.solve(source.Pos{}, func(s solver) { zero = fault.Must(s.tryVanishes(e)) })
	return zero, err
}

func (r *runner) expand(e *einstein.Expr, inCoordinates bool) (expanded *einstein.Expr, err error) {
	err = r.solve(source.Pos{}, func(s solver) { expanded = s.expand(e, inCoordinates) })
	return expanded, err
}

func (r *runner) gyroaverage(e *einstein.Expr, v, b *einstein.Symbol) (mean *einstein.Expr, err error) {
	err = r.solve(source.Pos{}, func(s solver) {
		mean = s.deriving().Gyroaverage(e, v, b)
	})
	return mean, err
}

func (r *runner) compute(request vecparse.Request) (results []*einstein.Expr, err error) {
	err = r.solve(source.Pos{}, func(s solver) { results = s.compute(request) })
	return results, err
}

// read parses a file in its dialect.
func (r *runner) read(file *source.File) *vecparse.Script {
	switch {
	case r.From == VEST:
		return r.scope.ReadTranslation(r.ctx, vest.Translate(file, r.scope.Has), r.reading())
	case r.From == LaTeX || r.From == "" && latex.Detect(file.Text):
		translation := latex.Translate(file, &r.macros, r.scope.Names())
		r.document = translation.Document
		r.tally.Skipped = translation.Skipped
		return r.scope.ReadTranslation(r.ctx, translation.Tokens, r.reading())
	}
	return r.scope.Read(r.ctx, file, r.reading())
}

func (r *runner) statements(script *vecparse.Script) error {
	for {
		result, err := r.next(script)
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil && (!r.document || r.ctx.Err() != nil):
			return err
		case err != nil:
			r.tally.Unread++
		case result == nil:
			continue
		case result.Check != nil:
			r.tally.Verdicts[result.Check.Verdict]++
		}
		if !r.give(result, err) {
			return nil
		}
		if result != nil && result.Formula != nil && result.Formula.Stopped {
			return result.Pos.Wrap(context.Cause(r.ctx))
		}
	}
}

// next reads and runs one statement. Most kinds give no result.
func (r *runner) next(script *vecparse.Script) (*Result, error) {
	var before *vecparse.Scope
	if script.Inferring() && !r.document {
		before = r.scope.Clone()
	}
	statement, err := script.Next(r.ctx)
	if errors.Is(err, io.EOF) {
		return nil, err
	}
	if taken := slices.Concat(statement.Taken, statement.Remarks); len(taken) > 0 {
		r.Note(Note{Kind: Taken, Line: statement.Pos.Line(), Statements: taken})
	}
	var result *Result
	if err != nil && r.isEquation(statement) && !fault.IsLimit(err) && r.holdsAlone(statement) {
		result, err = &Result{Check: &Check{Result: checkzero.Result{Verdict: checkzero.True}, Document: r.document}}, nil
	} else if err == nil {
		r.tell(statement)
		if r.Progress != nil {
			r.Progress(statement.Pos.Line())
		}
		err = r.solve(statement.Pos, func(s solver) { result = r.execute(s, statement) })
	}
	if err != nil && before != nil {
		*r.scope = *before // names are not kept on the word of a statement that failed
		return nil, err
	}
	r.record(statement, err == nil)
	if err != nil {
		return nil, err
	}
	r.notebook.ran(statement)
	if result != nil {
		result.Pos = statement.Pos
		result.Names = r.scope
		result.LetterForms = r.macros.LetterForms()
		result.Indices = statement.Indices
	} else if statement.Kind != vecparse.Declaration && statement.Kind != vecparse.Coordinates {
		r.tally.Given++
	}
	return result, nil
}

// tell says how a statement was read, if that is asked for.
func (r *runner) tell(statement *vecparse.Statement) {
	if r.Read == nil {
		return
	}
	line := statement.Pos.Line()
	r.Read(Statement{
		Line:        line,
		LastLine:    max(line, statement.Pos.File.At(max(statement.End()-1, 0)).Line()),
		Kind:        statement.Kind,
		Read:        statement.Read,
		Names:       r.scope,
		LetterForms: r.macros.LetterForms(),
	})
}

func (r *runner) record(statement *vecparse.Statement, ran bool) {
	if r.Record == nil {
		return
	}
	if len(statement.Taken) > 0 {
		r.Record(strings.Join(statement.Taken, "; "))
	}
	if ran {
		r.Record(statement.Source())
	}
}

func (r *runner) execute(s solver, statement *vecparse.Statement) *Result {
	fault.Poll(r.ctx)
	s.dropRetired()
	switch statement.Kind {
	case vecparse.Declaration:
		s.assumeZero(statement.Sides)
	case vecparse.Coordinates:
		s.enterChart()
	case vecparse.Assumption:
		s.assume(statement)
	case vecparse.Let:
		s.let(statement)
	case vecparse.Solve:
		return r.solution(s, statement)
	case vecparse.Identities:
		return s.identities(statement)
	case vecparse.Formula:
		return r.formula(s, statement)
	}
	return nil
}

// formula does with a formula or an equation what the command asks.
func (r *runner) formula(s solver, statement *vecparse.Statement) *Result {
	bare := len(statement.Sides) == 1
	switch {
	case bare && r.Command == ListIdentities:
		return s.identitiesOf(statement.Sides[0])
	case bare && r.Command == CheckZero && r.document:
		fault.Raisef("this display is not an equation; pass over it with %% nabla: skip")
	case !bare || r.Command == CheckZero && statement.Form == "":
		return r.equation(s, statement)
	case r.Command == InComponents:
		return s.components(statement.Sides[0])
	}
	return s.formula(statement)
}
