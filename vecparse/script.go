package vecparse

import (
	"context"
	"io"
	"slices"
	"strings"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/scan"
	"github.com/nabla/nabla/internal/source"
)

// Options say how a script is read.
type Options struct {
	Strict           bool // an undeclared name is an error
	StrictIfDeclared bool // the same, if the script declares any name
	Objects          bool // a bare statement is a list of objects, as after the word identities
	Document         bool // a lone new name on the left of = is defined; reading goes on after an error
	Manuscript       bool // a plain letter is a scalar wherever its use allows that
	Read             bool // each statement says how it was read
	Jobs             int  // threads for long sums

	// Vanishes decides whether a formula is zero, and Gyroaverage computes that operator.
	Vanishes    func(e *einstein.Expr) (bool, error)
	Gyroaverage func(e *einstein.Expr, v, b *einstein.Symbol) (*einstein.Expr, error)
	// Expand returns a formula in which derivatives act on single fields only, and if asked, the
	// position is written in coordinates.
	Expand func(e *einstein.Expr, inCoordinates bool) (*einstein.Expr, error)
	// Compute carries out the other operators that take algebra.
	Compute func(Request) ([]*einstein.Expr, error)
}

// A Request is an operator with its arguments. A mean, canon and simplify give one formula, and
// ansatz gives the terms of that Rank, which is -1 if it was left open. For vary and series the
// results follow the two arguments, and are only to be confirmed.
type Request struct {
	Operator string
	Args     []*einstein.Expr
	Rank     int
}

// A Script gives the statements of a file one at a time.
type Script struct {
	scope      *Scope
	file       *source.File
	options    Options
	statements []*statement
	done       []*statement // those that have run and that later ones may rest on

	survey       *survey  // nil if every name is declared
	conventions  []string // statements that are yet to be taken for granted
	conventional bool     // whether this script is such statements
	origin       *Scope   // as it was before the script
	count        int      // of the statements
	inherits     bool     // whether names were taken for an earlier script
	guessed      bool     // whether any name is taken, for this script or an earlier one
}

// Read parses a file. The scope changes as the statements are taken.
func (s *Scope) Read(ctx context.Context, file *source.File, options Options) *Script {
	return s.read(ctx, file, scan.New(file), options)
}

// ReadTranslation is Read for the tokens of another dialect.
func (s *Scope) ReadTranslation(ctx context.Context, translation *scan.Translation, options Options) *Script {
	return s.read(ctx, translation.File, translation.Scanner(), options)
}

func (s *Scope) read(ctx context.Context, file *source.File, tokens scan.Scanner, options Options) *Script {
	script := &Script{scope: s, file: file, options: options}
	script.statements = s.parser(ctx, file, tokens, options).script()
	declares := slices.ContainsFunc(script.statements, func(s *statement) bool { return s.kind == Declaration })
	script.options.Strict = options.Strict || options.StrictIfDeclared && declares
	script.inherits = slices.ContainsFunc(s.Names(), func(name string) bool { return s.names[name].inferred })
	if script.inherits || slices.ContainsFunc(script.statements, func(s *statement) bool { return s.err != nil || len(s.unknown) > 0 }) {
		first := script.statements
		if err := fault.Try(func() { script.readByConvention(ctx, tokens, false) }); err != nil {
			script.statements = first
		}
	}
	return script
}

// readByConvention surveys the script, and parses it as if it began with what convention says of its names.
// If greek is set, all Greek subscripts are indices.
func (s *Script) readByConvention(ctx context.Context, tokens scan.Scanner, greek bool) {
	s.origin = s.scope.Clone()
	s.guessed = s.inherits
	s.survey = newSurvey(ctx, s.origin, tokens, s.options.Document)
	if greek {
		s.survey.greek = map[rune]bool{}
	}
	if s.survey.split != nil {
		tokens = scan.Replay(s.file, s.survey.tokens)
	}
	s.conventions = s.survey.conventions(s.options.Strict)
	ahead := s.scope.Clone()
	s.conventions = slices.DeleteFunc(s.conventions, func(text string) bool { return ahead.take(ctx, text, true) != nil })
	p := ahead.parser(ctx, s.file, tokens, s.options)
	p.survey = s.survey
	p.complex = p.complex || len(s.survey.complex) > 0
	s.statements = p.script()
	s.count = len(s.statements)
}

// take carries out statements that the user did not write. If they are conventional, their names count as undeclared.
func (s *Scope) take(ctx context.Context, text string, conventional bool) error {
	file := &source.File{Text: text}
	script := &Script{scope: s, file: file, conventional: conventional}
	p := s.parser(ctx, file, scan.New(file), Options{})
	p.conventional = conventional
	script.statements = p.script()
	for len(script.statements) > 0 {
		if _, err := script.Next(ctx); err != nil {
			return err
		}
	}
	return nil
}

// Components reads a file that is one list of components, as on the right of a let.
func (s *Scope) Components(ctx context.Context, file *source.File) (*Statement, error) {
	p := s.parser(ctx, file, scan.New(file), Options{})
	parsed := p.begin(Let)
	p.locals = p.coordinates
	parsed.err = fault.Try(func() {
		p.next()
		if parsed.sides = []*node{p.sum()}; p.token.Kind != scan.EOF || p.holes > 0 {
			p.fail(p.token.Start, "expected one list of scalars")
		}
	})
	return (&Script{scope: s, file: file, statements: []*statement{parsed}}).Next(ctx)
}

func (s *Scope) parser(ctx context.Context, file *source.File, tokens scan.Scanner, options Options) *parser {
	p := &parser{
		ctx:       ctx,
		file:      file,
		scanner:   tokens,
		options:   options,
		survey:    new(survey),
		classes:   map[string]class{},
		skeletons: map[string]string{},
		vectors:   map[string]bool{},
		seen:      map[string]bool{},
		roles:     map[string]role{},
		implied:   map[string][]string{},
		complexes: map[string]bool{},
		constants: map[string]bool{},
		written:   map[string]string{},
		time:      s.time.Name(),
	}
	p.enter(&system{kind: s.chart.Kind, names: s.chart.Names(), mapped: s.chart.Map != nil, stated: s.stated})
	p.everywhere = s.everywhere
	for _, name := range append(s.Names(), "%") {
		switch m := s.names[name]; {
		case m == nil:
		case m.macro != nil:
			p.introduce(name, functionName)
		case m.symbol == nil:
			p.introduce(name, valueName)
		default:
			p.learn(name, declaration{symbol: m.symbol, text: m.text, implied: m.implied})
		}
	}
	if strings.ContainsFunc(file.Text, scan.IsVariant) {
		p.variants = map[string]scan.Token{}
	}
	p.bold = strings.Contains(file.Text, "𝐀"[:2]) // all the mathematical letters start so in UTF-8
	return p
}

// A Statement is one statement of a script, lowered.
type Statement struct {
	Kind Kind
	Pos  source.Pos
	// Taken lists the declarations and definitions that were taken for undeclared names, if that was
	// settled here. Note says the same in words.
	Taken []string
	Note  string
	// Sides are the sides of a Formula or an Assumption, all of one rank; the objects of Identities;
	// the components of a Let, in row-major order; or what a Declaration says is zero.
	Sides   []*einstein.Expr
	Indices []string         // the free indices that name the slots of the sides, if any
	Form    string           // canon, simplify, compact or byparts, if a lone formula is a call of that
	Symbol  *einstein.Symbol // the field of a Let
	Derived bool             // whether a lone formula is a call of a mean, whose result is printed in its compact form

	// Sought names what a Solve statement is for, and Unknowns are the symbols in those. Its Sides come in pairs.
	Sought   []string
	Unknowns []*einstein.Symbol
	// Remarks say what else was taken for granted, where no statement could.
	Remarks []string
	// Read is the statement with the brackets that show how it was read, if the options ask for that.
	Read string
	// Uses has the statement of each definition that it names, if the scope allows revision.
	Uses map[string]string

	script   *Script
	parsed   *statement
	trees    []*node
	brackets *bracketer // set if it says how it was read
	consumed bool       // the trees are no longer whole
	end      int
}

// Next returns the next statement, or io.EOF. A declaration or a definition has taken effect when it
// is returned; a definition with several right sides comes back as a Formula that compares them.
// With an error, the statement has only its Pos, Taken and Note.
func (s *Script) Next(ctx context.Context) (*Statement, error) {
	if len(s.statements) == 0 {
		return nil, io.EOF
	}
	parsed := s.statements[0]
	out := &Statement{Kind: parsed.kind, Pos: s.file.At(parsed.start), script: s, parsed: parsed, trees: parsed.sides, end: parsed.end}
	err := parsed.err
	if err == nil {
		err = fault.Try(func() {
			s.prepare(ctx, parsed, out)
			if len(out.Taken) > 0 {
				out.Note = "taking " + strings.Join(out.Taken, "; ")
			}
			l := s.lowering(ctx)
			if l.work.consume, l.work.words = parsed.kind == Formula, make([]word, parsed.words); !parsed.calls {
				l.work.jobs = max(s.options.Jobs, 1)
			}
			if s.scope.retired != nil && parsed.kind != Formula {
				out.Uses = s.scope.uses(parsed.sides)
			}
			read := s.options.Read && parsed.end-parsed.start <= longestRead
			if read {
				l.watch()
			}
			s.lower(l, parsed, out)
			out.consumed = l.work.consumed
			if read {
				out.read(l)
			}
		})
	}
	if err == nil && s.survey != nil && (parsed.kind != Formula && parsed.kind != Identities) {
		s.done = append(s.done, parsed)
	}
	s.statements[0], s.statements = nil, s.statements[1:]
	return out, out.Pos.Wrap(err)
}

// Left returns how many statements are still to come.
func (s *Script) Left() int { return len(s.statements) }

func (s *Script) lowering(ctx context.Context) *lowering {
	return &lowering{ctx: ctx, scope: s.scope, options: &s.options, file: s.file, work: new(work)}
}

// Inferring reports whether the next statement changes the scope even if it fails, as it does by
// taking ranks for its names.
func (s *Script) Inferring() bool {
	return len(s.statements) > 0 && (len(s.conventions) > 0 || s.statements[0].kind == Coordinates || slices.ContainsFunc(s.statements[0].unknown, s.unsettled))
}

func (s *Script) unsettled(n *node) bool { return s.scope.lookup(n.text) == nil }

// prepare gives a meaning to all that a statement leaves unsaid.
func (s *Script) prepare(ctx context.Context, parsed *statement, out *Statement) {
	if parsed.kind == Declaration && parsed.flow == nil {
		return
	}
	if parsed.kind == Coordinates {
		s.enter(parsed)
	} else {
		for _, text := range s.conventions {
			if s.scope.take(ctx, text, true) == nil {
				out.Taken = append(out.Taken, text)
			}
		}
		s.conventions = nil
	}
	out.Taken = append(out.Taken, s.settleNames(ctx, parsed)...)
	if parsed.total != nil && s.scope.flow == nil {
		out.Taken = append(out.Taken, s.chooseFlow(parsed)...)
	}
	if parsed.matrices {
		out.Remarks = append(out.Remarks, "factors side by side for matrix products")
	}
	if s.survey != nil && !s.guessed {
		for _, word := range s.survey.split {
			out.Remarks = append(out.Remarks, word+" for "+spaced(word))
		}
	}
	s.guessed = s.guessed || len(out.Taken)+len(out.Remarks) > 0
}

// settleNames deals with the undeclared names of a statement, and returns what was taken for them.
func (s *Script) settleNames(ctx context.Context, parsed *statement) []string {
	i := slices.IndexFunc(parsed.unknown, func(n *node) bool { return s.unsettled(n) && !isPi(n.text) })
	switch {
	case !slices.ContainsFunc(parsed.unknown, s.unsettled):
		return nil
	case s.options.Strict && i >= 0:
		n := parsed.unknown[i]
		s.file.At(int(n.start)).Raise("%s is not declared%s", n.text, nearest(n.text, s.scope.Names()))
	}
	return s.infer(ctx)
}

func (s *Script) lower(l *lowering, parsed *statement, out *Statement) {
	switch parsed.kind {
	case Declaration:
		for _, d := range parsed.declared {
			s.scope.declare(d, s.conventional, s.file.At(d.at))
			out.Sides = append(out.Sides, d.symbol.Traces()...)
		}
		if parsed.flow != nil {
			s.scope.flow = l.flow(parsed.flow)
		}
		return
	case Coordinates:
		l.defineChart(parsed)
		return
	case Identities:
		for _, n := range parsed.sides {
			out.Sides = append(out.Sides, l.expr(l.lower(n, nil).slotted(), n))
		}
		return
	case Solve:
		s.lowerSolve(l, parsed, out)
		return
	case Let:
		s.let(l, parsed, out)
		return
	case Definition:
		if len(parsed.sides) == 1 {
			s.define(l, parsed)
			return
		}
		defer s.define(l, parsed)
		out.Kind = Formula
	}
	values := make([]value, len(parsed.sides))
	if len(values) == 1 {
		l.printed = parsed.sides[0]
	}
	for i, n := range parsed.sides {
		values[i] = l.lower(n, nil)
	}
	shape := l.agree(values, parsed.sides, "the sides of an equation")
	for _, v := range values {
		if v.e == nil {
			v.e = einstein.Zero(len(shape))
		}
		if out.Sides = append(out.Sides, v.e); parsed.kind == Assumption {
			s.scope.hold(v.e)
		}
	}
	l.whole(value{names: shape}, parsed.sides[0])
	for _, name := range shape {
		if name.named() {
			out.Indices = append(out.Indices, name.String())
		}
	}
	if n := l.printed; n != nil && n.kind == builtinNode && len(n.kids) > 0 {
		out.Derived = builtins[n.text].derived
		if builtins[n.text].form {
			out.Form = n.text
		}
	}
}

func (s *Script) define(l *lowering, parsed *statement) {
	head, body := parsed.head, parsed.sides[0]
	m := &meaning{text: s.file.Quote(parsed.start, parsed.end), inferred: s.conventional}
	if parsed.params != nil {
		m.macro = &macro{s.file, parsed.params, body, map[string]*meaning{}}
		body.walk(func(n *node) {
			if name, _ := primed(n); (n.kind == nameNode || n.kind == callNode) && !slices.Contains(parsed.params, name) {
				used := l.meaning(n, name)
				if m.macro.names[name] = used; used.symbol != nil {
					s.scope.held[used.symbol] = true
				}
			}
		})
	} else {
		v := l.lower(body, nil)
		l.whole(v, body)
		if head.indices != nil && v.e != nil {
			v = l.inOrder(v, head)
		}
		m.value = v.slotted().e
		s.scope.holdNames(body)
	}
	s.scope.bind(head.text, m, s.file.At(int(head.start)))
}

// holdNames holds the symbols that a tree names; those in the definitions it names are held already.
func (s *Scope) holdNames(tree *node) {
	tree.walk(func(n *node) {
		if name, _ := primed(n); n.kind == nameNode || n.kind == callNode {
			if m := s.lookup(name); m != nil && m.symbol != nil {
				s.held[m.symbol] = true
			} else if m != nil && (name == "%" || m.vector != nil) {
				s.hold(m.value)
			}
		}
	})
}

// Text returns a side as it stands in the script, on one line.
func (s *Statement) Text(side int) string {
	return oneLine(s.script.file.Text[s.trees[side].start:s.trees[side].end])
}

// Source returns the statement in plain nabla, on one line.
func (s *Statement) Source() string {
	text := oneLine(s.script.file.Text[s.Pos.Offset:s.end])
	if s.Kind == Definition && !strings.Contains(text, ":=") && !strings.Contains(text, "≡") {
		return strings.Replace(text, "=", ":=", 1)
	}
	return text
}

func oneLine(text string) string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i], _, _ = strings.Cut(line, "#")
	}
	return strings.Join(strings.Fields(strings.Join(lines, " ")), " ")
}

// Quote returns a side as the user wrote it, cut short if it is long.
func (s *Statement) Quote(side int) string {
	return s.script.file.Quote(int(s.trees[side].start), int(s.trees[side].end))
}

// SidePos returns where a side starts.
func (s *Statement) SidePos(side int) source.Pos { return s.script.file.At(int(s.trees[side].start)) }

// Written returns the statement as the user wrote it, cut short if it is long.
func (s *Statement) Written() string { return s.script.file.Quote(s.parsed.start, s.end) }
