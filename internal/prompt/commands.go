package prompt

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nabla/nabla"
	"github.com/nabla/nabla/vecparse"
)

// This file carries out the entries that start with a colon.

var formats = []string{"text", "ascii", "index", "latex", "json"}

// help describes the prompt, or one name.
func (p *prompt) help(name string) error {
	text := cmp.Or(p.workspace.Describe(name), vecparse.Help(name))
	switch name {
	case "":
		text = help
	case "functions":
		var lines []string
		for _, word := range vecparse.Words() {
			if line := vecparse.Help(word); line != "" {
				lines = append(lines, line)
			}
		}
		text = strings.Join(slices.Compact(lines), "\n")
	}
	if text == "" {
		return fmt.Errorf("%s is neither declared nor built in; :help functions lists what is", name)
	}
	fmt.Fprintln(p.out, text)
	return nil
}

func (p *prompt) command(entry string) {
	word, argument, _ := strings.Cut(entry, " ")
	var err error
	switch argument = strings.TrimSpace(argument); {
	case word == ":help":
		err = p.help(argument)
	case word == ":names":
		for _, name := range p.workspace.Names() {
			fmt.Fprintln(p.out, p.workspace.Describe(name))
		}
	case word == ":format" && slices.Contains(formats, argument):
		p.options.Format = nabla.Format(argument)
	case word == ":format":
		err = errors.New("the formats are " + strings.Join(formats, ", "))
	case (word == ":load" || word == ":save" || word == ":save!") && argument == "":
		err = fmt.Errorf("%s needs the name of a file", word)
	case word == ":load":
		var text []byte
		if text, err = os.ReadFile(fileName(argument)); err == nil {
			p.run(argument, string(text))
		}
	case word == ":save" || word == ":save!":
		err = p.save(fileName(argument), word == ":save!")
	default:
		err = fmt.Errorf("unknown command %s; :help lists them", word)
	}
	if err != nil {
		Report(p.errors, err)
	}
}

// fileName reads a name as a shell would: without its quotes, and with ~ for the home folder.
func fileName(argument string) string {
	if n := len(argument); n > 1 && argument[0] == argument[n-1] && strings.ContainsRune(`"'`, rune(argument[0])) {
		argument = argument[1 : n-1]
	}
	if home, err := os.UserHomeDir(); err == nil && (strings.HasPrefix(argument, "~/") || strings.HasPrefix(argument, "~"+string(filepath.Separator))) {
		return filepath.Join(home, argument[1:])
	}
	return argument
}

// save writes the work so far. Unless forced, it overwrites only what this prompt wrote, and no one has changed since.
func (p *prompt) save(name string, force bool) error {
	if old, err := os.Stat(name); err == nil && !force && old.Mode().IsRegular() {
		ours := func(saved os.FileInfo) bool {
			return os.SameFile(saved, old) && saved.ModTime().Equal(old.ModTime()) && saved.Size() == old.Size()
		}
		if !slices.ContainsFunc(p.saved, ours) {
			return fmt.Errorf("%s exists already; :save! overwrites it", name)
		}
	}
	if err := os.WriteFile(name, []byte(strings.Join(p.replay, "\n")+"\n"), 0o666); err != nil {
		return err
	}
	info, err := os.Stat(name)
	if err == nil {
		p.saved = append(p.saved, info)
	}
	return err
}
