package nabla_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/nabla/nabla"
)

func TestCancellingLeavesTheWorkspaceUsable(t *testing.T) {
	for _, long := range []string{"canon((f + g + a·a + a·c + c·c + ∇·a + ∇·c + 1)^20)", "identities ∇a, ∇a, ∇a, ∇a, ∇c, ∇c, ∇c", "∇^16 (f g a·c/(1 + f^2)) = f"} {
		w := nabla.New()
		ctx, cancel := context.WithCancel(context.Background())
		var got []string
		var failure error
		options := nabla.Options{Progress: func(line int) {
			if line == 3 {
				go cancel()
			}
		}}
		for result, err := range w.Run(ctx, "vector a, c; scalar f, g; w := curl a\ndiv w\n"+long, options) {
			if failure = err; err == nil {
				got = append(got, result.String())
			}
		}
		if cancel(); len(got) != 1 || got[0] != "0" || !errors.Is(failure, context.Canceled) {
			t.Errorf("%s: got %.100q and %v", long, got, failure)
		}
		if text, err := w.Simplify(context.Background(), "curl w"); text != "∇(∇·a) - ∇²a" {
			t.Errorf("afterwards: got %q and %v", text, err)
		}
	}
}

func TestALongResultOutlivesItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	var kept *nabla.Result
	for result, err := range nabla.New().Run(ctx, "scalar f, g, h; (1 + f + g + h)^30", nabla.Options{Command: nabla.Canon}) {
		if kept = result; err != nil {
			t.Fatal(err)
		}
		if cancel(); !strings.HasSuffix(result.String(), "(cut short)") {
			t.Error("cancelling did not stop the writing")
		}
	}
	if got, want := strings.Count(kept.String(), " + ")+1, 33*32*31/6; got != want {
		t.Errorf("%d terms were written, want %d", got, want)
	}
}

func TestWorkspacesRunSideBySide(t *testing.T) {
	const script = "unit b; positive B; assume div(B b) = 0; curl(curl(b/B)×b); |B b| = B"
	want := transcript(script, nabla.Options{})
	var all sync.WaitGroup
	for range 4 {
		all.Add(1)
		go func() {
			defer all.Done()
			if got := transcript(script, nabla.Options{}); got != want {
				t.Errorf("got %s, want %s", got, want)
			}
		}()
	}
	all.Wait()
}

func TestAFailedStatementKeepsNoInferredNames(t *testing.T) {
	w := nabla.New()
	if _, err := w.Simplify(context.Background(), "curl k + div k"); err == nil || len(w.Names()) > 0 {
		t.Errorf("got the error %v and the names %v", err, w.Names())
	}
}

func TestFilesAsEditorsSaveThem(t *testing.T) {
	const clean = "vector a, b\na×(b×a)\n  + a²\u00a0b\n(a·b)²\n"
	want := transcript(clean, nabla.Options{})
	encode := func(e encoding.Encoding, text string) string {
		out, err := e.NewEncoder().String(text)
		if err != nil {
			t.Fatal(err)
		}
		return out
	}
	windows := strings.ReplaceAll(clean, "\n", "\r\n")
	for name, text := range map[string]string{
		"byte-order mark": "\ufeff" + clean,
		"CR LF":           windows,
		"CR":              strings.ReplaceAll(clean, "\n", "\r"),
		"no last newline": strings.TrimSpace(clean),
		"indented":        "\t" + strings.ReplaceAll(clean, "\n", "\n\t"),
		"zero width":      strings.ReplaceAll(clean, "×", "\u200b×\u2060"),
		"UTF-16":          encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), windows),
		"UTF-16, no mark": encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), clean),
		"Windows-1252":    encode(charmap.Windows1252, windows),
	} {
		got := strings.TrimPrefix(transcript(text, nabla.Options{}), "note: the text is not UTF-8; reading it as Windows-1252\n")
		if got != want {
			t.Errorf("%s: got %s, want %s", name, got, want)
		}
	}
}

func TestDeepAndLongInput(t *testing.T) {
	for script, want := range map[string]string{
		strings.Repeat("(", 1000) + "a" + strings.Repeat(")", 1000): "a",
		strings.Repeat("(", 100000) + "a":                           "nested too deeply",
		"a" + strings.Repeat(" + a", 110000):                        "110001 a",
	} {
		if got := transcript("vector a\n"+script, nabla.Options{}); !strings.Contains(got, want) {
			t.Errorf("got %.200s, want %s", got, want)
		}
	}
}

func TestAStoppedSearchGivesAnEqualForm(t *testing.T) {
	const prelude = "vector u, B; step(w) := curl(u×w); long := step(step(step(step(step(B)))))\n"
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	var notes, texts []string
	options := nabla.Options{
		Note:      func(text string) { notes = append(notes, text) },
		Searching: func(int, int, int) { cancel() },
	}
	var last error
	for result, err := range nabla.New().Run(ctx, prelude+"long", options) {
		if last = err; err == nil {
			texts = append(texts, result.String())
		}
	}
	if len(texts) != 1 || !errors.Is(last, context.Canceled) || !strings.Contains(strings.Join(notes, "\n"), "so far") {
		t.Fatalf("got %d results, the notes %q and the error %v", len(texts), notes, last)
	}
	mustHold(t, prelude, "long", texts[0])
}

func TestManyUnrelatedAssumptions(t *testing.T) {
	var script strings.Builder
	for k := range 300 {
		fmt.Fprintf(&script, "scalar n%d; vector u%[1]d; assume dt(n%[1]d) = -div(n%[1]d u%[1]d)\n", k)
	}
	for sign, want := range map[string]nabla.Verdict{"+": nabla.True, "-": nabla.False} {
		if got := verdict(t, script.String()+"dt(n7 + n299) + div(n7 u7 "+sign+" n299 u299) = 0"); got != want {
			t.Errorf("with %s: got %s", sign, got)
		}
	}
}
