package report

import (
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"fmt"
	"html"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/latex"
	"github.com/nabla/nabla/internal/review"
)

// This file writes a review as one page. KaTeX, which typesets it, is release 0.19.1 under its own licence.
// Every piece of a manuscript goes through markup.add, which escapes it, and the page's policy lets no
// other script run and nothing load. html/template would slow the start of every command.

//go:embed page
var pageFiles embed.FS

func pageFile(name string) string { return string(fault.Must(pageFiles.ReadFile("page/" + name))) }

// pageStyles returns KaTeX's style sheet with its fonts inside it, and the page's own.
func pageStyles() string {
	source := regexp.MustCompile(`src:url\((fonts/[\w-]+\.woff2)\)[^;}]*`)
	return source.ReplaceAllStringFunc(pageFile("katex/katex.min.css"), func(rule string) string {
		font := pageFile("katex/" + source.FindStringSubmatch(rule)[1])
		return "src:url(data:font/woff2;base64," + base64.StdEncoding.EncodeToString([]byte(font)) + ")"
	}) + pageFile("review.css")
}

type markup struct{ strings.Builder }

// add writes some markup, with a text in the place of each %s.
func (m *markup) add(format string, texts ...string) {
	for i, part := range strings.Split(format, "%s") {
		if i > 0 {
			m.WriteString(html.EscapeString(texts[i-1]))
		}
		m.WriteString(part)
	}
}

// A sheet is the page that is being written.
type sheet struct {
	markup
	anchors map[*latex.Passage]string
}

func (r Review) page() (text string, err error) {
	defer fault.Catch(&err)
	var s markup
	script := "/* KaTeX\n" + pageFile("katex/LICENSE") + "*/\n" + pageFile("katex/katex.min.js") + "\n" + pageFile("review.js") + "showReview(document.body);\n"
	hash := sha256.Sum256([]byte(script))
	policy := "default-src 'none'; style-src 'unsafe-inline'; font-src data:; script-src 'sha256-" + base64.StdEncoding.EncodeToString(hash[:]) + "'"
	s.add("<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n<meta http-equiv=\"Content-Security-Policy\" content=\"%s\">\n", policy)
	s.add("<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<title>Review of %s</title>\n", filepath.Base(r.File))
	s.WriteString("<style>" + pageStyles() + "</style>\n")
	s.WriteString("<body class=\"review\">\n" + r.Markup() + "<script>" + script + "</script>\n</html>\n")
	return s.String(), nil
}

// Markup returns what goes inside an element of the class review, for review.js to show.
func (r Review) Markup() string {
	s := &sheet{anchors: map[*latex.Passage]string{}}
	for i, d := range r.Displays {
		s.anchors[d.Passage] = fmt.Sprint("d", i+1)
	}
	s.add("<header>\n<h1>Review of %s</h1>\n<p>", filepath.Base(r.File))
	for _, status := range statuses {
		s.add(`<label class="%s"><input type="checkbox" checked value="%s"> %s %s</label> `, status.String(), status.String(), fmt.Sprint(r.Count(status)), status.String())
	}
	s.add("</p>\n</header>\n")
	if r.Count(review.Suspect) > 0 {
		s.add("<section>\n<h2>Suspects</h2>\n")
		for _, d := range r.Displays {
			if d.Status == review.Suspect {
				s.display(d, "top-")
			}
		}
		s.add("</section>\n")
	}
	s.add("<main>\n<h2>Every display</h2>\n")
	for _, d := range r.Displays {
		s.display(d, "")
	}
	s.add("</main>\n")
	return s.String()
}

// display writes one. A premise that is no display is quoted, as there is nothing to link to.
func (s *sheet) display(d review.Display, prefix string) {
	e, anchor := entryOf(d), s.anchors[d.Passage]
	s.add(`<article class="%s" id="%s"><a class="place" href="#%s">%s:%s</a>`, e.Status, prefix+anchor, anchor, e.File, fmt.Sprint(e.Line))
	s.add(`<div class="tex shown">%s</div><p><b>%s</b>`, d.TeX, e.Status)
	for i, hint := range d.Mends {
		hint.Term = mark + hint.Term + mark
		e.Mends[i] = mend(hint)
	}
	before, after := e.wording()
	s.prose(before)
	for i, p := range d.From {
		if i > 0 {
			s.add(", ")
		}
		if p.Inline {
			s.add(`<span class="tex">%s</span> (%s)`, p.TeX, e.cite(locate(p)))
		} else {
			s.add(`<a href="#%s">%s</a>`, s.anchors[p], e.cite(locate(p)))
		}
	}
	s.prose(after)
	s.add("</p></article>\n")
}

// prose writes text in which formulas stand between marks.
func (s *sheet) prose(text string) {
	for i, part := range strings.Split(text, mark) {
		s.add([]string{"%s", `<span class="tex">%s</span>`}[i%2], part)
	}
}
