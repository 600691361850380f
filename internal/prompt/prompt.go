// Package prompt is nabla on a terminal: the interactive prompt, the spinner, and the look of errors.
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
	"github.com/nabla/nabla/internal/dialogue"
	"github.com/nabla/nabla/internal/engine"
	"github.com/nabla/nabla/internal/report"
	"github.com/nabla/nabla/internal/source"
)

const help = `Type a formula to simplify it, or an equation to check it:
  curl curl A
  unit b
  b.grad b = -b x curl b
% is the last result. An open bracket continues the line. Tab completes names,
and turns \nabla, \times and \rho into their symbols. Ctrl-C stops a statement.
  :quit          leave; so does Ctrl-D`

// Report writes an error, with the place that it points to.
func Report(w io.Writer, err error) {
	var public *nabla.Error
	if errors.As(err, &public) {
		err = (*source.Error)(public)
	}
	fmt.Fprintln(w, report.Error(err))
}

// A screen shows a dialogue on the terminal.
type screen struct {
	out, errors io.Writer
	options     nabla.Options
	progress    *Progress
	interrupt   context.Context // of the entry in hand
}

func (s *screen) Result(ctx context.Context, result *engine.Result, writer *report.Writer) error {
	writer.Width = s.options.Width
	writer.Colour = s.options.Colour
	written, err := writer.Report(ctx, result)
	if s.progress.Clear(); err != nil {
		return err
	}
	return written.Write(ctx, s.out)
}

func (s *screen) Text(text string) { fmt.Fprintln(s.out, text) }

func (s *screen) Note(text string) { s.options.Note(text) }

func (s *screen) Error(err error) {
	if s.progress.Clear(); s.interrupt.Err() != nil {
		fmt.Fprintln(s.errors, "interrupted")
	} else {
		Report(s.errors, err)
	}
}

// A Guard gives the work on one entry a context, which may end it early.
type Guard func(context.Context) (context.Context, context.CancelFunc)

// Run talks to the user on the terminal until they leave.
func Run(ctx context.Context, out, errs io.Writer, options nabla.Options, progress *Progress, guard Guard) error {
	s := &screen{out: out, errors: errs, options: options, progress: progress}
	talk := dialogue.New(s, help, engine.Options{Progress: options.Progress, Searching: options.Searching})
	enter := func(entry string) {
		interrupt, stop := signal.NotifyContext(ctx, os.Interrupt)
		defer stop()
		guarded, release := guard(interrupt)
		defer release()
		defer progress.Clear()
		s.interrupt = interrupt
		talk.Enter(guarded, "<prompt>", entry)
	}
	editor := liner.NewLiner()
	defer editor.Close()
	editor.SetCtrlCAborts(true)
	editor.SetMultiLineMode(true)
	editor.SetTabCompletionStyle(liner.TabPrints)
	editor.SetWordCompleter(talk.Complete)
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
		if entry += line; strings.TrimSpace(line) != "" && dialogue.Unfinished(entry) {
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
		if slices.Contains([]string{"help", "quit", "exit"}, entry) && !talk.Has(entry) {
			entry = ":" + entry
		}
		if dialogue.IsQuit(entry) {
			return nil
		}
		enter(entry)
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
