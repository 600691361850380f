package kernel

import (
	"bytes"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"hash"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/go-zeromq/zmq4"

	"github.com/nabla/nabla/internal/fault"
)

// This file turns messages into signed frames, and back.

const (
	protocol  = "5.3"
	delimiter = "<IDS|MSG>"
	// maxSeen bounds each of the two sets of signatures that are kept.
	maxSeen = 1 << 16
)

type header struct {
	ID       string `json:"msg_id"`
	Session  string `json:"session"`
	Username string `json:"username"`
	Date     string `json:"date"`
	Kind     string `json:"msg_type"`
	Version  string `json:"version"`
}

// A message is one that was received.
type message struct {
	socket    zmq4.Socket
	route     [][]byte
	rawHeader []byte
	header    header
	metadata  []byte
	content   []byte
}

// A wire signs and checks the messages of one connection. It is safe for concurrent use.
type wire struct {
	hash    func() hash.Hash
	key     []byte // with none, nothing is signed
	session string
	sent    atomic.Int64

	mutex        sync.Mutex
	seen, before map[string]bool // the signatures that have come, so that no message is obeyed twice
}

func newWire(scheme, key string) (*wire, error) {
	hashes := map[string]func() hash.Hash{"hmac-sha256": sha256.New, "hmac-sha384": sha512.New384, "hmac-sha512": sha512.New}
	if hashes[scheme] == nil && key != "" {
		return nil, fmt.Errorf("the signature scheme is %q, and not hmac-sha256, hmac-sha384 or hmac-sha512", scheme)
	}
	var session [16]byte
	if _, err := rand.Read(session[:]); err != nil {
		return nil, err
	}
	return &wire{hash: hashes[scheme], key: []byte(key), session: hex.EncodeToString(session[:]), seen: map[string]bool{}}, nil
}

func (w *wire) sign(parts [][]byte) []byte {
	if len(w.key) == 0 {
		return []byte{}
	}
	mac := hmac.New(w.hash, w.key)
	for _, part := range parts {
		mac.Write(part)
	}
	return hex.AppendEncode(nil, mac.Sum(nil))
}

func (w *wire) decode(frames [][]byte) (*message, error) {
	at := slices.IndexFunc(frames, func(frame []byte) bool { return bytes.Equal(frame, []byte(delimiter)) })
	if at < 0 || len(frames) < at+6 {
		return nil, errors.New("some of its frames are missing")
	}
	signature, parts := frames[at+1], frames[at+2:at+6]
	if len(w.key) > 0 && !hmac.Equal(signature, w.sign(parts)) {
		return nil, errors.New("its signature is wrong")
	}
	if len(w.key) > 0 && w.repeated(string(signature)) {
		return nil, errors.New("it has come before")
	}
	m := &message{route: frames[:at], rawHeader: parts[0], metadata: parts[2], content: parts[3]}
	if err := json.Unmarshal(m.rawHeader, &m.header); err != nil {
		return nil, fmt.Errorf("its header is not valid: %w", err)
	}
	return m, nil
}

func (w *wire) repeated(signature string) bool {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if w.seen[signature] || w.before[signature] {
		return true
	}
	if len(w.seen) == maxSeen {
		w.seen, w.before = map[string]bool{}, w.seen
	}
	w.seen[signature] = true
	return false
}

// encode returns the frames of a message that answers another.
func encode[T any](w *wire, route [][]byte, kind string, parent *message, content T) [][]byte {
	h := header{
		ID:       fmt.Sprint(w.session, "_", w.sent.Add(1)),
		Session:  w.session,
		Username: "nabla",
		Date:     time.Now().UTC().Format("2006-01-02T15:04:05.000000Z"),
		Kind:     kind,
		Version:  protocol,
	}
	parts := [][]byte{fault.Must(json.Marshal(h)), parent.rawHeader, []byte("{}"), fault.Must(json.Marshal(content))}
	return slices.Concat(route, [][]byte{[]byte(delimiter), w.sign(parts)}, parts)
}
