// Package copula has the ways in which the lines of a [dist.Dependent] law can go wrong together.
//
// A copula is a joint law of uniform variables u₁, …, uₙ, one for each line. The line's amount is its own law's quantile at its uniform,
// so a copula changes how the lines move together and nothing about any one of them. The parameters are those of R's package copula.
//
//	Copula           Ties large amounts   Ties small amounts   Each pair its own
//	Gaussian         no                   no                   yes
//	StudentT         yes                  yes                  yes
//	Gumbel           yes                  no                   no
//	Clayton          no                   yes                  no
//	Clayton flipped  yes                  no                   no
//
// A copula ties a tail if the chance that one line is in it, given that another is, stays above 0 however far out the tail begins.
// That chance is the coefficient of tail dependence.
//
// [dist.Dependent]: https://pkg.go.dev/github.com/goruin/ruin/dist#Dependent
package copula

import "github.com/goruin/ruin/internal/dependence"

// A Copula is a [Gaussian], a [StudentT], a [Gumbel] or a [Clayton].
type Copula interface {
	// Validate reports the first field that is out of range.
	Validate() error

	isCopula()
}

// Gaussian is the copula of a normal vector: C(u) = Φ_R(Φ⁻¹(u₁), …, Φ⁻¹(uₙ)), where R is the Correlation.
//
// Kendall's τ between lines i and j is 2/π × arcsin R[i][j]. It ties neither tail, unless a correlation is 1.
type Gaussian struct {
	// Correlation is that of the lines' normal scores, and not of their amounts. It has a row for each line, is symmetric,
	// has 1 on its diagonal and no eigenvalue below 0. It may be singular.
	Correlation [][]float64
}

// Validate reports the first entry that is out of range, or the least eigenvalue of a matrix that cannot hold.
func (c Gaussian) Validate() error {
	_, err := dependence.NewGaussian(c.Correlation)
	return err
}

// StudentT is the copula of a t vector, which is a normal one divided by one √(χ²/DF): C(u) = T_R(T⁻¹(u₁), …, T⁻¹(uₙ)).
//
// Kendall's τ is that of the [Gaussian] with the same Correlation. It ties both tails, even at a correlation ρ of 0:
// the coefficient is 2 T(−√((DF + 1)(1 − ρ)/(1 + ρ))), where that t law has DF + 1 degrees of freedom.
type StudentT struct {
	Correlation [][]float64 // as for a Gaussian
	DF          float64     // degrees of freedom, from 0.5 to 1e6; the fewer, the more the tails are tied
}

// Validate reports the first field or entry that is out of range, or the least eigenvalue of a matrix that cannot hold.
func (c StudentT) Validate() error {
	_, err := dependence.NewStudentT(c.Correlation, c.DF)
	return err
}

// Gumbel has C(u) = exp(−(Σ (−log uᵢ)^θ)^(1/θ)), for any number of lines.
//
// Kendall's τ is 1 − 1/θ. It ties large amounts, with the coefficient 2 − 2^(1/θ).
type Gumbel struct {
	Theta float64 // from 1, which is independence, to 100
}

// Validate reports a Theta that is out of range.
func (c Gumbel) Validate() error {
	_, err := dependence.NewGumbel(c.Theta)
	return err
}

// Clayton has C(u) = (Σ uᵢ^−θ − n + 1)^(−1/θ), for any number n of lines.
//
// Kendall's τ is θ/(θ + 2). It ties small amounts, with the coefficient 2^(−1/θ).
type Clayton struct {
	Theta float64 // from 1e-6, which is all but independence, to 100
	// Flipped puts 1 − uᵢ in the place of each uᵢ, so that it ties large amounts. That is the survival Clayton copula, the usual one for claims.
	Flipped bool
}

// Validate reports a Theta that is out of range.
func (c Clayton) Validate() error {
	_, err := dependence.NewClayton(c.Theta, c.Flipped)
	return err
}

func (Gaussian) isCopula() {}
func (StudentT) isCopula() {}
func (Gumbel) isCopula()   {}
func (Clayton) isCopula()  {}
