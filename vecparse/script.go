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
	Jobs             int  // threads for long sums

	// Vanishes decides whether a formula is zero, and Gyroaverage computes that operator.
	Vanishes    func(e *einstein.Expr) (bool, error)
	Gyroaverage func(e *einstein.Expr, v, b *einstein.Symbol) (*einstein.Expr, error)
}

// A Script gives the statements of a file one at a time.
type Script struct {
	scope      *Scope
	file       *source.File
	options    Options
	statements []*statement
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
	statements := s.parser(ctx, file, tokens, options).script()
	declares := slices.ContainsFunc(statements, func(s *statement) bool { return s.kind == Declaration })
	options.Strict = options.Strict || options.StrictIfDeclared && declares
	return &Script{scope: s, file: file, options: options, statements: statements}
}

// Components reads a file that is one list of components, as on the right of a let.
func (s *Scope) Components(ctx context.Context, file *source.File) (*Statement, error) {
	p, parsed := s.parser(ctx, file, scan.New(file), Options{}), &statement{kind: Let}
	p.statement, p.locals, p.noted = parsed, p.coordinates, map[string]bool{}
	parsed.err = fault.Try(func() {
		p.next()
		if parsed.sides = []*node{p.sum()}; p.token.Kind != scan.EOF || p.holes > 0 {
			p.fail(p.token.Start, "expected one list of scalars")
		}
	})
	return (&Script{scope: s, file: file, statements: []*statement{parsed}}).Next(ctx)
}

func (s *Scope) parser(ctx context.Context, file *source.File, tokens scan.Scanner, options Options) *parser {
	p := &parser{ctx: ctx, file: file, scanner: tokens, options: options,
		classes: map[string]class{}, skeletons: map[string]string{}, vectors: map[string]bool{}, seen: map[string]bool{}}
	for _, name := range append(s.Names(), "%") {
		switch m := s.names[name]; {
		case m == nil:
		case m.macro != nil || m.symbol != nil && m.symbol.Kind() == einstein.Function:
			p.introduce(name, functionName)
		default:
			p.introduce(name, valueName)
			p.vectors[name] = m.symbol != nil && m.symbol.Rank() > 0
		}
	}
	p.bold = strings.Contains(file.Text, "𝐀"[:2]) // all the mathematical letters start so in UTF-8
	for name := range s.coordinates {
		p.coordinates, p.skeletons[scan.Skeleton(name)] = append(p.coordinates, name), name
	}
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
	// or the components of a Let, in row-major order.
	Sides   []*einstein.Expr
	Indices []string         // the free indices that name the slots of the sides, if any
	Form    string           // canon, simplify or compact, if a lone formula is a call of that
	Symbol  *einstein.Symbol // the field of a Let

	script   *Script
	trees    []*node
	consumed bool // the trees are no longer whole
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
	out := &Statement{Kind: parsed.kind, Pos: s.file.At(parsed.start), script: s, trees: parsed.sides, end: parsed.end}
	err := parsed.err
	if err == nil {
		err = fault.Try(func() {
			out.Taken = s.settleNames(ctx, parsed)
			if len(out.Taken) > 0 {
				out.Note = "taking " + strings.Join(out.Taken, "; ")
			}
			l := s.lowering(ctx)
			if l.work.consume, l.work.words = parsed.kind == Formula, make([]word, parsed.words); !parsed.calls {
				l.work.jobs = max(s.options.Jobs, 1)
			}
			s.lower(l, parsed, out)
			out.consumed = l.work.consumed
		})
	}
	s.statements[0], s.statements = nil, s.statements[1:]
	return out, out.Pos.Wrap(err)
}

func (s *Script) lowering(ctx context.Context) *lowering {
	return &lowering{ctx: ctx, scope: s.scope, options: &s.options, file: s.file, work: new(work)}
}

// Inferring reports whether the next statement has names whose ranks are yet to be inferred.
func (s *Script) Inferring() bool {
	return len(s.statements) > 0 && slices.ContainsFunc(s.statements[0].unknown, func(n *node) bool { return s.scope.lookup(n.text) == nil })
}

// settleNames deals with the undeclared names of a statement, and returns what was taken for them.
func (s *Script) settleNames(ctx context.Context, parsed *statement) []string {
	i := slices.IndexFunc(parsed.unknown, func(n *node) bool { return s.scope.lookup(n.text) == nil })
	switch {
	case i < 0:
		return nil
	case s.options.Strict:
		n := parsed.unknown[i]
		s.file.At(int(n.start)).Raise("%s is not declared%s", n.text, nearest(n.text, s.scope.Names()))
	}
	return s.infer(ctx)
}

func (s *Script) lower(l *lowering, parsed *statement, out *Statement) {
	switch parsed.kind {
	case Declaration:
		for _, d := range parsed.declared {
			s.scope.declare(d, false, s.file.At(d.at))
		}
		return
	case Identities:
		for _, n := range parsed.sides {
			out.Sides = append(out.Sides, l.expr(l.lower(n, nil).slotted(), n))
		}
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
	if n := parsed.sides[0]; len(values) == 1 && n.kind == builtinNode && len(n.kids) > 0 && builtins[n.text].form {
		out.Form = n.text
	}
}

func (s *Script) define(l *lowering, parsed *statement) {
	head, body := parsed.head, parsed.sides[0]
	m := &meaning{text: s.file.Quote(parsed.start, parsed.end)}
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

func (s *Script) let(l *lowering, parsed *statement, out *Statement) {
	l.params = map[string]value{}
	for name, m := range s.scope.coordinates {
		l.params[name] = unnamed(m.value)
	}
	var flatten func(n *node) (rank int)
	flatten = func(n *node) (rank int) {
		if n.kind != listNode {
			out.Sides = append(out.Sides, l.scalar(l.lower(n, nil), n, "a component"))
			return 0
		}
		for i, kid := range n.kids {
			if inner := flatten(kid) + 1; len(n.kids) != 3 || i > 0 && inner != rank {
				l.fail(n, "a list of components has three items of one shape")
			} else {
				rank = inner
			}
		}
		return rank
	}
	rank := flatten(parsed.sides[0])
	if s.scope.holdNames(parsed.sides[0]); parsed.head == nil {
		return
	}
	name, at := parsed.head.text, s.file.At(int(parsed.head.start))
	if s.scope.names[name] == nil && rank <= fault.MaxSymbolRank {
		s.scope.declare(inferredDeclaration(name, rank, einstein.General, einstein.X|einstein.T), false, at)
	}
	m := s.scope.names[name]
	if m == nil || m.symbol == nil || m.symbol.Rank() != rank || m.symbol.Kind() >= einstein.Coordinate {
		at.Raise("this gives %s the components of %s, but it is not declared as such a field", name, einstein.Describe(rank))
	}
	out.Symbol = m.symbol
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
