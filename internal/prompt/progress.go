package prompt

import (
	"fmt"
	"os"
	"sync/atomic"
	"time"

	"github.com/briandowns/spinner"
)

// A Progress shows a spinner once work has gone on for a second. A nil Progress shows nothing.
// It is for one goroutine.
type Progress struct {
	terminal   *os.File
	line       atomic.Int64
	detail     atomic.Pointer[string]
	stop, done chan struct{}
}

// NewProgress returns a Progress that draws on a terminal.
func NewProgress(terminal *os.File) *Progress { return &Progress{terminal: terminal} }

// Start says that work on a line has begun.
func (p *Progress) Start(line int) {
	p.line.Store(int64(line))
	p.detail.Store(new(string))
	if p.stop == nil {
		p.stop, p.done = make(chan struct{}), make(chan struct{})
		go p.spin(p.stop, p.done)
	}
}

// Searching says how far the search on the present line has come. Any goroutine may call it.
func (p *Progress) Searching(done, blocks, terms int) {
	text := fmt.Sprintf(", %d of %d blocks done, %d terms", done, blocks, terms)
	p.detail.Store(&text)
}

// Counting says how many equations of a manuscript are done, after a Start at line 0. Any goroutine may call it.
func (p *Progress) Counting(done, all int) {
	text := fmt.Sprintf("%d of %d equations done", done, all)
	p.detail.Store(&text)
}

func (p *Progress) spin(stop, done chan struct{}) {
	defer close(done)
	select {
	case <-stop:
		return
	case <-time.After(time.Second):
	}
	s := spinner.New(spinner.CharSets[14], 100*time.Millisecond, spinner.WithWriterFile(p.terminal), spinner.WithHiddenCursor(false), spinner.WithColor("reset"))
	s.PreUpdate = func(s *spinner.Spinner) {
		place := ""
		if line := p.line.Load(); line > 0 {
			place = fmt.Sprint("working on line ", line)
		}
		s.Suffix = " " + place + *p.detail.Load() + "; Ctrl-C stops"
	}
	s.Start()
	<-stop
	s.Stop()
}

// Clear takes the spinner off the screen, until the next Start.
func (p *Progress) Clear() {
	if p != nil && p.stop != nil {
		close(p.stop)
		<-p.done
		p.stop = nil
	}
}
