package main

import (
	"flag"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/go-rod/rod"
	"github.com/go-rod/rod/lib/input"
	"github.com/go-rod/rod/lib/launcher"
	"github.com/go-rod/rod/lib/proto"
)

// This file serves the page to a headless Chromium, and has the moves that a user makes there.

var patience = flag.Duration("patience", time.Minute, "how long to wait for the page to show something")

// A site is the page on a server of its own, with a browser.
type site struct {
	url     string
	browser *rod.Browser
}

func chromium(tb testing.TB) string {
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if program, err := exec.LookPath(name); err == nil {
			return program
		}
	}
	if os.Getenv("NABLA_TEST_ALL") != "" {
		tb.Fatal("chromium is not on the PATH")
	}
	tb.Skip("chromium is not on the PATH")
	return ""
}

func newSite(tb testing.TB) site {
	program := chromium(tb)
	folder := filepath.Join(tb.TempDir(), "page")
	if err := writePage("../..", folder); err != nil {
		tb.Fatal(err)
	}
	// The page must work below the root of a host.
	server := httptest.NewServer(http.StripPrefix("/nabla", http.FileServer(http.Dir(folder))))
	tb.Cleanup(server.Close)
	starter := launcher.New().Bin(program).Leakless(false).NoSandbox(os.Geteuid() == 0)
	starter.Set("disable-gpu").Set("hide-scrollbars").Set("disable-quic").Set("disable-component-update")
	address, err := starter.Launch()
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(starter.Cleanup)
	tb.Cleanup(starter.Kill)
	browser := rod.New().ControlURL(address).NoDefaultDevice()
	if err := browser.Connect(); err != nil {
		tb.Fatal(err)
	}
	return site{server.URL + "/nabla/", browser}
}

// A tab is the page as a new visitor has it.
type tab struct {
	*rod.Page
	tb testing.TB
}

func (s site) blank(tb testing.TB) tab {
	fail := func(problem any) {
		tb.Helper()
		tb.Fatal(problem)
	}
	browser := s.browser.WithPanic(fail).MustIncognito()
	tb.Cleanup(func() { _ = browser.Close() }) // the whole browser is killed in the end
	clipboard := []proto.BrowserPermissionType{proto.BrowserPermissionTypeClipboardReadWrite, proto.BrowserPermissionTypeClipboardSanitizedWrite}
	if err := (proto.BrowserGrantPermissions{Permissions: clipboard, BrowserContextID: browser.BrowserContextID}).Call(browser); err != nil {
		tb.Fatal(err)
	}
	return tab{browser.MustPage().MustSetViewport(1180, 760, 1, false).Timeout(4 * *patience), tb}
}

// open goes to the page. The test fails if that throws an error, breaks its policy, or asks another host for anything.
func (s site) open(tb testing.TB, fragment string) tab {
	opened := s.blank(tb)
	page, stop := opened.WithCancel()
	watch := page.EachEvent(
		func(e *proto.RuntimeExceptionThrown) { tb.Error("thrown: ", e.ExceptionDetails.Exception.Description) },
		func(e *proto.LogEntryAdded) {
			if e.Entry.Level == proto.LogLogEntryLevelError {
				tb.Error("logged: ", e.Entry.Text)
			}
		},
		func(e *proto.NetworkRequestWillBeSent) {
			if !strings.HasPrefix(e.Request.URL, s.url) || e.Request.Method != http.MethodGet {
				tb.Error("asked for ", e.Request.URL)
			}
		},
	)
	var watching sync.WaitGroup
	watching.Add(1)
	go func() {
		defer watching.Done()
		watch()
	}()
	tb.Cleanup(func() {
		stop()
		watching.Wait()
	})
	opened.MustNavigate(s.url + fragment)
	return opened
}

// text returns that of the elements which fit a selector, one to a line, with each typeset formula as its LaTeX between dollars.
func (t tab) text(selector string) string {
	return t.MustEval(`(selector) => [...document.querySelectorAll(selector)].map((element) => {
		const copy = element.cloneNode(true);
		copy.querySelectorAll(".katex").forEach((formula) =>
			formula.replaceWith("$" + formula.querySelector("annotation").textContent.replace("\\displaystyle ", "") + "$"));
		return copy.textContent;
	}).join("\n")`, selector).Str()
}

// await waits until a value matches a pattern.
func (t tab) await(pattern string, value func() string) {
	t.tb.Helper()
	want := regexp.MustCompile(pattern)
	for end := time.Now().Add(*patience); !want.MatchString(value()); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(end) {
			t.tb.Fatalf("got %q, want %s", value(), pattern)
		}
	}
}

// shows waits until some elements have just so much text.
func (t tab) shows(selector, text string) {
	t.tb.Helper()
	t.await("^"+regexp.QuoteMeta(text)+"$", func() string { return t.text(selector) })
}

// holds waits until an expression in JavaScript is true.
func (t tab) holds(expression string) {
	t.tb.Helper()
	t.await("^true$", func() string { return fmt.Sprint(t.MustEval("() => " + expression).Bool()) })
}

func (t tab) clipboard() string { return t.MustEval("() => navigator.clipboard.readText()").Str() }

// settle waits for the results of the script as it stands.
func (t tab) settle() {
	t.tb.Helper()
	t.holds(`!!document.querySelector("#editor div") && !document.querySelector(".busy") && !document.querySelector("#status").textContent.startsWith("Loading")`)
}

func (t tab) press(modifier input.Key, keys ...input.Key) {
	t.KeyActions().Press(modifier).Type(keys...).MustDo()
}

// replace types a script in the place of all that is there.
func (t tab) replace(script string) {
	t.MustElement("#editor").MustFocus()
	t.press(input.ControlLeft, 'a')
	t.MustInsertText(script)
}

func (t tab) dark() {
	features := []*proto.EmulationMediaFeature{{Name: "prefers-color-scheme", Value: "dark"}}
	if err := (proto.EmulationSetEmulatedMedia{Features: features}).Call(t); err != nil {
		t.tb.Fatal(err)
	}
}
