package render

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/scan"
)

// This file writes names.

// name writes a symbol. In LaTeX a vector is bold and a unit vector has a hat, unless it has indices.
func (n *Notation) name(s *einstein.Symbol, indexed bool) string {
	if text, found := n.standIns[s]; found {
		return text
	}
	if n.Rename != nil {
		return n.Rename(s)
	}
	if n.Style != LaTeX {
		return s.Name()
	}
	if s.Source() != s || strings.HasSuffix(s.Name(), ")") {
		return n.latexDerived(s, indexed)
	}
	plain, mark := scan.Unmark(s.Name())
	switch {
	case mark == scan.Bold && indexed && !n.taken(plain):
		mark = scan.Unmarked
	case mark == scan.Bold && indexed:
		return "(" + n.LaTeXName(plain, mark, true) + ")"
	case mark != scan.Unmarked || n.taken(scan.WithMark(plain, scan.Bold)) && s.Kind() != einstein.Unit:
	case s.Kind() == einstein.Unit && !n.taken(scan.WithMark(plain, scan.Hat)):
		mark = scan.Hat
	case s.Rank() > 0 && !indexed && !n.taken(scan.WithMark(plain, scan.Bold)):
		mark = scan.Bold
	}
	return n.LaTeXName(plain, mark, !indexed)
}

// ordered matches the name that a letter with (1) above it gets.
var ordered = scan.Pattern(`^([^_]+_[0-9]?)o([0-9])$`)

// LaTeXName writes a plain name with a mark; a hat goes on a bold letter if bold is set.
func (n *Notation) LaTeXName(name string, mark scan.Mark, bold bool) string {
	primes := name[len(strings.TrimRight(name, "'")):]
	name, starred := strings.CutSuffix(strings.TrimRight(name, "'"), "_star")
	if varied, found := strings.CutSuffix(name, "_delta"); found && !n.taken("δ") && !n.taken("delta") && !starred {
		return `\delta ` + n.LaTeXName(varied+primes, mark, bold)
	}
	if parts := ordered().FindStringSubmatch(name); parts != nil && !starred && primes == "" {
		return "{" + n.LaTeXName(strings.TrimSuffix(parts[1], "_"), mark, bold) + "^{(" + parts[2] + ")}}"
	}
	stem, sub := scan.Stem(name)
	if sub != "" && sub[0] != '_' && (n.taken(stem+"_"+sub) || strings.Trim(sub, "0123456789") != "") {
		stem, sub, _ = strings.Cut(stem+sub, "_")
	}
	head, greek := n.latexWord(stem, sub)
	family, rest, _ := strings.Cut(strings.TrimPrefix(sub, "_"), "_")
	bold = mark == scan.Bold || bold && mark == scan.Hat
	switch capital := len(stem) == 1 && stem[0] <= 'Z'; {
	case capital && family == "cal":
		if head, sub = `\mathcal{`+stem+"}", rest; bold {
			head = `\boldsymbol{` + head + "}"
		}
	case capital && family == "sf" && mark == scan.Bold && !n.taken(stem):
		head, sub = `\mathsf{`+stem+"}", rest
	case bold && greek:
		head = `\boldsymbol{` + head + "}"
	case bold:
		head = `\mathbf{` + latexLetters(stem) + "}"
	}
	if mark == scan.Hat {
		head = `\hat{` + head + "}"
	}
	if sub = strings.NewReplacer("{", "", "}", "").Replace(strings.Trim(sub, "_")); sub != "" {
		word, greek := n.latexWord(sub, "")
		switch {
		case sub == "⊥" || sub == "∥":
			word = map[string]string{"⊥": `\perp`, "∥": `\parallel`}[sub]
		case strings.ContainsAny(sub, "⊥∥"):
			word = directed(sub)
		case strings.Trim(sub, "0123456789") == "":
			word = sub
		case !greek && (len(sub) > 1 || unicode.IsLower(rune(sub[0]))):
			word = `\mathrm{` + latexLetters(strings.ReplaceAll(sub, "_", `\_`)) + "}"
		}
		head += "_{" + word + "}"
	}
	if starred {
		head = "{" + head + "^{*}}"
	}
	return head + primes
}

// latexWord writes a letter or a word, and reports whether it is a Greek letter.
func (n *Notation) latexWord(word, sub string) (string, bool) {
	r, size := utf8.DecodeRuneInString(word)
	if letter := scan.GreekLetter(word); letter != 0 && !n.taken(string(letter)+sub) {
		r, size = letter, len(word)
	}
	if command := cmp.Or(n.LetterForms[string(r)], latexGreek(r)); size == len(word) && command != "" {
		return command, true
	}
	if utf8.RuneCountInString(word) > 1 {
		return `\mathrm{` + latexLetters(word) + "}", false
	}
	return latexLetters(word), false
}

// latexGreek returns the command for a Greek letter. TeX has none for those that look like Latin ones.
func latexGreek(r rune) string {
	switch name := scan.GreekWord(r); {
	case r == 'ϖ':
		return `\varpi`
	case name == "" || strings.ContainsRune("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", r):
		return ""
	case name == "epsilon":
		return `\varepsilon`
	default:
		return `\` + name
	}
}

// directed writes a subscript that has ⊥ or ∥ among its letters.
func directed(sub string) string {
	var parts []string
	for _, r := range sub {
		if r != '_' {
			parts = append(parts, latexLetters(string(r)))
		}
	}
	return strings.Join(parts, " ")
}

var (
	latexAccents = map[rune]string{
		0x300: `\grave`, 0x301: `\acute`, 0x302: `\hat`, 0x303: `\tilde`, 0x304: `\bar`, 0x305: `\bar`, 0x306: `\breve`,
		0x307: `\dot`, 0x308: `\ddot`, 0x30a: `\mathring`, 0x30c: `\check`, 0x20d7: `\vec`,
	}
	latexSymbols = map[rune]string{'ħ': `\hbar`, 'ℓ': `\ell`, '⊥': `\perp`, '∥': `\parallel`}
)

// latexLetters writes a word in ASCII. A letter that TeX has no command for is shown by its number.
func latexLetters(word string) string {
	const greek, latin = "ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo"
	var letters []string
	for _, r := range norm.NFD.String(word) {
		switch command, last := cmp.Or(latexGreek(r), latexSymbols[r]), len(letters)-1; {
		case latexAccents[r] != "" && last >= 0:
			letters[last] = latexAccents[r] + "{" + strings.TrimSpace(letters[last]) + "}"
		case command != "":
			letters = append(letters, command+" ")
		case strings.ContainsRune(greek, r):
			letters = append(letters, `\mathrm{`+string(latin[slices.Index([]rune(greek), r)])+"}")
		case r > unicode.MaxASCII:
			letters = append(letters, fmt.Sprintf(`\mathrm{u%04X}`, r))
		default:
			letters = append(letters, string(r))
		}
	}
	return strings.TrimSpace(strings.Join(letters, ""))
}

// latexDerived writes a conjugate, a partial derivative of a function, or a field at the second position.
func (n *Notation) latexDerived(s *einstein.Symbol, indexed bool) string {
	switch whole := s.Source(); {
	case s.Kind() == einstein.Function:
		return "{" + n.name(whole, false) + "}" + strings.TrimPrefix(s.Name(), whole.Name())
	case whole != s:
		return `\overline{` + n.name(whole, indexed) + "}"
	}
	field, arguments, _ := strings.Cut(strings.TrimSuffix(s.Name(), ")"), "(")
	var list []string
	for _, argument := range strings.Split(arguments, ", ") {
		plain, mark := scan.Unmark(argument)
		if strings.HasSuffix(plain, "'") {
			mark = scan.Bold
		}
		list = append(list, n.LaTeXName(plain, mark, true))
	}
	return n.name(einstein.Plain(field, s.Kind(), s.Rank(), 0), false) + "(" + strings.Join(list, ", ") + ")"
}

// A Component is a partial derivative of a physical component of a field.
type Component struct {
	Field       *einstein.Symbol
	Directions  []*einstein.Symbol
	Derivatives []Derivative
}

// A Derivative is by a coordinate, by the time, or by the velocity along a coordinate.
type Derivative struct {
	By       *einstein.Symbol
	Velocity bool
}

// symbol writes a symbol without indices. A component is written as a script would have it.
func (n *Notation) symbol(s *einstein.Symbol) phrase {
	p := phrase{level: atomLevel, rank: s.Rank()}
	var c Component
	found := false
	if n.Component != nil {
		c, found = n.Component(s)
	}
	if !found {
		p.text = n.name(s, false)
		return p
	}
	p.text = n.name(c.Field, false)
	var directions []string
	for _, q := range c.Directions {
		directions = append(directions, n.name(q, false))
	}
	plain, mark := scan.Unmark(c.Field.Name())
	below := strings.Join(directions, "")
	simple := !strings.ContainsAny(plain, "_'()") && mark != scan.Hat && !n.taken(plain+"_"+below) && mark == scan.Unmarked
	switch {
	case directions == nil:
	case simple && n.Style == LaTeX:
		p.text = n.LaTeXName(plain, scan.Unmarked, false) + "_{" + strings.Join(directions, " ") + "}"
	case simple:
		p.text = plain + "_" + below
	case n.Style == LaTeX:
		p.text = "(" + p.text + ")_{" + strings.Join(directions, " ") + "}"
	default:
		p.text += "[" + strings.Join(directions, ",") + "]"
	}
	for _, d := range c.Derivatives {
		by := n.name(d.By, false)
		switch {
		case d.By.Depends() == einstein.T:
			p = n.derive("dt", einstein.T, p)
		case d.Velocity && n.Style == LaTeX:
			p = phrase{text: `\frac{\partial ` + p.text + `}{\partial v_{` + by + "}}", level: atomLevel}
		case d.Velocity:
			p = n.call("pdv", p.text+", "+by, 0)
		case n.Style == LaTeX:
			p = phrase{text: `\partial_{` + by + "} " + p.text, level: prefixLevel}
		case n.Style == ASCII:
			p = n.call("pd", p.text+", "+by, 0)
		case utf8.RuneCountInString(scan.Letter(by)) > 1:
			p = phrase{text: "∂_{" + by + "} " + p.text, level: prefixLevel}
		default:
			p = phrase{text: "∂_" + by + " " + p.text, level: prefixLevel}
		}
	}
	return p
}

// imaginary writes the imaginary unit.
func (n *Notation) imaginary() string {
	name := cmp.Or(n.Imaginary, "i")
	switch {
	case n.Style == Python:
		return "1j"
	case n.Style == LaTeX && utf8.RuneCountInString(name) == 1:
		return `\mathrm{` + latexLetters(name) + "}"
	case n.Style == LaTeX:
		return n.LaTeXName(name, scan.Unmarked, false)
	}
	return name
}
