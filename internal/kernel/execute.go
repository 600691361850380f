package kernel

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/nabla/nabla/internal/dialogue"
)

// This file runs cells.

type execution struct {
	Code         string            `json:"code"`
	Silent       bool              `json:"silent"`
	StoreHistory bool              `json:"store_history"`
	Expressions  map[string]string `json:"user_expressions"`
	StopOnError  bool              `json:"stop_on_error"`
}

// A cellMetadata is what JupyterLab and some other clients add to a request.
type cellMetadata struct {
	ID      string   `json:"cellId"`
	Deleted []string `json:"deletedCells"`
}

type executed struct {
	outcome
	Count       int                  `json:"execution_count"`
	Payload     []payload            `json:"payload"`
	Expressions map[string]evaluated `json:"user_expressions"`
}

type payload struct {
	Source     string `json:"source"`
	KeepKernel bool   `json:"keepkernel"`
}

type evaluated struct {
	outcome
	display
}

type input struct {
	Code  string `json:"code"`
	Count int    `json:"execution_count"`
}

func (k *kernel) execute(m *message, request execution) executed {
	interruptible, release := k.interruptible()
	defer release()
	ctx, stop := k.Guard(interruptible)
	defer stop()
	if request.StoreHistory && !request.Silent {
		k.history = append(k.history, request.Code)
	}
	result := executed{outcome: ok, Count: len(k.history), Payload: []payload{}, Expressions: map[string]evaluated{}}
	if !request.Silent {
		publish(k, m, "execute_input", input{request.Code, result.Count})
	}
	if dialogue.IsQuit(strings.TrimSpace(request.Code)) {
		result.Payload = []payload{{Source: "ask_exit"}}
		return result
	}
	var cell cellMetadata
	_ = json.Unmarshal(m.metadata, &cell) // the protocol gives it no shape, so another one is no error
	*k.output = output{kernel: k, request: m, silent: request.Silent, count: result.Count}
	result.outcome = k.output.of(func() {
		for _, id := range cell.Deleted {
			k.dialogue.Delete(ctx, id)
		}
		k.dialogue.Cell(ctx, cell.ID, fmt.Sprintf("In[%d]", result.Count), request.Code)
	})
	if result.failure == nil {
		k.evaluate(ctx, request.Expressions, result.Expressions)
	} else if request.StopOnError && !request.Silent {
		k.skipWaiting()
	}
	return result
}

// evaluate gives the last result of each of some scripts.
func (k *kernel) evaluate(ctx context.Context, scripts map[string]string, values map[string]evaluated) {
	for _, name := range slices.Sorted(maps.Keys(scripts)) {
		*k.output = output{kernel: k, silent: true}
		outcome := k.output.of(func() { k.dialogue.Aside(ctx, name, scripts[name]) })
		values[name] = evaluated{outcome, display{Data: k.output.last}}
	}
}

// arrival is the time that requests which were sent together may lie apart.
const arrival = 50 * time.Millisecond

// skipWaiting sets aside the requests that were sent before the client could know of an error.
func (k *kernel) skipWaiting() {
	time.Sleep(arrival)
	for len(k.requests) > 0 {
		k.skipped = append(k.skipped, <-k.requests)
	}
}

func (k *kernel) abort(m *message) {
	reply(k, m, executed{outcome: outcome{Status: "aborted"}, Count: len(k.history), Payload: []payload{}, Expressions: map[string]evaluated{}})
}
