package dialogue

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/latex"
	"github.com/nabla/nabla/internal/scan"
	"github.com/nabla/nabla/internal/source"
	"github.com/nabla/nabla/vecparse"
)

// Unfinished reports whether an entry ends inside a bracket or after an operator.
func Unfinished(entry string) bool {
	if isCommand(entry[strings.LastIndexByte(entry, '\n')+1:]) {
		return false
	}
	if latex.Detect(entry) {
		count := func(marks ...string) (n int) {
			for _, mark := range marks {
				n += strings.Count(entry, mark)
			}
			return n
		}
		return count("(", "[", "{", `\begin`) > count(")", "]", "}", `\end`)
	}
	s, err := scanAll(entry)
	return err == nil && s.Unfinished()
}

// Garbled reports whether an entry has a character or a word that no more text could make sense of.
func Garbled(entry string) bool {
	_, err := scanAll(strings.Join(slices.DeleteFunc(strings.Split(entry, "\n"), isCommand), "\n"))
	return err != nil && !latex.Detect(entry)
}

func scanAll(entry string) (scan.Scanner, error) {
	s := scan.New(&source.File{Text: entry})
	err := fault.Try(func() {
		for s.Next().Kind != scan.EOF {
		}
	})
	return s, err
}

// symbols returns what Tab makes of each command.
func symbols() map[string]string {
	all := map[string]string{`\nabla`: "∇", `\times`: "×", `\cdot`: "·", `\partial`: "∂", `\otimes`: "⊗", `\perp`: "⊥", `\parallel`: "∥", `\varepsilon`: "ε", `\varphi`: "φ"}
	for _, first := range "αΑ" {
		for r := first; r <= first+'ω'-'α'; r++ {
			if unicode.IsLetter(r) {
				all[`\`+scan.GreekWord(r)] = string(r)
			}
		}
	}
	return all
}

// Complete offers the ways to finish the word before the cursor, which counts characters. Each goes between head and tail.
func (d *Dialogue) Complete(line string, cursor int) (head string, choices []string, tail string) {
	runes := []rune(line)
	before, tail := string(runes[:cursor]), string(runes[cursor:])
	head = strings.TrimRightFunc(before, inWord)
	words := append(d.session.Names(), vecparse.Words()...)
	switch command, argument, spaced := strings.Cut(before, " "); {
	case spaced && (command == ":load" || command == ":save"):
		choices, _ = filepath.Glob(argument + "*")
		return command + " ", choices, tail
	case spaced && command == ":format":
		words = formats
	case head == ":":
		words = []string{"help", "names", "reset", "format", "load", "save", "quit"}
	case strings.HasSuffix(head, `\`):
		head, words = head[:len(head)-1], nil
		for command := range symbols() {
			words = append(words, command)
		}
	}
	word := before[len(head):]
	for _, w := range words {
		if strings.HasPrefix(w, word) {
			choices = append(choices, w)
		}
	}
	if symbol := symbols()[word]; symbol != "" {
		return head, []string{symbol}, tail
	} else if len(choices) == 1 && symbols()[choices[0]] != "" {
		return head, []string{symbols()[choices[0]]}, tail
	}
	slices.Sort(choices)
	return head, slices.Compact(choices), tail
}

// NameAt returns the word at a cursor, which counts characters, or else the function whose brackets it is in.
func NameAt(line string, cursor int) string {
	runes := []rune(line)
	before, after := string(runes[:cursor]), string(runes[cursor:])
	last := func(text string) string { return text[len(strings.TrimRightFunc(text, inWord)):] }
	word := last(before) + after[:len(after)-len(strings.TrimLeftFunc(after, inWord))]
	if word == "" {
		return last(before[:max(0, strings.LastIndexByte(before, '('))])
	}
	if strings.HasSuffix(strings.TrimRightFunc(before, inWord), `\`) {
		return cmp.Or(symbols()[`\`+word], word)
	}
	return word
}

func inWord(r rune) bool { return unicode.In(r, unicode.L, unicode.Nd, unicode.Mn) || r == '_' }
