// Package vecparse reads scripts: text to a syntax tree, ranks for undeclared names, and the tree
// to formulas in index form.
//
// The three stages are separate. The parser needs to know only which names are declared, and which
// of those are functions. Inference then looks at the whole script, so that a use on a later line
// can settle a rank. Lowering checks ranks and indices, and is the only stage that builds formulas.
// Whatever could mean two things is refused, with both readings.
package vecparse

import (
	"encoding/binary"
	"strings"

	"github.com/nabla/nabla/einstein"
)

type nodeKind uint8

const (
	numberNode nodeKind = iota
	nameNode
	sumNode     // kids with inverse set are subtracted
	productNode // kids with inverse set divide
	groupNode
	negativeNode
	builtinNode // text is the function; operators such as · are functions too
	callNode    // of a declared function or a definition
	indexNode
	partialNode // along indices; text is pd or pdv
	powerNode
	holeNode          // where an operator in brackets takes its operand
	applyNode         // operator and operand; text is a · or × between them
	listNode          // components
	primedNode        // a field at the second position
	conjugateTermNode // c.c., in a sum
)

type node struct {
	kind       nodeKind
	inverse    bool
	bare       bool  // an operator that is written without brackets round its operands
	glued      bool  // follows the factor before it without a space
	matrix     bool  // of a product: its matrices take their neighbours by a dot; of a transpose: it is written as a power
	apart      bool  // follows a ⊗
	loose      bool  // of a product: it is in a statement whose products are all those of matrices
	word       int32 // from 1, numbers the words with a subscript that a long statement repeats
	start, end int32
	text       string
	kids       []*node
	indices    []index
}

// An index names a slot. A written index is its text, packed so that numeric order is alphabetical
// order. The small numbers stand for unnamed slots, in order.
type index uint64

func indexOf(text string) index {
	var packed [8]byte
	copy(packed[:], text)
	return index(binary.BigEndian.Uint64(packed[:]))
}

func (i index) named() bool { return i >= 1<<56 }

// axisIndex is the index that stands for one coordinate.
func axisIndex(k int) index { return indexOf(itoa(k + 1)) }

// axis undoes axisIndex.
func (i index) axis() (k int, ok bool) {
	k = int(i>>56) - '1'
	return k, 0 <= k && k < 3
}

func (i index) String() string {
	return strings.TrimRight(string(binary.BigEndian.AppendUint64(nil, uint64(i))), "\x00")
}

func (n *node) walk(visit func(*node)) {
	visit(n)
	for _, k := range n.kids {
		k.walk(visit)
	}
}

// is reports whether n is a call of a built-in operator, by any of its names.
func (n *node) is(name string) bool {
	return n.kind == builtinNode && builtins[n.text] == builtins[name]
}

// pairs yields each name and its value in a call such as subs(E, a = F). The values come after all the names.
func (n *node) pairs(yield func(name, value *node) bool) {
	count := len(n.kids) / 2
	for i := 1; i <= count && yield(n.kids[i], n.kids[count+i]); i++ {
	}
}

// A Kind is a kind of statement.
type Kind uint8

// The kinds of statement.
const (
	Declaration Kind = iota
	Definition
	Formula // one side, or a chain of equal ones
	Assumption
	Identities
	Let
	Coordinates
	Solve
)

// A statement is parsed, but not yet lowered.
type statement struct {
	kind       Kind
	start, end int
	err        error
	sides      []*node
	head       *node    // the name that is defined, with its indices
	params     []string // of a definition
	sought     []*node  // the unknowns of a Solve statement
	declared   []declaration
	unknown    []*node     // the undeclared names, each at its first use
	words      int         // how many have been numbered
	system     *system     // of a Coordinates statement
	flow       *node       // the name in a flow statement
	arguments  []arguments // those that fields are written with
	total      *node       // the first total derivative in time
	matrices   bool        // whether its products were all taken for those of matrices
	calls      bool        // whether it calls a definition, or a function of a formula
}

type declaration struct {
	at      int
	symbol  *einstein.Symbol
	text    string   // a statement that declares this name alone
	implied []string // the arguments of a function, where it is written without any
}
