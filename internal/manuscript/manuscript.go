// Package manuscript opens a manuscript of any kind, and gives its mathematics as LaTeX passages.
//
// Markdown, reST and notebooks have their mathematics copied into a text of LaTeX, whose bytes lead back
// to where they came from. No file outside the root folder is ever opened.
package manuscript

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/latex"
	"github.com/nabla/nabla/internal/source"
)

// A finder returns a file by its name from the main one's folder.
type finder func(name string) (*source.File, error)

// A folder holds a manuscript on disk.
type folder struct{ main, root string }

// Read returns the passages of a manuscript. It may read files under root, which is by default
// its own folder. Each file that it asks for in vain is noted.
func Read(ctx context.Context, name, root string, note func(error)) (passages []*latex.Passage, err error) {
	defer fault.Catch(&err)
	f := folder{main: fault.Must(resolve(filepath.Dir(name)))}
	if f.root = f.main; root != "" {
		f.root = fault.Must(resolve(root))
	}
	return passagesOf(ctx, fault.Must(load(name, filepath.Base(name))), f.find, note), nil
}

// ReadAmong is Read for files that are in memory, by their names with slashes. One that is not where
// it is asked for is looked for beside the main one, as files that are picked together lose their folders.
func ReadAmong(ctx context.Context, name string, files map[string]string, note func(error)) (passages []*latex.Passage, err error) {
	defer fault.Catch(&err)
	find := func(shown string) (*source.File, error) {
		for _, place := range []string{shown, path.Base(shown)} {
			if text, found := files[path.Join(path.Dir(name), place)]; found {
				file, _, err := source.Decode(shown, text)
				return file, err
			}
		}
		return nil, fs.ErrNotExist
	}
	return passagesOf(ctx, fault.Must(find(path.Base(name))), find, note), nil
}

func passagesOf(ctx context.Context, file *source.File, find finder, note func(error)) []*latex.Passage {
	switch strings.ToLower(path.Ext(file.Name)) {
	case ".md", ".markdown", ".qmd", ".rmd", ".myst", ".mdx":
		file = fromMarkdown(file)
	case ".rst", ".rest":
		file = fromReST(file)
	case ".ipynb":
		file = fromMarkdown(fault.Must(notebookText(file)))
	}
	return latex.Passages(ctx, file, func(name string, optional bool, at source.Pos) *source.File {
		file, err := find.open(name, at)
		if err != nil && (!optional || strings.Contains(name, "/")) {
			note(at.Errorf("%q is not read: %w", name, err))
		}
		return file
	})
}

func resolve(name string) (string, error) {
	name, err := filepath.Abs(name)
	if err != nil {
		return "", err
	}
	return filepath.EvalSymlinks(name)
}

// load reads a plain file, which cannot block as a pipe or a device may.
func load(name, shown string) (*source.File, error) {
	info, err := os.Stat(name)
	switch {
	case err != nil:
		return nil, err
	case !info.Mode().IsRegular():
		return nil, fmt.Errorf("%s is not a plain file", shown)
	case info.Size() > fault.MaxInput:
		return nil, fmt.Errorf("%s has more than %d bytes", shown, fault.MaxInput)
	}
	data, err := os.ReadFile(name)
	if err != nil {
		return nil, err
	}
	file, _, err := source.Decode(shown, string(data))
	return file, err
}

var errOutside = errors.New("it is outside the manuscript's folder; --root allows a wider one")

// open looks for a file beside the main one, and then beside the one that asks for it.
func (find finder) open(name string, at source.Pos) (*source.File, error) {
	if path.IsAbs(name) {
		return nil, errOutside
	}
	problem := errors.New("there is no such file")
	for _, from := range []string{".", path.Dir(at.File.Name)} {
		for _, extension := range []string{".tex", ""} {
			switch file, err := find(path.Join(from, name+extension)); {
			case err == nil:
				return file, nil
			case !errors.Is(err, fs.ErrNotExist):
				problem = err
			}
		}
	}
	return nil, problem
}

func (f folder) find(shown string) (*source.File, error) {
	full := filepath.Join(f.main, filepath.FromSlash(shown))
	if !f.holds(full) {
		return nil, errOutside
	}
	full, err := filepath.EvalSymlinks(full)
	if err != nil {
		return nil, err
	}
	if !f.holds(full) {
		return nil, errOutside
	}
	return load(full, shown)
}

func (f folder) holds(name string) bool {
	inside, err := filepath.Rel(f.root, name)
	return err == nil && filepath.IsLocal(inside)
}

// An extract is the LaTeX that is made of a file.
type extract struct{ source.Builder }

// put adds text of its own, which stands for an offset.
func (e *extract) put(text string, at int) { e.Write(text, at, at) }

func (e *extract) command(name, argument string, at int) { e.put(name+"{"+argument+"}", at) }

// remark adds a comment that steers nabla.
func (e *extract) remark(text string, at int) {
	e.put("% "+strings.Join(strings.Fields(text), " ")+"\n", at)
}
