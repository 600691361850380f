// Package kernel is nabla as a Jupyter kernel. It speaks version 5.3 of the messaging protocol.
package kernel

import (
	"context"
	"errors"
	"io"
	"log"
	"os"
	"os/signal"
	"strings"
	"sync"
	"time"

	"github.com/go-zeromq/zmq4"

	"github.com/nabla/nabla/internal/dialogue"
	"github.com/nabla/nabla/internal/engine"
)

// Options say how a kernel runs.
type Options struct {
	Version string
	Log     io.Writer
	// Guard gives the work on one cell a context, which may end it early.
	Guard func(context.Context) (context.Context, context.CancelFunc)
}

type kernel struct {
	Options
	ctx      context.Context
	quit     context.CancelFunc
	log      *log.Logger
	wire     *wire
	shell    zmq4.Socket
	control  zmq4.Socket
	iopub    zmq4.Socket
	requests chan *message // from the shell, not yet begun
	joined   sync.Once     // the wait for the first subscriber

	// These are for the shell's goroutine alone.
	dialogue *dialogue.Dialogue
	output   *output
	history  []string
	skipped  []*message // those that were waiting when a cell failed

	mutex     sync.Mutex
	interrupt context.CancelCauseFunc // of the cell in hand, if there is one
}

var errInterrupted = errors.New("interrupted")

// maxWaiting bounds the requests that are read ahead.
const maxWaiting = 10_000

// Run serves the connection that a file describes, until it is told to shut down or its parent is gone.
func Run(ctx context.Context, connectionFile string, options Options) error {
	c, err := readConnection(connectionFile)
	if err != nil {
		return err
	}
	k := &kernel{Options: options, log: log.New(options.Log, "nabla: ", 0), requests: make(chan *message, maxWaiting)}
	if k.wire, err = newWire(c.Scheme, c.Key); err != nil {
		return err
	}
	k.ctx, k.quit = context.WithCancel(ctx)
	defer k.quit()
	k.output = &output{kernel: k}
	k.dialogue = dialogue.New(k.output, help, engine.Options{})
	interrupts := make(chan os.Signal, 1)
	signal.Notify(interrupts, os.Interrupt)
	defer signal.Stop(interrupts)

	// The sockets outlive k.ctx, so that the last replies go out.
	open, logger := context.WithoutCancel(ctx), zmq4.WithLogger(k.log)
	k.shell = zmq4.NewRouter(open, logger)
	k.control = zmq4.NewRouter(open, logger)
	k.iopub = zmq4.NewPub(open, logger)
	stdin := zmq4.NewRouter(open, logger)
	heart := zmq4.NewRouter(open, logger) // to a client this is a REP socket, which it need not take turns at
	ports := []int{c.Shell, c.Control, c.IOPub, c.Stdin, c.Heart}
	for i, socket := range []zmq4.Socket{k.shell, k.control, k.iopub, stdin, heart} {
		if err := socket.Listen(c.endpoint(ports[i])); err != nil {
			return err
		}
		defer socket.Close()
	}
	go k.echo(heart)
	publish(k, &message{rawHeader: []byte("{}")}, "status", state{"starting"})
	go k.receive(k.shell, func(m *message) { k.requests <- m })
	go k.receive(k.control, k.serveControl)
	go k.serveShell()
	for gone := parentGone(k.ctx); ; {
		select {
		case <-interrupts:
			k.stopCell()
		case <-gone:
			return nil
		case <-k.ctx.Done():
			time.Sleep(linger)
			return nil
		}
	}
}

// linger is the time that a publication needs to leave. The library cannot be asked whether it has.
const linger = 100 * time.Millisecond

func (k *kernel) echo(socket zmq4.Socket) {
	for {
		ping, err := socket.Recv()
		if err != nil {
			return
		}
		_ = socket.SendMulti(ping) // the client may have left
	}
}

// receive hands over each message that is whole and rightly signed.
func (k *kernel) receive(socket zmq4.Socket, handle func(*message)) {
	for {
		frames, err := socket.Recv()
		if err != nil {
			return
		}
		m, err := k.wire.decode(frames.Frames)
		if err != nil {
			k.log.Print("ignoring a message: ", err)
			continue
		}
		m.socket = socket
		handle(m)
	}
}

// stopCell interrupts the cell in hand, if there is one.
func (k *kernel) stopCell() {
	k.mutex.Lock()
	defer k.mutex.Unlock()
	if k.interrupt != nil {
		k.interrupt(errInterrupted)
	}
}

// interruptible returns a context that stopCell ends.
func (k *kernel) interruptible() (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancelCause(k.ctx)
	k.mutex.Lock()
	defer k.mutex.Unlock()
	k.interrupt = cancel
	return ctx, func() { cancel(nil) }
}

// reply answers a request on the socket that it came by.
func reply[T any](k *kernel, request *message, content T) {
	kind := strings.TrimSuffix(request.header.Kind, "_request") + "_reply"
	k.send(request.socket, encode(k.wire, request.route, kind, request, content))
}

// publish tells every client.
func publish[T any](k *kernel, request *message, kind string, content T) {
	k.joined.Do(k.awaitSubscriber)
	k.send(k.iopub, encode(k.wire, [][]byte{[]byte(kind)}, kind, request, content))
}

func (k *kernel) send(socket zmq4.Socket, frames [][]byte) {
	if err := socket.SendMulti(zmq4.NewMsgFrom(frames...)); err != nil {
		k.log.Print("cannot send a message: ", err)
	}
}

// awaitSubscriber gives a client that has just connected a moment to subscribe, as what is published before that is lost.
func (k *kernel) awaitSubscriber() {
	topics, ok := k.iopub.(zmq4.Topics)
	for end := time.Now().Add(time.Second); ok && len(topics.Topics()) == 0 && time.Now().Before(end); {
		time.Sleep(2 * time.Millisecond)
	}
}

// parentGone returns a channel that is closed if Jupyter started the kernel, and has ended without stopping it.
func parentGone(ctx context.Context) <-chan struct{} {
	gone := make(chan struct{})
	parent := os.Getppid()
	if os.Getenv("JPY_PARENT_PID") == "" {
		return gone
	}
	go func() {
		for ; ctx.Err() == nil; time.Sleep(time.Second) {
			if os.Getppid() != parent {
				close(gone)
				return
			}
		}
	}()
	return gone
}
