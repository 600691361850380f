package nabla_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nabla/nabla"
)

// Each folder of testdata/released holds what users could have stored with one release.
// Those files are never edited: a change that fails here breaks a promise.
func releases(t *testing.T) []string {
	folders, err := filepath.Glob("testdata/released/*")
	if err != nil || len(folders) == 0 {
		t.Fatal("no releases: ", err)
	}
	return folders
}

func readFile(t *testing.T, path ...string) string {
	data, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return strings.TrimSpace(string(data))
}

// A line of the file verdicts names a script, and what the release gave on each of its lines.
func TestReleasedScriptsKeepTheirVerdicts(t *testing.T) {
	for _, folder := range releases(t) {
		for _, want := range strings.Split(readFile(t, folder, "verdicts"), "\n") {
			name, _, _ := strings.Cut(want, " ")
			options := nabla.Options{File: name}
			if strings.HasSuffix(name, ".ten") {
				options.Command = nabla.Tensor
			}
			got := name
			for _, result := range results(t, readFile(t, folder, name), options) {
				kind := string(result.Verdict)
				if kind == "" {
					kind = "formula"
				}
				got += fmt.Sprintf(" %d:%s", result.Line, kind)
			}
			if got != want {
				t.Errorf("%s:\n got %s\nwant %s", folder, got, want)
			}
		}
	}
}

// A paragraph of the file printed equates an input with what the release printed for it.
// A line of two dashes starts another script in the same workspace.
func TestReleasedResultsReadBack(t *testing.T) {
	for _, folder := range releases(t) {
		for _, paragraph := range strings.Split(readFile(t, folder, "printed"), "\n\n") {
			workspace := nabla.New()
			setup, equation, split := strings.Cut(paragraph, "\n--\n")
			if !split {
				setup, equation = "", paragraph
			}
			if _, err := workspace.Simplify(context.Background(), setup); err != nil {
				t.Errorf("%s\n%v", paragraph, err)
				continue
			}
			if got, err := workspace.Check(context.Background(), equation); got != nabla.True {
				t.Errorf("%s\ngot %s, %v", paragraph, got, err)
			}
		}
	}
}
