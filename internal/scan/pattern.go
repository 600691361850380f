package scan

import (
	"regexp"
	"sync"
)

// Pattern returns a regular expression that is compiled when it is first used, and not at every start of the program.
func Pattern(text string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(text) })
}
