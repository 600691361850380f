package main

import (
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/go-rod/rod/lib/input"
)

// stopwatch notes, by the page's own clock, when the user last acted, and when something is first painted.
const stopwatch = `
	addEventListener("keydown", (event) => (window.struck = event.timeStamp), true);
	addEventListener("drop", (event) => (window.struck = event.timeStamp), true);
	window.painted = (selector) => new Promise((done) => {
		const look = () => document.querySelector(selector) && !document.querySelector(".busy")
			? setTimeout(() => done(performance.now()))
			: requestAnimationFrame(look);
		requestAnimationFrame(look);
	});
	painted(".result").then((time) => (window.first = time));`

// reportTimes gives the median and the longest of some times in milliseconds.
func reportTimes(b *testing.B, times []float64) {
	slices.Sort(times)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(times[len(times)/2], "median-ms")
	b.ReportMetric(times[len(times)-1], "longest-ms")
}

// visit loads the page with an empty cache, and returns when its first answer was on the screen.
func (s site) visit(b *testing.B, script string) (tab, float64) {
	page := s.blank(b)
	time.Sleep(time.Second) // for the last tab to close, and this one to open
	page.MustEvalOnNewDocument(stopwatch)
	page.MustNavigate(s.url + link(script))
	time.Sleep(time.Second) // asking would take time from the page
	page.holds("window.first > 0")
	return page, page.MustEval("() => first").Num()
}

// BenchmarkPage times the README's first formula and its review of a manuscript.
func BenchmarkPage(b *testing.B) {
	s := newSite(b)
	b.Run("Load", func(b *testing.B) {
		var times []float64
		for range b.N {
			page, first := s.visit(b, "curl curl A")
			times = append(times, first)
			page.Browser().MustClose()
		}
		reportTimes(b, times)
	})
	b.Run("Keystroke", func(b *testing.B) {
		page, _ := s.visit(b, "curl curl A")
		page.press(input.ControlLeft, input.End)
		var times []float64
		for i := range b.N {
			page.Keyboard.MustType(input.Backspace)
			page.settle()
			page.MustEval(`() => void (window.answered = painted(".result").then((time) => time - struck))`)
			page.Keyboard.MustType(input.Key('a' + i%5))
			times = append(times, page.MustEval("() => answered").Num())
		}
		reportTimes(b, times)
	})
	b.Run("Review", func(b *testing.B) {
		manuscript, err := filepath.Abs("../../examples/sound.tex")
		if err != nil {
			b.Fatal(err)
		}
		var times []float64
		for range b.N {
			page, _ := s.visit(b, "curl curl A")
			page.MustEval(`() => void (window.answered = painted("#review article").then((time) => time - struck))`)
			page.drop(manuscript)
			times = append(times, page.MustEval("() => answered").Num())
			page.Browser().MustClose()
		}
		reportTimes(b, times)
	})
}
