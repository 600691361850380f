package nabla

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/nabla/nabla/internal/report"
	"github.com/nabla/nabla/internal/review"
)

// The formats that only a review has, beside Text and JSON.
const (
	HTML   Format = "html"   // one page that needs nothing else
	GitHub Format = "github" // annotations for GitHub Actions
)

// ReviewOptions say how a manuscript is reviewed.
type ReviewOptions struct {
	Format Format
	Root   string // the folder that included files must be in; by default, the manuscript's own
	Jobs   int

	// Note, if set, is told of each file or comment that is left out.
	Note func(text string)
	// Progress, if set, is told how many of the equations are done. Any goroutine may call it.
	Progress func(done, all int)
}

// A Report is the review of a manuscript.
type Report struct {
	Displays int
	Suspects int

	written report.Review
}

// Review says of each display in a manuscript whether it is true, follows from earlier ones, defines a
// name, is new, is suspect or could not be read. The file is LaTeX, Markdown, Quarto, reST or a notebook.
// There is an error only if it cannot be read at all, or if the context ends.
func Review(ctx context.Context, file string, options ReviewOptions) (*Report, error) {
	format := cmp.Or(options.Format, Text)
	if !slices.Contains([]Format{Text, JSON, HTML, GitHub}, format) {
		return nil, fmt.Errorf("unknown format %q for review: use one of text, json, html, github", format)
	}
	if options.Jobs < 0 {
		return nil, errors.New("jobs cannot be negative")
	}
	settings := review.Options{Root: options.Root, Jobs: min(options.Jobs, 256), Note: func(error) {}, Progress: func(int, int) {}}
	if options.Note != nil {
		settings.Note = func(err error) { options.Note(err.Error()) }
	}
	if options.Progress != nil {
		settings.Progress = options.Progress
	}
	displays, err := review.File(ctx, file, settings)
	if err != nil {
		return nil, public(err)
	}
	written := report.Review{File: file, Format: string(format), Displays: displays}
	return &Report{Displays: len(displays), Suspects: written.Count(review.Suspect), written: written}, nil
}

// WriteTo writes the report in the format that was asked for.
func (r *Report) WriteTo(w io.Writer) (int64, error) {
	text, err := r.written.Text()
	if err != nil {
		return 0, err
	}
	n, err := io.WriteString(w, text)
	return int64(n), err
}
