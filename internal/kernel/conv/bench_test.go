package conv

import (
	"fmt"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// BenchmarkApply also reports the time as a multiple of Cost, to show how well the model fits.
func BenchmarkApply(b *testing.B) {
	for _, c := range []struct {
		name          string
		taps, outputs int
		o             Options
	}{
		{"table", 384, 16000, Options{}},
		{"table-tilted", 384, 16000, Options{Tilt: 0.01}},
		{"table-direct", 384, 16000, Options{Direct: true, Workers: 1}},
		{"table-direct-shared", 384, 16000, Options{Direct: true}},
		{"zeta", 5000, 5000, Options{}},
		{"zeta", 8000, 8000, Options{}},
		{"zeta", 8300, 8300, Options{}},
		{"zeta", 10000, 10000, Options{}},
		{"zeta", 14000, 14000, Options{}},
		{"short", 4, 100, Options{}},
		{"short", 4, 16000, Options{}},
		{"short", 24, 16000, Options{}},
		{"short", 64, 16000, Options{}},
		{"short", 256, 256, Options{}},
		{"long", 384, 1 << 20, Options{Workers: 1}},
		{"long-shared", 384, 1 << 20, Options{}},
		{"large", 1 << 15, 1 << 15, Options{}},
		{"large", 1 << 17, 1 << 17, Options{Workers: 1}},
		{"large-shared", 1 << 17, 1 << 17, Options{}},
		{"large", 1 << 19, 1 << 19, Options{Workers: 1}},
		{"large-shared", 1 << 19, 1 << 19, Options{}},
		{"large", 1 << 22, 1 << 22, Options{Workers: 1}},
		{"large-shared", 1 << 22, 1 << 22, Options{}},
	} {
		b.Run(fmt.Sprintf("%s/%dx%d", c.name, c.taps, c.outputs), func(b *testing.B) {
			f, signal, dst := NewFilter(named("random", c.taps), c.o), named("random", c.outputs), make([]float64, c.outputs)
			apply(b, f, dst, signal, 0)
			for b.Loop() {
				apply(b, f, dst, signal, 0)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N)/Cost(c.outputs, c.taps, c.o.Direct), "x-cost")
		})
	}
}

// BenchmarkDrift times a whole recursion with its set-up, on a signal that shrinks by a premium at each step.
func BenchmarkDrift(b *testing.B) {
	for _, c := range []struct {
		name                        string
		taps, start, premium, steps int
	}{{"table", 384, 25000, 20, 1000}, {"zeta", 14000, 11000, 2, 3000}} {
		b.Run(c.name, func(b *testing.B) {
			kernel, signal, dst := named("random", c.taps), named("random", c.start), make([]float64, c.start)
			for b.Loop() {
				f := NewFilter(kernel, Options{})
				for step := range c.steps {
					n := c.start - step*c.premium
					apply(b, f, dst[:n-c.premium], signal[:n], c.premium)
				}
			}
		})
	}
}

func BenchmarkRenewal(b *testing.B) {
	for _, c := range [][2]int{{10, 1 << 20}, {256, 1 << 20}, {1000, 1 << 20}, {1 << 16, 1 << 16}, {4_000_000, 4_000_000}} {
		b.Run(fmt.Sprintf("%dx%d", c[0], c[1]), func(b *testing.B) {
			kernel, source := named("random", c[0]), named("random", c[1])
			floats.Scale(0.9/floats.Sum(kernel), kernel)
			for b.Loop() {
				renew(b, kernel, source, Options{})
			}
		})
	}
}
