package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// jupyter returns a Python that has Jupyter's clients. Debian's packages are for the system's own.
func jupyter(t *testing.T) string {
	for _, python := range []string{"python3", "/usr/bin/python3"} {
		if exec.Command(python, "-c", "import jupyter_client, nbclient, nbformat").Run() == nil {
			return python
		}
	}
	if os.Getenv("NABLA_TEST_ALL") != "" {
		t.Fatal("no Python has jupyter_client and nbclient")
	}
	t.Skip("no Python has jupyter_client and nbclient; on Debian, install python3-jupyter-client and python3-nbclient")
	return ""
}

// TestKernel installs the kernel in a folder of its own, and has real clients talk to it.
func TestKernel(t *testing.T) {
	python := jupyter(t)
	prefix := t.TempDir()
	if out, err := exec.Command("nabla", "kernel", "install", "--prefix", prefix).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	clients := exec.Command(python, "-B", "testdata/kernel_test.py")
	clients.Env = append(os.Environ(), "JUPYTER_PATH="+filepath.Join(prefix, "share", "jupyter"), "JUPYTER_RUNTIME_DIR="+prefix)
	if out, err := clients.CombinedOutput(); err != nil {
		t.Fatalf("%v:\n%s", err, out)
	}
}
