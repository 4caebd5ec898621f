package fft

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/goruin/ruin/internal/kernel/cpu"
)

func TestProductsOfSpectraAreConvolutions(t *testing.T) {
	const size, weight = 256, 0.3
	random := rand.New(rand.NewPCG(1, 2))
	a, b, want := make([]float64, size), make([]float64, size), make([]float64, size)
	for i := range size {
		a[i], b[i] = random.Float64(), random.Float64()
	}
	for i, x := range a {
		for j, y := range b {
			want[(i+j)%size] += (1 + weight) * x * y * float64(1-(i+j)/size*2)
		}
	}
	for _, level := range cpu.Levels() {
		r := newReal(level, size)
		copy(r.Input(), a)
		ofA := r.Forward()
		copy(r.Input(), b)
		ofB := r.Forward()
		sum := r.AddProduct(nil, weight, ofA, ofB)
		for k := range size / 2 {
			r.Set(sum, k, r.At(sum, k)+r.At(ofA, k)*r.At(ofB, k)/2)
		}
		for k, got := range r.Inverse(r.AddProduct(sum, 0.5, ofB, ofA)) {
			if math.Abs(got-want[k]) > 1e-12 {
				t.Fatalf("level %v: value %d is %v, want %v", level, k, got, want[k])
			}
		}
	}
}
