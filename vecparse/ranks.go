package vecparse

import "math/bits"

// ranks is a set of ranks.
type ranks uint64

const anyRank = ^ranks(0)

func atLeast(rank int) ranks { return anyRank << rank }

func (r ranks) has(rank int) bool { return r>>rank&1 != 0 }

func (r ranks) least() int { return bits.TrailingZeros64(uint64(r)) }

func (r ranks) each(yield func(int) bool) {
	for ; r != 0 && yield(r.least()); r &= r - 1 {
	}
}

// plus returns every sum of a rank from each set.
func (r ranks) plus(s ranks) (sums ranks) {
	for rank := range r.each {
		sums |= s << rank
	}
	return sums
}
