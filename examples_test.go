package nabla_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/nabla/nabla"
)

// slips gives each example its wrong twins: a piece of its text, and what replaces it.
var slips = map[string][][2]string{
	"guiding-centre.nab":  {{"5/4", "3/4"}, {"μ0 ∇B +", "μ0 ∇B -"}, {"assume div(B b) = 0", ""}},
	"mhd.nab":             {{"(φ - u·A)", "(φ + u·A)"}, {"- u^2/2", "+ u^2/2"}, {"H^2/2) I", "H^2) I"}, {"γ p/(γ - 1)", "p/(γ - 1)"}},
	"fluids.nab":          {{"∇ρ×∇p/ρ^2", "∇p×∇ρ/ρ^2"}, {"assume D(s) = 0", ""}},
	"electrodynamics.nab": {{"-J·E", "J·E"}, {"assume div B = 0", ""}, {"3 (m·r)", "2 (m·r)"}},
	"elasticity.nab":      {{"n·∇n - n div n", "n·∇n + n div n"}, {"(λ + μ)", "(λ + 2 μ)"}},
	"magnetic-moment.nab": {{"ε^2 μ2)", "2 ε^2 μ2)"}, {"μ2 := simplify(T2 + M2)", "μ2 := T2"}},
	"liquid-crystals.nab": {{"-K1 (∇²n +", "-K1 (∇²n -"}, {"= integral(|div Q|^2)", "= 2 integral(|div Q|^2)"}},
	"mhd-fluxes.nab":      {{"+ B^2/2", "+ B^2"}},
	"navier-stokes.nab":   {{"- 2/3 (div u) I", "- 1/3 (div u) I"}, {"3/2 log(T)", "log(T)"}},
	"torus.ten":           {{"2 Ω", "Ω"}, {"= 2 cos", "= cos"}},
	"schwarzschild.ten":   {{"2 M/r", "2 M/r^2"}},
	"maxwell.ten":         {{"E1 := -", "E1 := "}},
	"iverson.ten":         {{"matrix(u_s)", "matrix(s_u)"}},
}

// papers has the one slip of each manuscript that is there to be reviewed.
var papers = map[string]struct {
	line       int
	slip, mend string
}{
	"sound.tex":     {25, `\ddt{E} -`, `\ddt{E} +`},
	"vorticity.tex": {21, `\nabla p\times\nabla\rho`, `\nabla\rho\times\nabla p`},
}

func verdicts(t *testing.T, name, script string) (list []nabla.Verdict) {
	options := nabla.Options{Strictness: nabla.StrictIfDeclared}
	if strings.HasSuffix(name, ".ten") {
		options.Command = nabla.Tensor
	}
	for _, result := range results(t, script, options) {
		if result.Verdict != "" {
			list = append(list, result.Verdict)
		}
	}
	return list
}

func TestExamples(t *testing.T) {
	files, err := filepath.Glob("examples/*")
	if err != nil {
		t.Fatal(err)
	}
	for _, file := range files {
		name := filepath.Base(file)
		if filepath.Ext(name) == ".ipynb" {
			continue // the command's tests run it in Jupyter
		}
		t.Run(name, func(t *testing.T) {
			data, err := os.ReadFile(file)
			if err != nil {
				t.Fatal(err)
			}
			script := string(data)
			if paper, found := papers[name]; found {
				if got := reviewed(t, file, nabla.ReviewOptions{}); !strings.Contains(got, fmt.Sprintf(":%d: suspect", paper.line)) || !strings.Contains(got, " 1 suspect") {
					t.Errorf("the slip on line %d should be the only one:\n%s", paper.line, got)
				}
				mended := saved(t, name, strings.Replace(script, paper.slip, paper.mend, 1))
				if got := statuses(t, mended)[paper.line]; got != "follows" {
					t.Errorf("once mended, line %d is %s", paper.line, got)
				}
				return
			}
			if name == "paper.tex" {
				if got := transcript(script, nabla.Options{Command: nabla.Check}); strings.Count(got, "\nfalse") != 1 || !strings.Contains(got, "false (line 27)") {
					t.Errorf("the slip on line 27 should be the only one:\n%s", got)
				}
				return
			}
			if got := slices.Compact(verdicts(t, name, script)); !slices.Equal(got, []nabla.Verdict{nabla.True}) || slips[name] == nil {
				t.Errorf("got %v, want only true verdicts and a wrong twin", got)
			}
			for _, slip := range slips[name] {
				if got := verdicts(t, name, strings.Replace(script, slip[0], slip[1], 1)); !slices.Contains(got, nabla.False) {
					t.Errorf("with %q for %q: got %v, want a false", slip[1], slip[0], got)
				}
			}
		})
	}
}
