package main

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"
)

const module = "github.com/nabla/nabla"

// public lists the folders whose exported names are promised.
var public = []string{".", "perm", "einstein", "vecparse", "levicivita", "canon", "checkzero", "identities", "cmd/nabla"}

func parse(t *testing.T, folder string) (files []*ast.File) {
	names, _ := filepath.Glob(filepath.Join("../..", folder, "*.go"))
	for _, name := range names {
		if !strings.HasSuffix(name, "_test.go") {
			file, err := parser.ParseFile(token.NewFileSet(), name, nil, 0)
			if err != nil {
				t.Fatal(err)
			}
			files = append(files, file)
		}
	}
	if files == nil {
		t.Fatal("no Go files in ", folder)
	}
	return files
}

// signature writes the types of a list of parameters, without their names.
func signature(list *ast.FieldList) string {
	var words []string
	for i := 0; list != nil && i < len(list.List); i++ {
		words = append(words, slices.Repeat([]string{types.ExprString(list.List[i].Type)}, max(1, len(list.List[i].Names)))...)
	}
	return "(" + strings.Join(words, ", ") + ")"
}

// exported lists the exported names of a file with their types, and its JSON fields.
func exported(file *ast.File) (list []string) {
	add := func(name *ast.Ident, owner, rest string) {
		if name.IsExported() && (owner == "" || ast.IsExported(owner)) {
			list = append(list, strings.TrimSpace(fmt.Sprintf("go %s.%s %s", file.Name, strings.TrimPrefix(owner+"."+name.Name, "."), rest)))
		}
	}
	ast.Inspect(file, func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.FuncDecl:
			owner, _, _ := strings.Cut(strings.Trim(signature(node.Recv), "(*)"), "[")
			add(node.Name, owner, signature(node.Type.Params)+" "+signature(node.Type.Results))
			return false
		case *ast.ValueSpec:
			for _, name := range node.Names {
				add(name, "", "")
			}
			return false
		case *ast.TypeSpec:
			add(node.Name, "", "")
			ast.Inspect(node.Type, func(inner ast.Node) bool {
				field, ok := inner.(*ast.Field)
				for i := 0; ok && i < len(field.Names); i++ {
					if add(field.Names[i], node.Name.Name, types.ExprString(field.Type)); field.Tag != nil {
						key, _, _ := strings.Cut(reflect.StructTag(strings.Trim(field.Tag.Value, "`")).Get("json"), ",")
						list = append(list, "json "+node.Name.Name+"."+key)
					}
				}
				return !ok
			})
			return false
		}
		return true
	})
	return list
}

// TestPromises fails if a promised name, flag, status or JSON field goes or changes, or a new one is not listed.
func TestPromises(t *testing.T) {
	now := []string{fmt.Sprint("statuses ", exitOK, exitFalse, exitError, exitUndecided, exitInterrupted)}
	for _, file := range parse(t, "internal/report") {
		for _, line := range exported(file) {
			if strings.HasPrefix(line, "json ") {
				now = append(now, line)
			}
		}
	}
	for _, folder := range public {
		for _, file := range parse(t, folder) {
			now = append(now, exported(file)...)
		}
	}
	for _, command := range new(session).commands().Commands() {
		command.Flags().VisitAll(func(f *pflag.Flag) {
			now = append(now, strings.TrimSpace(fmt.Sprintf("flag %s --%s %s %s", command.Name(), f.Name, f.Value.Type(), f.Shorthand)))
		})
	}
	const file = "testdata/promises"
	data, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	promised := strings.FieldsFunc(string(data), func(r rune) bool { return r == '\n' || r == '\r' })
	for _, line := range promised {
		if !slices.Contains(now, line) {
			t.Errorf("a broken promise: %s", line)
		}
	}
	for _, line := range now {
		if !slices.Contains(promised, line) {
			if promised = append(promised, line); !*update {
				t.Errorf("not in %s; -update promises it for good: %s", file, line)
			}
		}
	}
	if slices.Sort(promised); *update {
		if err := os.WriteFile(file, []byte(strings.Join(promised, "\n")+"\n"), 0o666); err != nil {
			t.Error(err)
		}
	}
}
