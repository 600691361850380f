// Package fault carries errors out of deep recursion, and holds the limits on input.
//
// Algebra recurses through dozens of small functions, and few of them can do anything about
// a failure. They call Raise; the function at the edge of the package defers Catch and returns
// an ordinary error. Any other panic is a bug and passes through.
package fault

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"
)

type raised struct{ err error }

// Raise abandons the work in hand with err, unless err is nil.
func Raise(err error) {
	if err != nil {
		panic(raised{err})
	}
}

// Raisef raises a formatted error.
func Raisef(format string, args ...any) { Raise(fmt.Errorf(format, args...)) }

// Catch, when deferred, stores a raised error in *err.
func Catch(err *error) {
	switch r := recover().(type) {
	case nil:
	case raised:
		*err = r.err
	default:
		panic(r)
	}
}

// Try runs f and returns what it raised.
func Try(f func()) (err error) {
	defer Catch(&err)
	f()
	return nil
}

// Must returns v, or raises err.
func Must[T any](v T, err error) T {
	Raise(err)
	return v
}

// Poll raises the reason why ctx ended, if it has.
func Poll(ctx context.Context) {
	select {
	case <-ctx.Done():
		Raise(context.Cause(ctx))
	default:
	}
}

// Each calls f(0) to f(n-1) on up to jobs goroutines. It raises the failure with the lowest
// index, so that the error does not depend on timing.
func Each(jobs, n int, f func(i int)) {
	if jobs <= 1 || n <= 1 {
		for i := range n {
			f(i)
		}
		return
	}
	var next atomic.Int64
	errs := make([]error, n)
	work := func() {
		for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
			if errs[i] = Try(func() { f(i) }); errs[i] != nil {
				next.Store(int64(n))
			}
		}
	}
	var others sync.WaitGroup
	for range min(jobs, n) - 1 {
		others.Add(1)
		go func() {
			defer others.Done()
			work()
		}()
	}
	work()
	others.Wait()
	for _, err := range errs {
		Raise(err)
	}
}

type roomKey struct{}

// WithRoom returns a context in which Reserve asks a function whether so many bytes can be had.
func WithRoom(ctx context.Context, room func(bytes int64) error) context.Context {
	return context.WithValue(ctx, roomKey{}, room)
}

// Reserve comes before a large block is allocated, and fails if that would be a crash.
func Reserve(ctx context.Context, bytes int) {
	if bytes < 8<<20 {
		return
	}
	if room, ok := ctx.Value(roomKey{}).(func(int64) error); ok {
		Raise(room(int64(bytes)))
	}
}

// Grace returns a context for rounding off work whose own has ended.
func Grace(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeout(context.WithoutCancel(ctx), time.Second)
}

// A budget is a context that ends once it has been asked so often whether it has.
type budget struct {
	context.Context
	left   atomic.Int64
	cancel context.CancelCauseFunc
	outer  *budget // which pays too
}

type budgetKey struct{}

func (b *budget) Done() <-chan struct{} {
	for payer := b; payer != nil; payer = payer.outer {
		if payer.left.Add(-1) == 0 {
			payer.cancel(ErrBudget)
		}
	}
	return b.Context.Done()
}

// ErrBudget says that work was given up.
var ErrBudget = errors.New("this takes more work than one display is allowed")

// WithBudget returns a context that ends after so many polls, which is the same on any machine. It
// also ends after some time, in case that the work between polls is long.
func WithBudget(ctx context.Context, polls int, most time.Duration) (context.Context, context.CancelFunc) {
	timed, stop := context.WithTimeoutCause(ctx, most, ErrBudget)
	b := new(budget)
	b.outer, _ = ctx.Value(budgetKey{}).(*budget)
	b.Context, b.cancel = context.WithCancelCause(context.WithValue(timed, budgetKey{}, b))
	b.left.Store(int64(polls))
	return b, stop
}
