package main

import (
	"fmt"
	"os/exec"
	"strings"
	"testing"
)

func TestRunningOutOfAddressSpaceIsAnError(t *testing.T) {
	product := ""
	for _, letter := range []string{"α", "β", "γ", "μ", "ν"} {
		var terms []string
		for k := range 32 {
			terms = append(terms, fmt.Sprintf("%s_%d", letter, k+10))
		}
		product += "(" + strings.Join(terms, " + ") + ") "
	}
	command := exec.Command("sh", "-c", `ulimit -v 2000000; exec nabla canon --max-terms 100000000 "$0" >/dev/null`, product)
	out, _ := command.CombinedOutput()
	if command.ProcessState.ExitCode() != exitError || !strings.Contains(string(out), "out of memory") || strings.Contains(string(out), "goroutine") {
		t.Errorf("%v: %.400s", command.ProcessState, out)
	}
}
