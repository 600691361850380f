package report

import (
	"errors"
	"fmt"
	"strings"

	"github.com/nabla/nabla/checkzero"
	"github.com/nabla/nabla/internal/engine"
	"github.com/nabla/nabla/internal/source"
)

// Note words a remark.
func Note(n engine.Note) string {
	switch n.Kind {
	case engine.Taken:
		return "taking " + strings.Join(n.Statements, "; ")
	case engine.Decoded:
		return "the text is not UTF-8; reading it as " + n.Names[0]
	case engine.Summary:
		t := n.Tally
		return fmt.Sprintf("%d true, %d false, %d undecided, %d defined or assumed, %d skipped, %d not read",
			t.Verdicts[checkzero.True], t.Verdicts[checkzero.False], t.Verdicts[checkzero.Undecided], t.Given, t.Skipped, t.Unread)
	}
	if n.Kind >= engine.LastRunHolds {
		return revision(n)
	}
	if n.Line == 0 {
		return shortfall(n)
	}
	return fmt.Sprintf("line %d: %s", n.Line, shortfall(n))
}

// shortfall says what could not be done for a statement.
func shortfall(n engine.Note) string {
	switch {
	case n.Kind == engine.NotZero:
		return "taking " + strings.Join(n.Names, " ≠ 0, ") + " ≠ 0"
	case n.Kind == engine.ReadAlone:
		return "taking " + strings.Join(n.Statements, "; ") + " for this equation alone"
	case n.Kind == engine.Stopped:
		return "the search was stopped; this is the shortest equal form so far"
	case n.Kind == engine.NotTested:
		return fmt.Sprintf("not tested for vanishing in three dimensions: %v", n.Err)
	case n.Kind == engine.NotConfirmed:
		return "too large to confirm at a point, so the canonical form is printed"
	case n.Kind == engine.NotSearched:
		return fmt.Sprintf("%d of the blocks are too large to search in full; the result is correct, but a shorter one may exist", n.Count)
	case n.Count > 0:
		return fmt.Sprintf("%d of the blocks are too large for a unique form (--max-block raises the limit); the result is correct", n.Count)
	}
	return "with assumptions, functions or sums in denominators, equal formulas may still print differently"
}

// revision says what a cell of a notebook did to the work of others.
func revision(n engine.Note) string {
	statements := "`" + strings.Join(n.Statements, "`, `") + "`"
	switch n.Kind {
	case engine.LastRunHolds:
		return "what this cell declared, defined and assumed on its last good run still holds"
	case engine.Deleted:
		return "taking back " + statements + ", as the cell is deleted"
	case engine.Dropped:
		return "no longer taking " + statements + ", as a field in it has changed; run it again to have it"
	case engine.Unusable:
		return "a field in " + strings.Join(n.Names, ", ") + " has changed; run the definition again to use it"
	case engine.Outdated:
		return fmt.Sprintf("%s keeps the earlier value of %s until it is run again", statements, n.Names[0])
	case engine.Later:
		return "this ran under " + statements + ", which came after its first run"
	case engine.Beside:
		return statements + " holds as well; :reset drops it"
	}
	return "this takes the place of " + statements
}

// Error words an error, with the line that it points to and a caret.
func Error(err error) string {
	var placed *source.Error
	if errors.As(err, &placed) {
		return fmt.Sprintf("%v\n  %s", placed, strings.ReplaceAll(placed.Excerpt, "\n", "\n  "))
	}
	return fmt.Sprint("nabla: ", err)
}
