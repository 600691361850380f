package main

import (
	"context"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"syscall"
	"time"

	"github.com/nabla/nabla/internal/fault"
)

// useHugePages asks for huge pages under the early heap, by advising a block that is then freed.
// Touching fresh memory 4 KB at a time is otherwise a third of a short run.
func useHugePages() {
	if limit, _ := addressSpace(); limit > 0 {
		return // the block itself may be more than is left
	}
	_ = syscall.Madvise(make([]byte, earlyHeap), syscall.MADV_HUGEPAGE) // it is only advice
	runtime.GC()
}

// addressSpace returns the process's limit on address space (ulimit -v) and how much of it is left.
// The limit is 0 if there is none.
func addressSpace() (limit, left int64) {
	var bound syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_AS, &bound) != nil || bound.Cur > 1<<46 {
		return 0, 0
	}
	var pages int64
	text, _ := os.ReadFile("/proc/self/statm") // without it nothing seems to be in use
	_, _ = fmt.Sscan(string(text), &pages)
	return int64(bound.Cur), int64(bound.Cur) - pages*int64(os.Getpagesize())
}

// reserve is address space kept in hand, as the runtime takes it 64 MB at a time.
const reserve = 80 << 20

// threadStack is the stack that the C library gives each thread. Goroutines have their own.
const threadStack = 512 << 10

// fitAddressSpace makes the most of a limit on address space, as batch systems set. Where the C library
// is linked in, it would reserve 64 MB for each thread, and only its environment can prevent that.
func fitAddressSpace() {
	limit, left := addressSpace()
	if limit == 0 {
		return
	}
	if self, err := os.Executable(); err == nil && os.Getenv("MALLOC_ARENA_MAX") == "" {
		var stack syscall.Rlimit
		if syscall.Getrlimit(syscall.RLIMIT_STACK, &stack) == nil {
			stack.Cur = min(stack.Cur, threadStack)
			_ = syscall.Setrlimit(syscall.RLIMIT_STACK, &stack) // on failure, threads are only larger
		}
		_ = syscall.Exec(self, os.Args, append(os.Environ(), "MALLOC_ARENA_MAX=1")) // on failure, go on as we are
	}
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(max(left-2*reserve, earlyHeap))
	}
}

// watchMemory returns a context that ends shortly before the address space runs out, which would be a crash.
func watchMemory(ctx context.Context) (context.Context, context.CancelFunc) {
	limit, _ := addressSpace()
	if limit == 0 {
		return context.WithCancel(ctx)
	}
	room := func(bytes int64) error {
		if bytes > available() {
			runtime.GC()
		}
		if bytes > available() {
			return fmt.Errorf("out of memory: the limit is %d MB of address space; ulimit -v raises it", limit>>20)
		}
		return nil
	}
	ctx, cancel := context.WithCancelCause(fault.WithRoom(ctx, room))
	go func() {
		for ; ctx.Err() == nil; time.Sleep(2 * time.Millisecond) {
			// A list that grows may want half as much again as is in use, at once.
			if used, _ := heap(); used > smallHeap {
				if err := room(used / 2); err != nil {
					cancel(err)
				}
			}
		}
	}()
	return ctx, func() { cancel(nil) }
}

// smallHeap fits in the first block of address space that the runtime takes, wherever in it the heap starts.
const smallHeap = 4 << 20

// heap returns the bytes that the heap has in use, and those that it has mapped but does not use.
func heap() (used, idle int64) {
	samples := []metrics.Sample{
		{Name: "/memory/classes/heap/objects:bytes"},
		{Name: "/memory/classes/heap/free:bytes"},
		{Name: "/memory/classes/heap/released:bytes"},
	}
	metrics.Read(samples)
	return int64(samples[0].Value.Uint64()), int64(samples[1].Value.Uint64() + samples[2].Value.Uint64())
}

// available estimates the largest block that can safely be had. Idle memory may be in pieces.
func available() int64 {
	_, left := addressSpace()
	_, idle := heap()
	return max(left-reserve, idle/2)
}
