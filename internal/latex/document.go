package latex

import (
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/scan"
	"github.com/nabla/nabla/internal/source"
	"github.com/nabla/nabla/vecparse"
)

// A Translation is LaTeX as tokens. A statement that could not be read is there as its error.
type Translation struct {
	Tokens   *scan.Translation
	Document bool
	Skipped  int
}

// Detect reports whether a script has a backslash outside its comments.
func Detect(text string) bool {
	for at := 0; ; {
		i := strings.IndexByte(text[at:], '\\')
		if i < 0 {
			return false
		}
		at += i
		if !strings.Contains(text[strings.LastIndexByte(text[:at], '\n')+1:at], "#") {
			return true
		}
		line, _, _ := strings.Cut(text[at:], "\n")
		at += len(line)
	}
}

// Macros holds what one script leaves for the next. The zero value has nothing.
type Macros struct {
	known map[string]*macro
	forms map[string]string
}

// LetterForms returns the command that each Greek letter was first written with.
func (m *Macros) LetterForms() map[string]string { return maps.Clone(m.forms) }

type translator struct {
	stream
	Translation
	out         *scan.Writer
	declared    map[string]bool
	stems       map[string]bool // of the declared names
	prefix      token           // assume, for the next equation
	skip        bool
	habits      *Habits           // nil, unless the text is a manuscript's
	letterForms map[string]string // see Macros.LetterForms
	variants    map[string]string // how each name that has several spellings has been spelled
}

func (t *translator) declare(name string) {
	stem, _ := scan.Stem(name)
	t.declared[name], t.stems[stem] = true, true
}

// Translate rewrites a script or a whole document. The names are those already declared.
func Translate(file *source.File, macros *Macros, names []string) *Translation {
	return translate(file, macros, names, nil)
}

func translate(file *source.File, macros *Macros, names []string, habits *Habits) *Translation {
	if macros.known == nil {
		macros.known = primitives()
		macros.forms = map[string]string{}
	}
	t := &translator{
		stream:      stream{file: file, macros: macros.known, budget: fault.MaxMacroTokens},
		out:         scan.NewWriter(file),
		declared:    map[string]bool{},
		stems:       map[string]bool{},
		habits:      habits,
		letterForms: macros.forms,
		variants:    map[string]string{},
	}
	t.flags = map[string]bool{`\iftrue`: true, `\iffalse`: false}
	for _, name := range names {
		t.declare(name)
	}
	if t.Document = isDocument(file); t.Document {
		t.guard(t.document)
	} else {
		t.guard(t.script)
	}
	t.Tokens = t.out.Translation()
	return &t.Translation
}

// isDocument reports whether a file begins a document, outside its comments.
func isDocument(file *source.File) bool {
	if !strings.Contains(file.Text, "{document}") {
		return false
	}
	s := stream{file: file}
	for t := s.raw(); t.text != ""; t = s.raw() {
		line := file.Text[strings.LastIndexByte(file.Text[:t.start], '\n')+1:]
		if s.bounds(t, `\begin`) && !strings.HasPrefix(strings.TrimSpace(line), "#") {
			return true
		}
	}
	return false
}

// bounds reports whether a token is a command with {document} after it in the file.
func (s *stream) bounds(t token, command string) bool {
	return t.text == command && strings.HasPrefix(strings.TrimLeft(s.file.Text[t.end:], " "), "{document}")
}

// guard runs f, and leaves a mark in the output if it fails.
func (t *translator) guard(f func()) {
	if err := fault.Try(f); err != nil {
		t.out.Fail(err, t.at)
		t.pending = nil
	}
}

// plain copies a statement in nabla's own words, and notes the names that it may declare.
func (t *translator) plain(start, end int) {
	for _, word := range strings.FieldsFunc(t.file.Text[start:end], func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '_' }) {
		if !vecparse.IsKeyword(word) && declares(t.file.Text[start:end], word) {
			t.declare(word)
		}
	}
	t.out.Plain(scan.Span{Start: start, End: end})
	t.out.End(end)
}

// declares reports whether a word of a statement may be a name that it introduces.
func declares(statement, word string) bool {
	if head, _, defines := strings.Cut(statement, ":="); defines {
		return strings.HasPrefix(strings.TrimSpace(head), word)
	}
	return !strings.HasPrefix(statement, "assume") && !strings.HasPrefix(statement, "solve") && !strings.Contains(statement, "["+word) && !strings.Contains(statement, ","+word+"]") && !strings.Contains(statement, ","+word+",")
}

// steer carries out a % nabla: comment.
func (t *translator) steer(d token) {
	switch text := strings.TrimSpace(t.file.Text[d.start:d.end]); {
	case text == "assume":
		t.prefix = token{text: "assume ", start: d.start, end: d.end}
	case text == "skip":
		t.skip = true
	case !strings.Contains(text, `\`):
		t.plain(d.start, d.end)
	default:
		at, pending := t.at, t.pending
		t.at, t.pending = d.start, nil
		for t.at < d.end && t.statement() {
		}
		t.at, t.pending = at, pending
	}
}

// document reads the macros and the displayed equations of a whole document.
func (t *translator) document() {
	for inBody := false; ; {
		next := t.raw()
		m := t.meaning(next)
		switch {
		case next.text == "" || t.bounds(next, `\end`):
			return
		case t.bounds(next, `\begin`):
			inBody = true
		case inBody && t.shows(m, map[*macro]bool{}):
			t.guard(func() { t.expand(next) })
		case inBody && m != nil && m.params > 0:
			// A macro for prose may drop its argument. If it cannot be expanded, the argument is read as it stands.
			at, pending := t.at, slices.Clone(t.pending)
			if fault.Try(func() { t.expand(next) }) != nil {
				t.at, t.pending = at, pending
			}
		case next.text == directive:
			t.guard(func() { t.steer(next) })
		case isInclusion(next.text):
			if inBody {
				t.guard(func() { t.fail(next, "%s is not followed: check that file too, or paste it in", next.text) })
			}
		default:
			t.guard(func() { _ = t.define(next) || inBody && t.display(next, false) })
		}
	}
}

// isInclusion reports whether a command reads another file.
func isInclusion(command string) bool {
	return slices.Contains(strings.Fields(`\input \include \subfile \subfileinclude \import \subimport \inputfrom \subinputfrom
		\includefrom \subincludefrom \InputIfFileExists`), command)
}

// mayHoldEquations reports whether an environment is named as those for displays are.
func mayHoldEquations(name string) bool {
	name = strings.ToLower(name)
	has := func(part string) bool { return strings.Contains(name, part) }
	return name != "subequations" && name != "math" && slices.ContainsFunc([]string{"eqn", "equation", "align", "math", "gather", "multline", "cases"}, has)
}

// display reads the mathematics that a token opens, and reports whether it opens any. Inline
// mathematics is translated only if inline is set.
func (t *translator) display(open token, inline bool) bool {
	o := t.opening(open)
	switch {
	case o.verbatim:
		return true
	case o.closer == "" && o.name != "" && (inline || mayHoldEquations(o.name)):
		t.fail(open, "the environment %s is not understood", o.name)
	case o.closer == "":
		return false
	}
	wanted := o.shown || inline
	tokens, failure := t.mathematics(o, wanted)
	if i := slices.IndexFunc(tokens, func(t token) bool { return t.text == directive }); i >= 0 {
		t.fail(tokens[i], "a nabla comment goes before an equation, not inside it")
	}
	switch {
	case wanted && t.skip:
		t.skip, t.Skipped = false, t.Skipped+1
	case wanted:
		fault.Raise(failure)
		t.equations(tokens)
	}
	return true
}
