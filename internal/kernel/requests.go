package kernel

import (
	"encoding/json"
	"strings"
	"unicode/utf8"

	"github.com/nabla/nabla/internal/dialogue"
)

// This file answers every request but those to run a cell.

const help = `Type a formula to simplify it, or an equation to check it, in plain text or LaTeX:
  curl curl A
  unit b
  b.grad b = -b x curl b
% is the last result. Tab completes names, and turns \nabla, \times and \rho into
their symbols. A command goes on a line of its own:`

// An outcome starts every reply.
type outcome struct {
	Status string `json:"status"`
	*failure
}

var ok = outcome{Status: "ok"}

type failure struct {
	Name      string   `json:"ename"`
	Value     string   `json:"evalue"`
	Traceback []string `json:"traceback"`
}

func failed(name, value string) outcome {
	return outcome{"error", &failure{name, value, []string{value}}}
}

type empty struct{}

type state struct {
	State string `json:"execution_state"`
}

// busy tells the clients when work on a request starts, and when it ends.
func (k *kernel) busy(m *message, work func(*message)) {
	publish(k, m, "status", state{"busy"})
	work(m)
	publish(k, m, "status", state{"idle"})
}

// answer replies to a request with what a function makes of its content. What that leaves out keeps its default.
func answer[Q, R any](k *kernel, m *message, request Q, respond func(Q) R) {
	if err := json.Unmarshal(m.content, &request); err != nil {
		reply(k, m, failed("BadRequest", err.Error()))
		return
	}
	reply(k, m, respond(request))
}

func (k *kernel) serveControl(m *message) { k.busy(m, k.either) }

func (k *kernel) serveShell() {
	for m := range k.requests {
		k.busy(m, k.onShell)
		for len(k.skipped) > 0 {
			m, k.skipped = k.skipped[0], k.skipped[1:]
			if m.header.Kind == "execute_request" {
				k.busy(m, k.abort)
			} else {
				k.busy(m, k.onShell)
			}
		}
	}
}

// either answers what may come on the control channel, and on the shell from older clients.
func (k *kernel) either(m *message) {
	switch m.header.Kind {
	case "kernel_info_request":
		reply(k, m, k.info())
	case "interrupt_request":
		k.stopCell()
		reply(k, m, ok)
	case "shutdown_request":
		answer(k, m, shutdown{}, func(request shutdown) shutdown { return shutdown{ok, request.Restart} })
		k.quit()
	default:
		k.log.Printf("ignoring a message of the kind %q", m.header.Kind)
	}
}

type shutdown struct {
	outcome
	Restart bool `json:"restart"`
}

func (k *kernel) onShell(m *message) {
	switch m.header.Kind {
	case "execute_request":
		answer(k, m, execution{StoreHistory: true, StopOnError: true}, func(request execution) executed { return k.execute(m, request) })
	case "complete_request":
		answer(k, m, place{}, k.complete)
	case "inspect_request":
		answer(k, m, place{}, k.inspect)
	case "is_complete_request":
		answer(k, m, place{}, isComplete)
	case "history_request":
		answer(k, m, historyRequest{}, k.recall)
	case "comm_info_request":
		reply(k, m, comms{outcome: ok})
	case "comm_open":
		var c comm
		if json.Unmarshal(m.content, &c) == nil {
			publish(k, m, "comm_close", c)
		}
	default:
		k.either(m)
	}
}

type comms struct {
	outcome
	Comms empty `json:"comms"`
}

type comm struct {
	ID   string `json:"comm_id"`
	Data empty  `json:"data"`
}

type info struct {
	outcome
	Protocol       string   `json:"protocol_version"`
	Implementation string   `json:"implementation"`
	Version        string   `json:"implementation_version"`
	Language       language `json:"language_info"`
	Banner         string   `json:"banner"`
	Links          []empty  `json:"help_links"`
}

type language struct {
	Name      string `json:"name"`
	Version   string `json:"version"`
	Mimetype  string `json:"mimetype"`
	Extension string `json:"file_extension"`
	Lexer     string `json:"pygments_lexer"`
}

func (k *kernel) info() info {
	return info{
		outcome:        ok,
		Protocol:       protocol,
		Implementation: "nabla",
		Version:        k.Version,
		Language:       language{"nabla", k.Version, "text/x-nabla", ".nab", "text"},
		Banner:         "nabla " + k.Version + ". Type :help for help.",
		Links:          []empty{},
	}
}

// A place is some code with a cursor, which counts characters.
type place struct {
	Code   string `json:"code"`
	Cursor int    `json:"cursor_pos"`
}

// line returns the line that the cursor is in, the cursor in that, and the count of characters before the line.
func (p place) line() (text string, cursor, start int) {
	runes := []rune(p.Code)
	at := min(max(p.Cursor, 0), len(runes))
	before := string(runes[:at])
	before = before[strings.LastIndexByte(before, '\n')+1:]
	after, _, _ := strings.Cut(string(runes[at:]), "\n")
	cursor = utf8.RuneCountInString(before)
	return before + after, cursor, at - cursor
}

type completion struct {
	outcome
	Matches  []string `json:"matches"`
	Start    int      `json:"cursor_start"`
	End      int      `json:"cursor_end"`
	Metadata empty    `json:"metadata"`
}

func (k *kernel) complete(p place) completion {
	line, cursor, start := p.line()
	head, choices, _ := k.dialogue.Complete(line, cursor)
	return completion{outcome: ok, Matches: append([]string{}, choices...), Start: start + utf8.RuneCountInString(head), End: start + cursor}
}

type inspection struct {
	outcome
	Found bool `json:"found"`
	display
}

func (k *kernel) inspect(p place) inspection {
	line, cursor, _ := p.line()
	text := k.dialogue.Describe(dialogue.NameAt(line, cursor))
	return inspection{ok, text != "", display{Data: bundle{Plain: text}}}
}

type completeness struct {
	Status string `json:"status"`
	Indent string `json:"indent,omitempty"`
}

// isComplete takes an empty last line to end an entry, as the prompt does.
func isComplete(p place) completeness {
	last := p.Code[strings.LastIndexByte(p.Code, '\n')+1:]
	switch {
	case strings.TrimSpace(last) != "" && dialogue.Unfinished(p.Code):
		return completeness{"incomplete", "  "}
	case dialogue.Unfinished(p.Code) || dialogue.Garbled(p.Code):
		return completeness{Status: "invalid"}
	}
	return completeness{Status: "complete"}
}
