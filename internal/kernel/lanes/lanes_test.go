package lanes

import (
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/goruin/ruin/internal/kernel/cpu"
	"github.com/goruin/ruin/internal/testkit"
)

// A bench is everything that a kernel can read or write.
type bench struct {
	rows     [6][]Row
	states   []IndexRow
	last     IndexRow
	stream   Stream
	mean     Mean
	choices  Choices
	position Position
	clocks   Clocks
	account  Account
	fund     Fund
	open     bool
	set      Set
}

// newBench mixes ordinary numbers with the given awkward ones.
func newBench(seed uint64, depth int, awkward ...float64) *bench {
	random := rand.New(rand.NewPCG(seed, 1))
	b := &bench{states: make([]IndexRow, depth), mean: *NewMean(0.7), account: Account{Discount: Repeat(1)}}
	b.fund = Fund{Capital: Repeat(1), Unit: Repeat(1), Surplus: Repeat(2), Discount: Repeat(1)}
	For(cpu.Portable).Seed(&b.stream, seed)
	for i := range b.rows {
		b.rows[i] = make([]Row, depth)
		for k := range depth * Width {
			x := random.ExpFloat64()
			if len(awkward) > 0 && random.IntN(4) == 0 {
				x = awkward[random.IntN(len(awkward))]
			}
			b.rows[i][k/Width][k%Width] = x
		}
	}
	b.choices.Used = 1 + random.Int64N(MaxChoices-1)
	for state := range MaxChoices {
		b.choices.Values[state] = random.Float64()
		for k := range b.choices.Cuts {
			b.choices.Cuts[k][state] = (float64(k) + random.Float64()) / float64(b.choices.Used)
		}
	}
	return b
}

var exercises = map[string]func(k *Kernels, b *bench){
	"seed":        func(k *Kernels, b *bench) { k.Seed(&b.stream, b.stream[1][2]) },
	"uniform":     func(k *Kernels, b *bench) { k.Uniform(b.rows[0], &b.stream) },
	"exponential": func(k *Kernels, b *bench) { k.Exponential(b.rows[0], &b.stream, &b.mean) },
	"normal": func(k *Kernels, b *bench) {
		k.Exponential(b.rows[0], &b.stream, &b.mean)
		k.Project(b.rows[0], &b.stream)
	},
	"log":          func(k *Kernels, b *bench) { k.Log(b.rows[0]); k.Exp(b.rows[0], 1, 0) },
	"exp":          func(k *Kernels, b *bench) { k.Exp(b.rows[0], -300, 1); k.Exp(b.rows[1], 2.5, 0) },
	"affine":       func(k *Kernels, b *bench) { k.Affine(b.rows[0], -0.3, 1.7, 0.1, 4) },
	"replace":      func(k *Kernels, b *bench) { k.Replace(b.rows[0], b.rows[1], b.rows[2], 1, -1.5) },
	"choose":       func(k *Kernels, b *bench) { k.Choose(b.rows[0], &b.stream, b.states, nil, &b.last, &b.choices) },
	"gated choose": func(k *Kernels, b *bench) { k.Choose(b.rows[0], &b.stream, b.states, b.rows[1], &b.last, &b.choices) },
	"merge":        func(k *Kernels, b *bench) { k.Merge(b.rows[0], b.rows[1], b.rows[2], &b.clocks, 1e-3) },
	"discount":     func(k *Kernels, b *bench) { k.Discount(b.rows[0], b.rows[1], b.rows[2], &b.account, 0.5, 1, 1e-3) },
	"late premium": func(k *Kernels, b *bench) { k.Discount(b.rows[0], b.rows[1], b.rows[2], &b.account, 0, 0, 1e-3) },
	"cube":         func(k *Kernels, b *bench) { k.Affine(b.rows[0], 2, -2, -9, 9); k.Cube(b.rows[0], b.rows[1], 1, 1.0/3) },
	"above":        func(k *Kernels, b *bench) { b.set = k.Above(&b.rows[0][0], &b.rows[1][0]) },
	"until":        func(k *Kernels, b *bench) { k.Until(b.rows[0], b.rows[1], &b.rows[2][0], &b.rows[3][0], &b.rows[4][0]) },
	"products":     func(k *Kernels, b *bench) { k.AddProducts(b.rows[0], b.rows[1], &b.rows[2][0]) },
	"walk": func(k *Kernels, b *bench) {
		b.open = k.Walk(b.rows[0], b.rows[1], b.rows[2], b.rows[3], b.rows[4], &b.position, 1.1, 5, 0.5)
	},
	"dividends": func(k *Kernels, b *bench) {
		k.Grow(b.rows[0], b.rows[1], b.rows[2], b.rows[3], b.rows[4], b.rows[5], &b.position, &b.fund, &Terms{0.5, 3, 0.9, 1e-3, 12})
	},
	"grow": func(k *Kernels, b *bench) {
		k.Grow(b.rows[0], b.rows[1], b.rows[2], b.rows[3], b.rows[4], b.rows[5], &b.position, &b.fund, &Terms{0, math.MaxFloat64, 1, 1e-3, 12})
	},
	"unrecorded walk": func(k *Kernels, b *bench) {
		b.open = k.Walk(b.rows[0], b.rows[1], b.rows[2], nil, nil, &b.position, 1.1, 5, 0.5)
	},
}

func TestEveryLevelGivesTheSameBits(t *testing.T) {
	for name, exercise := range exercises {
		t.Run(name, func(t *testing.T) {
			for seed := range uint64(2 * Depth) {
				var results []string
				for _, level := range cpu.Levels() {
					b := newBench(seed, 1+int(seed/2), []float64{0, 1, 1, 1e-310, 1e200, math.MaxFloat64}[:3+seed%2*3]...)
					exercise(For(level), b)
					exercise(For(level), b)
					results = append(results, fmt.Sprint(*b)) // every NaN prints alike
				}
				if len(slices.Compact(results)) > 1 {
					t.Fatalf("the levels differ at seed %d", seed)
				}
			}
		})
	}
}

func TestStreamIsXoshiro(t *testing.T) {
	var s Stream
	key := Branch(7, 0)
	For(cpu.Best()).Seed(&s, key)
	const g = 3
	var state [4]uint64
	for word := range state {
		state[word] = scramble(key + uint64(word*generators+g+1)*golden)
	}
	rows := Buffer()
	For(cpu.Best()).Uniform(rows, &s)
	for k := g; k < Depth*Width; k += generators {
		want := state[0] + state[3]
		shifted := state[1] << 17
		state[2] ^= state[0]
		state[3] ^= state[1]
		state[1] ^= state[2]
		state[0] ^= state[3]
		state[2] ^= shifted
		state[3] = bits.RotateLeft64(state[3], 45)
		if got := rows[k/Width][k%Width]; got != (float64(want>>12)+0.5)/(1<<52) {
			t.Fatalf("draw %d is %v, which is not the top 52 bits of %#x", k, got, want)
		}
	}
}

func TestExponentialInvertsItsBits(t *testing.T) {
	for _, level := range cpu.Levels() {
		for _, random := range []uint64{0, 1, 1 << 20, 1<<63 - 1, 1 << 63, 0xb504f333f9de6484, math.MaxUint64 - 1<<12, math.MaxUint64} {
			s, rows := Stream{{random}}, make([]Row, 1)
			For(level).Exponential(rows, &s, NewMean(3))
			want := -3 * math.Log((float64(random)+0.5)/(1<<64))
			if got := rows[0][0]; !(got > 0 && math.Abs(got-want) < 4e-15+5e-16*want) {
				t.Errorf("%v turns %#x into %v, want %v", level, random, got, want)
			}
		}
	}
}

func TestElementaryFunctions(t *testing.T) {
	k := For(cpu.Best())
	apply := func(x float64, kernel func([]Row)) float64 {
		rows := []Row{Repeat(x)}
		kernel(rows)
		return rows[0][0]
	}
	testkit.Check(t, func(t *rapid.T) {
		x := rapid.Float64Range(-700, 700).Draw(t, "x")
		testkit.Near(t, "exp", apply(x, func(r []Row) { k.Exp(r, 1, 0) }), math.Exp(x), 1e-15)
		testkit.Near(t, "expm1", apply(x, func(r []Row) { k.Exp(r, 1, 1) }), math.Expm1(x), 1e-15)
		testkit.Near(t, "log", apply(math.Exp(x), k.Log), math.Log(math.Exp(x)), 1e-15)
		angle := x / 1400
		testkit.Near(t, "sine", horner(sineSeries[:], angle*angle)*angle, math.Sin(math.Pi*angle), 1e-15)
	})
}

func TestWalkDoesNotDrift(t *testing.T) {
	const chunks = 100_000
	tenths := slices.Repeat([]Row{Repeat(0.1)}, Depth)
	k := For(cpu.Best())
	var p Position
	for range chunks {
		k.Walk(tenths, tenths, tenths, nil, nil, &p, 0, math.Inf(1), 0)
	}
	testkit.Near(t, "time", p.Time[0], chunks*Depth/10, 1e-15)
	testkit.Near(t, "peak", p.Peak[0], chunks*Depth/10, 1e-15)
}

func BenchmarkKernels(b *testing.B) {
	for _, name := range []string{"uniform", "exponential", "normal", "exp", "choose", "merge", "discount", "walk", "unrecorded walk", "grow"} {
		for _, level := range cpu.Levels() {
			b.Run(name+"/"+level.String(), func(b *testing.B) {
				k, state, exercise := For(level), newBench(1, Depth), exercises[name]
				state.choices.Used = 3
				for b.Loop() {
					exercise(k, state)
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/Depth/Width, "ns/lane")
			})
		}
	}
}
