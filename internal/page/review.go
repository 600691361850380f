package page

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/nabla/nabla/internal/report"
	"github.com/nabla/nabla/internal/review"
)

// reviewFiles reviews the manuscript that some files make up.
func reviewFiles(ctx context.Context, files map[string]string, send func(Event)) error {
	main, err := mainFile(files)
	if err != nil {
		return err
	}
	displays, err := review.File(ctx, main, review.Options{
		Files: files,
		Jobs:  1,
		Note:  func(err error) { send(Event{Kind: "note", Text: err.Error()}) },
		Progress: func(done, all int) {
			send(Event{Kind: "progress", Text: fmt.Sprintf("%d of %d equations done", done, all)})
		},
	})
	if err != nil {
		return err
	}
	written := report.Review{File: main, Displays: displays}
	send(Event{Kind: "review", Markup: written.Markup(), Text: fmt.Sprintf("%s: %d of %d displays suspect", main, written.Count(review.Suspect), len(displays))})
	return nil
}

// mainFile returns the one that the others belong to. It is an error if there is doubt.
func mainFile(files map[string]string) (string, error) {
	names := slices.Sorted(maps.Keys(files))
	class := regexp.MustCompile(`(?m)^[^%\n]*\\document(class|style)\s*(\[[^\]]*\]\s*)?\{(\w[^}]*)\}`)
	var documents []string
	for _, name := range names {
		found := class.FindStringSubmatch(files[name])
		isPart := found == nil || found[3] == "standalone" || found[3] == "subfiles"
		if extension := strings.ToLower(path.Ext(name)); !isPart && (extension == ".tex" || extension == ".ltx") {
			documents = append(documents, name)
		}
	}
	switch {
	case len(names) == 0:
		return "", errors.New("a manuscript is LaTeX, Markdown, Quarto, reST or a notebook, and this is none of those")
	case len(names) == 1:
		return names[0], nil
	case len(documents) == 1:
		return documents[0], nil
	case len(documents) == 0:
		return "", errors.New(`none of these files has \documentclass: give one file, or a main one with those that it includes`)
	}
	return "", fmt.Errorf("each of %s is a whole document: give one at a time", strings.Join(documents, ", "))
}
