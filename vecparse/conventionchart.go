package vecparse

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/nabla/nabla/internal/scan"
)

// This file finds the coordinates and the indices that a script uses without declaring them.

const cartesianStatement = "coordinates x, y, z"

// chartWords returns the words of the script's own coordinates statements, and the usual names.
func (s *survey) chartWords() (words []string) {
	for i, t := range s.tokens {
		if t.Text != "coordinates" || s.token(i-1).Kind > scan.End {
			continue
		}
		if kind, builtIn := systemKinds[s.token(i+1).Text]; builtIn && s.token(i+2).Kind <= scan.End {
			words = append(words, usualNames[kind][:]...)
		}
		for ; s.token(i).Kind > scan.End && s.token(i).Text != ":"; i++ {
			words = append(words, s.token(i).Text)
		}
	}
	return words
}

// letCoordinates reports whether a coordinate of an explicit field is used outside its let too.
func (s *survey) letCoordinates() bool {
	explicit := s.scope.HasLets() || slices.ContainsFunc(s.tokens, func(t scan.Token) bool { return t.Text == "let" })
	return explicit && !s.charted && !s.scope.everywhere && slices.ContainsFunc([]string{"x", "y", "z", "t"}, func(name string) bool {
		return s.free(name) && s.any(name, func(m *mention) bool { return !m.let && !s.crosses(m) })
	})
}

// crosses reports whether an x stands between two things that may be vectors.
func (s *survey) crosses(m *mention) bool {
	before, after := s.token(m.at-1).Text, s.token(m.at+1).Text
	return m.Text == "x" && m.Font == scan.Typed && !m.phase &&
		(before == "∇" || before == ")" || s.crossed[before]) && (after == "∇" || after == "(" || after == "curl" || s.crossed[after])
}

// spelled returns the words of the script that are a letter, typed or spelled out.
func spelled(letter string) []string {
	first, _ := utf8.DecodeRuneInString(letter)
	if word := scan.GreekWord(first); word != "" {
		return []string{letter, word}
	}
	return []string{letter}
}

// A sign is how strongly a script shows that a letter is a coordinate.
type sign uint8

const (
	absent    sign = iota
	standing       // it stands in a formula
	labelling      // it is a subscript
	telling        // it has a hat, or something is differentiated by it
)

func (s *survey) signOf(letter string) (best sign) {
	for _, name := range spelled(letter) {
		if !s.free(name) || s.rated(name) {
			return absent
		}
		index := len(name) == 1 && scan.IsIndexLetter(rune(name[0]))
		subscript := s.has("∂_"+name) || s.has("∂_{"+name+"}")
		switch {
		case s.variable(name) || s.open(hatted(name)) || subscript && !index:
			best = max(best, telling)
		case subscript || s.labels(name):
			best = max(best, labelling)
		case s.any(name, func(m *mention) bool { return !m.let && !s.crosses(m) }):
			best = max(best, standing)
		}
	}
	return best
}

// labels reports whether an undeclared word has a coordinate among the letters of its subscript.
func (s *survey) labels(name string) bool {
	return slices.Contains(s.afterBracket, name) || s.hasAny(func(word string) bool {
		head, sub, _ := strings.Cut(strings.TrimSuffix(word, "_star"), "_")
		sub = strings.Trim(sub, "{}_")
		if plain, mark := scan.Unmark(head); mark != scan.Unmarked && plain != "e" {
			return false
		}
		rest := strings.Map(func(r rune) rune { return map[bool]rune{true: -1, false: r}[strings.ContainsRune("xyzrθφ,ijkl", r)] }, sub)
		return (sub == name || rest == "" && strings.Contains(sub, name) && len(sub) <= 6) && s.free(word) && !strings.HasPrefix(word, "∇_")
	})
}

// system returns the coordinates statement that the script is written in, or "". If the script
// fits another as well, that is returned too.
func (s *survey) system() (statement, other string) {
	if s.charted || s.scope.chosen || s.scope.everywhere {
		return "", ""
	}
	if statement, other = s.curvedSystem(); statement != "" {
		return statement, other
	}
	if s.numbered || s.letCoordinates() || len(s.basisLetters()) > 0 || s.isCartesian() {
		return cartesianStatement, ""
	}
	return "", ""
}

func (s *survey) isCartesian() bool {
	count := 0
	for _, name := range cartesianNames {
		if s.rated(name) {
			return false
		}
	}
	for _, name := range cartesianNames {
		vector := s.any(name, s.dotted) && !s.variable(name) || s.has(bold(name))
		switch shown := s.signOf(name); {
		case shown >= labelling && (!vector || name != "x"):
			return true
		case shown == absent || vector:
		case s.spatial() && s.any(name, func(m *mention) bool { return m.phase || s.inApplied(m) || name != "x" && s.isArgument(m) }):
			return true
		case s.spatial():
			count++
		}
	}
	dotted := slices.ContainsFunc(cartesianNames[:], func(name string) bool { return s.any(name, s.dotted) })
	return count > 1 && !dotted
}

func (s *survey) curvedSystem() (statement, other string) {
	signs := map[string]sign{}
	for _, letter := range strings.Fields("r ρ s R ϖ θ φ z Z") {
		signs[letter] = s.signOf(letter)
	}
	strongest := func(letters ...string) string {
		return slices.MaxFunc(letters, func(a, b string) int { return cmp.Compare(signs[a], signs[b]) })
	}
	// A plain ρ, s or R is likelier something else, and a plain φ a potential.
	for _, letter := range []string{"ρ", "s", "R", "Z", "φ", "θ"} {
		turned := slices.ContainsFunc(spelled(letter), func(name string) bool { return s.any(name, func(m *mention) bool { return m.phase }) })
		companion := signs["r"] == absent && signs["φ"] == telling && s.open(hatted("φ")) && !strings.Contains("φθ", letter)
		angle := turned && strings.Contains("φθ", letter)
		if signs[letter] == standing && !angle && !companion {
			signs[letter] = absent
		}
	}
	radius, angle, height := strongest("r", "R", "s", "ρ", "ϖ"), strongest("θ", "φ"), strongest("z", "Z")
	placed := signs[radius] != absent && radius != "ρ" || signs[height] != absent || s.open(hatted(angle)) || s.has("∂_"+angle) || s.open(hatted(radius))
	radial := s.variable("r") && !s.has(bold("r")+"'") || signs[radius] == telling && signs[height] == telling && (radius == "R" || radius == "ϖ" || s.open(hatted(radius)))
	polar := signs[radius] != absent && radius == "r" && signs[angle] == standing && s.spatial() && !s.any("r", s.dotted) && !s.has(bold("r"))
	switch {
	case signs[angle] == telling && placed, signs[angle] == labelling && (signs[radius] >= labelling || signs[height] >= labelling):
	case signs[radius] == telling && signs[angle] != absent && placed, radial && signs["r"] != absent, radial && radius != "r", polar:
	default:
		return "", ""
	}
	if signs[angle] == absent && !s.free(angle) || s.rated(radius) || !s.free(radius) || s.rated("θ") || s.rated("φ") && signs["θ"] == absent {
		return "", ""
	}
	if signs[angle] == absent && (s.has("θ") || radius != "r") {
		angle = "φ"
	}
	name := func(letter string) string {
		names := spelled(letter)
		return names[max(0, slices.IndexFunc(names, s.has))]
	}
	azimuth := name("φ")
	if signs["φ"] == absent && s.has(azimuth) {
		azimuth = "φ_s"
	}
	spherical := fmt.Sprintf("coordinates spherical %s, %s, %s", name(radius), name("θ"), azimuth)
	cylindrical := fmt.Sprintf("coordinates cylindrical %s, %s, %s", name(radius), name(angle), height)
	alongAxis := s.variable(height) || s.has("∂_"+height) || s.labels(height) || s.has(height)
	switch {
	case signs["θ"] != absent && signs["φ"] != absent:
		return spherical, ""
	case radius != "r" || alongAxis:
		return cylindrical, ""
	case signs["φ"] != absent || signs[height] != absent:
		return cylindrical, spherical
	}
	return spherical, cylindrical
}

// basisLetters returns definitions for î, ĵ and k̂, where those are the Cartesian basis.
func (s *survey) basisLetters() (taken []string) {
	for _, mark := range []func(string) string{hatted, bold} {
		if !s.open(mark("i")) || !s.open(mark("j")) && !s.open(mark("k")) || s.scope.chart.Map == nil {
			continue
		}
		for k, letter := range []string{"i", "j", "k"} {
			if s.open(mark(letter)) {
				taken = append(taken, mark(letter)+" := "+hatted(cartesianNames[k]))
			}
		}
	}
	return taken
}

// findIndices settles which letters and numbers below a name are indices.
func (s *survey) findIndices() {
	s.indices = map[byte]bool{}
	s.crossed = map[string]bool{}
	for _, word := range s.words {
		plain, mark := scan.Unmark(word)
		if _, sub, ok := splitSubscript(word); ok && !strings.HasPrefix(word, "∇") {
			for _, c := range []byte(sub) {
				s.indices[c] = true
			}
		}
		scalar := strings.Contains("txyzi", word) || builtins[word] != nil || !isLetterName(word) || s.any(word, func(m *mention) bool { return m.phase })
		s.crossed[word] = mark != scan.Unmarked || s.any(word, s.dotted) || s.free(word) && usualRank(plain) == 1 && !scalar || hasSlots(s.declaration(word))
		s.numbered = s.numbered || s.showsNumbers(word)
	}
	if s.greek != nil || s.hasAny(s.showsGreek) {
		s.greek = s.greekLetters()
	}
}

// showsNumbers reports whether a word is a numbered component beyond doubt.
func (s *survey) showsNumbers(word string) bool {
	head, sub, _ := strings.Cut(word, "_")
	sub = strings.Trim(sub, "{}")
	switch {
	case !strings.ContainsAny(sub, "123") || strings.Trim(sub, "123ijklmn") != "" || !s.free(word):
		return false
	case invariant(head, len(sub)) != "" && strings.Trim(sub, "123") == "":
		return s.free(head) && !s.has(head) && (len(sub) == 3 || head != "δ" || len(s.words) == 1)
	case head == "∂" || head == "x" && s.any(word, s.below):
		return true
	}
	vector := s.has(bold(head)) && !s.has(bold(word)) || hasSlots(s.declaration(head)) || s.any(head, s.dotted) && !s.any(word, s.dotted)
	return vector && s.open(head+"_1") && s.open(head+"_2") && s.open(head+"_3")
}

// greekBelow returns the subscript of an undeclared word, if that is all Greek letters that could be indices.
func (s *survey) greekBelow(word string) (head string, letters []rune) {
	head, sub, _ := strings.Cut(word, "_")
	sub = strings.NewReplacer("{", "", "}", "", ",", "").Replace(sub)
	_, mark := scan.Unmark(head)
	if mark != scan.Unmarked || strings.ContainsFunc(sub, func(r rune) bool { return r < 'α' || r > 'ω' || r == 'θ' || r == 'φ' }) || sub == "" || !s.free(word) {
		return head, nil
	}
	return head, []rune(sub)
}

// showsGreek reports whether a word has Greek letters where only indices go.
func (s *survey) showsGreek(word string) bool {
	head, letters := s.greekBelow(word)
	labelled := s.hasAny(func(other string) bool {
		_, mark := scan.Unmark(other)
		_, sub, _ := strings.Cut(other, "_")
		return mark == scan.Bold && len(letters) > 0 && strings.ContainsRune(sub, letters[0])
	})
	return len(letters) > 1 && !labelled || len(letters) == 1 && (head == "∂" && letters[0] != 'ρ' && !s.has(string(letters)) || hasSlots(s.declaration(head)))
}

func (s *survey) greekLetters() map[rune]bool {
	greek := map[rune]bool{}
	for _, word := range s.words {
		_, letters := s.greekBelow(word)
		for _, r := range letters {
			greek[r] = true
		}
	}
	return greek
}
