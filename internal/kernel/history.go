package kernel

import (
	"cmp"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// The history is that of this run, which is session 1. Outputs are not kept.

type historyRequest struct {
	Access  string `json:"hist_access_type"`
	Output  bool   `json:"output"`
	Session int    `json:"session"`
	Start   int    `json:"start"`
	Stop    int    `json:"stop"`
	Count   int    `json:"n"`
	Pattern string `json:"pattern"`
	Unique  bool   `json:"unique"`
}

type recalled struct {
	outcome
	History []remembered `json:"history"`
}

type remembered struct {
	number int
	code   string
	output bool
}

// MarshalJSON writes a tuple.
func (r remembered) MarshalJSON() ([]byte, error) {
	code, err := json.Marshal(r.code)
	if r.output {
		return fmt.Appendf(nil, "[1,%d,[%s,null]]", r.number, code), err
	}
	return fmt.Appendf(nil, "[1,%d,%s]", r.number, code), err
}

func (k *kernel) recall(request historyRequest) recalled {
	glob := strings.NewReplacer(`\*`, ".*", `\?`, ".").Replace(regexp.QuoteMeta(cmp.Or(request.Pattern, "*")))
	pattern, err := regexp.Compile("(?s)^" + glob + "$")
	if err != nil {
		return recalled{outcome: failed("BadRequest", err.Error())}
	}
	found := []remembered{}
	for i, code := range k.history {
		wanted := true
		switch number := i + 1; request.Access {
		case "range":
			wanted = (request.Session == 0 || request.Session == 1) && number >= request.Start && (request.Stop == 0 || number < request.Stop)
		case "search":
			wanted = pattern.MatchString(code) && (!request.Unique || !slices.Contains(k.history[number:], code))
		}
		if wanted {
			found = append(found, remembered{i + 1, code, request.Output})
		}
	}
	if request.Access != "range" && request.Count > 0 {
		found = found[max(0, len(found)-request.Count):]
	}
	return recalled{ok, found}
}
