package kernel

import (
	"encoding/json"
	"os"
	"path/filepath"
	"runtime"
)

// A specification tells Jupyter how to start a kernel.
type specification struct {
	Arguments []string `json:"argv"`
	Name      string   `json:"display_name"`
	Language  string   `json:"language"`
	Interrupt string   `json:"interrupt_mode"`
}

// Install registers a program as the kernel nabla in a folder of Jupyter's data, and returns where it went.
func Install(program, data string) (string, error) {
	text, err := json.MarshalIndent(specification{
		Arguments: []string{program, "kernel", "--connection-file", "{connection_file}"},
		Name:      "nabla",
		Language:  "nabla",
		Interrupt: "message", // Windows has no signal for it
	}, "", "  ")
	if err != nil {
		return "", err
	}
	folder := filepath.Join(data, "kernels", "nabla")
	if err := os.MkdirAll(folder, 0o755); err != nil {
		return "", err
	}
	return folder, os.WriteFile(filepath.Join(folder, "kernel.json"), append(text, '\n'), 0o644)
}

// PrefixData returns the folder of Jupyter's data in an environment.
func PrefixData(prefix string) string { return filepath.Join(prefix, "share", "jupyter") }

// UserData returns the folder of Jupyter's data for this user.
func UserData() (string, error) {
	if folder := os.Getenv("JUPYTER_DATA_DIR"); folder != "" {
		return folder, nil
	}
	home, err := os.UserHomeDir()
	switch {
	case runtime.GOOS == "darwin":
		return filepath.Join(home, "Library", "Jupyter"), err
	case runtime.GOOS == "windows" && os.Getenv("APPDATA") != "":
		return filepath.Join(os.Getenv("APPDATA"), "jupyter"), nil
	case runtime.GOOS == "windows":
		return filepath.Join(home, ".jupyter", "data"), err
	case os.Getenv("XDG_DATA_HOME") != "":
		return filepath.Join(os.Getenv("XDG_DATA_HOME"), "jupyter"), nil
	}
	return filepath.Join(home, ".local", "share", "jupyter"), err
}
