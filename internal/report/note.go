package report

import (
	"fmt"
	"strings"

	"github.com/nabla/nabla/checkzero"
	"github.com/nabla/nabla/internal/engine"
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
