package main

import (
	"os/exec"
	"path/filepath"
	"testing"
)

// BenchmarkStart times a whole process that has next to nothing to do.
func BenchmarkStart(b *testing.B) {
	program := filepath.Join(b.TempDir(), "nabla.exe")
	if out, err := exec.Command("go", "build", "-o", program, ".").CombinedOutput(); err != nil {
		b.Fatalf("%v: %s", err, out)
	}
	b.ResetTimer()
	for range b.N {
		if err := exec.Command(program, "simplify", "vector a, b; a·b").Run(); err != nil {
			b.Fatal(err)
		}
	}
}
