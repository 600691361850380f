package kernel

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/nabla/nabla/internal/engine"
	"github.com/nabla/nabla/internal/render"
	"github.com/nabla/nabla/internal/report"
)

// An output publishes what a dialogue says about one request.
type output struct {
	*kernel
	request *message
	silent  bool
	count   int
	last    bundle // the latest result
	failure *failure
}

type bundle struct {
	Plain string `json:"text/plain,omitempty"`
	LaTeX string `json:"text/latex,omitempty"`
}

type display struct {
	Data     bundle `json:"data"`
	Metadata empty  `json:"metadata"`
}

type numbered struct {
	display
	Count int `json:"execution_count"`
}

type stream struct {
	Name string `json:"name"`
	Text string `json:"text"`
}

// of does some work, and says how it went. A fault of nabla's own ends the cell, and not the kernel.
func (o *output) of(work func()) (result outcome) {
	defer func() {
		if problem := recover(); problem != nil {
			o.Error(fmt.Errorf("internal error: %v; please report this cell", problem))
		}
		if result = ok; o.failure != nil {
			result = outcome{"error", o.failure}
		}
	}()
	work()
	return
}

// Result publishes each result as soon as it is there.
func (o *output) Result(ctx context.Context, result *engine.Result, writer *report.Writer) error {
	shown, err := report.Show(ctx, result, writer)
	if err != nil {
		return err
	}
	o.last = bundle{Plain: shown}
	if writer.Style == render.Text && !writer.JSON {
		lines, err := report.Typeset(ctx, result, true)
		if err != nil {
			return err
		}
		if lines != nil {
			o.last.LaTeX = report.Block(lines)
		}
	}
	if !o.silent {
		publish(o.kernel, o.request, "execute_result", numbered{display{Data: o.last}, o.count})
	}
	return nil
}

func (o *output) Text(text string) { o.write("stdout", text) }

func (o *output) Note(text string) { o.write("stderr", "note: "+text) }

func (o *output) write(name, text string) {
	if !o.silent {
		publish(o.kernel, o.request, "stream", stream{name, text + "\n"})
	}
}

func (o *output) Error(err error) {
	o.failure = &failure{"Error", err.Error(), strings.Split(report.Error(err), "\n")}
	if errors.Is(err, errInterrupted) {
		o.failure.Name = "KeyboardInterrupt"
	}
	if !o.silent {
		publish(o.kernel, o.request, "error", o.failure)
	}
}
