package tensor

import (
	"slices"

	"github.com/nabla/nabla/canon"
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
)

// builtins returns the primitives; the prelude defines the rest in terms of them.
func builtins() *scope {
	s := (*scope)(nil).child()
	define := func(name string, call func(*interpreter, []value) value, modes ...mode) {
		s.set(name, value{function: &function{name: name, modes: modes, vary: name == "apply", call: call}})
	}
	scalarFunctions(define)
	for _, f := range []struct {
		name string
		args int
		call func(*interpreter, []value) value
	}{
		{"contract", 2, (*interpreter).contract}, {"map", 2, (*interpreter).mapOver}, {"flip", 1, (*interpreter).flip},
		{"generate", 2, (*interpreter).generate}, {"alternate", 1, (*interpreter).alternate}, {"apply", 2, (*interpreter).applyForm},
		{"reshape", 2, (*interpreter).reshape}, {"reduce", 2, (*interpreter).reduce}, {"scan", 2, (*interpreter).scan},
		{"outer", 3, (*interpreter).outer}, {"inner", 4, (*interpreter).inner}, {"transpose", 2, (*interpreter).transpose},
		{"raise", 3, func(in *interpreter, args []value) value { return in.move(args, upper) }},
		{"lower", 3, func(in *interpreter, args []value) value { return in.move(args, lower) }},
		{"·", 2, func(in *interpreter, args []value) value {
			return in.contract([]value{s.names["+"][0].value, in.operate("*", args...)})
		}},
		{"sum", 1, func(in *interpreter, args []value) value {
			return scalar(in.c.Lowest(in.c.Add(canon.Zero(0), args[0].tensor().Data...)))
		}},
		{"det", 1, func(in *interpreter, args []value) value {
			det, _ := in.invert(args[0], false)
			return scalar(det)
		}},
		{"inverse", 1, func(in *interpreter, args []value) value {
			det, inverse := in.invert(args[0], true)
			if det.Len() == 0 {
				fault.Raisef("%s is singular: its determinant is zero", args[0].describe())
			}
			return inverse
		}},
		{"iota", 1, func(_ *interpreter, args []value) value {
			args[0].number()
			return numbers(newTensor(args[0].wholes(fault.MaxElements)), func(i int) int { return i + 1 })
		}},
		{"shape", 1, func(_ *interpreter, args []value) value {
			shape := args[0].withAxes().Shape
			return numbers(newTensor([]int{len(shape)}), func(i int) int { return shape[i] })
		}},
		{"degree", 1, func(_ *interpreter, args []value) value { return whole(args[0].tensor().omitted()) }},
	} {
		define(f.name, f.call, slices.Repeat([]mode{tensorMode}, f.args)...)
	}
	return s
}

func numbers(t einstein.Dense[*canon.Sum], at func(int) int) value {
	for i := range t.Data {
		t.Data[i] = canon.Number(exact.Int(at(i)))
	}
	return value{Dense: t}
}

func (v value) withAxes() value {
	if len(v.tensor().Shape) == 0 {
		fault.Raisef("expected a tensor, found a scalar")
	}
	return v
}

// combine applies a function to two scalars, for a scalar.
func (in *interpreter) combine(f value, x, y *canon.Sum) *canon.Sum {
	result := in.apply(f.callable(), []value{scalar(x), scalar(y)}, false).tensor()
	if len(result.Shape) > 0 {
		fault.Raisef("%s must give a scalar here, not %s", f.function.name, result.describe())
	}
	return result.Data[0]
}

// fold puts f between the items, grouped from the right.
func (in *interpreter) fold(f value, items []*canon.Sum) *canon.Sum {
	result := items[len(items)-1]
	for _, x := range slices.Backward(items[:len(items)-1]) {
		result = in.combine(f, x, result)
	}
	return result
}

func (in *interpreter) reduce(args []value) value {
	t := args[1].tensor()
	last := len(t.Shape) - 1
	if last < 0 {
		return t
	}
	out := value{Dense: newTensor(t.Shape[:last]), indices: t.indices[:min(last, len(t.indices))]}
	for i := range out.Data {
		out.Data[i] = in.fold(args[0], t.Data[i*t.Shape[last]:][:t.Shape[last]])
	}
	return out
}

func (in *interpreter) scan(args []value) value {
	f, t := args[0], args[1].withAxes()
	out, n := value{Dense: newTensor(t.Shape), indices: t.indices}, t.Shape[len(t.Shape)-1]
	associative := f.function == in.builtins.names["+"][0].value.function || f.function == in.builtins.names["*"][0].value.function
	for i := range out.Data {
		if associative && i%n > 0 {
			out.Data[i] = in.combine(f, out.Data[i-1], t.Data[i])
		} else {
			out.Data[i] = in.fold(f, t.Data[i-i%n:i+1])
		}
	}
	return out
}

// contract reduces along each both-ways index.
func (in *interpreter) contract(args []value) value {
	t := args[1].tensor()
	for _, i := range t.indices {
		if i.variance == both {
			labels := t.labels()
			order := append(slices.DeleteFunc(slices.Clone(labels), func(l label) bool { return l == i.label }), i.label)
			kept := slices.DeleteFunc(slices.Clone(t.indices), func(j index) bool { return j == i })
			t = in.reduce([]value{args[0], {Dense: t.gather(labels, order), indices: kept}})
		}
	}
	return t
}

// lifted returns f with only scalar parameters.
func lifted(f value, n int) *function {
	return &function{name: f.callable().name, modes: make([]mode, n), call: func(in *interpreter, args []value) value { return in.apply(f.function, args, false) }}
}

func (in *interpreter) mapOver(args []value) value {
	return in.apply(lifted(args[0], 1), args[1:], false)
}

func (in *interpreter) outer(args []value) value {
	return in.apply(lifted(args[0], 2), []value{{Dense: args[1].tensor().Dense}, {Dense: args[2].tensor().Dense}}, true)
}

// flip exchanges upper and lower indices, or the two arguments of a function.
func (in *interpreter) flip(args []value) value {
	f := args[0].function
	if f == nil {
		return args[0].tensor().flipped()
	}
	if len(f.modes) != 2 {
		fault.Raisef("flip takes a tensor, or a function of two arguments")
	}
	return value{function: &function{name: f.name, modes: []mode{f.modes[1], f.modes[0]}, call: func(in *interpreter, args []value) value {
		return f.call(in, []value{args[1], args[0]})
	}}}
}

func (in *interpreter) generate(args []value) value {
	t := newTensor(args[1].wholes(fault.MaxElements))
	var items []value
	for offset, at := range t.Cells {
		position := make([]value, len(at))
		for k, i := range at {
			position[k] = whole(i + 1)
		}
		if item := in.apply(args[0].callable(), position, false).tensor(); items == nil && len(item.Shape) == 0 {
			t.Data[offset] = item.Data[0]
		} else if items = append(items, item); len(items) != offset+1 {
			fault.Raisef("the function of generate gives both scalars and tensors")
		} else if offset == 0 {
			newTensor(slices.Concat(t.Shape, item.Shape)) // for the limit on its size
		}
	}
	if items == nil {
		return value{Dense: t}
	}
	return stack(t.Shape, items)
}

func (in *interpreter) reshape(args []value) value {
	t, from := newTensor(args[0].wholes(fault.MaxElements)), args[1].tensor().Data
	for i := range t.Data {
		t.Data[i] = from[i%len(from)]
	}
	return value{Dense: t}
}

func (in *interpreter) inner(args []value) value {
	s, t := args[2].withAxes(), args[3].withAxes()
	n := t.Shape[0]
	if last := s.Shape[len(s.Shape)-1]; last != n {
		fault.Raisef("unequal dimensions, %d and %d: %s and %s", last, n, s.describe(), t.describe())
	}
	out, run, items := newTensor(slices.Concat(s.Shape[:len(s.Shape)-1], t.Shape[1:])), len(t.Data)/n, make([]*canon.Sum, n)
	for i := range out.Data {
		for k := range items {
			items[k] = in.combine(args[1], s.Data[i/run*n+k], t.Data[k*run+i%run])
		}
		out.Data[i] = in.fold(args[0], items)
	}
	return value{Dense: out}
}

// transpose sends axis k of a tensor to the axis that the k-th number names.
func (in *interpreter) transpose(args []value) value {
	t := args[1].withAxes()
	axes := args[0].wholes(len(t.Shape))
	if len(axes) != len(t.Shape) || len(slices.Compact(slices.Sorted(slices.Values(axes)))) != slices.Max(axes) {
		fault.Raisef("transpose needs one number for each axis of %s, with none left out below the largest", t.describe())
	}
	order := make([]label, slices.Max(axes))
	for k := range order {
		order[k] = in.fresh("#")
	}
	t.indices = nil
	for _, axis := range axes {
		t.indices = append(t.indices, index{label: order[axis-1]})
	}
	return t.reduced().release(order)
}

// alternate takes the signed mean over the omitted axes, bringing in one axis at a time.
func (in *interpreter) alternate(args []value) value {
	t := args[0].tensor()
	labels, first := t.labels(), len(t.indices)
	for last := first + 1; last < len(labels); last++ {
		if t.Shape[last] != t.Shape[first] {
			fault.Raisef("unequal dimensions, %d and %d, among the form slots of %s", t.Shape[first], t.Shape[last], args[0].describe())
		}
		mean := slices.Clone(t.Data)
		for k := first; k < last; k++ {
			order := slices.Clone(labels)
			order[k], order[last] = order[last], order[k]
			for i, x := range t.gather(labels, order).Data {
				fault.Poll(in.c.Context())
				mean[i] = in.c.Sub(mean[i], x)
			}
		}
		for i, x := range mean {
			mean[i] = in.c.Lowest(x.Scale(exact.Frac(1, int64(last-first+1))))
		}
		t.Data = mean
	}
	return t
}

// applyForm contracts the first omitted axes of a form with those of each vector in turn.
func (in *interpreter) applyForm(args []value) value {
	form, room := args[0].tensor(), args[0].omitted()
	for _, x := range args[1:] {
		if room -= x.withAxes().omitted(); room < 0 {
			fault.Raisef("%s has too few form slots for %s", args[0].describe(), x.describe())
		}
		for range x.omitted() {
			l := in.fresh("#")
			form.indices, x.indices = append(slices.Clip(form.indices), index{l, lower}), append(slices.Clip(x.indices), index{l, upper})
		}
		form = in.operate("·", form, x)
	}
	return form
}
