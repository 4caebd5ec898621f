package dependent

import (
	"reflect"

	"github.com/goruin/ruin/copula"
	"github.com/goruin/ruin/internal/dependence"
	"github.com/goruin/ruin/internal/fault"
)

// Checked returns the checked form of a copula that is not nil.
func Checked(c copula.Copula) (*dependence.Copula, error) {
	switch c := reflect.Indirect(reflect.ValueOf(c)).Interface().(type) {
	case copula.Gaussian:
		return dependence.NewGaussian(c.Correlation)
	case copula.StudentT:
		return dependence.NewStudentT(c.Correlation, c.DF)
	case copula.Gumbel:
		return dependence.NewGumbel(c.Theta)
	case copula.Clayton:
		return dependence.NewClayton(c.Theta, c.Flipped)
	}
	return nil, fault.Invalidf("it is a %T; give the value of package copula that is inside it", c)
}
