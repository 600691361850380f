//go:build !linux

package main

import "context"

func useHugePages()    {}
func fitAddressSpace() {}

func watchMemory(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithCancel(ctx)
}
