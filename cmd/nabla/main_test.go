package main

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/rogpeppe/go-internal/testscript"
)

var update = flag.Bool("update", false, "rewrite the output shown in the docs, and add to testdata/promises")

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"nabla": main}) }

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{Dir: "testdata", Cmds: map[string]func(*testscript.TestScript, bool, []string){
		// status N COMMAND... runs a command that must exit with that status.
		"status": func(ts *testscript.TestScript, _ bool, args []string) {
			if got := fmt.Sprint(ts.Exec(args[1], args[2:]...)); got != "exit status "+args[0] {
				ts.Fatalf("got %s, want exit status %s", got, args[0])
			}
		},
	}})
}

// run runs a line of the docs from the root of the project, and returns all that it prints.
func run(t *testing.T, line string) string {
	var args []string
	for _, word := range regexp.MustCompile(`(?s)"[^"]*"|'[^']*'|\S+`).FindAllString(line, -1)[1:] {
		if word[0] == '"' || word[0] == '\'' {
			word = word[1 : len(word)-1]
		}
		args = append(args, word)
	}
	command := exec.Command("nabla", args...)
	command.Dir = "../.."
	out, err := command.CombinedOutput()
	if command.ProcessState == nil {
		t.Fatal(err)
	}
	return string(out)
}

// TestDocs runs each command in a console block. A command goes on while a quote is open.
func TestDocs(t *testing.T) {
	files, err := filepath.Glob("../../docs/*.md")
	if err != nil || len(files) == 0 {
		t.Fatal("no docs: ", err)
	}
	blocks, commands := regexp.MustCompile("(?s)```console\n.*?```"), regexp.MustCompile(`(?m)^\$ (nabla(?:"[^"]*"|'[^']*'|[^\n])*)`)
	for _, file := range append(files, "../../README.md") {
		data, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		got := blocks.ReplaceAllStringFunc(string(data), func(block string) string {
			shown := "```console\n"
			for _, command := range commands.FindAllStringSubmatch(block, -1) {
				shown += command[0] + "\n" + run(t, command[1])
			}
			return shown + "```"
		})
		if *update {
			err = os.WriteFile(file, []byte(got), 0o666)
		} else if diff := cmp.Diff(strings.Split(string(data), "\n"), strings.Split(got, "\n")); diff != "" {
			t.Errorf("%s (-shown +printed):\n%s", file, diff)
		}
		if err != nil {
			t.Error(err)
		}
	}
}

func TestHelpExamplesRun(t *testing.T) {
	root := new(session).commands()
	for _, command := range append(root.Commands(), root) {
		for _, line := range strings.FieldsFunc(command.Example, func(r rune) bool { return r == '\n' }) {
			if out := run(t, line); out == "" || regexp.MustCompile(`(?m)^(nabla:|<arg>|false|undecided)`).MatchString(out) {
				t.Errorf("%s\n%s", line, out)
			}
		}
	}
}
