package radau

import (
	"math/cmplx"
	"testing"
)

func TestAWaveIsFollowedHoweverStiffTheEquation(t *testing.T) {
	for _, stiffness := range []complex128{0, 3i, -40 + 5i, 1e9i} {
		var rates, forcing Stages
		for i, node := range Nodes() {
			rates[i] = stiffness * complex(1+node, 0)
			forcing[i] = (1i - rates[i]) * cmplx.Rect(1, node)
		}
		if got, _ := Step(1, &rates, &forcing); !(cmplx.Abs(got-cmplx.Rect(1, 1)) < 1e-13) {
			t.Errorf("at a stiffness of %v, got %v", stiffness, got)
		}
	}
}
