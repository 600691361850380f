//go:build unix

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/creack/pty"
)

// A screen is nabla on a pseudo-terminal.
type screen struct {
	t       *testing.T
	file    *os.File
	command *exec.Cmd
	output  chan string
	unread  string
}

func onTerminal(t *testing.T, env []string, args ...string) *screen {
	s := &screen{t: t, command: exec.Command("nabla", args...), output: make(chan string, 1000)}
	s.command.Env = append(append(os.Environ(), "TERM=xterm", "NO_COLOR="), env...)
	var err error
	if s.file, err = pty.StartWithSize(s.command, &pty.Winsize{Rows: 24, Cols: 60}); err != nil {
		t.Skip("no pseudo-terminal: ", err)
	}
	t.Cleanup(func() { _, _ = s.command.Process.Kill(), s.file.Close() })
	go func() {
		defer close(s.output)
		for buffer := make([]byte, 4096); ; {
			n, err := s.file.Read(buffer)
			if s.output <- string(buffer[:n]); err != nil {
				return
			}
		}
	}()
	return s
}

// expect waits for some text, and returns what came before it.
func (s *screen) expect(text string) string {
	s.t.Helper()
	for deadline := time.After(time.Minute); ; {
		if before, after, found := strings.Cut(s.unread, text); found {
			s.unread = after
			return before
		}
		select {
		case more, open := <-s.output:
			if s.unread += more; !open {
				s.t.Fatalf("ended before %q, with %q", text, s.unread)
			}
		case <-deadline:
			s.t.Fatalf("no %q in %q", text, s.unread)
		}
	}
}

func (s *screen) press(keys string) {
	if _, err := s.file.WriteString(keys); err != nil {
		s.t.Fatal(err)
	}
}

// enter types a line, and waits for the answer and the next prompt.
func (s *screen) enter(line, answer string) {
	s.t.Helper()
	s.press(line + "\r")
	s.expect("\r\n" + answer)
	s.expect("∇> ")
}

const endless = "∇^24 (f g/(1 + f^2 + g^2)) = ∇^24 (g f/(1 + g^2 + f^2)) + (|f| - |-f|) (|g| + |h| + |f + g| + |f + h| + |g + h|)"

func TestPrompt(t *testing.T) {
	folder := t.TempDir()
	env, saved := []string{"NABLA_HISTORY=" + filepath.Join(folder, "history")}, filepath.Join(folder, "work.nab")
	s := onTerminal(t, env)
	s.expect("∇> ")
	s.enter("vector velocity_0; scalar f, g, h", "")
	s.enter("\\nab\t\\times\t\\nabla\t\\times\t velocity_\t", "∇(∇·velocity_0) - ∇²velocity_0")
	s.enter("div %", "0")
	s.press("curl(f\r")
	s.expect(".. ")
	s.enter("A)", "note: taking vector A")
	s.enter("A + f", "<prompt>:1:5: ")
	s.press(endless + "\r")
	s.expect("working on line 1")
	s.press("\x03")
	s.expect("interrupted")
	s.expect("∇> ")
	s.enter(":names", "vector A")
	s.enter(":format index", "")
	s.enter("A·A", "A_\x1b[31mi\x1b[0m A_\x1b[31mi\x1b[0m")
	s.enter(":help", "Type a formula")
	s.enter(":save "+saved, "")
	s.press("\x04")
	if err := s.command.Wait(); err != nil {
		t.Fatal(err)
	}
	if got, want := run(t, "nabla run "+saved), "∇(∇·velocity_0) - ∇²velocity_0\n0\n∇f×A + f ∇×A\n|A|^2\n"; got != want {
		t.Errorf("the saved script gives %q, want %q", got, want)
	}
	s = onTerminal(t, env)
	s.expect("∇> ")
	s.press("\x1b[A")
	s.expect(":save ")
	s.press("\x03")
	s.expect("\r\n")
	s.expect("∇> ")
	s.enter(":load "+saved, "∇(∇·velocity_0)")
}

func TestSaveKeepsAnotherFile(t *testing.T) {
	home := t.TempDir()
	path := filepath.Join(home, "my work.nab")
	if err := os.WriteFile(path, []byte("precious"), 0o666); err != nil {
		t.Fatal(err)
	}
	holds := func(want string) {
		t.Helper()
		if got, _ := os.ReadFile(path); string(got) != want {
			t.Errorf("the file holds %q, want %q", got, want)
		}
	}
	s := onTerminal(t, []string{"NABLA_HISTORY=", "HOME=" + home})
	s.expect("∇> ")
	s.enter("vector a", "")
	s.enter(`:save "~/my work.nab"`, "")
	holds("precious")
	s.enter(`:save! "~/my work.nab"`, "")
	holds("vector a\n")
	s.enter("scalar f", "")
	s.enter(":save "+path, "")
	holds("vector a\nscalar f\n")
	s.enter("help", "Type a formula")
	s.press("quit\r")
	if err := s.command.Wait(); err != nil {
		t.Fatal(err)
	}
}

func TestTerminalWrapsBetweenTerms(t *testing.T) {
	s := onTerminal(t, []string{"NO_COLOR=1"}, "canon", "--format", "index", "vector u, B; curl(u×curl(u×B)); 12345")
	lines := strings.Split(strings.TrimSpace(s.expect("12345")), "\r\n")
	for i, line := range lines {
		if len(lines) < 2 || len(line) > 60 || i > 0 && !strings.HasPrefix(line, "  + ") && !strings.HasPrefix(line, "  - ") {
			t.Errorf("line %d of %d is %q", i, len(lines), line)
		}
	}
}

func TestInterruptKeepsEarlierResults(t *testing.T) {
	s := onTerminal(t, nil, "simplify", "scalar f, g, h; 6*7; "+endless)
	s.expect("42")
	s.press("\x03")
	s.expect("interrupted")
	if _ = s.command.Wait(); s.command.ProcessState.ExitCode() != exitInterrupted {
		t.Errorf("got %v", s.command.ProcessState)
	}
}
