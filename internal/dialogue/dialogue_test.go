package dialogue

import (
	"context"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/nabla/nabla/internal/engine"
	"github.com/nabla/nabla/internal/report"
)

var update = flag.Bool("update", false, "rewrite the output in testdata")

// A transcript holds what a dialogue said, each line after a bar.
type transcript struct {
	strings.Builder
	typeset bool
}

func (t *transcript) Result(ctx context.Context, result *engine.Result, writer *report.Writer) error {
	text, err := report.Show(ctx, result, writer)
	if err == nil && t.typeset {
		var lines []report.Line
		lines, err = report.Typeset(ctx, result, true)
		text = report.Block(lines)
	}
	t.Text(text)
	return err
}

func (t *transcript) Text(text string) {
	t.WriteString("| " + strings.ReplaceAll(text, "\n", "\n| ") + "\n")
}
func (t *transcript) Note(text string) { t.Text("note: " + text) }
func (t *transcript) Error(err error)  { t.Text(report.Error(err)) }

// replay runs a file again. A line "## title" starts a notebook, "In ID" a cell, and "Delete ID" deletes one.
func replay(text string, typeset bool) string {
	out := &transcript{typeset: typeset}
	var d *Dialogue
	var id string
	var cell []string
	for _, line := range strings.Split(strings.TrimSuffix(text, "\n")+"\n", "\n") {
		word, rest, _ := strings.Cut(line, " ")
		if cell != nil && (word == "In" || word == "Delete" || line == "") {
			d.Cell(context.Background(), id, "cell", strings.Join(cell, "\n"))
			cell = nil
		}
		if word != "|" {
			out.WriteString(line + "\n")
		}
		switch word {
		case "##":
			d = New(out, "", engine.Options{})
		case "In":
			id = rest
		case "Delete":
			d.Delete(context.Background(), rest)
		case "|":
		default:
			if line != "" {
				cell = append(cell, line)
			}
		}
	}
	return strings.TrimSuffix(out.String(), "\n")
}

func TestCells(t *testing.T) {
	for _, name := range []string{"cells.txt", "typeset.txt"} {
		file := filepath.Join("testdata", name)
		want, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		got := replay(string(want), name == "typeset.txt")
		if *update {
			err = os.WriteFile(file, []byte(got), 0o666)
		} else if diff := cmp.Diff(strings.Split(string(want), "\n"), strings.Split(got, "\n")); diff != "" {
			t.Errorf("%s (-want +got):\n%s", file, diff)
		}
		if err != nil {
			t.Error(err)
		}
	}
}

func TestSaveHasTheLastRunOfEachCell(t *testing.T) {
	d := New(new(transcript), "", engine.Options{})
	file := filepath.Join(t.TempDir(), "saved.nab")
	for _, cell := range [][2]string{{"a", "vector b"}, {"b", "w := curl b"}, {"a", "unit b"}, {"b", "w := div("}, {"c", ":save " + file}} {
		d.Cell(context.Background(), cell[0], "cell", cell[1])
	}
	if got, err := os.ReadFile(file); err != nil || string(got) != "unit b\nw := curl b\n" {
		t.Errorf("got %q, %v", got, err)
	}
}

// FuzzCells runs cells in any order, and some of them again. The cells of an input are parted by bars.
func FuzzCells(f *testing.F) {
	f.Add("vector b; κ := b·∇b; assume div b = 0|unit b|κ·b; div b|D(F) := b·∇F; flow b", []byte{0, 1, 2, 3, 0, 6, 9, 2})
	f.Add("const k; vector v, c|solve k v = c for v|let c = [x, y, 0]; curl v|:reset", []byte{0, 1, 1, 2, 4, 3, 2})
	f.Add("coordinates cylindrical|tensor Q[i,j] traceless; w := tr(Q)|curl f; %|assume w = f", []byte{0, 1, 2, 3, 1, 10, 7})
	f.Fuzz(func(t *testing.T, text string, order []byte) {
		if strings.Contains(text, ":save") || strings.Contains(text, ":load") {
			t.Skip("it would touch files")
		}
		ctx, cancel := context.WithTimeout(context.Background(), 300*time.Millisecond)
		defer cancel()
		out := &transcript{typeset: true}
		d := New(out, "", engine.Options{})
		cells := strings.Split(text, "|")
		for _, step := range order[:min(len(order), 20)] {
			switch cell, id := cells[int(step%4)%len(cells)], fmt.Sprint(step%4); step / 4 % 3 {
			case 0:
				d.Cell(ctx, id, "cell", cell)
			case 1:
				d.Cell(ctx, "", "cell", cell)
			default:
				d.Delete(ctx, id)
			}
		}
		Unfinished(text)
		d.Complete(text, len([]rune(text))/2)
		NameAt(text, len([]rune(text))/2)
		if strings.Contains(out.String(), "internal error") && !strings.Contains(text, "internal error") {
			t.Error(out)
		}
	})
}
