package dialogue

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nabla/nabla/vecparse"
)

// This file carries out the lines that start with a colon.

var formats = []string{"text", "ascii", "index", "latex", "json"}

const commands = `  :help NAME     describe a name; :help functions lists the built-in ones
  :names         list what is declared, defined and assumed
  :reset         forget all that
  :format NAME   write results as text, ascii, index, latex or json
  :load FILE     run a script here
  :save FILE     write a script that replays this work; :save! overwrites`

// Describe returns a line about a name of the user's or a built-in one, or "".
func (d *Dialogue) Describe(name string) string {
	return cmp.Or(d.session.Describe(name), vecparse.Help(name))
}

// explain describes the dialogue, or one name.
func (d *Dialogue) explain(name string) error {
	text := d.Describe(name)
	switch name {
	case "":
		text = d.help + "\n" + commands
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
	d.listener.Text(text)
	return nil
}

// IsQuit reports whether an entry asks to leave, which is for the front end to do.
func IsQuit(entry string) bool { return entry == ":quit" || entry == ":q" || entry == ":exit" }

// command carries out one, and reports whether that went well.
func (d *Dialogue) command(ctx context.Context, line string) (well bool) {
	word, argument, _ := strings.Cut(line, " ")
	var err error
	switch argument = strings.TrimSpace(argument); {
	case word == ":help":
		err = d.explain(argument)
	case word == ":names":
		for _, statement := range d.session.Statements() {
			d.listener.Text(statement)
		}
	case word == ":reset":
		d.session.Reset()
		d.entries, d.recorded = nil, nil
	case word == ":format" && slices.Contains(formats, argument):
		d.format = argument
	case word == ":format":
		err = errors.New("the formats are " + strings.Join(formats, ", "))
	case (word == ":load" || word == ":save" || word == ":save!") && argument == "":
		err = fmt.Errorf("%s needs the name of a file", word)
	case word == ":load":
		var text []byte
		if text, err = os.ReadFile(fileName(argument)); err == nil {
			return d.run(ctx, argument, string(text)+"\n")
		}
	case word == ":save" || word == ":save!":
		err = d.save(fileName(argument), word == ":save!")
	case IsQuit(word):
		err = fmt.Errorf("%s must stand alone", word)
	default:
		err = fmt.Errorf("unknown command %s; :help lists them", word)
	}
	if err != nil {
		d.listener.Error(err)
	}
	return err == nil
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

// save writes the work so far. Unless forced, it overwrites only what this dialogue wrote, and no one has changed since.
func (d *Dialogue) save(name string, force bool) error {
	if old, err := os.Stat(name); err == nil && !force && old.Mode().IsRegular() {
		ours := func(saved os.FileInfo) bool {
			return os.SameFile(saved, old) && saved.ModTime().Equal(old.ModTime()) && saved.Size() == old.Size()
		}
		if !slices.ContainsFunc(d.saved, ours) {
			return fmt.Errorf("%s exists already; :save! overwrites it", name)
		}
	}
	var statements []string
	for _, e := range d.entries {
		statements = append(statements, e.statements...)
	}
	statements = append(statements, d.recorded...)
	if err := os.WriteFile(name, []byte(strings.Join(statements, "\n")+"\n"), 0o666); err != nil {
		return err
	}
	info, err := os.Stat(name)
	if err == nil {
		d.saved = append(d.saved, info)
	}
	return err
}
