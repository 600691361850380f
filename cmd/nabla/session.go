package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/nabla/nabla"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/prompt"
)

// A session is one run of the program.
type session struct {
	stdin, stdout, stderr *os.File
	options               nabla.Options
	files                 []string
	timeout               time.Duration
	started               bool // whether the flags were accepted
	status                int
	progress              *prompt.Progress
	tuned                 sync.Once
}

var errInterrupted = errors.New("interrupted")

// worsen keeps the more serious of two statuses.
func (s *session) worsen(status int) {
	seriousness := map[int]int{exitUndecided: 1, exitFalse: 2, exitError: 3, exitInterrupted: 4}
	if seriousness[status] > seriousness[s.status] {
		s.status = status
	}
}

func (s *session) report(err error) {
	if errors.Is(err, syscall.EPIPE) {
		return
	}
	s.progress.Clear()
	prompt.Report(s.stderr, err)
	if s.worsen(exitError); errors.Is(err, errInterrupted) {
		s.worsen(exitInterrupted)
	}
}

// terminal returns the width of a stream, if it is a terminal.
func terminal(file *os.File) (width int, ok bool) {
	if !term.IsTerminal(int(file.Fd())) {
		return 0, false
	}
	if width, _, _ = term.GetSize(int(file.Fd())); width < 20 {
		width = 80
	}
	return width, true
}

// fitTerminal sets the options that depend on where the output goes.
func (s *session) fitTerminal() {
	width, ok := terminal(s.stdout)
	s.options.Width, s.options.Colour = width, ok && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"
	if _, ok := terminal(s.stderr); ok {
		s.progress = prompt.NewProgress(s.stderr)
		s.options.Progress = s.progress.Start
		s.options.Searching = s.progress.Searching
	}
	s.options.Note = func(text string) {
		s.progress.Clear()
		fmt.Fprintln(s.stderr, "note: "+text)
	}
}

// interact starts the prompt on a terminal, and otherwise simplifies standard input.
func (s *session) interact(command *cobra.Command) error {
	_, in := terminal(s.stdin)
	if _, out := terminal(s.stdout); !in || !out {
		return s.run(command.Context(), nil)
	}
	s.started = true
	s.fitTerminal()
	return prompt.Run(command.Context(), s.stdout, s.stderr, s.options, s.progress, watchMemory)
}

// begin returns the context of a command's work, which the timeout, a lack of memory or Ctrl-C ends.
func (s *session) begin(ctx context.Context) (_ context.Context, end func()) {
	s.started = true
	s.fitTerminal()
	ctx, cancel := context.WithCancelCause(ctx)
	var timer *time.Timer
	if s.timeout > 0 {
		timer = time.AfterFunc(s.timeout, func() { cancel(fmt.Errorf("out of time: the limit is %v; --timeout raises it", s.timeout)) })
	}
	ctx, stop := watchMemory(ctx)
	interrupts := make(chan os.Signal, 1)
	signal.Notify(interrupts, os.Interrupt)
	go func() {
		select {
		case <-interrupts:
			cancel(errInterrupted)
		case <-ctx.Done():
		}
		signal.Stop(interrupts)
	}()
	return ctx, func() {
		if stop(); timer != nil {
			timer.Stop()
		}
		cancel(nil)
	}
}

// run runs the script in the argument, or each file in a workspace of its own.
func (s *session) run(ctx context.Context, args []string) error {
	ctx, end := s.begin(ctx)
	defer end()
	_, typing := terminal(s.stdin)
	switch {
	case len(args) == 1 && args[0] != "-":
		if info, err := os.Stat(args[0]); err == nil && !info.IsDir() && strings.Contains(args[0], ".") && !strings.ContainsAny(args[0], " ;") {
			return usageError{fmt.Errorf("%s is a file, and the argument is a script: use -f %[1]s", args[0])}
		}
		if isFileName(args[0]) {
			return usageError{fmt.Errorf("%s: no such file; a script that is in a file goes after -f", args[0])}
		}
		return s.script(ctx, "<arg>", args[0])
	case len(s.files) == 0 && len(args) == 0 && s.options.Of != "" && (typing || !pending(s.stdin)):
		return s.script(ctx, "<arg>", "")
	case len(s.files) == 0:
		if s.files = []string{"-"}; typing {
			s.options.Note("reading the script from the terminal; end it with Ctrl-D")
		}
	}
	for _, name := range s.files {
		text, err := s.read(ctx, name)
		if name == "-" {
			name = "<stdin>"
		}
		if err != nil {
			s.report(err)
		} else if err := s.script(ctx, name, text); err != nil {
			return err
		}
		if ctx.Err() != nil {
			break
		}
	}
	return nil
}

// pending reports whether standard input is a file or a pipe, and so may hold a script.
func pending(stdin *os.File) bool {
	info, err := stdin.Stat()
	return err == nil && (info.Mode().IsRegular() || info.Mode()&os.ModeNamedPipe != 0)
}

// read reads a file, or one byte more of it than a script may have. It gives up when ctx ends.
func (s *session) read(ctx context.Context, name string) (string, error) {
	var text strings.Builder
	done := make(chan error, 1)
	go func() {
		from := s.stdin
		if name != "-" {
			file, err := os.Open(name)
			if err != nil {
				done <- err
				return
			}
			defer file.Close()
			if info, err := file.Stat(); err == nil {
				text.Grow(int(min(info.Size(), fault.MaxInput)) + 1)
			}
			from = file
		}
		_, err := io.Copy(&text, io.LimitReader(from, fault.MaxInput+1))
		done <- err
	}()
	select {
	case err := <-done:
		return text.String(), err
	case <-ctx.Done():
		return "", context.Cause(ctx)
	}
}

// script runs one script. It returns an error only if the output cannot be written.
func (s *session) script(ctx context.Context, name, text string) error {
	s.tuned.Do(func() { tuneMemory(mayBeLarge(text)) })
	defer s.progress.Clear()
	out := bufio.NewWriter(s.stdout)
	s.options.File = name
	silent := true
	for result, err := range nabla.New().Run(ctx, text, s.options) {
		if silent = false; err != nil {
			s.report(err)
			continue
		}
		s.worsen(map[nabla.Verdict]int{nabla.False: exitFalse, nabla.Undecided: exitUndecided}[result.Verdict])
		s.progress.Clear()
		_, err := result.WriteTo(out)
		if failure := out.Flush(); failure != nil {
			return fmt.Errorf("cannot write the output: %w", failure)
		} else if err != nil {
			return err
		}
	}
	if silent {
		s.options.Note(name + " has no formula or equation")
	}
	return nil
}

// isFileName reports whether an argument is one word that ends as a script's file does.
func isFileName(arg string) bool {
	extensions := []string{".nab", ".tex", ".ten", ".txt", ".wl", ".md"}
	return slices.Contains(extensions, strings.ToLower(filepath.Ext(arg))) && !strings.ContainsAny(arg, " ;=\n")
}
