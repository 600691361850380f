package scan

import (
	"slices"
	"unicode/utf8"

	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/source"
)

// A Font says how a dialect set a word, where that bears on its meaning. Bold letters and hats are
// part of a name's text instead.
type Font uint8

// The fonts.
const (
	Typed   Font = iota // plain text has no fonts
	Italic              // the usual letters of typeset mathematics
	Upright             // as \mathrm sets them
	Prose               // as \text does
	Named               // as \operatorname does
)

// A Translation is the tokens that a script in another dialect stands for.
//
// They are never scanned again. Their offsets are into File, which spells them in plain nabla so
// that they can be saved, and which leads back to the user's own text for errors.
type Translation struct {
	File     *source.File
	tokens   []Token
	failures map[int]error // by the place of the token that stands for what could not be read
}

// Scanner returns a scanner that gives the tokens, and raises each failure in its turn.
func (t *Translation) Scanner() Scanner { return Scanner{file: t.File, translation: t} }

// Replay returns a scanner that gives some tokens of a file again.
func Replay(file *source.File, tokens []Token) Scanner {
	return (&Translation{File: file, tokens: tokens}).Scanner()
}

// replay is Next for a translation.
func (s *Scanner) replay() Token {
	t := s.translation
	if s.at >= len(t.tokens) {
		end := len(t.File.Text)
		return Token{Kind: EOF, Start: end, End: end}
	}
	if t.tokens[s.at].Kind == unread {
		fault.Raise(t.failures[s.at])
	}
	s.at++
	return t.tokens[s.at-1]
}

// skipStatement is SkipLine for a translation.
func (s *Scanner) skipStatement(offset int) {
	tokens := s.translation.tokens
	s.at, _ = slices.BinarySearchFunc(tokens, offset, func(t Token, offset int) int { return t.Start - offset })
	for s.at < len(tokens) && tokens[s.at].Kind != End {
		s.at++
	}
	s.at++
}

// A Span is a stretch of the user's text.
type Span struct{ Start, End int }

// A Writer makes a Translation.
type Writer struct {
	origin   *source.File
	spelling source.Builder
	tokens   []Token
	failures map[int]error
}

// NewWriter starts the translation of a file.
func NewWriter(origin *source.File) *Writer {
	return &Writer{origin: origin, spelling: source.Builder{Origin: origin}, failures: map[int]error{}}
}

// Put appends one name, number or operator, which stands for a span.
// As in plain text, a statement that starts with = goes on from the one before.
func (w *Writer) Put(word string, font Font, at Span) {
	if n := len(w.tokens); word == "=" && n > 1 && w.tokens[n-1].Kind == End && w.tokens[n-2].Kind > End && w.tokens[n-2].Kind != unread {
		w.tokens = w.tokens[:n-1]
	}
	spaced := len(w.tokens) > 0 && w.tokens[len(w.tokens)-1].Kind != End
	if spaced {
		w.spelling.Write(" ", at.Start, at.Start)
	}
	w.Glue(word, at)
	last := &w.tokens[len(w.tokens)-1]
	last.Spaced = spaced
	last.Font = font
}

// Glue is Put with no space before the word.
func (w *Writer) Glue(word string, at Span) {
	kind := Op
	switch first, size := utf8.DecodeRuneInString(word); {
	case isDigit(word[0]) || word[0] == '.':
		kind = Number
	case startsName(first) || (first == '∂' || first == '∇') && size < len(word):
		kind = Name
		word = Normalize(word)
	}
	w.append(Token{Kind: kind, Text: word}, word, at)
}

func (w *Writer) append(t Token, spelled string, at Span) {
	t.Start = w.spelling.Len()
	w.spelling.Write(spelled, at.Start, at.End)
	t.End = w.spelling.Len()
	w.tokens = append(w.tokens, t)
}

// End ends a statement at an offset, unless its last token needs an operand.
func (w *Writer) End(at int) {
	if n := len(w.tokens); n == 0 || w.tokens[n-1].Kind != Op || !needsOperand(w.tokens[n-1].Text) || n > 1 && w.tokens[n-2].Text == "^" {
		w.append(Token{Kind: End}, "\n", Span{at, at})
	}
}

// Fail drops the statement in hand, and puts in its place an error that was met at an offset.
func (w *Writer) Fail(err error, at int) {
	for len(w.tokens) > 0 && w.tokens[len(w.tokens)-1].Kind != End {
		w.tokens = w.tokens[:len(w.tokens)-1]
	}
	w.failures[len(w.tokens)] = err
	w.append(Token{Kind: unread}, "!", Span{at, at})
	w.End(at)
}

// Plain appends the tokens of a span that is in nabla's own notation.
func (w *Writer) Plain(at Span) {
	shift := w.spelling.Len() - at.Start
	w.spelling.Copy(at.Start, at.End)
	s := Scanner{file: w.origin, text: w.origin.Text[:at.End], at: at.Start}
	for t := s.Next(); t.Kind != EOF; t = s.Next() {
		t.Start += shift
		t.End += shift
		w.tokens = append(w.tokens, t)
	}
}

// Translation returns what was written.
func (w *Writer) Translation() *Translation {
	return &Translation{w.spelling.File(), w.tokens, w.failures}
}

// SkipFailure goes on after the place where Next has just failed, and reports whether it could.
func (s *Scanner) SkipFailure() bool {
	if s.translation == nil {
		return false
	}
	s.at++
	return true
}
