package nabla_test

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/nabla/nabla"
)

func reviewed(t testing.TB, file string, options nabla.ReviewOptions) string {
	t.Helper()
	report, err := nabla.Review(context.Background(), file, options)
	if err != nil {
		t.Fatal(err)
	}
	var b strings.Builder
	if _, err := report.WriteTo(&b); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

// statuses returns the status of each display, by its line.
func statuses(t testing.TB, file string) map[int]string {
	found := map[int]string{}
	for objects := json.NewDecoder(strings.NewReader(reviewed(t, file, nabla.ReviewOptions{Format: nabla.JSON}))); objects.More(); {
		var display struct {
			Line   int    `json:"line"`
			Status string `json:"status"`
		}
		if err := objects.Decode(&display); err != nil {
			t.Fatal(err)
		}
		found[display.Line] = display.Status
	}
	return found
}

func saved(t testing.TB, name, text string) string {
	file := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(file, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return file
}

// In these manuscripts, a comment on the first line of each display gives its status.
func TestManuscripts(t *testing.T) {
	files, _ := filepath.Glob("testdata/manuscripts/*")
	comment := regexp.MustCompile(`(?:%|<!--) (true|follows|defines|new|suspect|unread)\b`)
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) {
			data, err := os.ReadFile(file)
			if err != nil {
				t.Fatal(err)
			}
			want := map[int]string{}
			for i, line := range strings.Split(string(data), "\n") {
				if found := comment.FindStringSubmatch(line); found != nil {
					want[i+1] = found[1]
				}
			}
			if diff := cmp.Diff(want, statuses(t, file)); diff != "" || len(want) == 0 {
				t.Errorf("-want +got:\n%s", diff)
			}
		})
	}
}

func TestReviewIsTheSameOnAnyThreads(t *testing.T) {
	one := reviewed(t, "examples/sound.tex", nabla.ReviewOptions{Jobs: 1})
	if many := reviewed(t, "examples/sound.tex", nabla.ReviewOptions{Jobs: 4}); many != one {
		t.Errorf("one thread:\n%sfour:\n%s", one, many)
	}
}

// randomPaper returns so many steps, each a law, its expansion, and a consequence that may have a slip.
func randomPaper(steps int, slipped func(step int) bool) string {
	random := rand.New(rand.NewPCG(4, 0))
	shapes := [][3]string{
		{`\partial_t f + \nabla\cdot(f W) = 0`, `\partial_t f = -f\nabla\cdot W - W\cdot\nabla f`, `\partial_t f^2 + W\cdot\nabla f^2 ± 2 f^2\nabla\cdot W = 0`},
		{`\partial_t W = -\nabla f`, `\partial_t\nabla\times W = 0`, `\partial_t\nabla\cdot W ± \nabla^2 f = 0`},
		{`\nabla\times W = f W`, `W\times(\nabla\times W) = 0`, `f\nabla\cdot W ± W\cdot\nabla f = 0`},
	}
	var b strings.Builder
	for step := range steps {
		sign := map[bool]string{false: "+", true: "-"}[slipped(step)]
		names := strings.NewReplacer("f", fmt.Sprintf("f_{%d}", step), "W", fmt.Sprintf(`\mathbf{W}_{%d}`, step), "±", sign)
		for _, display := range shapes[random.IntN(len(shapes))] {
			fmt.Fprintf(&b, "\\[ %s \\]\n", names.Replace(display))
		}
	}
	return b.String()
}

func TestPlantedSlipsAreSuspect(t *testing.T) {
	const steps = 12
	slipped := func(step int) bool { return step%2 == 1 }
	got := statuses(t, saved(t, "paper.tex", randomPaper(steps, slipped)))
	for step := range steps {
		want := []string{"new", "follows", map[bool]string{false: "follows", true: "suspect"}[slipped(step)]}
		for i, status := range want {
			if line := 3*step + i + 1; got[line] != status {
				t.Errorf("line %d is %s, not %s", line, got[line], status)
			}
		}
	}
}

func TestAManuscriptStaysTextInThePage(t *testing.T) {
	file := saved(t, "<b>.tex", `\[ a = \text{</div><script>alert(1)</script>} \] \[ "><img src=x> = \href{javascript:x}{y} \]`)
	page := reviewed(t, file, nabla.ReviewOptions{Format: nabla.HTML})
	body := page[strings.Index(page, "</style>"):strings.LastIndex(page, "<script>")]
	for _, markup := range []string{"<script", "<img", "<b>.tex", `href="javascript`} {
		if strings.Contains(body, markup) {
			t.Errorf("the page has %s", markup)
		}
	}
	if !strings.Contains(body, "&lt;script&gt;") || regexp.MustCompile(`url\((fonts|http)`).MatchString(page) {
		t.Error("the page should show the text, and load nothing")
	}
}

func FuzzManuscript(f *testing.F) {
	extensions := []string{".ipynb", ".qmd", ".rst", ".tex"}
	files, _ := filepath.Glob("testdata/manuscripts/*")
	for kind, file := range files {
		data, _ := os.ReadFile(file)
		if filepath.Ext(file) != ".tex" {
			f.Add(string(data), uint8(kind))
			continue
		}
		for _, line := range strings.Split(string(data), "\n") {
			f.Add(strings.ReplaceAll(line, `\vv`, `\mathbf`), uint8(kind))
		}
	}
	f.Fuzz(func(t *testing.T, text string, kind uint8) {
		file := saved(t, "paper"+extensions[int(kind)%len(extensions)], text)
		report, err := nabla.Review(context.Background(), file, nabla.ReviewOptions{Jobs: 1})
		if err != nil {
			return
		}
		var b strings.Builder
		if _, err := report.WriteTo(&b); err != nil || strings.Count(b.String(), "\n") != report.Displays+1 {
			t.Errorf("%d displays, the error %v and the text\n%s", report.Displays, err, &b)
		}
	})
}

var manuscript = flag.String("manuscript", "", "one more file for BenchmarkReview")

func BenchmarkReview(b *testing.B) {
	run := func(name, file string) {
		b.Run(name, func(b *testing.B) {
			for range b.N {
				reviewed(b, file, nabla.ReviewOptions{})
			}
		})
	}
	for _, displays := range []int{102, 300} {
		run(fmt.Sprint(displays), saved(b, "paper.tex", randomPaper(displays/3, func(step int) bool { return step%10 == 0 })))
	}
	if *manuscript != "" {
		run("file", *manuscript)
	}
}
