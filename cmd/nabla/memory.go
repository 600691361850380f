package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"strings"
)

const earlyHeap = 64 << 20

// tuneMemory suits the collector to short runs in which most memory stays in use: it collects nothing
// until the heap reaches earlyHeap. The usual environment variables overrule it. Huge pages take
// 2 ms to set up, so they are asked for only if the work may be large.
func tuneMemory(large bool) {
	if os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	if large {
		debug.SetGCPercent(-1)
		useHugePages()
	}
	debug.SetGCPercent(100 * earlyHeap / (4 << 20)) // the least goal is 4 MB at 100 percent
	runtime.SetFinalizer(new(*byte), func(**byte) { debug.SetGCPercent(70) })
}

// mayBeLarge reports whether a script is long, or has definitions, through which a short one can grow.
func mayBeLarge(script string) bool { return len(script) > 400 || strings.Contains(script, ":=") }

// tuneForChurn suits the collector to long runs in which little memory stays in use.
func tuneForChurn() {
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		debug.SetGCPercent(1000)
		debug.SetMemoryLimit(400 << 20)
	}
}
