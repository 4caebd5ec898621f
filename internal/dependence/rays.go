package dependence

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"

	"github.com/goruin/ruin/internal/kernel/vec"
	"github.com/goruin/ruin/internal/numeric"
)

// Replicates is the number of independent scramblings. An interval from their spread has one degree of freedom less.
const Replicates = 16

// A ray has rayNodes scores from rayStart to highestScore. They are closest at rayFocus, and twice as far apart at √3 × rayWidth from there.
// Less than 2e-8 lies below its start.
const (
	rayNodes                     = 64
	rayStart, rayFocus, rayWidth = -5.5, 2.0, 1.6
)

// A batch holds a number for each node of one ray of each replicate. Working on so many at once keeps a line's table in the cache.
type batch [Replicates * rayNodes]float64

func (b *batch) ray(replicate int) []float64 { return b[replicate*rayNodes:][:rayNodes] }

// rays samples a Gaussian or t copula along the direction in which the total grows fastest. A Sobol point fixes all the other directions,
// and the offset of a grid along that one. The grid's nodes are weighted by their density, so every ray covers the whole tail.
// A grid at a random offset has no bias, whether or not the total rises along it or has atoms.
//
// The latent variable of line i is direction[i] × along + its offset across the direction × stretch. Under a Gaussian copula the stretch is 1.
// Given one coordinate of a t vector, the others are normal times √((df + along²)/χ²), where χ² has df + 1 degrees of freedom.
type rays struct {
	*Total
	direction []float64   // each line's loading on it
	across    [][]float64 // and on the others
	sequences [Replicates]*sobol
	grids     [gridOffsets + 1]grid
	// farthest holds each line's largest offset so far.
	farthest []float64

	// The last batch:
	weights, totals, along, stretch batch
	amounts                         []batch
	normals                         [Replicates][]float64
	point                           []float64
}

// A grid holds the nodes of a ray at one offset, with √(df + along²) for the stretch.
type grid struct{ along, weights, stretch [rayNodes]float64 }

// gridOffsets is the number of grids between which a ray's is interpolated. That leaves a relative error of gridError in a probability.
const (
	gridOffsets = 64
	gridError   = 5e-6
)

// The directions across are drawn from wider laws than their own and weighted back, to find the outcomes in which one line alone is large.
// These amounts gave the least errors on books with catastrophes.
const (
	// The first widened normals have the deviation normalWidth. With more of them the weights would vary too much.
	widened, normalWidth = 4, 1.35
	// The logarithm of χ² is logistic, with this scale and this far below its own peak, both in its own deviations.
	chiScale, chiShift = 1.3, 0.5
)

func (t *Total) newRays() *rays {
	n := len(t.margins)
	r := &rays{Total: t, farthest: make([]float64, n), amounts: make([]batch, n)}
	importance := r.aim()
	rest := cloneMatrix(t.copula.Correlation)
	for i, row := range rest {
		floats.AddScaled(row, -r.direction[i], r.direction)
		importance[i] *= importance[i]
	}
	r.across, _ = root(rest, importance)
	r.point = make([]float64, 1+len(r.across[0]))
	if t.copula.Kind == StudentT {
		r.point = append(r.point, 0)
	}
	directions, random := sobolDirections(len(r.point)), rand.New(rand.NewPCG(t.goal.Seed, 1))
	for i := range r.sequences {
		r.sequences[i], r.normals[i] = newSobol(directions, random), make([]float64, len(r.across[0]))
	}
	latent := t.copula.latent()
	from, to := math.Asinh((rayStart-rayFocus)/rayWidth), math.Asinh((highestScore-rayFocus)/rayWidth)
	for offset := range r.grids {
		for g, k := &r.grids[offset], 0; k < rayNodes; k++ {
			e := math.Exp(from + (to-from)*(float64(k)+float64(offset)/gridOffsets)/rayNodes)
			z := rayFocus + rayWidth*(e-1/e)/2
			g.along[k], g.weights[k] = latent(z), normalDensity(z)*(e+1/e)
			g.stretch[k] = math.Sqrt(t.copula.Parameter + g.along[k]*g.along[k])
		}
	}
	return r
}

// aim sets the direction to that of a weighted sum of the scores, and returns the weights. A line's weight grows with the size of its tail,
// but less than in proportion, since the rays serve a line best if it has a large loading.
func (r *rays) aim() (weights []float64) {
	const tailScore, power = 3, 0.75
	for _, m := range r.margins {
		rare := 1e-6 * (m.most() - m.least()) // for a line that is level up to that score
		weights = append(weights, math.Pow(cmp.Or(m.At(tailScore)-m.At(0), rare), power))
	}
	floats.Scale(1/slices.Max(weights), weights)
	for _, row := range r.copula.Correlation {
		r.direction = append(r.direction, floats.Dot(row, weights))
	}
	if variance := floats.Dot(r.direction, weights); variance > 1e-4 {
		floats.Scale(1/math.Sqrt(variance), r.direction)
	} else { // the lines hedge each other, so follow the largest
		copy(r.direction, r.copula.Correlation[floats.MaxIdx(weights)])
	}
	return weights
}

// start draws a replicate's next ray.
func (r *rays) start(replicate int) {
	r.sequences[replicate].next(r.point)
	point, weight, scale := r.point[1:], 1.0, 1.0
	if r.copula.Kind == StudentT {
		u, shape := point[0], (r.copula.Parameter+1)/2
		y := (chiScale*math.Log(u/(1-u)) - chiShift) / math.Sqrt(shape)
		point, weight, scale = point[1:], math.Exp(shape*(y-math.Expm1(y)))/(u*(1-u)), math.Exp(-y/2)/math.Sqrt(2*shape)
	}
	exponent := 0.0
	for d, u := range point {
		z := mathext.NormalQuantile(u)
		if r.normals[replicate][d] = scale * z; d < widened {
			r.normals[replicate][d] *= normalWidth
			exponent += (1 - normalWidth*normalWidth) * z * z / 2
		}
	}
	weight *= math.Exp(exponent)
	whole, share := math.Modf(r.point[0] * gridOffsets)
	a, b := &r.grids[int(whole)], &r.grids[int(whole)+1]
	vec.Mix(r.along.ray(replicate), []float64{1 - share, share}, [][]float64{a.along[:], b.along[:]})
	vec.Mix(r.stretch.ray(replicate), []float64{1 - share, share}, [][]float64{a.stretch[:], b.stretch[:]})
	vec.Mix(r.weights.ray(replicate), []float64{weight * (1 - share), weight * share}, [][]float64{a.weights[:], b.weights[:]})
}

// next draws the next batch.
func (r *rays) next() {
	for replicate := range Replicates {
		r.start(replicate)
	}
	clear(r.totals[:])
	for i, m := range r.margins {
		amounts := &r.amounts[i]
		for replicate, normals := range r.normals {
			offset, stretch := vec.Dot(r.across[i], normals), ones
			if r.copula.Kind == StudentT {
				stretch = r.stretch.ray(replicate)
			}
			vec.Mix(amounts.ray(replicate), []float64{r.direction[i], offset}, [][]float64{r.along.ray(replicate), stretch})
			r.farthest[i] = max(r.farthest[i], offset)
		}
		if r.copula.Kind == StudentT {
			r.copula.Scores().Convert(amounts[:])
		}
		m.Amounts(amounts[:])
		vec.AddScaled(r.totals[:], 1, amounts[:])
	}
}

var ones = slices.Repeat([]float64{1}, rayNodes)

// work returns the rough nanoseconds of one batch.
func (r *rays) work() float64 {
	n, eachLine := len(r.margins), 4
	if r.copula.Kind == StudentT {
		eachLine = 7
	}
	return float64(Replicates * (rayNodes*(5+eachLine*n) + 60*n + n*n/8))
}

// unseen returns the chance that a line takes the total above x by itself, in outcomes so far across the direction that no ray has been there.
func (r *rays) unseen(x float64) float64 {
	sum := 0.0
	for i, m := range r.margins {
		// Given the line's score z, its offset has the mean z × variance, and a deviation below 1/2.
		variance := floats.Dot(r.across[i], r.across[i])
		if variance > 0 {
			z := max(m.score(x-r.middle+m.At(0)), r.farthest[i]/variance)
			sum += numeric.NormalTail(z)
		}
	}
	return sum
}
