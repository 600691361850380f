package engine

import (
	"context"

	"github.com/nabla/nabla/canon"
	"github.com/nabla/nabla/checkzero"
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/identities"
	"github.com/nabla/nabla/internal/components"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/form"
	"github.com/nabla/nabla/internal/source"
	"github.com/nabla/nabla/internal/tensor"
	"github.com/nabla/nabla/vecparse"
)

// A Result is what one statement gave. Exactly one of its first group of pointers is set.
type Result struct {
	Pos source.Pos

	Formula    *Formula
	Check      *Check
	Solution   *Solution
	Identities *Identities
	Components *Components
	Array      *tensor.Value

	// Readings and Derivations are set if steps were asked for.
	Readings    []Reading
	Derivations []Derivation

	// Indices names the free slots, if the statement did.
	Indices []string
	// Names is the session's scope, which later statements change. It is nil for explicit tensors.
	Names *vecparse.Scope
	// LetterForms has the LaTeX command that each Greek letter came as.
	LetterForms map[string]string

	table   *canon.Table
	options canon.Options
}

// Calculate gives work the Calc that the result's sums belong to.
func (r *Result) Calculate(ctx context.Context, work func(*canon.Calc)) error {
	return r.Pos.Wrap(r.table.Run(ctx, r.options, work))
}

// A Formula is a bare formula in the form that was asked for.
type Formula struct {
	// Form is how it is written. If that is nil, the Sum is written term by term.
	Form    *form.Form
	Sum     *canon.Sum
	Stopped bool               // the context ended the search
	Terse   bool               // the least to read was asked for
	Written string             // the input, if that is to be printed where it is less to read
	Minimal bool               // no sum of expanded terms is shorter
	System  *components.System // set if the sum has components of fields
}

// A Named is a name with a formula.
type Named struct {
	Name string
	*Formula
}

// A Solution is what solve found.
type Solution struct {
	Values    []Named
	Freedom   [][]Named          // any multiple of each list may be added
	Arbitrary []*einstein.Symbol // those in the Freedom that stand for any tensor
	Divisors  []*canon.Sum       // taken to be other than zero
	Inverted  []*form.Form       // matrices taken to have inverses
	Left      []*Formula         // what is left over of each equation, if there is no solution
}

// A Check is the verdict on a chain of equations.
type Check struct {
	// Result is about the step that failed, if one did.
	checkzero.Result
	Step     int // that step, from 1, if the chain has several
	StepLine int
	Bare     bool      // a lone formula was checked against zero
	Document bool      // the equation is one of a whole document's
	Written  [2]string // the sides of the step that failed, as they stand in a document

	Difference Difference
	Hints      []Hint
	Subsets    *Subsets
}

// A Difference is the left side less the right. At most one field is set; none, if it is too long to expand.
type Difference struct {
	Sum        *canon.Sum
	Integrals  *Formula
	Components *einstein.Dense[*canon.Sum]
	Array      *tensor.Value
}

// LongDifference is the count of terms beyond which a difference is more than a reader can take in.
const LongDifference = 200

// A HintKind is a kind of slip.
type HintKind uint8

// The kinds of slip, each named for what would mend it.
const (
	LeaveOut       HintKind = iota // the Term
	Coefficient                    // of the Term were Factor
	Multiply                       // the Term by Factor
	GradientLast                   // the slot of ∇ came last
	DivergenceLast                 // ∇· acted on the last slot
	BothLast
	Constant  // the Names were
	Symmetric // Names[0] were
	Uniform   // nothing varied with the coordinate Names[0]
	Rename    // the Term had Names[1] for Names[0]
)

// A Side says where in an equation a term stands.
type Side uint8

// The sides.
const (
	OnlySide Side = iota
	LeftSide
	RightSide
)

// A Hint is one change that makes a false equation true. It has passed the zero test.
type Hint struct {
	Kind   HintKind
	Term   string // as the user wrote it
	Read   string // the Term as it was read, if readings are asked for
	Side   Side
	Factor exact.Rat
	Names  []string
	Picks  []string // the declarations for that
}

// Subsets are the smallest sets of terms that vanish.
type Subsets struct {
	Sets     [][]SignedTerm
	Complete bool // whether every set was tried
}

// A SignedTerm is a term as the user wrote it, once all are on the left.
type SignedTerm struct {
	Minus bool
	Text  string
}

// Identities are the relations among some objects, with what a script needs to check them.
type Identities struct {
	identities.List
	Declarations []string
	Assumed      [][2]*canon.Sum
	OfTerm       bool         // each holds a given term
	Integrals    []*form.Form // the identities, if they hold up to a divergence
}

// Components are the components of a formula in a system, in row-major order.
type Components struct {
	Rank   int
	Sums   []*canon.Sum
	System *components.System
}

// A Reading is a side of a statement, and the same with every bracket shown.
type Reading struct{ Written, Bracketed string }

// A Derivation is the stages from a formula to its form. A stage that is too long is nil.
type Derivation struct {
	// From is the Reading that it starts at. If Less is set, it starts at that less the next.
	From int
	Less bool

	Formula    *einstein.Expr
	Expanded   *canon.Sum
	Reduced    *canon.Sum   // by the assumptions, and by cancelling
	Identities []*canon.Sum // each is zero
	Assuming   bool         // whether those may rest on assumptions
	Result     *canon.Sum
}

// A NoteKind is a kind of remark.
type NoteKind uint8

// The kinds of note.
const (
	Taken        NoteKind = iota // the Statements were taken for granted
	Decoded                      // the encoding had to be guessed, and is Names[0]
	NotTested                    // for vanishing, because of Err
	NotConfirmed                 // at a point, so the canonical form is given
	NotSearched                  // Count blocks, in full
	NotUnique                    // Count blocks; or with none, the whole may not be
	Summary                      // of a document: the Tally
	NotZero                      // the Names are taken to be so, as they multiply all of an assumption
	ReadAlone                    // an equation is true with the Statements, although the rest of the script suggests others
	Stopped                      // a search was, so the best form so far is given

	// The rest are about the cells of a notebook.
	LastRunHolds // as this one failed
	Deleted      // the Statements no longer hold, as their cell is gone
	Dropped      // the Statements, which assume something of a field that has changed
	Unusable     // the Names are defined with a field that has changed
	Outdated     // Statements[0] has the value that Names[0] had before
	Later        // the Statements hold, although they are from later cells
	Beside       // an assumption is added to Statements[0], which has the same left side
	Replaced     // an assumption takes the place of Statements[0]
)

// A Note is a remark that is not a result.
type Note struct {
	Kind       NoteKind
	Line       int
	Statements []string
	Names      []string
	Count      int
	Err        error
	Tally      Tally
}

// A Tally counts what became of the statements of a document.
type Tally struct {
	Verdicts map[checkzero.Verdict]int
	Given    int // defined or assumed
	Skipped  int
	Unread   int
}
