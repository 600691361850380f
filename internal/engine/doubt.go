package engine

import (
	"cmp"
	"slices"

	"github.com/nabla/nabla/checkzero"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/vecparse"
)

// This file keeps a verdict from resting on a guess. Where an equation has undeclared names, it is
// decided again under each of their other usual readings.

// equation decides an equation, or fails if the verdict turns on how its names are read.
func (r *runner) equation(s solver, statement *vecparse.Statement) *Result {
	step, found := s.judge(statement)
	holds := found.Verdict == checkzero.True
	if !holds && r.holdsAlone(statement) {
		return s.check(statement, r.document, 0, checkzero.Result{Verdict: checkzero.True})
	}
	if !holds {
		fault.Raise(statement.Objection())
	}
	if statement.Guessed() {
		r.refuseOtherVerdicts(statement, found.Verdict)
	}
	return s.check(statement, r.document, step, found)
}

// solution solves some equations, or fails if they lack a solution only as their names were taken.
func (r *runner) solution(s solver, statement *vecparse.Statement) *Result {
	result := s.solveStatement(statement)
	if result.Solution.Left == nil || !statement.Guessed() {
		return result
	}
	for _, a := range statement.Alternatives(false) {
		if other, _ := r.replay(statement, a); other == checkzero.True {
			fault.Raisef("ambiguous: there is a solution if %s, and none as it was taken; %s for the first, or %s", a.Means, a.Pick, a.Other)
		}
	}
	return result
}

// isEquation reports whether a statement that could not be lowered is one that gets a verdict.
func (r *runner) isEquation(statement *vecparse.Statement) bool {
	return statement.Kind == vecparse.Formula && statement.IsEquation() && r.ctx.Err() == nil
}

// holdsAlone reports whether an equation is true with its names taken as no other formula suggests. If so, it says how.
func (r *runner) holdsAlone(statement *vecparse.Statement) bool {
	if !statement.Guessed() || statement.Isolated() {
		return false
	}
	verdict, taken := r.replay(statement, vecparse.Alternative{})
	if verdict == checkzero.True {
		r.Note(Note{Kind: ReadAlone, Line: statement.Pos.Line(), Statements: taken})
	}
	return verdict == checkzero.True
}

func (r *runner) refuseOtherVerdicts(statement *vecparse.Statement, verdict checkzero.Verdict) {
	for _, a := range statement.Alternatives(verdict == checkzero.True) {
		switch other, _ := r.replay(statement, a); {
		case other == checkzero.True && verdict != checkzero.True:
			fault.Raisef("ambiguous: true if %s, and not as it was taken; %s for the first, or %s", a.Means, a.Pick, a.Other)
		case other == checkzero.False && verdict == checkzero.True:
			fault.Raisef("ambiguous: false if %s, and true as it was taken; %s for the first, or %s", a.Means, a.Pick, a.Other)
		}
	}
}

// replay decides an equation under another reading, in a session of its own, and returns what was
// taken for it. A reading that fails has no verdict.
func (r *runner) replay(statement *vecparse.Statement, a vecparse.Alternative) (verdict checkzero.Verdict, taken []string) {
	fork := &runner{Session: &Session{table: r.table, given: r.start, coords: r.coords}, Options: r.Options, ctx: r.ctx, document: r.document}
	fork.Note = func(Note) {}
	fork.Searching = nil
	fork.Read = nil
	fork.notebook.cells = r.notebook.cells
	fork.MaxTerms = min(maxSearched, cmp.Or(r.MaxTerms, maxSearched))
	_ = fault.Try(func() {
		scope, script, err := statement.Replay(r.ctx, a, fork.reading())
		fault.Raise(err)
		fork.scope = scope
		for {
			next := fault.Must(script.Next(r.ctx))
			taken = slices.Concat(taken, next.Taken, next.Remarks)
			last := next.End() == statement.End()
			fault.Raise(fork.solve(next.Pos, func(s solver) {
				switch {
				case next.Kind == vecparse.Solve:
					if solved := s.solveStatement(next).Solution.Left == nil; last && solved {
						verdict = checkzero.True
					}
				case last:
					_, found := s.judge(next)
					verdict = found.Verdict
				case next.Kind != vecparse.Formula:
					fork.execute(s, next)
				}
			}))
			if last {
				return
			}
		}
	})
	fault.Poll(r.ctx)
	return verdict, taken
}
