package page

import (
	"context"
	"flag"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
)

var update = flag.Bool("update", false, "rewrite the readings in testdata")

func events(ctx context.Context, request Request) (list []Event) {
	Answer(ctx, request, func(e Event) { list = append(list, e) })
	return list
}

// readings returns the scripts in a file, each of which has its last statement typeset on the indented line after it.
func readings(tb testing.TB) (file string, scripts []string) {
	text, err := os.ReadFile("testdata/readings.txt")
	if err != nil {
		tb.Fatal(err)
	}
	for _, line := range strings.Split(string(text), "\n") {
		if line != "" && line[0] != ' ' {
			scripts = append(scripts, line)
		}
	}
	return string(text), scripts
}

func TestReadings(t *testing.T) {
	want, scripts := readings(t)
	got := ""
	for _, script := range scripts {
		last := ""
		for _, e := range events(context.Background(), Request{Script: script}) {
			if e.Kind == "error" {
				t.Errorf("%s: %s", script, e.Text)
			} else if e.Kind == "reading" && e.Lines != nil {
				last = strings.Join(e.Lines[0], "")
			}
		}
		got += script + "\n  " + last + "\n"
	}
	if *update {
		if err := os.WriteFile("testdata/readings.txt", []byte(got), 0o666); err != nil {
			t.Fatal(err)
		}
	} else if diff := cmp.Diff(strings.Split(want, "\n"), strings.Split(got, "\n")); diff != "" {
		t.Error(diff)
	}
}

func TestCodeIsOfTheResultInItsPlace(t *testing.T) {
	request := Request{Script: "vector a; w := 2 a; w·a; 1 = 1; w := 3 a; w·a", Language: "python"}
	for number, want := range map[int]string{1: "2*a_x**2", 2: "only a formula", 3: "3*a_x**2", 4: "only a formula"} {
		request.Number = number
		list := events(context.Background(), request)
		if got := list[len(list)-1].Text; !strings.Contains(got, want) {
			t.Errorf("result %d is %s, want %s", number, got, want)
		}
	}
}

func TestMainFile(t *testing.T) {
	const whole = `\documentclass[a4paper]{article}`
	for want, files := range map[string]map[string]string{
		"a.md":               {"a.md": ""},
		"p/b.tex":            {"p/a.tex": "% " + whole, "p/b.tex": whole, "p/c.tex": `\documentclass{standalone}`, "p/README.md": whole},
		"one at a time":      {"a.tex": whole, "b.tex": whole},
		`has \documentclass`: {"a.tex": "", "b.tex": ""},
	} {
		got, err := mainFile(files)
		if got != want && (err == nil || !strings.Contains(err.Error(), want)) {
			t.Errorf("got %q and %v, want %s", got, err, want)
		}
	}
}

// FuzzAnswer finds that each error has a place, and that the braces of each formula match.
func FuzzAnswer(f *testing.F) {
	_, scripts := readings(f)
	for i, script := range scripts {
		f.Add(script, uint8(i))
	}
	f.Fuzz(func(t *testing.T, script string, mode uint8) {
		ctx, cancel := context.WithTimeout(context.Background(), 300*time.Millisecond)
		defer cancel()
		for _, e := range events(ctx, Request{Script: script, Mode: []string{"simplify", "compact", "canon", "components"}[mode%4]}) {
			if e.Kind == "error" && ctx.Err() == nil && (e.Line < 1 || strings.Contains(e.Text, "internal error")) {
				t.Errorf("line %d: %s", e.Line, e.Text)
			}
			for _, line := range e.Lines {
				for i := 1; i < len(line); i += 2 {
					if strings.Count(line[i], "{") != strings.Count(line[i], "}") || len(line)%2 == 0 && e.Kind != "reading" {
						t.Errorf("%q is no formula", line[i])
					}
				}
			}
		}
	})
}
