//go:build js && wasm

// Command wasm is the engine for the page's worker. It defines answer(request, files), and posts each event as JSON.
package main

import (
	"context"
	"encoding/json"
	"runtime/debug"
	"syscall/js"

	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/page"
)

func main() {
	// The collector has no thread of its own here, so it should seldom run.
	debug.SetGCPercent(800)
	debug.SetMemoryLimit(1 << 30)
	js.Global().Set("answer", js.FuncOf(func(_ js.Value, args []js.Value) any {
		go answer(args[0].String(), args[1])
		return nil
	}))
	select {}
}

// answer takes the files, if there are any, as pairs of a name and bytes.
func answer(text string, files js.Value) {
	var request page.Request
	fault.Raise(json.Unmarshal([]byte(text), &request))
	if files.Truthy() {
		request.Files = map[string]string{}
		for i := range files.Length() {
			name, content := files.Index(i).Index(0), files.Index(i).Index(1)
			bytes := make([]byte, content.Length())
			js.CopyBytesToGo(bytes, content)
			request.Files[name.String()] = string(bytes)
		}
	}
	page.Answer(context.Background(), request, post)
	post(page.Event{Kind: "done"})
}

func post(event page.Event) {
	js.Global().Call("postMessage", string(fault.Must(json.Marshal(event))))
}
