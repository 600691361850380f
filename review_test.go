package nabla_test

import (
	"context"
	"flag"
	"testing"

	"github.com/nabla/nabla"
)

var manuscript = flag.String("manuscript", "examples/paper.tex", "the file for BenchmarkReview")

func BenchmarkReview(b *testing.B) {
	for range b.N {
		if _, err := nabla.Review(context.Background(), *manuscript, nabla.ReviewOptions{}); err != nil {
			b.Fatal(err)
		}
	}
}
