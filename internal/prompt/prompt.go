// Package prompt is nabla on a terminal: the interactive prompt, the spinner, and the look of errors.
//
// The prompt is a loop around one Workspace. It keeps the text of each entry that ran, so that :save
// can write a script which does the same again.
package prompt

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"

	"github.com/peterh/liner"

	"github.com/nabla/nabla"
)

const help = `Type a formula to simplify it, or an equation to check it:
  curl curl A
  unit b
  b.grad b = -b x curl b
% is the last result. An open bracket continues the line. Tab completes names,
and turns \nabla, \times and \rho into their symbols. Ctrl-C stops a statement.
  :help NAME     describe a name; :help functions lists the built-in ones
  :names         list what is declared and defined
  :format NAME   write results as text, ascii, index, latex or json
  :load FILE     run a script here
  :save FILE     write a script that replays this work; :save! overwrites
  :quit          leave; so does Ctrl-D`

// Report writes an error, with the place that it points to.
func Report(w io.Writer, err error) {
	var placed *nabla.Error
	if errors.As(err, &placed) {
		fmt.Fprintf(w, "%v\n  %s\n", placed, strings.ReplaceAll(placed.Excerpt, "\n", "\n  "))
	} else {
		fmt.Fprintf(w, "nabla: %v\n", err)
	}
}

type prompt struct {
	ctx         context.Context
	out, errors io.Writer
	options     nabla.Options
	progress    *Progress
	workspace   *nabla.Workspace
	replay      []string
	guard       Guard
	saved       []os.FileInfo // the files that this prompt has written
}

// A Guard gives the work on one entry a context, which may end it early.
type Guard func(context.Context) (context.Context, context.CancelFunc)

// Run talks to the user on the terminal until they leave.
func Run(ctx context.Context, out, errs io.Writer, options nabla.Options, progress *Progress, guard Guard) error {
	p := &prompt{ctx: ctx, out: out, errors: errs, options: options, progress: progress, workspace: nabla.New(), guard: guard}
	p.options.Record = func(statement string) { p.replay = append(p.replay, statement) }
	editor := liner.NewLiner()
	defer editor.Close()
	editor.SetCtrlCAborts(true)
	editor.SetMultiLineMode(true)
	editor.SetTabCompletionStyle(liner.TabPrints)
	editor.SetWordCompleter(p.complete)
	history := historyFile()
	if file, err := os.Open(history); err == nil {
		_, _ = editor.ReadHistory(file) // a damaged history is only a shorter one
		_ = file.Close()
	}
	fmt.Fprintf(out, "nabla %s. Type :help for help, Ctrl-D to leave.\n", nabla.Version)
	for entry := ""; ; {
		line, err := editor.Prompt(map[bool]string{true: "∇> ", false: ".. "}[entry == ""])
		switch {
		case errors.Is(err, liner.ErrPromptAborted):
			entry = ""
			continue
		case errors.Is(err, io.EOF):
			fmt.Fprintln(out)
			return nil
		case err != nil:
			return err
		}
		// An empty line ends an entry even if a bracket is open, which shows the error.
		if entry += line; strings.TrimSpace(line) != "" && !strings.HasPrefix(entry, ":") && unfinished(entry) {
			entry += "\n  "
			continue
		}
		if entry = strings.TrimSpace(entry); entry != "" {
			editor.AppendHistory(oneLine(entry))
			if err := saveHistory(editor, history); err != nil && history != "" {
				Report(errs, fmt.Errorf("the history will not be kept: %w", err))
				history = ""
			}
		}
		if slices.Contains([]string{"help", "quit", "exit"}, entry) && p.workspace.Describe(entry) == "" {
			entry = ":" + entry
		}
		if entry == ":quit" || entry == ":q" || entry == ":exit" {
			return nil
		} else if strings.HasPrefix(entry, ":") {
			p.command(entry)
		} else {
			p.run("<prompt>", entry)
		}
		entry = ""
	}
}

func oneLine(entry string) string {
	lines := strings.Split(entry, "\n")
	for i := range lines[:len(lines)-1] {
		lines[i], _, _ = strings.Cut(lines[i], "#")
	}
	return strings.Join(strings.Fields(strings.Join(lines, " ")), " ")
}

// historyFile returns where the history is kept, or "" if there is no such place.
func historyFile() string {
	if name, ok := os.LookupEnv("NABLA_HISTORY"); ok {
		return name
	}
	folder, err := os.UserConfigDir()
	if err != nil {
		return ""
	}
	return filepath.Join(folder, "nabla", "history")
}

func saveHistory(editor *liner.State, name string) error {
	var text strings.Builder
	if _, err := editor.WriteHistory(&text); err != nil || name == "" {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(name), 0o700); err != nil {
		return err
	}
	return os.WriteFile(name, []byte(text.String()), 0o600)
}

func (p *prompt) run(name, script string) {
	interrupt, stop := signal.NotifyContext(p.ctx, os.Interrupt)
	defer stop()
	ctx, release := p.guard(interrupt)
	defer release()
	defer p.progress.Clear()
	p.options.File = name
	for result, err := range p.workspace.Run(ctx, script, p.options) {
		if p.progress.Clear(); err == nil {
			_, err = result.WriteTo(p.out)
		}
		if err != nil && interrupt.Err() != nil {
			fmt.Fprintln(p.errors, "interrupted")
			return
		} else if err != nil {
			Report(p.errors, err)
		}
	}
}
