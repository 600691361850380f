package main

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// writePage makes a folder afresh, with the page of the project at root.
func writePage(root, folder string) error {
	folder, err := filepath.Abs(folder)
	if err != nil {
		return err
	}
	static := filepath.Join(root, "internal", "page", "static")
	if _, err := os.Stat(static); err != nil {
		return fmt.Errorf("run this from the root of the project: %w", err)
	}
	if err := os.RemoveAll(folder); err != nil {
		return err
	}
	for _, from := range []string{static, filepath.Join(root, "internal", "report", "page")} {
		if err := os.CopyFS(folder, os.DirFS(from)); err != nil {
			return err
		}
	}
	build := exec.Command("go", "build", "-trimpath", "-ldflags=-s -w", "-o", filepath.Join(folder, "nabla.wasm"), "./internal/page/wasm")
	build.Dir = root
	build.Env = append(os.Environ(), "GOOS=js", "GOARCH=wasm")
	build.Stderr = os.Stderr
	if err := build.Run(); err != nil {
		return fmt.Errorf("building the page's engine: %w", err)
	}
	return errors.Join(compress(filepath.Join(folder, "nabla.wasm")), copyRuntime(root, folder), writeExamples(root, folder))
}

// compress replaces a file by one that ends in .gz.
func compress(name string) error {
	plain, err := os.ReadFile(name)
	if err != nil {
		return err
	}
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	_, err = packer.Write(plain)
	return errors.Join(err, packer.Close(), os.WriteFile(name+".gz", packed.Bytes(), 0o644), os.Remove(name))
}

// copyRuntime copies the script that runs Go's WebAssembly, which must be the compiler's own. It moved in Go 1.24.
func copyRuntime(root, folder string) error {
	ask := exec.Command("go", "env", "GOROOT")
	ask.Dir = root
	goroot, err := ask.Output()
	if err != nil {
		return err
	}
	var script []byte
	for _, place := range []string{"lib", "misc"} {
		if script, err = os.ReadFile(filepath.Join(strings.TrimSpace(string(goroot)), place, "wasm", "wasm_exec.js")); err == nil {
			return os.WriteFile(filepath.Join(folder, "wasm_exec.js"), script, 0o644)
		}
	}
	return fmt.Errorf("this copy of Go lacks wasm_exec.js, as a 1.23 that GOTOOLCHAIN fetches does; use a later one: %w", err)
}

type example struct {
	Name string `json:"name"`
	Text string `json:"text"`
}

// writeExamples gathers the scripts of the page's menu, and the manuscript that it offers to review.
func writeExamples(root, folder string) error {
	files, err := filepath.Glob(filepath.Join(root, "examples", "*.nab"))
	if err != nil {
		return err
	}
	var examples []example
	for _, file := range append(files, filepath.Join(root, "examples", "sound.tex")) {
		text, err := os.ReadFile(file)
		if err != nil {
			return err
		}
		examples = append(examples, example{filepath.Base(file), string(text)})
	}
	text, err := json.Marshal(examples)
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(folder, "examples.json"), text, 0o644)
}
