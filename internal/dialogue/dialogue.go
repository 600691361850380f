// Package dialogue is a conversation with the engine, as the prompt and the Jupyter kernel both hold it:
// scripts and colon commands in one session, with completion and help.
package dialogue

import (
	"context"
	"os"
	"slices"
	"strings"

	"github.com/nabla/nabla/internal/engine"
	"github.com/nabla/nabla/internal/report"
)

// A Listener shows what a dialogue has to say.
type Listener interface {
	// Result shows a result, which the writer puts in the format that was asked for.
	Result(ctx context.Context, result *engine.Result, writer *report.Writer) error
	Text(text string)
	Note(text string)
	Error(err error)
}

// A Dialogue holds a session, and what is needed to save it. It is for one goroutine at a time.
type Dialogue struct {
	listener Listener
	help     string
	options  engine.Options
	session  *engine.Session
	format   string
	entries  []*entry      // in the order of their first runs
	recorded []string      // the statements of the entry in hand
	saved    []os.FileInfo // the files that it has written
}

// An entry is the statements that ran from one piece of input.
type entry struct {
	id         string
	statements []string
}

// New starts a dialogue. The help says how its front end is used. Of the options, only those about progress count.
func New(listener Listener, help string, options engine.Options) *Dialogue {
	d := &Dialogue{listener: listener, help: help, session: engine.New(), format: "text"}
	d.options = engine.Options{
		Progress:  options.Progress,
		Searching: options.Searching,
		Note:      func(n engine.Note) { listener.Note(report.Note(n)) },
		Record:    func(statement string) { d.recorded = append(d.recorded, statement) },
	}
	return d
}

// Has reports whether a name is declared, inferred or defined.
func (d *Dialogue) Has(name string) bool { return d.session.Describe(name) != "" }

// Enter runs a script or a command. The name is for its errors.
func (d *Dialogue) Enter(ctx context.Context, name, text string) {
	d.pieces(ctx, name, text)
	d.keep("")
}

// Cell is Enter for the cell of a notebook, which may give a field another meaning. If it has an id,
// it takes the place of the last cell with that id.
func (d *Dialogue) Cell(ctx context.Context, id, name, text string) {
	d.options.Read = func(engine.Statement) {} // so that the terms in hints can be typeset
	kept, err := d.session.Cell(ctx, id, d.options, func() bool { return d.pieces(ctx, name, text) })
	if err != nil {
		d.listener.Error(err)
	}
	if kept {
		d.keep(id)
	}
	d.recorded = nil
}

// Delete takes back what a cell did.
func (d *Dialogue) Delete(ctx context.Context, id string) {
	if err := d.session.Delete(ctx, id, d.options); err != nil {
		d.listener.Error(err)
		return
	}
	d.entries = slices.DeleteFunc(d.entries, func(e *entry) bool { return id != "" && e.id == id })
}

// keep ends an entry.
func (d *Dialogue) keep(id string) {
	if i := slices.IndexFunc(d.entries, func(e *entry) bool { return id != "" && e.id == id }); i >= 0 {
		d.entries[i].statements = d.recorded
	} else {
		d.entries = append(d.entries, &entry{id, d.recorded})
	}
	d.recorded = nil
}

// pieces runs the commands of a text and the scripts between them, until one fails.
func (d *Dialogue) pieces(ctx context.Context, name, text string) (well bool) {
	var script strings.Builder
	for i, line := range strings.Split(text, "\n") {
		if !isCommand(line) {
			script.WriteString(line + "\n")
			continue
		}
		if !d.run(ctx, name, script.String()) || !d.command(ctx, strings.TrimSpace(line)) {
			return false
		}
		script.Reset()
		script.WriteString(strings.Repeat("\n", i+1)) // errors keep their lines
	}
	return d.run(ctx, name, script.String())
}

// isCommand reports whether a line starts with a colon in its first column. An indented one goes on with a double dot product.
func isCommand(line string) bool {
	return strings.HasPrefix(line, ":") && !strings.HasPrefix(line, ":=")
}

// run runs a script, and reports whether it had no error.
func (d *Dialogue) run(ctx context.Context, name, script string) (well bool) {
	if strings.TrimSpace(script) == "" {
		return true
	}
	writer := &report.Writer{Style: report.StyleOf(d.format), JSON: d.format == "json", Note: d.listener.Note}
	options := d.options
	options.File = name
	options.Writes = writer.Writes
	well = true
	for result, err := range d.session.Run(ctx, strings.TrimSuffix(script, "\n"), options) {
		if err == nil {
			err = d.listener.Result(ctx, result, writer)
		}
		if err != nil {
			d.listener.Error(err)
			well = false
		}
		if err != nil && ctx.Err() != nil {
			break
		}
	}
	return well
}

// Aside runs a script, and leaves the session as it was.
func (d *Dialogue) Aside(ctx context.Context, name, script string) {
	d.session.Aside(func() { d.run(ctx, name, script) })
	d.recorded = nil
}
