// Package scan splits a script into tokens and statements.
//
// Every way to type a symbol comes out as one spelling, so the parsers know nothing of look-alikes,
// fonts or superscripts. A line break ends a statement unless a bracket is open, the line ends in an
// operator, or the next line is indented deeper than the statement's first.
package scan

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/nabla/nabla/internal/source"
)

// A Kind is a kind of token.
type Kind uint8

// The kinds of token.
const (
	EOF Kind = iota
	End      // of a statement
	Name
	Number
	Op
	unread // stands for what a dialect could not read
)

// A Token is a word of a script.
type Token struct {
	Kind       Kind
	Spaced     bool // whether space comes before it
	Font       Font
	Text       string
	Start, End int
}

// A Scanner reads tokens. Copying one saves its place.
type Scanner struct {
	file    *source.File
	text    string
	at      int
	depth   int
	indent  int  // of the statement's first line
	begun   bool // whether the statement has a token yet
	pending bool // whether the last token needs an operand after it
	raised  bool // whether the ^ of a superscript has been given
	tensors bool

	translation *Translation // if set, at counts its tokens
}

// New returns a scanner for the vector language.
func New(file *source.File) Scanner {
	s := Scanner{file: file, text: file.Text}
	s.at, s.indent = s.nextLine(0)
	return s
}

// NewTensor returns a scanner for the tensor language, where _ is an operator and _# is no comment.
func NewTensor(file *source.File) Scanner {
	s := New(file)
	s.tensors = true
	return s
}

// Unfinished reports whether the text read so far ends inside a bracket or after an operator.
func (s *Scanner) Unfinished() bool { return s.depth > 0 || s.pending }

// SkipLine goes on at the line after offset, as the start of a statement.
func (s *Scanner) SkipLine(offset int) {
	if s.translation != nil {
		s.skipStatement(offset)
		return
	}
	line, _, _ := strings.Cut(s.text[offset:], "\n")
	s.depth, s.begun, s.pending, s.raised = 0, false, false, false
	s.at, s.indent = s.nextLine(offset + len(line))
}

// nextLine returns the first token at or after a line's start, and its indentation.
func (s *Scanner) nextLine(at int) (next, indent int) {
	for at < len(s.text) {
		r, size := utf8.DecodeRuneInString(s.text[at:])
		switch {
		case r == '\n':
			indent = 0
		case r == '\t':
			indent += 8 - indent%8
		case r == '#':
			line, _, _ := strings.Cut(s.text[at:], "\n")
			size = len(line)
		case unicode.IsSpace(r):
			indent++
		case !Invisible(r):
			return at, indent
		}
		at += size
	}
	return at, 0
}

// Next returns the next token.
func (s *Scanner) Next() Token {
	if s.translation != nil {
		return s.replay()
	}
	first := s.at
	for s.at < len(s.text) {
		r, size := rune(s.text[s.at]), 1
		if r >= utf8.RuneSelf {
			r, size = utf8.DecodeRuneInString(s.text[s.at:])
		}
		switch {
		case r == ' ':
		case r == '\n' || r == '#' && (!s.tensors || s.at == 0 || !strings.ContainsRune("_~", rune(s.text[s.at-1]))):
			here := s.at
			next, indent := s.nextLine(here)
			if s.at = next; next == len(s.text) {
				return Token{Kind: EOF, Start: here, End: here}
			}
			if !s.begun {
				s.indent = indent
			} else if !s.Unfinished() && indent <= s.indent && s.text[next] != '=' {
				s.indent, s.begun = indent, false
				return Token{Kind: End, Start: here, End: here}
			}
			continue
		case r == ';' && s.depth == 0:
			s.at, s.begun, s.pending = s.at+1, false, false
			return Token{Kind: End, Text: ";", Start: s.at - 1, End: s.at}
		case r > ' ' && r < utf8.RuneSelf || !unicode.IsSpace(r) && !Invisible(r):
			t := Token{Start: s.at, Spaced: s.at > first}
			t.Kind, t.Text = s.token(r, size)
			t.End, s.begun = s.at, true
			s.pending = t.Kind == Op && s.nest(t.Text) && !strings.HasSuffix(s.text[:s.at], "^*")
			return t
		}
		s.at += size
	}
	return Token{Kind: EOF, Start: s.at, End: s.at}
}

// nest follows the brackets, and reports whether an operator needs an operand after it.
func (s *Scanner) nest(op string) bool {
	switch op {
	case "(", "[", "{", "[|":
		s.depth++
	case ")", "]", "}", "|]":
		s.depth = max(0, s.depth-1)
	}
	return needsOperand(op)
}

func needsOperand(op string) bool {
	switch op {
	case "+", "-", "*", "/", "·", "×", "=", ",", ":", ":=", "≡", "⊗", "^", "->":
		return true
	}
	return false
}

func isASCIILetter(r rune) bool { return r < utf8.RuneSelf && isLetter(byte(r)) }

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func (s *Scanner) token(r rune, size int) (Kind, string) {
	rest := s.text[s.at:]
	switch {
	case isDigit(rest[0]) || r == '.' && len(rest) > 1 && isDigit(rest[1]) && (s.pending || !s.begun || strings.ContainsRune(" ([{", rune(s.text[s.at-1]))):
		return Number, s.number()
	case r >= utf8.RuneSelf && superscript(r) != 0:
		return s.superscript(r, size)
	case !s.tensors && isConjugateTerm(rest):
		s.at += len(ConjugateTerm)
		return Name, ConjugateTerm
	case startsName(r):
		return Name, s.name()
	case r >= utf8.RuneSelf && fraction(r) != "":
		s.at += size
		return Number, fraction(r)
	}
	for _, op := range [...]string{":=", "==", "[|", "|]", "->", "<=", ">=", "!=", "**"} {
		if len(rest) > 1 && rest[0] == op[0] && rest[1] == op[1] && (s.tensors || op == ":=" || op == "==" || op == "**") {
			if s.at += 2; op == "**" {
				return Op, "^"
			} else if op == "==" && !s.tensors {
				return Op, "="
			}
			return Op, op
		}
	}
	op := Operator(r)
	if op == "" {
		s.file.At(s.at).Raise("%s", unknownCharacter(r))
	}
	s.at += size
	if op == "∇" && strings.HasPrefix(s.text[s.at:], arrow) {
		s.at += len(arrow)
	}
	if (op == "∇" || op == "∂") && !s.tensors {
		if prime, size := utf8.DecodeRuneInString(s.text[s.at:]); op == "∇" && strings.ContainsRune("'′’", prime) {
			s.at += size
			return Name, "∇'"
		}
		if sub := s.operatorSubscript(op); sub != "" {
			return Name, op + sub
		}
	}
	return Op, op
}

// ConjugateTerm is the word for the conjugate of the terms before it.
const ConjugateTerm = "c.c."

// isConjugateTerm reports whether a text starts with that word, and not with a dot product.
func isConjugateTerm(text string) bool {
	rest, found := strings.CutPrefix(text, ConjugateTerm)
	rest = strings.TrimLeft(rest, " \t")
	return found && (rest == "" || strings.ContainsRune("\n;=+-)]}#", rune(rest[0])))
}

func (s *Scanner) number() string {
	start := s.at
	digits := func() {
		for s.at < len(s.text) && isDigit(s.text[s.at]) {
			s.at++
		}
	}
	if digits(); s.at+1 < len(s.text) && s.text[s.at] == '.' && isDigit(s.text[s.at+1]) {
		s.at++
		digits()
	}
	if rest := s.text[s.at:]; len(rest) > 1 && rest[0]|0x20 == 'e' {
		if power := strings.TrimLeft(rest[1:min(3, len(rest))], "+-"); power != "" && isDigit(power[0]) {
			s.file.At(start).Raise("ambiguous: write a power of ten as 2*10^-3, or put a space before the name %c", rest[0])
		}
	}
	return s.text[start:s.at]
}

// superscript gives ^ for a run of raised characters, and then the characters.
func (s *Scanner) superscript(r rune, size int) (Kind, string) {
	if !s.raised {
		s.raised = true
		return Op, "^"
	}
	switch plain := superscript(r); plain {
	case '-':
		s.at += size
		next, _ := utf8.DecodeRuneInString(s.text[s.at:])
		s.raised = superscript(next) != 0
		return Op, "-"
	case 'T', 'n':
		s.at, s.raised = s.at+size, false
		return Name, string(plain)
	}
	var digits []byte
	for ; isDigit(superscript(r)); r, size = utf8.DecodeRuneInString(s.text[s.at:]) {
		digits, s.at = append(digits, superscript(r)), s.at+size
	}
	s.raised = false
	return Number, string(digits)
}

// operatorSubscript reads what follows ∂ or ∇ below the line: one letter, unless it is in braces.
func (s *Scanner) operatorSubscript(op string) string {
	r, size := utf8.DecodeRuneInString(s.text[s.at:])
	if plain := subscript(r); plain != 0 {
		s.at += size
		return "_" + string(plain)
	}
	if r == '⊥' || r == '⟂' || r == '∥' {
		s.at += size
		return "_" + string(direction(r))
	}
	if r != '_' {
		return ""
	}
	start := s.at
	s.at++
	if strings.HasPrefix(s.text[s.at:], "{") {
		s.braces()
		return Normalize(s.text[start:s.at])
	}
	r, size = utf8.DecodeRuneInString(s.text[s.at:])
	if direction(r) == 0 && !unicode.IsLetter(r) && !unicode.IsDigit(r) {
		s.file.At(start).Raise("expected a letter after %s_", op)
	}
	if word := s.text[s.at : len(s.text)-len(strings.TrimLeftFunc(s.text[s.at:], isASCIILetter))]; GreekLetter(word) != 0 && len(word) > 2 {
		size = len(word)
	}
	for s.at += size; s.at < len(s.text) && (isDigit(s.text[s.at]) || op == "∇" && isLetter(s.text[s.at])); {
		s.at++
	}
	if rest := s.text[s.at:]; size == 1 && strings.ContainsRune("txyz", r) && rest != "" && strings.ContainsRune("txyz", rune(rest[0])) {
		s.file.At(start).Raise("ambiguous: write ∂_%c ∂_%c for two derivatives, or ∂_%[1]c %[2]c for one", r, rest[0])
	}
	if s.at < len(s.text) && size == 1 && IsIndexLetter(r) && IsIndexLetter(rune(s.text[s.at])) && !strings.HasPrefix(s.text[s.at+1:], "_") {
		s.file.At(start).Raise("ambiguous: write ∂_%c ∂_%c for two derivatives, or ∂_%[1]c %[2]c for one", r, s.text[s.at])
	}
	return Normalize(s.text[start:s.at])
}

// braces reads a subscript in braces, and reports whether it is all ASCII letters, digits and commas.
func (s *Scanner) braces() (plain bool) {
	rest, end := s.text[s.at:], 1
	for end < len(rest) && (isLetter(rest[end]) || isDigit(rest[end]) || rest[end] == ',') {
		end++
	}
	if plain = strings.HasPrefix(rest[end:], "}"); !plain {
		if end = strings.IndexAny(rest, "}\n"); end < 0 || rest[end] != '}' {
			s.file.At(s.at).Raise("missing } after this subscript")
		}
		for i, r := range rest[1:end] {
			if !unicode.In(r, unicode.L, unicode.Nd, unicode.Mn) && direction(r) == 0 && !strings.ContainsRune(" ,;+-*", r) {
				s.file.At(s.at+1+i).Raise("a subscript holds letters, digits, a comma and a semicolon, not %q", r)
			}
		}
	}
	s.at += end + 1
	return plain
}

// IsIndexLetter reports whether a letter is read as an index in a subscript without braces.
func IsIndexLetter(r rune) bool { return 'i' <= r && r <= 's' && r != 'o' }
