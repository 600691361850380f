package latex

import (
	"cmp"
	"context"
	"path"
	"slices"
	"strings"

	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/source"
)

// This file finds the mathematics in a manuscript, and in the files that it reads.

// A Passage is one display or inline formula.
type Passage struct {
	Pos      source.Pos
	Inline   bool
	TeX      string // with the author's macros expanded
	Chains   []Chain
	Operator bool     // it defines one
	Err      error    // why it could not be taken apart
	Labels   []string // its own
	Refs     []string // the labels that are cited since the display before
	Remarks  []string // the % nabla: comments since the display before

}

// A Folder gives the file that a manuscript asks for at some place, or nil.
type Folder func(name string, optional bool, at source.Pos) *source.File

const (
	maxPassage   = 20_000  // tokens
	maxExpansion = 100_000 // tokens from one use of a macro
	maxReread    = 5 << 20 // bytes
	maxDepth     = 100     // of the groups in a passage
	maxFiles     = 2_000   // that are read, with repeats
)

// A reader goes through the files of one manuscript.
type reader struct {
	ctx       context.Context
	folder    Folder
	macros    map[string]*macro
	flags     map[string]bool
	budget    int
	reread    int
	files     int
	open      []string
	inBody    bool
	ended     bool
	next      Passage // what is known of the coming display
	passages  []*Passage
	operators []operator
}

// Passages returns the mathematics of a manuscript, in the order that it is read.
func Passages(ctx context.Context, main *source.File, folder Folder) []*Passage {
	r := &reader{
		ctx:    ctx,
		folder: folder,
		macros: primitives(),
		flags:  map[string]bool{`\iftrue`: true, `\iffalse`: false, `\ifmmode`: true},
		budget: 10 * fault.MaxMacroTokens,
	}
	r.read(&source.File{Text: prelude})
	r.inBody = !isDocument(main)
	r.read(main)
	return r.passages
}

func (r *reader) read(file *source.File) {
	if r.files++; file == nil || slices.Contains(r.open, file.Name) {
		return
	}
	r.open = append(r.open, file.Name)
	s := &stream{file: file, macros: r.macros, flags: r.flags}
	for !r.ended {
		fault.Poll(r.ctx)
		if len(s.pending) == 0 {
			s.budget = min(maxExpansion, r.budget)
		}
		t, before := s.raw(), s.budget
		if t.text == "" || t.text == `\endinput` {
			break
		}
		if t.text[0] == '\\' || t.text == "$" || t.text == directive {
			at := s.at
			if fault.Try(func() { r.command(s, t) }) != nil {
				r.rewind(s, at)
			}
			r.budget -= before - s.budget
		}
	}
	r.open = r.open[:len(r.open)-1]
}

// rewind goes back over what a failure has taken in, so that it hides no display. It does so only up to
// a limit, or a file of nothing but open brackets would take quadratic time.
func (r *reader) rewind(s *stream, to int) {
	s.pending = nil
	if r.reread += s.at - to; r.reread <= maxReread {
		s.at = to
	}
}

func among(text, words string) bool { return slices.Contains(strings.Fields(words), text) }

// command carries out what bears on the mathematics, and passes over the rest.
func (r *reader) command(s *stream, t token) {
	switch m := s.meaning(t); {
	case t.text == directive:
		r.next.Remarks = append(r.next.Remarks, strings.TrimSpace(s.file.Text[t.start:t.end]))
	case s.bounds(t, `\begin`):
		r.inBody = true
	case s.bounds(t, `\end`) || t.text == `\bye`:
		r.ended = len(r.open) == 1
	case among(t.text, `\ref \eqref \cref \Cref \autoref \vref`):
		s.takeIf("*")
		r.next.Refs = append(r.next.Refs, strings.Split(s.word(t), ",")...)

	case m != nil && (s.shows(m, map[*macro]bool{}) || r.inBody && m.params > 0):
		s.expand(t)
	case isInclusion(t.text) || t.text == `\usepackage` || t.text == `\RequirePackage` || t.text == `\documentclass`:
		r.include(s, t)
	case s.define(t):
	case r.inBody:
		r.passage(s, t)
	}
}

// include reads the file that a command names. A package need not be in the folder.
func (r *reader) include(s *stream, t token) {
	if s.takeIf("[") {
		s.until(t, "]")
	}
	name := ""
	if s.takeIf("{") {
		inside, _ := s.until(t, "}")
		name = s.expanded(inside)
	} else if words := strings.Fields(s.file.Text[s.at:min(len(s.file.Text), s.at+200)]); len(s.pending) == 1 && len(words) > 0 {
		name = s.raw().text + words[0]
		s.at += len(words[0])
	}
	if strings.Contains(t.text, "import") || strings.HasSuffix(t.text, "from") {
		name = path.Join(name, s.word(t))
	}
	names, optional := []string{name}, !isInclusion(t.text)
	if optional {
		extension := ".sty"
		if t.text == `\documentclass` {
			extension = ".cls"
		}
		names = strings.Split(strings.ReplaceAll(name, ",", extension+",")+extension, ",")
	}
	for _, name := range names {
		if inBody := r.inBody; r.files < maxFiles {
			r.inBody = inBody && !optional
			r.read(r.folder(name, optional, s.file.At(t.start)))
			r.inBody = inBody || r.inBody && !optional
		}
	}
}

// expanded spells some tokens with their macros expanded.
func (s *stream) expanded(tokens []token) string {
	inner := &stream{file: s.file, at: len(s.file.Text), macros: s.macros, flags: s.flags, budget: maxPassage}
	inner.unread(tokens...)
	text := ""
	for t := inner.next(); t.text != ""; t = inner.next() {
		if t.spaced && text != "" {
			text += " "
		}
		text += t.text
	}
	return text
}

// passage reads the mathematics that a token opens, if any.
func (r *reader) passage(s *stream, t token) {
	o := s.opening(t)
	if o.closer == "" && !o.verbatim && mayHoldEquations(o.name) && !strings.HasPrefix(o.name, "subeq") {
		o.closer = `\end`
	}
	if o.closer == "" {
		return
	}
	o.most = maxPassage
	p := &Passage{Pos: s.file.At(t.start), Inline: !o.shown}
	at := s.at
	var tokens []token
	var failure error
	if p.Err = fault.Try(func() { tokens, failure = s.mathematics(o, true) }); p.Err != nil {
		r.rewind(s, at)
	}
	for _, d := range tokens {
		if d.text == directive {
			r.next.Remarks = append(r.next.Remarks, strings.TrimSpace(s.file.Text[d.start:d.end]))
		}
	}
	if p.Err = cmp.Or(p.Err, failure); p.Err == nil {
		tokens = slices.DeleteFunc(tokens, func(t token) bool { return t.text == directive })
		p.Err = fault.Try(func() { p.takeApart(s.file, tokens, &r.operators) })
	}
	if o.shown {
		p.Refs, p.Remarks = append(r.next.Refs, p.Refs...), r.next.Remarks
		r.next = Passage{}
	}
	if o.shown || len(p.Chains) > 0 {
		r.passages = append(r.passages, p)
	}
}
