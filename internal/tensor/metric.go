package tensor

import (
	"slices"

	"github.com/nabla/nabla/canon"
	"github.com/nabla/nabla/internal/fault"
)

// move raises or lowers one index of a tensor. The arguments are the tensor, the number of the axis,
// and the metric with both its indices lower. A written index keeps its name, and changes its place.
func (in *interpreter) move(args []value, to variance) value {
	t := args[0].withAxes()
	args[1].number()
	axis := args[1].wholes(len(t.Shape))[0] - 1
	metric := args[2].withAxes()
	det, inverse := in.invert(metric, to == upper)
	n := t.Shape[axis]
	switch {
	case det.Len() == 0:
		fault.Raisef("%s is no metric: its determinant is zero", metric.describe())
	case metric.Shape[0] != n:
		fault.Raisef("unequal dimensions, %d and %d: %s and %s", n, metric.Shape[0], t.describe(), metric.describe())
	case slices.ContainsFunc(metric.indices, func(i index) bool { return i.variance != lower }):
		fault.Raisef("give the metric with lower indices, or with none")
	case axis < len(t.indices) && t.indices[axis].variance != upper+lower-to:
		fault.Raisef("index %d of %s is not in the place that it would be moved from", axis+1, t.describe())
	case to == upper:
		metric = inverse
	}
	out := value{Dense: newTensor(t.Shape), indices: slices.Clone(t.indices)}
	if axis < len(out.indices) {
		out.indices[axis].variance = to
	}
	for offset, at := range out.Cells {
		fault.Poll(in.c.Context())
		from := slices.Clone(at)
		sum := canon.Zero(0)
		for from[axis] = range n {
			sum = in.c.Add(sum, in.c.Mul(metric.Data[at[axis]*n+from[axis]], t.Data[t.Offset(from)]))
		}
		out.Data[offset] = in.c.Lowest(sum)
	}
	return out
}
