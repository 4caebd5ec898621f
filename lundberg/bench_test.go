package lundberg_test

import (
	"testing"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/lundberg"
	"github.com/goruin/ruin/model"
)

func BenchmarkBound(b *testing.B) {
	for name, m := range map[string]model.Model{
		"exponential": classical(1.2, exponential),
		"Weibull":     classical(1.2, dist.Weibull{Shape: 2, Scale: 1}),
		"paperC":      paperC(exponential, true),
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				must(lundberg.Bound(m, 2))
			}
		})
	}
}
