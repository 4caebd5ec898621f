package vec

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/internal/kernel/cpu"
)

const fence = 9

// integers returns small whole numbers, whose sums are exact in any order, so that every level must match gonum and
// the portable twin bit for bit. They lie unaligned between NaNs, which a stray read would spread.
func integers(n int) (values, fenced []float64) {
	fenced = slices.Repeat([]float64{math.NaN()}, n+2*fence)
	values = fenced[fence : fence+n]
	r := rand.New(rand.NewPCG(uint64(n), 0))
	for i := range values {
		values[i] = float64(r.IntN(2001) - 1000)
	}
	return values, fenced
}

func input(n, seed int) []float64 {
	values, _ := integers(n)
	for i := range values {
		values[i] += float64((i + 1) * seed % 17)
	}
	return values
}

func everyLevelAndLength(t *testing.T, check func(t *testing.T, level cpu.Level, n int)) {
	for _, level := range cpu.Levels() {
		t.Run(level.String(), func(t *testing.T) {
			for n := range 270 {
				check(t, level, n)
			}
			check(t, level, 2048)
			check(t, level, 4999)
		})
	}
}

// expect runs a kernel on dst = input(len(want), 0), and checks the result and the memory on both sides of it.
func expect(t *testing.T, want []float64, kernel func(dst []float64)) {
	t.Helper()
	dst, fenced := integers(len(want))
	kernel(dst)
	if !slices.Equal(dst, want) || floats.Count(math.IsNaN, fenced) != 2*fence {
		t.Fatalf("length %d: got %v, want %v", len(want), fenced, want)
	}
}

func TestDot(t *testing.T) {
	everyLevelAndLength(t, func(t *testing.T, level cpu.Level, n int) {
		a, b := input(n, 1), input(n, 2)
		if got, want := dot(level, a, b), floats.Dot(a, b); got != want {
			t.Fatalf("length %d: got %g, want %g", n, got, want)
		}
	})
}

func TestAddScaled(t *testing.T) {
	everyLevelAndLength(t, func(t *testing.T, level cpu.Level, n int) {
		src, want := input(n, 1), input(n, 0)
		floats.AddScaled(want, 2.5, src)
		expect(t, want, func(dst []float64) { addScaled(level, dst, 2.5, src) })
	})
}

func mixByGonum(dst, weights []float64, rows [][]float64) {
	clear(dst)
	for i, weight := range weights {
		floats.AddScaled(dst, weight, rows[i][:len(dst)])
	}
}

func inputRows(count, n int) [][]float64 {
	rows := make([][]float64, count)
	for i := range rows {
		rows[i] = input(n+i%3, i)
	}
	return rows
}

func TestMix(t *testing.T) {
	everyLevelAndLength(t, func(t *testing.T, level cpu.Level, n int) {
		for _, count := range []int{0, 1, 2, 7, 16, 17, 50} {
			weights, rows, want := input(count, 1), inputRows(count, n), make([]float64, n)
			mixByGonum(want, weights, rows)
			expect(t, want, func(dst []float64) { mix(level, dst, weights, rows) })
		}
	})
}

func correlateByGonum(dst, taps, src []float64) {
	for i := range dst {
		dst[i] = floats.Dot(taps, src[i:][:len(taps)])
	}
}

func TestCorrelate(t *testing.T) {
	everyLevelAndLength(t, func(t *testing.T, level cpu.Level, n int) {
		for _, count := range []int{1, 3, 8, 15, 16, 31, 32, 33, 59, 130, n%70 + 1} {
			taps, src, want := input(count, 1), input(n+count-1, 2), make([]float64, n)
			correlateByGonum(want, taps, src)
			expect(t, want, func(dst []float64) { correlate(level, dst, taps, src) })
			expect(t, want, func(dst []float64) { Correlate(dst, taps, src) })
		}
	})
}

func TestWeigh(t *testing.T) {
	everyLevelAndLength(t, func(t *testing.T, level cpu.Level, n int) {
		for _, factors := range [][]float64{nil, input(n, 2)} {
			src, want := input(n, 1), make([]float64, n)
			if floats.ScaleTo(want, 0.5, src); factors != nil {
				floats.Mul(want, factors)
			}
			var got Norms
			expect(t, want, func(dst []float64) { got.Sum, got.Squares, got.Peak = weigh(level, dst, src, factors, 0.5) })
			if norms := (Norms{floats.Sum(want), floats.Dot(want, want), floats.Max(append(want, 0))}); got != norms {
				t.Fatalf("length %d: got %v, want %v", n, got, norms)
			}
			for i := range want {
				want[i] = max(0, want[i])
			}
			expect(t, want, func(dst []float64) { weighPositive(level, dst, src, factors, 0.5) })
		}
	})
}

func TestShortSourcesPanic(t *testing.T) {
	long, short := make([]float64, 9), make([]float64, 8, 20)
	for name, call := range map[string]func(){
		"Dot":           func() { Dot(long, short) },
		"AddScaled":     func() { AddScaled(long, 1, short) },
		"Mix":           func() { Mix(long, []float64{1}, [][]float64{short}) },
		"Correlate":     func() { Correlate(short, long[:2], short) },
		"Weigh":         func() { Weigh(long, long, short, 1) },
		"WeighPositive": func() { WeighPositive(long, short, nil, 1) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("read past the end")
				}
			}()
			call()
		})
	}
}

// compare times a kernel at every level beside gonum.
func compare(b *testing.B, name string, terms int, kernel func(cpu.Level), gonum func()) {
	run := func(label string, call func()) {
		b.Run(name+"/"+label, func(b *testing.B) {
			for b.Loop() {
				call()
			}
			b.ReportMetric(float64(terms)*float64(b.N)/float64(b.Elapsed()), "terms/ns")
		})
	}
	for _, level := range cpu.Levels() {
		run(level.String(), func() { kernel(level) })
	}
	run("gonum", gonum)
}

func BenchmarkDot(b *testing.B) {
	x, y := input(2000, 1), input(2000, 2)
	compare(b, "2000", len(x), func(level cpu.Level) { dot(level, x, y) }, func() { floats.Dot(x, y) })
}

func BenchmarkAddScaled(b *testing.B) {
	x, y := input(2000, 1), input(2000, 2)
	compare(b, "2000", len(x), func(level cpu.Level) { addScaled(level, x, 2, y) }, func() { floats.AddScaled(x, 2, y) })
}

func BenchmarkMix(b *testing.B) {
	for _, c := range [][2]int{{2, 100}, {4, 5000}, {20, 1000}, {400, 100}, {400, 5000}, {40, 100_000}} {
		weights, rows, dst := input(c[0], 1), inputRows(c[0], c[1]), make([]float64, c[1])
		compare(b, fmt.Sprintf("%dx%d", c[0], c[1]), c[0]*c[1],
			func(level cpu.Level) { mix(level, dst, weights, rows) }, func() { mixByGonum(dst, weights, rows) })
	}
}

func BenchmarkCorrelate(b *testing.B) {
	taps, src, dst := input(384, 1), input(2500, 2), make([]float64, 2048)
	compare(b, "384x2048", len(taps)*len(dst),
		func(level cpu.Level) { correlate(level, dst, taps, src) }, func() { correlateByGonum(dst, taps, src) })
}
