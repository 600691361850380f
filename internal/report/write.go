package report

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"strings"

	"github.com/nabla/nabla/internal/engine"
)

// A record is a result in the JSON format. docs/commands.md describes the fields.
type record struct {
	Line        int         `json:"line"`
	Text        *string     `json:"text,omitempty"`
	Terms       *int        `json:"terms,omitempty"`
	Minimal     *bool       `json:"minimal,omitempty"`
	Verdict     string      `json:"verdict,omitempty"`
	Step        int         `json:"step,omitempty"`
	Difference  string      `json:"difference,omitempty"`
	Point       []pointItem `json:"point,omitempty"`
	Value       string      `json:"value,omitempty"`
	Hints       []string    `json:"hints,omitempty"`
	Reason      string      `json:"reason,omitempty"`
	Subsets     [][]string  `json:"subsets,omitempty"`
	Steps       []step      `json:"steps,omitempty"`
	Independent *int        `json:"independent,omitempty"`
	Identities  *[]string   `json:"identities,omitempty"`
	Components  []component `json:"components,omitempty"`

	Solution  []definition   `json:"solution,omitempty"`
	Freedom   [][]definition `json:"freedom,omitempty"`
	Arbitrary []string       `json:"arbitrary,omitempty"`
	Left      []string       `json:"left,omitempty"`
}

type pointItem struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

type step struct {
	Equation string `json:"equation"`
	Why      string `json:"why"`
}

type component struct {
	Index []string `json:"index"`
	Text  string   `json:"text"`
	Terms int      `json:"terms"`
}

// Write writes the report and a newline. A long formula is written as it is made; if ctx ends
// meanwhile, the text ends in a mark that no script accepts.
func (r *Report) Write(ctx context.Context, w io.Writer) error {
	if r.json {
		return r.writeJSON(ctx, w)
	}
	var rest bytes.Buffer
	if r.long != nil {
		if err := r.long(ctx, w); err != nil {
			_, _ = io.WriteString(w, " … (cut short)\n") // the first error is the one to report
			return err
		}
		rest.WriteByte('\n')
	}
	for _, line := range r.lines {
		rest.WriteString(line + "\n")
	}
	for _, s := range r.record.Steps {
		rest.WriteString("  " + s.Equation + "  # " + s.Why + "\n")
	}
	_, err := rest.WriteTo(w)
	return err
}

func (r *Report) writeJSON(ctx context.Context, w io.Writer) error {
	record := r.record
	record.Verdict = r.Verdict
	if r.long != nil {
		var text strings.Builder
		if err := r.long(ctx, &text); err != nil {
			return err
		}
		whole := text.String()
		record.Text = &whole
	}
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(record)
}

// longestShown is the size in bytes at which Show cuts a result short.
const longestShown = 1 << 20

// Show returns a result as text for a notebook or a page, which cannot hold any amount of it.
func Show(ctx context.Context, result *engine.Result, w *Writer) (string, error) {
	report, err := w.Report(ctx, result)
	if err != nil {
		return "", err
	}
	var text capped
	if err := report.Write(ctx, &text); errors.Is(err, errFull) {
		return strings.ToValidUTF8(string(text), "") + " … (cut short; the command line prints all of it)", nil
	} else if err != nil {
		return "", err
	}
	return strings.TrimSuffix(string(text), "\n"), nil
}

type capped []byte

var errFull = errors.New("the text is too long")

func (c *capped) Write(p []byte) (int, error) {
	n := min(len(p), longestShown-len(*c))
	if *c = append(*c, p[:n]...); n < len(p) {
		return n, errFull
	}
	return n, nil
}
