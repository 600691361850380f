// Package source holds the user's text and points into it.
//
// A dialect such as LaTeX has its tokens spelled in plain nabla by a Builder, which remembers where
// each byte came from. A position in that spelling is therefore reported in the original.
package source

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"github.com/nabla/nabla/internal/fault"
)

// A File is a script, or the translation of one.
type File struct {
	Name, Text string

	origin     *File
	from, upto []int32 // for each byte, the stretch of origin that it stands for
	once       sync.Once
	lines      []int
}

// A Pos is a byte of a File. The zero Pos is nowhere.
type Pos struct {
	File   *File
	Offset int
}

// At returns the position of a byte.
func (f *File) At(offset int) Pos { return Pos{f, offset} }

// Quote returns what the user wrote for the bytes from start to end, on one line.
func (f *File) Quote(start, end int) string {
	if f.origin != nil && start < end {
		from, upto := slices.Min(f.from[start:end]), slices.Max(f.upto[start:end])
		return f.origin.Quote(int(from), int(max(from, upto)))
	}
	text := []rune(strings.Join(strings.Fields(f.Text[start:min(end, start+1000)]), " "))
	if len(text) > 120 {
		return string(text[:120]) + "…"
	}
	return string(text)
}

// locate returns the original file, and the number and first byte of the line that p is in.
func (p Pos) locate() (at Pos, line, start int) {
	for p.File.origin != nil {
		p = Pos{p.File.origin, int(p.File.from[min(p.Offset, len(p.File.from)-1)])}
	}
	f := p.File
	f.once.Do(func() {
		f.lines = make([]int, strings.Count(f.Text, "\n"))
		at := -1
		for i := range f.lines {
			at += 1 + strings.IndexByte(f.Text[at+1:], '\n')
			f.lines[i] = at
		}
	})
	p.Offset = min(p.Offset, len(f.Text))
	line, _ = slices.BinarySearch(f.lines, p.Offset)
	if line > 0 {
		start = f.lines[line-1] + 1
	}
	return p, line + 1, start
}

// Line returns the line of p, counted from 1, or 0 if p is nowhere.
func (p Pos) Line() int {
	if p.File == nil {
		return 0
	}
	_, line, _ := p.locate()
	return line
}

// An Error is a failure at a place in the user's text.
type Error struct {
	File         string
	Line, Column int
	Excerpt      string // the line and, under it, a caret
	Err          error
}

func (e *Error) Error() string { return fmt.Sprintf("%s:%d:%d: %v", e.File, e.Line, e.Column, e.Err) }
func (e *Error) Unwrap() error { return e.Err }

// Wrap gives err the position p, unless it has one.
func (p Pos) Wrap(err error) error {
	if _, placed := err.(*Error); placed || err == nil || p.File == nil { //nolint:errorlint // only the outermost counts
		return err
	}
	p, line, start := p.locate()
	before := p.File.Text[start:p.Offset]
	after, _, _ := strings.Cut(p.File.Text[p.Offset:], "\n")
	return &Error{p.File.Name, line, utf8.RuneCountInString(before) + 1, excerpt(before, after), err}
}

// Errorf returns an error at p.
func (p Pos) Errorf(format string, args ...any) error { return p.Wrap(fmt.Errorf(format, args...)) }

// Raise raises an error at p.
func (p Pos) Raise(format string, args ...any) { fault.Raise(p.Errorf(format, args...)) }

// Do runs f, and gives what it raises the position p unless it has one.
func (p Pos) Do(f func()) { fault.Raise(p.Wrap(fault.Try(f))) }

// excerpt shows the part of a line around a place, with a caret under the place.
func excerpt(before, after string) string {
	const reach = 70
	left, right := []rune(before[max(0, len(before)-5*reach):]), []rune(after[:min(len(after), 5*reach)])
	if len(left) > reach {
		left = append([]rune("…"), left[len(left)-reach:]...)
	}
	if len(right) > reach {
		right = append(right[:reach], '…')
	}
	shown := strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, string(left)+string(right))
	return shown + "\n" + strings.Repeat(" ", Width(string(left))) + "^"
}

// Width returns the columns that text takes on a terminal.
func Width(text string) int {
	n := 0
	for _, r := range text {
		if r < 0x300 || !unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf) {
			n++
		}
	}
	return n
}

// A Builder writes the translation of a file.
type Builder struct {
	Origin     *File
	text       strings.Builder
	from, upto []int32
}

// Write appends text that stands for the origin's bytes from start to end.
func (b *Builder) Write(text string, start, end int) {
	b.text.WriteString(text)
	for range len(text) {
		b.from, b.upto = append(b.from, int32(start)), append(b.upto, int32(end))
	}
}

// Copy appends the origin's bytes from start to end as they are.
func (b *Builder) Copy(start, end int) {
	for i := start; i < end; i++ {
		b.Write(b.Origin.Text[i:i+1], i, i+1)
	}
}

// File returns what was written.
func (b *Builder) File() *File {
	var end int32
	if n := len(b.upto); n > 0 {
		end = b.upto[n-1]
	}
	return &File{Name: b.Origin.Name, Text: b.text.String(), origin: b.Origin, from: append(b.from, end), upto: append(b.upto, end)}
}

// Len returns the count of bytes written.
func (b *Builder) Len() int { return b.text.Len() }
