package main

import (
	"flag"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/go-rod/rod"
	"github.com/go-rod/rod/lib/input"
	"github.com/go-rod/rod/lib/proto"
)

var shots = flag.String("shots", "", "write screenshots into this `folder`")

func link(script string) string { return "#" + url.Values{"script": {script}}.Encode() }

func TestPage(t *testing.T) {
	s := newSite(t)
	for _, test := range []struct {
		name string
		run  func(*testing.T, site)
	}{
		{"Typing", typing},
		{"Editing", editing},
		{"Errors", underlining},
		{"Copying", copying},
		{"Keeping", keeping},
		{"Stopping", stopping},
		{"Examples", examples},
		{"Review", reviewing},
		{"TextStaysText", staying},
		{"Layout", layout},
	} {
		t.Run(test.name, func(t *testing.T) { test.run(t, s) })
	}
}

func (t tab) shoot(name string) {
	if *shots != "" {
		t.MustEval("() => document.fonts.ready")
		time.Sleep(300 * time.Millisecond)
		t.MustScreenshot(filepath.Join(*shots, name+".png"))
	}
}

func typing(t *testing.T, s site) {
	page := s.open(t, "")
	page.shows(`[data-line="2"] .lines`, `$\nabla (\nabla \cdot \mathbf{A}) - \nabla^2 \mathbf{A}$`)
	page.shows(`[data-line="2"] .reading`, `$\nabla \times {(\nabla \times \mathbf{A})}$`)
	page.shows(`[data-line="2"] .note`, "taking vector A, u, B")
	page.shows("#status", "1 true, 1 false")
	page.shows(".false p:last-child", `true if $\nabla ({\mathbf{u}}^{2})$ on the right had the coefficient 1/2`)
	page.replace("unit b")
	page.Keyboard.MustType(input.Enter, 'b', '.', 'b')
	page.shows(`[data-line="2"] .lines`, "$1$")
	page.Keyboard.MustType('=', '1')
	page.shows(".lines", "true")
	page.MustElement("#mode").MustSelect("Components")
	page.replace("coordinates cylindrical; vector u; div u")
	page.await(`\\frac.*\{r\}`, func() string { return page.text(".lines") })
}

func editing(t *testing.T, s site) {
	page := s.open(t, link("a\n\n𝐛 c"))
	page.settle()
	page.press(input.ControlLeft, input.End)
	page.Keyboard.MustType(input.ArrowLeft, input.ArrowLeft, input.Backspace, input.Backspace, 'x', input.Enter, input.Delete, 'y')
	page.shows("#editor div", "a\nx\nyc")
	page.MustElementR("#symbols button", "∇").MustClick()
	page.shows("#editor div", "a\nx\ny∇c")
	page.press(input.ControlLeft, 'a', 'x')
	page.shows("#editor div", "")
	page.press(input.ControlLeft, 'v', 'v')
	page.shows("#editor div", "a\nx\ny∇ca\nx\ny∇c")
	if err := (proto.InputImeSetComposition{Text: "^", SelectionStart: 1, SelectionEnd: 1}).Call(page); err != nil {
		t.Fatal(err)
	}
	page.MustInsertText("ê")
	page.Keyboard.MustType('z')
	page.shows("#editor div", "a\nx\ny∇ca\nx\ny∇cêz")
	page.MustElement("#examples").MustSelect("fluids")
	page.MustElement("#editor").MustFocus()
	page.press(input.ControlLeft, 'z')
	page.shows("#editor div", "a\nx\ny∇ca\nx\ny∇cêz")
}

func underlining(t *testing.T, s site) {
	page := s.open(t, link("vector 𝐚, b; 𝐚·b\n𝐚×b×𝐚 + b"))
	page.shows(".error", "ambiguous: write (𝐚×b)×𝐚 or 𝐚×(b×𝐚)")
	page.holds(`document.querySelector("#editor mark").previousSibling.data === "𝐚×b"`)
	page.shows(".lines", `$\mathbf{a}\cdot \mathbf{b}$`)
	page.shoot("error")
	page.press(input.ControlLeft, input.End)
	for range len(" + b") + 2 {
		page.Keyboard.MustType(input.Backspace)
	}
	page.shows("#editor div", "vector 𝐚, b; 𝐚·b\n𝐚×b")
	page.shows(".error, mark", "")
}

// copying uses the keyboard alone.
func copying(t *testing.T, s site) {
	page := s.open(t, link("vector a, b; a×(a×b)"))
	page.settle()
	page.Keyboard.MustType(input.Tab)
	for i, want := range []string{`^\(\\mathbf\{a\}\\cdot `, `^\(a·b\) a - \|a\|\^2 b$`, `def formula\(`, `void formula\(`, "subroutine formula"} {
		page.Keyboard.MustType(input.Enter)
		for range i + 1 {
			page.Keyboard.MustType(input.Tab)
		}
		if i == 0 {
			page.shoot("copy")
		}
		page.Keyboard.MustType(input.Enter)
		page.await(want, page.clipboard)
	}
}

func keeping(t *testing.T, s site) {
	const script = "vector a # 100% & more + less\n2 a"
	page := s.open(t, link("1 + 1"))
	page.shows(".lines", "$2$")
	page.replace(script)
	page.MustReload().MustWaitLoad()
	page.shows("#editor div", script)
	page.MustElement("#mode").MustSelect("Canonical form")
	page.MustElement("#link").MustClick()
	page.await("#script=", page.clipboard)
	other := s.open(t, strings.TrimPrefix(page.clipboard(), s.url))
	other.shows("#editor div", script)
	other.shows("#mode :checked", "Canonical form")
}

func stopping(t *testing.T, s site) {
	slow := "vector a, b; a·b\ncanon(" + strings.Repeat("curl(a x (", 16) + "b" + strings.Repeat("))", 16) + ")"
	page := s.open(t, link(slow))
	page.shows(".lines", `$\mathbf{a}\cdot \mathbf{b}$`)
	page.MustElement("#stop").MustWaitVisible().MustClick()
	page.shows("#status", "Stopped.")
	page.MustElement("#again").MustClick()
	page.MustElement("#stop").MustWaitVisible()
	page.replace("2 + 3")
	page.shows(".lines", "$5$")
}

// examples finds that each runs, and that all its formulas can be typeset.
func examples(t *testing.T, s site) {
	page := s.open(t, "")
	page.holds(`document.querySelectorAll("#examples option").length > 5`)
	for _, name := range strings.Split(page.text("#examples option"), "\n")[2:] {
		if err := page.MustElement("#examples").Select([]string{"^" + name + "$"}, true, rod.SelectorTypeRegex); err != nil {
			t.Fatal(err)
		}
		page.settle()
		page.await(`^\d+ true$|1 of 5 displays suspect`, func() string { return page.text("#status") })
		page.shows(".error, .katex-error", "")
		page.shoot(strings.ReplaceAll(name, " ", "-"))
	}
}

func save(t *testing.T, name, text string) string {
	if err := os.MkdirAll(filepath.Dir(name), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(name, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	return name
}

func (t tab) drop(files ...string) {
	data := &proto.InputDragData{Items: []*proto.InputDragDataItem{}, Files: files, DragOperationsMask: 1}
	for _, kind := range []proto.InputDispatchDragEventType{"dragEnter", "dragOver", "drop"} {
		if err := (proto.InputDispatchDragEvent{Type: kind, X: 200, Y: 200, Data: data}).Call(t); err != nil {
			t.tb.Fatal(err)
		}
	}
}

func reviewing(t *testing.T, s site) {
	folder := t.TempDir()
	main := save(t, filepath.Join(folder, "main.tex"), `\documentclass{article}\begin{document}\input{parts/one}\input{lost}\end{document}`)
	part := save(t, filepath.Join(folder, "parts", "one.tex"), `\[ \mathbf{a}\times\mathbf{b} + \mathbf{c} = \mathbf{b}\times\mathbf{a} + \mathbf{c} \]`+"\n"+`\[ \nabla\times\nabla f = 0 \]`)
	page := s.open(t, link("1 + 1"))
	for _, give := range []func(){
		func() { page.drop(folder) },
		func() { page.drop(part, main) },
		func() { page.MustElement("#files").MustSetFiles(main, part) },
	} {
		page.settle()
		give()
		time.Sleep(time.Second)
		page.shows("#review main article b", "suspect\ntrue")
		page.shows("#review main .place", "parts/one.tex:1\nparts/one.tex:2")
		page.await(`"lost" is not read`, func() string { return page.text("#remarks") })
		page.holds(`document.querySelectorAll("#review main .shown .katex").length === 2`)
		page.MustElement("#back").MustClick()
		page.MustEval(`() => document.querySelector("#review").replaceChildren()`)
	}
	page.drop(save(t, filepath.Join(folder, "paper.pdf"), "%PDF"))
	page.await("none of those", func() string { return page.text("#remarks") })
}

func staying(t *testing.T, s site) {
	const markup = `<img src=x onerror="document.title='run'"><script>document.title='run'</script>`
	page := s.open(t, link("vector a # "+markup+"\n"+`\href{javascript:1}{a} \text{`+markup+"}")+"&mode="+url.QueryEscape(markup))
	page.settle()
	page.await("<img", func() string { return page.text("#editor") })
	page.drop(save(t, filepath.Join(t.TempDir(), "<i>.tex"), `\[ a = \href{javascript:1}{b} \] \[ \text{`+markup+`} \unknown \]`))
	page.shows("#review h1", "Review of <i>.tex")
	page.holds(`document.title !== "run" && !document.querySelector("body script, #script img, #paper img, #paper i, a[href^=javascript]")`)
}

// layout finds each card at its line, and none over another or off the screen.
func layout(t *testing.T, s site) {
	const placed = `[...document.querySelectorAll(".card")].every((card) => {
		const box = card.getBoundingClientRect();
		const line = document.querySelector("#editor").children[card.dataset.line - 1];
		const next = card.nextSibling?.getBoundingClientRect().top ?? Infinity;
		return Math.abs(box.top - line.getBoundingClientRect().EDGE) < 2 && box.bottom < next + 2;
	}) && document.documentElement.scrollWidth <= innerWidth`
	const background = `getComputedStyle(document.body).backgroundColor`
	page := s.open(t, "")
	page.shows("#status", "1 true, 1 false")
	page.holds(strings.Replace(placed, "EDGE", "top", 1))
	page.holds(background + ` === "rgb(255, 255, 255)"`)
	page.MustSetViewport(1140, 645, 1.25, false)
	page.shoot("page")
	page.dark()
	page.holds(background + ` === "rgb(20, 23, 28)"`)
	page.shoot("dark")
	page.MustSetViewport(360, 760, 2, true)
	page.holds(strings.Replace(placed, "EDGE", "bottom", 1))
	page.shoot("narrow")
	page.MustElement("#show-help").MustClick()
	page.shoot("help")
}
