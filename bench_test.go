package nabla_test

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nabla/nabla"
	"github.com/nabla/nabla/internal/workloads"
)

func benchmark(b *testing.B, jobs []workloads.Job) {
	for _, job := range jobs {
		b.Run(job.Name, func(b *testing.B) {
			b.ReportAllocs()
			for range b.N {
				for result, err := range nabla.New().Run(context.Background(), job.Nabla, nabla.Options{Command: nabla.Command(job.Command), Format: nabla.Index}) {
					if err == nil {
						_, err = result.WriteTo(io.Discard)
					}
					if err != nil {
						b.Fatal(err)
					}
					b.ReportMetric(float64(result.Terms), "terms")
				}
			}
		})
	}
}

func BenchmarkStandard(b *testing.B) { benchmark(b, workloads.Standard(1)) }
func BenchmarkScaling(b *testing.B)  { benchmark(b, workloads.Scaling(1)) }

// The counts are known without nabla: 686 from FORM, the rest by construction.
func TestThreadsGiveTheSameBytes(t *testing.T) {
	long := workloads.Contractions(1500, 1).Nabla
	if one, many := only(t, long, nabla.Options{Command: nabla.Canon, Jobs: 1}), only(t, long, nabla.Options{Command: nabla.Canon, Jobs: 5}); one.String() != many.String() {
		t.Error("a long sum differs between 1 and 5 threads")
	}
	for job, terms := range map[workloads.Job]int{workloads.Induction(6): 686, workloads.Symmetric(24, 4, 1): 4, workloads.Algebra(2, 3): 162 * 162} {
		for _, command := range []nabla.Command{nabla.Canon, nabla.Simplify} {
			if command == nabla.Simplify && terms > 1000 {
				continue
			}
			one := only(t, job.Nabla, nabla.Options{Command: command, Jobs: 1})
			if command == nabla.Canon && one.Terms != terms {
				t.Errorf("%s has %d terms, want %d", job.Name, one.Terms, terms)
			}
			if many := only(t, job.Nabla, nabla.Options{Command: command, Jobs: 5}); many.String() != one.String() {
				t.Errorf("%s of %s differs between 1 and 5 threads", command, job.Name)
			}
		}
	}
}

func BenchmarkDerivations(b *testing.B) {
	files, _ := filepath.Glob("testdata/derivations/*.nab") // the pattern is well formed
	for _, file := range files {
		script, err := os.ReadFile(file)
		if err != nil {
			b.Fatal(err)
		}
		b.Run(strings.TrimSuffix(filepath.Base(file), ".nab"), func(b *testing.B) {
			for range b.N {
				b.ReportMetric(float64(only(b, string(script), nabla.Options{}).Terms), "terms")
			}
		})
	}
}

func BenchmarkShortReview(b *testing.B) {
	b.ReportAllocs()
	for range b.N {
		if _, err := nabla.Review(context.Background(), "examples/sound.tex", nabla.ReviewOptions{Jobs: 1}); err != nil {
			b.Fatal(err)
		}
	}
}
