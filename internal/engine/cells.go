package engine

import (
	"context"
	"maps"
	"slices"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/vecparse"
)

// This file runs scripts as the cells of a notebook, which may be edited and run again in any order.
// Nothing is computed again behind the user's back. What a change leaves behind is said in a note.

// A notebook is what a session knows of its cells. The zero value has none.
type notebook struct {
	cells   map[string]*cell // the last run of each that has an id
	running *cell
	count   int
	uses    map[string]map[string]string // see vecparse.Statement.Uses; by the text of a statement
}

// A cell is one run of one.
type cell struct {
	id            string
	place         int // in the order of first runs
	before, after *vecparse.Scope
	declarations  []string
	checks        bool // whether it has a formula or an equation
	complete      bool
}

// ran notes a statement of the running cell, if there is one.
func (n *notebook) ran(statement *vecparse.Statement) {
	switch {
	case n.running == nil:
	case statement.Kind == vecparse.Declaration:
		n.running.declarations = append(n.running.declarations, statement.Written())
	case statement.Uses != nil:
		n.uses[statement.Written()] = statement.Uses
	default:
		n.running.checks = true
	}
}

// Cell calls run, which runs the scripts of a cell and reports whether they all ended well. What the
// last run of a cell with that id did is taken back first. If that run was complete and this one
// is not, the session is left as it was, and kept is false. The id may be empty.
func (s *Session) Cell(ctx context.Context, id string, options Options, run func() bool) (kept bool, err error) {
	s.openNotebook()
	scope, given := s.scope.Clone(), s.given
	s.notebook.count++
	next := &cell{id: id, place: s.notebook.count}
	last := s.notebook.cells[id]
	if last != nil {
		next.place = last.place
		if err := s.takeBack(ctx, last, options); err != nil {
			return false, err
		}
	}
	next.before = s.scope.Clone()
	s.notebook.running = next
	next.complete = run()
	s.notebook.running = nil
	if s.notebook.cells[id] != last { // the cell has reset the session
		last = nil
	}
	if !next.complete && last != nil && last.complete {
		*s.scope, s.given = *scope, given
		if last.changed(given) {
			options.Note(Note{Kind: LastRunHolds})
		}
		return false, nil
	}
	next.after = s.scope.Clone()
	if id != "" {
		s.notebook.cells[id] = next
	}
	s.noteLeftBehind(scope, options.Note)
	s.noteLater(next, options.Note)
	return true, nil
}

func (s *Session) openNotebook() {
	if s.notebook.cells == nil {
		s.notebook.cells = map[string]*cell{}
		s.notebook.uses = map[string]map[string]string{}
		s.scope.AllowRevision()
	}
}

// Aside calls run, and then puts the names and the assumptions back as they were.
func (s *Session) Aside(run func()) {
	scope, given := s.scope.Clone(), s.given
	run()
	*s.scope, s.given = *scope, given
}

// Reset forgets all that was declared, defined and assumed.
func (s *Session) Reset() {
	running := s.notebook.running
	*s = *New()
	if running != nil {
		s.openNotebook()
		*running = cell{id: running.id, before: s.scope.Clone()}
		s.notebook.running = running
	}
}

// Delete takes back what a cell did, and names the statements that no longer hold.
func (s *Session) Delete(ctx context.Context, id string, options Options) error {
	last := s.notebook.cells[id]
	if last == nil {
		return nil
	}
	before := s.Statements()
	if err := s.takeBack(ctx, last, options); err != nil {
		return err
	}
	delete(s.notebook.cells, id)
	if gone := except(before, s.Statements()); len(gone) > 0 {
		options.Note(Note{Kind: Deleted, Statements: gone})
	}
	return nil
}

// Statements returns the declarations, definitions and assumptions in force.
func (s *Session) Statements() []string {
	var texts []string
	for _, name := range s.Names() {
		texts = append(texts, s.Describe(name))
	}
	return append(texts, s.given.texts()...)
}

// changed reports whether a cell gave a name a meaning, or made one of some assumptions.
func (c *cell) changed(given assumptions) bool {
	differs := func(name string) bool { return c.before.Describe(name) != c.after.Describe(name) }
	return slices.ContainsFunc(c.after.Names(), differs) || slices.ContainsFunc(given.stated, c.made)
}

func (c *cell) made(a *stated) bool { return a.cell == c }

func (s *Session) takeBack(ctx context.Context, c *cell, options Options) error {
	options.Jobs = max(options.Jobs, 1)
	return solver{Session: s, Options: &options, ctx: ctx}.limited(options.MaxTerms, func(s solver) {
		scope := s.scope.Clone()
		var kept []*einstein.Expr
		for _, a := range s.given.stated {
			if a.text != "" && !c.made(a) {
				kept = append(kept, a.sides()...)
			}
		}
		given := s.without(c.made)
		scope.TakeBack(c.before, c.after, kept)
		*s.scope, s.given = *scope, given
	})
}

func (a *stated) sides() []*einstein.Expr {
	var sides []*einstein.Expr
	for _, e := range a.equations {
		sides = append(sides, e.left, e.right)
	}
	return sides
}

// noteLeftBehind names what still rests on the meanings that names had in an earlier scope.
func (s *Session) noteLeftBehind(earlier *vecparse.Scope, note func(Note)) {
	if names := except(s.scope.Unusable(), earlier.Unusable()); len(names) > 0 {
		note(Note{Kind: Unusable, Names: names})
	}
	for _, text := range s.Statements() {
		uses := s.notebook.uses[text]
		for _, name := range slices.Sorted(maps.Keys(uses)) {
			if now := s.Describe(name); now != uses[name] && now != text && now != earlier.Describe(name) {
				note(Note{Kind: Outdated, Statements: []string{text}, Names: []string{name}})
				break
			}
		}
	}
}

// noteLater names the assumptions that a cell ran under, and did not on its first run.
func (s *Session) noteLater(c *cell, note func(Note)) {
	var later []string
	for _, a := range s.given.stated {
		if c.checks && a.cell != nil && a.cell.place > c.place {
			later = append(later, a.text)
		}
	}
	if later != nil {
		note(Note{Kind: Later, Statements: later})
	}
}

// except takes out of a list what another has.
func except(list, other []string) []string {
	return slices.DeleteFunc(list, func(text string) bool { return slices.Contains(other, text) })
}
