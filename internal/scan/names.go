package scan

import (
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/nabla/nabla/internal/function"
)

const (
	arrow = "\u20d7"
	hat   = "\u0302"
)

func isLetter(c byte) bool { return 'a' <= c|0x20 && c|0x20 <= 'z' }

func startsName(r rune) bool {
	return r < utf8.RuneSelf && isLetter(byte(r)) || r >= utf8.RuneSelf && (r == '∆' || unicode.IsLetter(r) && !unicode.Is(unicode.Lm, r) && Operator(r) == "")
}

// name reads a name with its accents, subscripts and primes.
func (s *Scanner) name() string {
	start, plain, below := s.at, true, false
	first, _ := utf8.DecodeRuneInString(s.text[start:])
	word := styled(first) && s.styledWord()
scan:
	for s.at < len(s.text) {
		c := s.text[s.at]
		switch {
		case c == '_' && !s.tensors:
			if s.at, below = s.at+1, true; strings.HasPrefix(s.text[s.at:], "{") {
				inside := s.at
				plain = (s.braces() || !strings.ContainsFunc(s.text[inside:s.at], func(r rune) bool { return r == ' ' || r >= utf8.RuneSelf })) && plain
				if !strings.HasPrefix(s.text[s.at:], "_") {
					break scan
				}
			}
		case c == '\'':
			break scan
		case c < utf8.RuneSelf:
			if !isLetter(c) && !isDigit(c) || s.at > start && !below && isLetter(c) && (styled(first) || s.marked(s.at+1) || s.marked(s.at-len(hat)) || s.marked(s.at-len(arrow))) {
				break scan
			}
			s.at++
		default:
			r, size := utf8.DecodeRuneInString(s.text[s.at:])
			letter := startsName(r)
			if letter && s.at > start && !word && s.text[s.at-1] != '_' && (bold(r) || s.marked(s.at+size) || !below && (styled(r) || styled(first))) ||
				!letter && !unicode.IsMark(r) && subscript(r) == 0 && (direction(r) == 0 || s.tensors) {
				break scan
			}
			s.at, plain = s.at+size, false
		}
	}
	for s.at < len(s.text) && (s.text[s.at] == '\'' || s.text[s.at] >= utf8.RuneSelf) {
		r, size := utf8.DecodeRuneInString(s.text[s.at:])
		if !strings.ContainsRune("'′″‴’", r) {
			break
		}
		s.at, plain = s.at+size, plain && r == '\''
	}
	switch {
	case word:
		return norm.NFKC.String(s.text[start:s.at])
	case plain:
		return s.text[start:s.at]
	}
	return Normalize(s.text[start:s.at])
}

// marked reports whether an arrow or a hat stands at an offset.
func (s *Scanner) marked(at int) bool {
	return at >= 0 && at < len(s.text) && s.text[at] >= utf8.RuneSelf && (strings.HasPrefix(s.text[at:], arrow) || strings.HasPrefix(s.text[at:], hat))
}

// styledWord reports whether the mathematical letters ahead spell a function; others are a product.
func (s *Scanner) styledWord() bool {
	rest := s.text[s.at:min(len(s.text), s.at+24)]
	rest = rest[:len(rest)-len(strings.TrimLeftFunc(rest, styled))]
	word := norm.NFKC.String(rest)
	return function.Named(word) != nil || slices.Contains([]string{"div", "grad", "curl", "det", "tr"}, word)
}

// styled reports whether r is a bold, italic or sans-serif mathematical letter.
func styled(r rune) bool {
	return r == 'ℎ' || 0x1d400 <= r && r < 0x1d49c || 0x1d5a0 <= r && r <= 0x1d7cb && unicode.IsLetter(r)
}

func bold(r rune) bool {
	for _, block := range [][2]rune{{0x1d400, 0x1d434}, {0x1d468, 0x1d49c}, {0x1d5d4, 0x1d608}, {0x1d63c, 0x1d670}, {0x1d6a8, 0x1d6e2}, {0x1d71c, 0x1d7ca}} {
		if block[0] <= r && r < block[1] {
			return true
		}
	}
	return false
}

// A Mark is what the font or accent of a name says about it.
type Mark uint8

// The marks.
const (
	Unmarked Mark = iota
	Bold          // a vector, in bold or under an arrow
	Hat           // a unit vector
)

// Normalize returns the one spelling of a name: a vector in bold, other letters plain, accents
// composed, and subscripts after an underscore.
func Normalize(name string) string {
	if op, below, found := strings.Cut(name, "_"); found && (op == "∇" || op == "∂") {
		if vector := Normalize(strings.Trim(below, "{}")); isBold(vector) {
			return op + "_" + vector
		}
	}
	var out strings.Builder
	mark, below := Unmarked, false
	for i, r := range norm.NFD.String(name) {
		switch {
		case r == ' ':
		case r == 0x20d7 || r == 0x20d1:
			mark = max(mark, Bold)
		case r == 0x302:
			mark = Hat
		case subscript(r) != 0 || direction(r) != 0:
			if !below {
				out.WriteByte('_')
			}
			out.WriteRune(max(rune(subscript(r)), direction(r)))
			below = true
		case strings.ContainsRune("′’″‴", r):
			out.WriteString(strings.Repeat("'", utf8.RuneCountInString(norm.NFKC.String(string(r)))))
		case r == 'ϖ' || strings.ContainsRune("𝛡𝜛𝝕", r):
			if i == 0 && bold(r) {
				mark = Bold
			}
			out.WriteRune('ϖ') // a letter of its own, and no form of π
		case r == 'ℏ':
			out.WriteRune('ħ')
		case r == '∆':
			out.WriteRune('Δ')
		case styled(r) || r == 'µ' || unicode.Is(unicode.Greek, r):
			if i == 0 && bold(r) {
				mark = Bold
			}
			out.WriteString(norm.NFKC.String(string(r)))
		default:
			below = below || r == '_'
			out.WriteRune(r)
		}
	}
	return WithMark(norm.NFC.String(out.String()), mark)
}

// WithMark returns a plain name with a mark on its first letter.
func WithMark(name string, mark Mark) string {
	if mark == Unmarked || name == "" {
		return name
	}
	name = norm.NFD.String(name)
	r, size := utf8.DecodeRuneInString(name)
	head := string(r) + arrow
	switch {
	case mark == Hat:
		head = string(r) + hat
	case 'A' <= r && r <= 'Z':
		head = string(r - 'A' + 0x1d400)
	case 'a' <= r && r <= 'z':
		head = string(r - 'a' + 0x1d41a)
	case 'Α' <= r && r <= 'Ω':
		head = string(r - 'Α' + 0x1d6a8)
	case 'α' <= r && r <= 'ω':
		head = string(r - 'α' + 0x1d6c2)
	}
	return norm.NFC.String(head + name[size:])
}

// Unmark undoes WithMark.
func Unmark(name string) (string, Mark) {
	if !strings.ContainsFunc(name, func(r rune) bool { return r >= utf8.RuneSelf }) {
		return name, Unmarked
	}
	parts := norm.NFD.String(name)
	switch r, size := utf8.DecodeRuneInString(parts); {
	case bold(r):
		return norm.NFC.String(norm.NFKC.String(string(r)) + parts[size:]), Bold
	case strings.HasPrefix(parts[size:], hat):
		return norm.NFC.String(strings.Replace(parts, hat, "", 1)), Hat
	case strings.HasPrefix(parts[size:], arrow):
		return norm.NFC.String(strings.Replace(parts, arrow, "", 1)), Bold
	}
	return name, Unmarked
}

var greek = [...]string{"alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa", "lambda", "mu",
	"nu", "xi", "omicron", "pi", "rho", "varsigma", "sigma", "tau", "upsilon", "phi", "chi", "psi", "omega"}

// GreekLetter returns the letter that a word such as rho or Omega names, or 0.
func GreekLetter(word string) rune {
	if word == "" {
		return 0
	}
	i := slices.Index(greek[:], strings.ToLower(word[:1])+word[1:])
	switch {
	case i < 0 || word == "Varsigma":
		return 0
	case word[0] < 'a':
		return 'Α' + rune(i)
	}
	return 'α' + rune(i)
}

// Letter returns the Greek letter that a name spells out, or else the name.
func Letter(name string) string {
	if r := GreekLetter(name); r != 0 {
		return string(r)
	}
	return name
}

// GreekWord undoes GreekLetter. It returns "" for any other character.
func GreekWord(r rune) string {
	switch {
	case 'α' <= r && r <= 'ω':
		return greek[r-'α']
	case 'Α' <= r && r <= 'Ω':
		return strings.ToUpper(greek[r-'Α'][:1]) + greek[r-'Α'][1:]
	}
	return ""
}

// GreekIndex returns the Latin spelling of a Greek letter that is an index.
func GreekIndex(r rune) string { return "g" + strconv.Itoa(int(r-'Α')) }

// Stem splits a name before its first digit, subscript or prime.
func Stem(name string) (stem, rest string) {
	if i := strings.IndexAny(name, "0123456789_'"); i > 0 {
		return name[:i], name[i:]
	}
	return name, ""
}

// Skeleton returns what a name has in common with its other spellings: mu_0, μ_0, μ_{0} and μ0.
func Skeleton(name string) string {
	stem, rest := Stem(name)
	if r := GreekLetter(stem); r != 0 {
		stem = string(r)
	}
	rest = strings.Trim(rest, "_{}")
	if r := GreekLetter(rest); r != 0 {
		rest = string(r)
	}
	return stem + " " + rest
}

func isBold(name string) bool {
	_, mark := Unmark(name)
	return mark == Bold
}

// IsVariant reports whether r is the second form of a Greek letter, as ϕ is of φ.
func IsVariant(r rune) bool {
	const first, alphabet, variants = 0x1d6a8, 58, 6
	mathematical := first <= r && r < first+5*alphabet && (r-first)%alphabet >= alphabet-variants
	return r >= 'ϐ' && (mathematical || strings.ContainsRune("ϕϑϱϵϰϐ", r))
}
