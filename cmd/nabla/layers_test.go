package main

import (
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"testing"
)

// layers lists every package in the order that data goes, from reading to printing.
// A package may import only those on earlier lines.
var layers = []string{
	"internal/fault perm",
	"internal/exact internal/source",
	"internal/function",
	"internal/scan einstein",
	"internal/chart internal/form",
	"vecparse levicivita checkzero",
	"internal/latex internal/vest canon",
	"internal/components internal/tensor internal/render internal/manuscript",
	"identities",
	"internal/fold internal/derive",
	"internal/engine",
	"internal/code internal/review",
	"internal/report",
	". internal/workloads internal/dialogue",
	"internal/prompt internal/kernel internal/page",
	"cmd/nabla internal/page/wasm internal/compare internal/release",
}

// apart lists what a package may not import although it comes earlier.
var apart = map[string]string{
	// Reading knows no algebra, and the zero test shares nothing with what it checks.
	"canon": "vecparse checkzero",
	// Only renderers write formulas.
	"internal/engine": "internal/render",
	// Front ends go through the engine.
	".":                 "vecparse einstein canon checkzero identities",
	"internal/dialogue": "einstein canon checkzero identities",
	"internal/prompt":   "vecparse einstein canon checkzero identities",
	"internal/kernel":   "vecparse einstein canon checkzero identities",
	"internal/page":     "einstein canon checkzero identities",
	"cmd/nabla":         "vecparse einstein canon checkzero identities internal/engine",
}

func TestImportsFollowTheLayers(t *testing.T) {
	layerOf := map[string]int{}
	for i, line := range layers {
		for _, folder := range strings.Fields(line) {
			layerOf[folder] = i + 1
		}
	}
	for _, folder := range packageFolders(t) {
		if layerOf[folder] == 0 {
			t.Errorf("%s is in no layer", folder)
		}
		for _, file := range parse(t, folder) {
			for _, spec := range file.Imports {
				rest, own := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), module)
				imported := path.Clean("." + rest)
				if own && (layerOf[imported] >= layerOf[folder] || slices.Contains(strings.Fields(apart[folder]), imported)) {
					t.Errorf("%s imports %s", folder, imported)
				}
			}
		}
	}
}

func packageFolders(t *testing.T) []string {
	var folders []string
	err := fs.WalkDir(os.DirFS("../.."), ".", func(name string, _ fs.DirEntry, err error) error {
		if strings.HasSuffix(name, ".go") && !slices.Contains(folders, path.Dir(name)) {
			folders = append(folders, path.Dir(name))
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return folders
}
