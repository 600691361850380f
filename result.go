package nabla

import (
	"context"
	"io"
	"strings"
	"sync/atomic"

	"github.com/nabla/nabla/internal/report"
)

// A Verdict says whether an equation holds wherever both of its sides are defined.
type Verdict string

// The verdicts.
const (
	True      Verdict = "true"
	False     Verdict = "false"
	Undecided Verdict = "undecided"
)

// A Result is what one statement gave.
type Result struct {
	Line    int
	Verdict Verdict // empty unless the statement was a check
	Terms   int     // of a formula, or among which identities were sought
	Minimal bool    // whether a search proved that no expanded form has fewer terms

	report *report.Report
	ctx    context.Context // of the run
	kept   atomic.Bool     // set once the run has moved on
}

func newResult(ctx context.Context, line int, written *report.Report) *Result {
	return &Result{
		Line:    line,
		Verdict: Verdict(written.Verdict),
		Terms:   written.Terms,
		Minimal: written.Minimal,
		report:  written,
		ctx:     ctx,
	}
}

// String returns the result in the format that was asked for, without a last newline.
func (r *Result) String() string {
	var b strings.Builder
	_, _ = r.WriteTo(&b) // a builder does not fail, and a cancelled formula says so in its text
	return strings.TrimSuffix(b.String(), "\n")
}

// WriteTo writes the result and a newline. A long formula is written as it is made. Inside the loop
// over Run, the end of the context stops that, and the text ends in a mark that no script accepts.
// A result that is kept for later is always written whole.
func (r *Result) WriteTo(w io.Writer) (int64, error) {
	if r.report == nil {
		return 0, nil
	}
	ctx := r.ctx
	if r.kept.Load() {
		ctx = context.WithoutCancel(ctx)
	}
	out := &counter{w: w}
	err := r.report.Write(ctx, out)
	return out.n, public(err)
}

type counter struct {
	w io.Writer
	n int64
}

func (c *counter) Write(p []byte) (int, error) {
	n, err := c.w.Write(p)
	c.n += int64(n)
	return n, err
}
