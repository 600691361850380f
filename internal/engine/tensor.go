package engine

import (
	"github.com/nabla/nabla/checkzero"
	"github.com/nabla/nabla/internal/source"
	"github.com/nabla/nabla/internal/tensor"
)

// tensorScript runs a script in the language of explicit tensors.
func (r *runner) tensorScript(file *source.File) error {
	script := r.tensors.Read(file)
	for {
		var result *Result
		err := r.solve(source.Pos{}, func(s solver) {
			if next := script.Next(s.c); next != nil {
				next.Pos.Do(func() { result = s.tensorResult(next) })
			}
		})
		if err != nil || result == nil || !r.give(result, nil) {
			return err
		}
	}
}

func (s solver) tensorResult(t *tensor.Result) *Result {
	if t.Steps == nil {
		return &Result{Pos: t.Pos, Array: &t.Value}
	}
	step, found := firstFailure(len(t.Steps), func(step int) checkzero.Result { return s.scalars(t.Steps[step-1].Data) })
	check := &Check{Result: found}
	if step > 0 {
		check.Difference.Array = &t.Steps[step-1]
	}
	if step > 0 && len(t.Steps) > 1 {
		check.Step = step
		check.StepLine = t.Pos.Line()
	}
	return &Result{Pos: t.Pos, Check: check}
}
